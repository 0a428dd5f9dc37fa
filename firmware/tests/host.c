#include "host.h"

#include <string.h>

const hc_params_t PAPER = {
    .lever = 0.0325f,
    .torque_per_thrust = 0.0052f,
    .hinge_inertia = 1.6e-5f,
    .max_thrust = 0.167f,
    .min_thrust = 0.0192f,
    .motor_lag = 0.088f,
    .vehicle_mass = 0.144f,
    .tilt_inertia = 1.4e-3f,
    .arm_length = 0.14f,
    .hinge_bandwidth = 26.0f,
    .thrust_bandwidth = 25.0f,
    .descent_speed = 0.35f,
    .gyro_noise = 0.02f,
};

packet_t setpoint_packet(hc_order_t order, float thrust) {
  const unsigned counts = (unsigned)(thrust * 16000.0f + 0.5f);
  return (packet_t){{HC_PROTOCOL_VERSION << 4 | 1, 0, (uint8_t)(order | HC_MIXER_ADJUSTED << 3), 0,
                     (uint8_t)counts, (uint8_t)(counts >> 8), [15] = 0xC0, [17] = 0xC0, [19] = 0x40,
                     [AT_HEIGHT] = 25},
                    27};
}

packet_t parameter_packet(const hc_params_t *params, int page) {
  const size_t size = HC_PARAMS_PER_PAGE * sizeof(float);
  packet_t packet = {{HC_PROTOCOL_VERSION << 4 | 2, 0, (uint8_t)page}, 3 + size};
  memcpy(packet.data + 3, (const char *)params + (size_t)page * size, size);
  return packet;
}
