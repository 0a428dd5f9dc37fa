/* Stops a build whose configuration would fly wrongly. The .config files here pass. */
#ifndef HC_BUILD_CHECKS_H
#define HC_BUILD_CHECKS_H

#include "autoconf.h"

#ifndef CONFIG_CONTROLLER_OOT
#error "hingecopter needs CONFIG_CONTROLLER_OOT=y: set OOT_CONFIG to one of its .config files"
#endif

#ifndef CONFIG_MOTORS_REQUIRE_ARMING
#error "hingecopter needs CONFIG_MOTORS_REQUIRE_ARMING=y, or the supervisor arms by itself"
#endif

#ifndef CONFIG_ENABLE_THRUST_BAT_COMPENSATED
#error "hingecopter needs CONFIG_ENABLE_THRUST_BAT_COMPENSATED=y, or requests are not forces"
#endif

#ifdef CONFIG_MOTORS_ESC_PROTOCOL_DSHOT_BIDIRECTIONAL
#if CONFIG_MOTORS_RPM_NOT_RESPONDING_THRESHOLD > 0 || CONFIG_MOTORS_ARMING_RPM_MIN > 0
#error "hingecopter needs the RPM settings of brushless.config, or one blocked motor stops all four"
#endif
#endif

#endif
