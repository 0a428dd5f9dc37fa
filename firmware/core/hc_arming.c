#include "hc_arming.h"

#include "hc_params.h"

#define STEPS(seconds) ((uint32_t)((seconds) / HC_PERIOD + 0.5f))

#define BLOCKING STEPS(1.0f)
#define PATIENCE STEPS(1.0f)           /* the supervisor needs 0.2 s at most */
#define SUPERVISOR_PERIOD STEPS(0.04f) /* it can miss a shorter burst of thrust */
#define RENEWAL STEPS(60.0f)           /* without thrust; less than its timeout */
#define FEEDING_PERIOD STEPS(0.1f)     /* its watchdog warns after 0.5 s */

void hc_arming_fail(hc_arming_t *arming, hc_fault_t fault) {
  *arming = (hc_arming_t){.fault = fault, .blocked_for = BLOCKING};
}

static void release(hc_arming_t *arming) { *arming = (hc_arming_t){.fault = arming->fault}; }

static void hold(hc_arming_t *arming, bool thrusting, bool can_fly) {
  arming->request = true;
  arming->feed_watchdog = arming->until_feeding == 0;
  arming->until_feeding = (arming->feed_watchdog ? FEEDING_PERIOD : arming->until_feeding) - 1;

  if (!arming->granted) {
    arming->granted = can_fly;
    if (++arming->waiting > PATIENCE) {
      hc_arming_fail(arming, HC_FAULT_REFUSED);
    }
    return;
  }
  arming->with_thrust = thrusting ? arming->with_thrust + 1 : 0;
  arming->without_thrust = arming->with_thrust > SUPERVISOR_PERIOD ? 0 : arming->without_thrust + 1;
  if (!can_fly) {
    hc_arming_fail(arming, HC_FAULT_DISARMED);
  } else if (arming->without_thrust > RENEWAL) {
    /* Disarm and arm again before the timeout does it, which would look like anyone's disarm. */
    release(arming);
  }
}

void hc_arming_step(hc_arming_t *arming, bool wanted, const float thrusts[4],
                    hc_supervisor_t supervisor) {
  if (supervisor.locked) {
    hc_arming_fail(arming, HC_FAULT_LOCKED);
  } else if (hc_arming_blocked(arming)) {
    arming->blocked_for--;
  } else if (wanted) {
    const bool thrusting = thrusts[0] + thrusts[1] + thrusts[2] + thrusts[3] > 0.0f;
    hold(arming, thrusting, supervisor.armed && supervisor.can_fly);
  } else {
    release(arming);
  }
}
