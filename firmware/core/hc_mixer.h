/* From a module's thrust and torques to its four propellers, whichever of them still work.
 *
 * Propellers 0..3 are M1..M4: front right, rear right, rear left, front left. {0, 3} are the
 * front side and {1, 2} the rear; 0 and 1 are inboard.
 */
#ifndef HC_MIXER_H
#define HC_MIXER_H

#include "hc_packet.h"

/* Four thrusts in the terms that matter to a hinged module, all in N. */
typedef struct {
  float thrust;       /* their sum */
  float hinge;        /* rear minus front: My over the lever */
  float front_spread; /* outboard minus inboard */
  float rear_spread;
} hc_shares_t;

hc_shares_t hc_shares_of(const float thrusts[HC_PROPELLERS]);

/* The torque (N m) that the shares make, and the spreads that make a given Mx and Mz. */
hc_vec_t hc_torque_of(const hc_params_t *params, hc_shares_t shares);
hc_shares_t hc_shares_for(const hc_params_t *params, float thrust, float torque_x, float torque_z);

/* Whether each side has a live propeller. */
bool hc_keeps_hinge(const float effectiveness[HC_PROPELLERS]);

/* Motor commands within [0, max_thrust]. When not all can be had, hinge torque comes first, then
 * thrust, then the spreads. Without a hinge to steer, all are zero. Returns whether hinge torque
 * or thrust fell short. */
bool hc_mix(const hc_params_t *params, hc_mixer_t mixer, const float effectiveness[HC_PROPELLERS],
            hc_shares_t demand, float commands[HC_PROPELLERS]);

#endif
