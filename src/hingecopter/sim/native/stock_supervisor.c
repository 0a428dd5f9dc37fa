#include "stock_supervisor.h"

/* ms */
#define STEP 2u
#define PERIOD 40u /* at most one change of state in each */
#define WATCHDOG_WARNING 500u
#define WATCHDOG_LOCK 2000u
#define LANDING 2000u /* without thrust */

void supervisor_init(supervisor_t *supervisor, uint32_t timeout) {
  *supervisor = (supervisor_t){.state = SUPERVISOR_DISARMED, .timeout = timeout};
}

void supervisor_request(supervisor_t *supervisor, bool arm) {
  supervisor->armed = arm && (supervisor->armed || supervisor->state == SUPERVISOR_DISARMED);
}

static bool can_fly(supervisor_state_t state) {
  return state == SUPERVISOR_READY || state == SUPERVISOR_FLYING || state == SUPERVISOR_WARNED ||
         state == SUPERVISOR_LANDED;
}

static supervisor_state_t next_state(const supervisor_t *s) {
  const bool flying = s->thrust_at > 0 && s->now - s->thrust_at < LANDING;
  const bool gives_up = !s->armed || s->now - s->entered_at > s->timeout;
  const bool hungry = s->now - s->fed_at > WATCHDOG_WARNING;
  const bool must_lock = s->emergency_stop || s->now - s->fed_at > WATCHDOG_LOCK;
  switch (s->state) {
  case SUPERVISOR_CHECKING:
    return s->emergency_stop ? SUPERVISOR_FALLING : SUPERVISOR_DISARMED;
  case SUPERVISOR_DISARMED:
    return s->emergency_stop ? SUPERVISOR_FALLING : s->armed ? SUPERVISOR_ARMING : s->state;
  case SUPERVISOR_ARMING:
    return s->emergency_stop ? SUPERVISOR_FALLING
           : s->armed        ? SUPERVISOR_READY
                             : SUPERVISOR_CHECKING;
  case SUPERVISOR_READY:
    return s->emergency_stop ? SUPERVISOR_FALLING
           : gives_up        ? SUPERVISOR_CHECKING
           : flying          ? SUPERVISOR_FLYING
                             : s->state;
  case SUPERVISOR_FLYING:
    return must_lock   ? SUPERVISOR_FALLING
           : !s->armed ? SUPERVISOR_RESETTING
           : hungry    ? SUPERVISOR_WARNED
           : flying    ? s->state
                       : SUPERVISOR_LANDED;
  case SUPERVISOR_WARNED: /* deaf to a disarm */
    return must_lock ? SUPERVISOR_FALLING : hungry ? s->state : SUPERVISOR_FLYING;
  case SUPERVISOR_LANDED: /* deaf to an emergency stop */
    return gives_up ? SUPERVISOR_RESETTING : flying ? SUPERVISOR_FLYING : s->state;
  case SUPERVISOR_RESETTING:
    return SUPERVISOR_CHECKING;
  default:
    return SUPERVISOR_LOCKED;
  }
}

void supervisor_step(supervisor_t *supervisor, bool turning) {
  supervisor->now += STEP;
  if (supervisor->now % PERIOD != 0) {
    return;
  }
  if (turning) {
    supervisor->thrust_at = supervisor->now;
  }
  const supervisor_state_t state = next_state(supervisor);
  if (state != supervisor->state) {
    supervisor->state = state;
    supervisor->entered_at = supervisor->now;
    supervisor->armed = supervisor->armed && (state == SUPERVISOR_ARMING || can_fly(state));
  }
}

hc_supervisor_t supervisor_status(const supervisor_t *supervisor) {
  return (hc_supervisor_t){supervisor->armed, can_fly(supervisor->state),
                           supervisor->state == SUPERVISOR_LOCKED};
}
