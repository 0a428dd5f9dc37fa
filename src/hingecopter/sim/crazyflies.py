"""Four simulated Crazyflies: the Python face of native/rig.c."""

import ctypes
from collections.abc import Sequence
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from functools import cache

from hingecopter.link.packets import MAX_PACKET_SIZE
from hingecopter.model.scenario import Failure, Scenario
from hingecopter.resources import native_library
from hingecopter.sim.plant import Plant

# V for each N of thrust, as a Crazyflie 2.1 shows in the NanoBench flights. Stronger motors are
# taken to have a battery to match.
_BATTERY_SAG = 1.4

_SIGNATURES = {
    "rig_init": (None, c_void_p, c_void_p, c_void_p, c_void_p),
    "rig_step": (None,),
    "rig_receive": (None, c_int, c_char_p, c_size_t),
    "rig_telemetry": (c_size_t, c_int, c_char_p),
    "rig_fail": (None, c_int, c_int, c_double, c_bool, c_bool),
    "rig_spin_up": (None, c_int, c_double),
    "rig_reboot": (None, c_int),
    "rig_motors_on": (c_bool,),
    "rig_mixer_effectiveness": (c_double, c_int, c_int),
}


@cache
def _library() -> ctypes.PyDLL:
    library = ctypes.PyDLL(str(native_library()))  # the calls are too short to give up the GIL for
    library.rig_size.restype = c_size_t
    for name, (result, *arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, [c_void_p, *arguments]
    return library


def _config(scenario: Scenario) -> list[float]:
    """The doubles of rig_config_t, in order."""
    sensors, motor, errors = scenario.platform.sensors, scenario.platform.motor, scenario.plant
    return [
        sensors.gyro_noise,
        sensors.gyro_bias,
        sensors.accelerometer_noise,
        sensors.accelerometer_bias,
        motor.min_thrust,
        *motor.curve,
        2**motor.pwm_bits,
        errors.battery_voltage,
        errors.battery_drain,
        _BATTERY_SAG / motor.strength,
        errors.motor_lag or motor.lag,
        errors.thrust_scale,
    ]


class Crazyflies:
    """Each reads its IMU from the plant, runs the onboard core, and writes its thrusts back."""

    def __init__(self, scenario: Scenario, plant: Plant, seeds: Sequence[int]) -> None:
        self._library = _library()
        self._plant = plant  # keeps the arrays alive that the C side points into
        self._memory = (c_double * (self._library.rig_size() // 8 + 1))()
        self._rig = c_void_p(ctypes.addressof(self._memory))
        self._packet = ctypes.create_string_buffer(MAX_PACKET_SIZE)
        config = _config(scenario)
        self._library.rig_init(
            self._rig,
            (c_double * len(config))(*config),
            (ctypes.c_uint64 * len(seeds))(*seeds),
            plant.imu.ctypes.data,
            plant.thrusts.ctypes.data,
        )

    def step(self) -> None:
        """One period of the onboard core."""
        self._library.rig_step(self._rig)

    def deliver(self, module: int, packet: bytes) -> None:
        """Hand a packet to a module."""
        self._library.rig_receive(self._rig, module, packet, len(packet))

    def answer(self, module: int) -> bytes:
        """The packet that a module wants to send; empty if there is none."""
        size = self._library.rig_telemetry(self._rig, module, self._packet)
        return self._packet.raw[:size]

    def fail(self, failure: Failure, announced: bool) -> None:
        """Break propellers, and tell the module or not."""
        for propeller in failure.propellers:
            self._library.rig_fail(
                self._rig,
                failure.module,
                propeller,
                failure.effectiveness,
                failure.mode == "lost",
                announced,
            )

    def spin_up(self, module: int, thrust: float) -> None:
        """Have a module's motors already giving a thrust (N in all), for a start in the air."""
        self._library.rig_spin_up(self._rig, module, thrust / 4)

    def reboot(self, module: int) -> None:
        """Restart a module's firmware."""
        self._library.rig_reboot(self._rig, module)

    @property
    def motors_on(self) -> bool:
        """Whether any motor is being driven."""
        return bool(self._library.rig_motors_on(self._rig))

    def mixer_effectiveness(self, module: int) -> list[float]:
        """What a module's mixer takes its propellers to give, to time its reaction by."""
        return [self._library.rig_mixer_effectiveness(self._rig, module, j) for j in range(4)]
