#include "hc_mixer.h"

#include <string.h>

hc_shares_t hc_shares_of(const float t[HC_PROPELLERS]) {
  return (hc_shares_t){t[0] + t[1] + t[2] + t[3], t[1] + t[2] - t[0] - t[3], t[3] - t[0],
                       t[2] - t[1]};
}

hc_vec_t hc_torque_of(const hc_params_t *params, hc_shares_t s) {
  return hc_vec(params->lever * (s.front_spread + s.rear_spread), params->lever * s.hinge,
                params->torque_per_thrust * (s.front_spread - s.rear_spread));
}

hc_shares_t hc_shares_for(const hc_params_t *params, float thrust, float torque_x, float torque_z) {
  const float sum = torque_x / params->lever, difference = torque_z / params->torque_per_thrust;
  return (hc_shares_t){thrust, 0.0f, 0.5f * (sum + difference), 0.5f * (sum - difference)};
}

bool hc_keeps_hinge(const float e[HC_PROPELLERS]) {
  return e[0] + e[3] > 0.0f && e[1] + e[2] > 0.0f;
}

/* Splits a side's thrust between its propellers, as near to the wanted spread as they allow. */
static void split(float side, float spread, const float limit[], int inboard, int outboard,
                  float thrusts[]) {
  thrusts[outboard] = hc_clip(0.5f * (side + spread), hc_max(0.0f, side - limit[inboard]),
                              hc_min(side, limit[outboard]));
  thrusts[inboard] = side - thrusts[outboard];
}

/* The paper's first strategy: solve for T, Mx and My with three propellers, then clip each. */
static void hold_torque_x(int dead, hc_shares_t demand, float thrusts[]) {
  const int partner = 3 - dead;
  const bool front_is_damaged = dead == 0 || dead == 3;
  const float damaged = 0.5f * (demand.thrust + (front_is_damaged ? -demand.hinge : demand.hinge));
  const float whole = demand.thrust - damaged;
  const float spread = demand.front_spread + demand.rear_spread - (dead < 2 ? damaged : -damaged);
  thrusts[partner] = damaged;
  thrusts[front_is_damaged ? 2 : 3] = 0.5f * (whole + spread);
  thrusts[front_is_damaged ? 1 : 0] = 0.5f * (whole - spread);
}

bool hc_mix(const hc_params_t *params, hc_mixer_t mixer, const float effectiveness[HC_PROPELLERS],
            hc_shares_t demand, float commands[HC_PROPELLERS]) {
  /* Thrusts, limits and the demand all count from the idle floor. */
  float idle[HC_PROPELLERS], limit[HC_PROPELLERS], thrusts[HC_PROPELLERS] = {0};
  int dead_count = 0, dead = 0;
  for (int j = 0; j < HC_PROPELLERS; j++) {
    idle[j] = effectiveness[j] * params->idle_thrust;
    limit[j] = effectiveness[j] * params->max_thrust - idle[j];
    if (effectiveness[j] <= 0.0f) {
      dead_count++;
      dead = j;
    }
  }
  if (!hc_keeps_hinge(effectiveness)) {
    memset(commands, 0, HC_PROPELLERS * sizeof *commands);
    return true;
  }
  const hc_shares_t base = hc_shares_of(idle);
  demand.thrust -= base.thrust;
  demand.hinge -= base.hinge;
  demand.front_spread -= base.front_spread;
  demand.rear_spread -= base.rear_spread;

  if (mixer == HC_MIXER_HOLD_TORQUE_X && dead_count == 1) {
    hold_torque_x(dead, demand, thrusts);
  } else if (params->plain_clipping > 0.5f) {
    /* As in the paper: a side at its limit takes the hinge torque with it. */
    split(0.5f * (demand.thrust - demand.hinge), demand.front_spread, limit, 0, 3, thrusts);
    split(0.5f * (demand.thrust + demand.hinge), demand.rear_spread, limit, 1, 2, thrusts);
  } else {
    const float front_limit = limit[0] + limit[3], rear_limit = limit[1] + limit[2];
    const float hinge = hc_clip(demand.hinge, -front_limit, rear_limit);
    const float front = hc_clip(0.5f * (demand.thrust - hinge), hc_max(0.0f, -hinge),
                                hc_min(front_limit, rear_limit - hinge));
    split(front, demand.front_spread, limit, 0, 3, thrusts);
    split(front + hinge, demand.rear_spread, limit, 1, 2, thrusts);
  }

  for (int j = 0; j < HC_PROPELLERS; j++) {
    thrusts[j] = hc_clip(thrusts[j], 0.0f, limit[j]);
    commands[j] = limit[j] > 0.0f ? (idle[j] + thrusts[j]) / effectiveness[j] : 0.0f;
    commands[j] = hc_min(commands[j], params->max_thrust);
  }
  const hc_shares_t given = hc_shares_of(thrusts);
  return fabsf(given.thrust - demand.thrust) + fabsf(given.hinge - demand.hinge) >
         1e-3f * params->max_thrust;
}
