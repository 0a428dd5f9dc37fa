#include "hc_descent.h"

#define TRIM_MEMORY 0.2f        /* s */
#define SINK_BANDWIDTH 3.0f     /* rad/s */
#define SINK_INTEGRAL 1.5f      /* 1/s^2 */
#define DRIFT_BANDWIDTH 2.0f    /* rad/s */
#define ELEVATION_BANDWIDTH 7.0f /* rad/s */
#define MAX_SPEED_ERROR 1.0f    /* m/s */
#define NEAR_FLOOR 0.3f         /* m */
#define STALL_TIME 0.5f         /* s */
#define SPARE_TIME 2.0f         /* s */

static hc_vec_t arm_of(const hc_navigation_t *navigation) {
  return hc_rotate(navigation->attitude, hc_vec(0.0f, 1.0f, 0.0f));
}

void hc_descent_prepare(hc_descent_t *d, const hc_params_t *params,
                        const hc_navigation_t *navigation, const hc_target_t *target,
                        bool restart) {
  const float weight = restart ? 1.0f : HC_PERIOD / TRIM_MEMORY;
  const float inertial = restart ? 0.0f : -0.25f * params->vehicle_mass;
  const hc_vec_t force = hc_scale(target->direction, target->thrust);
  hc_follow_vec(&d->force, hc_add(force, navigation->acceleration, inertial), weight);
  hc_follow(&d->torque_x, target->torque_x, weight);
  hc_follow(&d->torque_z, target->torque_z, weight);
  hc_follow(&d->elevation, arm_of(navigation).z, weight);
  d->off = target->thrust <= 0.0f;
}

void hc_descent_begin(hc_descent_t *d, const hc_params_t *params, float height) {
  d->height = height;
  d->time_left = 1.25f * height / params->descent_speed + SPARE_TIME;
  d->stalled = 0.0f;
}

bool hc_descent_step(hc_descent_t *d, const hc_params_t *params, const hc_navigation_t *navigation,
                     hc_target_t *target) {
  const float mass = 0.25f * params->vehicle_mass, w = ELEVATION_BANDWIDTH;
  const hc_vec_t velocity = navigation->velocity, arm = arm_of(navigation);
  const float sink_error = hc_limit(-params->descent_speed - velocity.z, MAX_SPEED_ERROR);
  const hc_vec_t arm_rate =
      hc_rotate(navigation->attitude, hc_vec(-navigation->rate.z, 0.0f, navigation->rate.x));

  d->force.z += HC_PERIOD * mass * SINK_INTEGRAL * sink_error;
  hc_vec_t force = d->force;
  force.x -= mass * DRIFT_BANDWIDTH * hc_limit(velocity.x, MAX_SPEED_ERROR);
  force.y -= mass * DRIFT_BANDWIDTH * hc_limit(velocity.y, MAX_SPEED_ERROR);
  force.z += mass * SINK_BANDWIDTH * sink_error;
  force.z -= params->tilt_inertia / (2.0f * params->arm_length) *
             (w * w * (arm.z - d->elevation) + 1.4f * w * arm_rate.z);
  force.z = hc_max(force.z, 0.1f * d->force.z); /* never turn over to push down */
  force = hc_add(force, arm, -hc_dot(force, arm));
  *target = (hc_target_t){.direction = force,
                          .thrust = d->off ? 0.0f : sqrtf(hc_dot(force, force)),
                          .torque_x = d->torque_x,
                          .torque_z = d->torque_z};

  d->height += HC_PERIOD * velocity.z;
  d->time_left -= HC_PERIOD;
  const bool stalled = d->height < NEAR_FLOOR && velocity.z > -0.4f * params->descent_speed;
  d->stalled = stalled ? d->stalled + HC_PERIOD : 0.0f;
  return d->time_left > 0.0f && d->stalled < STALL_TIME;
}
