/* Coming down without the host.
 *
 * Each module keeps the force that held its corner still, damps its own velocity toward a steady
 * sink, and holds its arm's elevation. Together the four keep the frame's attitude, with no word
 * between them.
 */
#ifndef HC_DESCENT_H
#define HC_DESCENT_H

#include "hc_navigation.h"

/* What a module should do, whether the host or the descent asks for it. */
typedef struct {
  hc_vec_t direction; /* of the thrust, world */
  float rate;         /* rad/s about the hinge, feed-forward */
  float thrust;       /* N; zero is off */
  float torque_x;     /* N m */
  float torque_z;     /* N m */
} hc_target_t;

typedef struct {
  hc_vec_t force; /* N, world, that would give no acceleration */
  float torque_x, torque_z;
  bool off;        /* the host had turned this module off */
  float elevation; /* sine of the arm's angle above level */
  float height;    /* m left to go */
  float time_left; /* s after which the motors stop, landed or not */
  float stalled;   /* s for which it has not been sinking, near the floor */
} hc_descent_t;

/* Every step under the host's control, to be ready. `restart` forgets the past. */
void hc_descent_prepare(hc_descent_t *descent, const hc_params_t *params,
                        const hc_navigation_t *navigation, const hc_target_t *target, bool restart);

void hc_descent_begin(hc_descent_t *descent, const hc_params_t *params, float height);

/* One step. Returns false when the motors should stop. */
bool hc_descent_step(hc_descent_t *descent, const hc_params_t *params,
                     const hc_navigation_t *navigation, hc_target_t *target);

#endif
