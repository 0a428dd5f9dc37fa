/* The test signal that a probe adds to the motor commands. */
#include "hc_detector.h"

/* Amplitudes are shares of max_thrust. Periods are in steps, and differ
 * so that an error of timing cannot mix the waves up. */
#define SPREAD_PROBE 0.35f
#define LEAST_PROBE 0.07f
#define HINGE_PROBE 0.08f
#define BOLD_HINGE_PROBE 0.3f
#define FRONT_PERIOD 18
#define REAR_PERIOD 24
#define HINGE_PERIOD 40

static float square_wave(int step, int period) { return step % period < period / 2 ? 1.0f : -1.0f; }

void hc_detector_probe(const hc_detector_t *d, const hc_params_t *params,
                       float commands[HC_PROPELLERS]) {
  if (!d->probing) {
    return;
  }
  /* One square wave for each side's spread, and a slower one between the sides that shows what a
   * whole propeller does. */
  const float full = params->max_thrust, idle = params->idle_thrust;
  /* With all four in doubt there may be nothing left to compare with, and that must show soon. */
  const float best =
      hc_max(hc_max(d->working[0], d->working[1]), hc_max(d->working[2], d->working[3]));
  const float hinge = (best <= 0.5f ? BOLD_HINGE_PROBE : HINGE_PROBE) * full *
                      square_wave(d->probe_steps + HINGE_PERIOD / 4, HINGE_PERIOD);
  float probed[HC_PROPELLERS];
  for (int j = 0; j < HC_PROPELLERS; j++) {
    const int partner = 3 - j;
    const bool front = j == 0 || j == 3;
    const float wave = square_wave(d->probe_steps, front ? FRONT_PERIOD : REAR_PERIOD);
    /* A probe that is clipped changes the side's thrust. Only a suspect side is worth that. */
    const float mean = 0.5f * (commands[j] + commands[partner]);
    const bool suspect = d->suspected[!front] || d->working[j] < d->effectiveness[j];
    const float room = hc_min(mean - idle, suspect ? full : full - mean) + LEAST_PROBE * full;
    float spread = (j < 2 ? -wave : wave) * hc_min(SPREAD_PROBE * full, room);
    if (d->working[j] >= d->effectiveness[j] && d->working[partner] < 0.5f * d->working[j]) {
      spread = 0.0f; /* The side's survivor has no thrust to spare. */
    }
    probed[j] = commands[j] + spread + (front ? -hinge : hinge);
  }
  for (int j = 0; j < HC_PROPELLERS; j++) {
    commands[j] = d->effectiveness[j] > 0.0f ? hc_max(probed[j], idle) : 0.0f;
  }
}
