#define DEBUG_MODULE "HINGECOPTER"

#include "hc_settings.h"

#include "debug.h"
#include "hc_arming.h"
#include "param.h"

static const struct {
  const char *group, *name;
  int value;
} SETTINGS[] = {
    /* A module may tilt to any angle. This also turns off the crash detection by acceleration. */
    {"supervisor", "tmblChckEn", 0},
    /* A module may be without thrust for long: armed on the ground, or switched off in flight. */
    {"supervisor", "prefltTimeout", HC_SUPERVISOR_TIMEOUT_MS},
    {"supervisor", "landedTimeout", HC_SUPERVISOR_TIMEOUT_MS},
    /* A motor that is asked for nothing stands still. */
    {"powerDist", "idleThrust", 0},
    /* The bench override would take the motors from the core, and outlast a stop. */
    {"motorPowerSet", "enable", 0},
};

#define COUNT (sizeof SETTINGS / sizeof *SETTINGS)

static paramVarId_t ids[COUNT];

bool hc_settings_find(void) {
  bool complete = true;
  for (unsigned i = 0; i < COUNT; i++) {
    ids[i] = paramGetVarId(SETTINGS[i].group, SETTINGS[i].name);
    if (!PARAM_VARID_IS_VALID(ids[i])) {
      DEBUG_PRINT("This firmware has no parameter %s.%s\n", SETTINGS[i].group, SETTINGS[i].name);
      complete = false;
    }
  }
  return complete;
}

void hc_settings_enforce(void) {
  for (unsigned i = 0; i < COUNT; i++) {
    if (PARAM_VARID_IS_VALID(ids[i]) && paramGetInt(ids[i]) != SETTINGS[i].value) {
      paramSetInt(ids[i], SETTINGS[i].value);
    }
  }
}
