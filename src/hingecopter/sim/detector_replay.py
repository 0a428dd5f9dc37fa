"""The onboard failure detector, run over a log of one Crazyflie."""

import ctypes
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hingecopter.link.onboard_params import OnboardParameters
from hingecopter.model.geometry import Array
from hingecopter.resources import native_library
from hingecopter.sim.plant import PHYSICS_STEP


class DetectorTrace(NamedTuple):
    """What the detector did, each 2 ms."""

    time: Array  # s
    probing: NDArray[np.bool_]  # it would have probed, which is harmless
    mixer_reacts: NDArray[np.bool_]  # it took a side to be weak
    named: NDArray[np.bool_]  # it had reported a failure


def replay_detector(
    parameters: OnboardParameters,
    time: Array,
    gyro: Array,
    specific_force_z: Array,
    commands: Array,
) -> DetectorTrace:
    """Replay a stretch of flight: gyro (n, 3) in rad/s, m/s^2, and commands (n, 4) in N.

    The log is interpolated to the core's 500 Hz.
    """
    grid = np.arange(time[0], time[-1], PHYSICS_STEP)
    columns = [gyro[:, 0], gyro[:, 1], specific_force_z, *commands.T]
    samples = np.stack([np.interp(grid, time, column) for column in columns], axis=1)
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    flags = np.zeros(len(grid), dtype=np.uint8)
    ctypes.CDLL(str(native_library())).replay_detector(
        (ctypes.c_float * len(parameters))(*parameters),
        ctypes.c_void_p(samples.ctypes.data),
        ctypes.c_size_t(len(grid)),
        ctypes.c_void_p(flags.ctypes.data),
    )
    return DetectorTrace(grid, flags & 1 > 0, flags & 2 > 0, flags & 4 > 0)
