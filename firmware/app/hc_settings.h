/* The stock parameters that a module cannot fly without. They are set at run time because a value
 * stored in the Crazyflie, or written by a client, overrides the build's. */
#ifndef HC_SETTINGS_H
#define HC_SETTINGS_H

#include <stdbool.h>

/* Looks the parameters up. False if this firmware lacks one. */
bool hc_settings_find(void);

/* Sets those that differ. Stores nothing, so other firmware finds the Crazyflie as it was. */
void hc_settings_enforce(void);

#endif
