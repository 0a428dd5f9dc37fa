"""From the mocap system's axes and rigid body to the world (z up) and the frame's centre."""

import math

from hingecopter.link.mocap.settings import MarkerOffset, UpAxis
from hingecopter.model import rotations
from hingecopter.model.rotations import IDENTITY, Quaternion, Vector, inverse, multiply, rotate

# The rotation that takes a vector in the mocap system's axes to ours.
TO_Z_UP: dict[UpAxis, Quaternion] = {
    "z": IDENTITY,
    "y": rotations.from_rpy(math.pi / 2, 0, 0),  # ours = (x, -z, y)
    "x": rotations.from_rpy(0, -math.pi / 2, 0),  # ours = (-z, y, x)
    "-z": rotations.from_rpy(math.pi, 0, 0),  # ours = (x, -y, -z)
}


class AxesConversion:
    """The rigid body's own axes turn with the world's, as a new body starts aligned with it."""

    def __init__(self, up_axis: UpAxis, offset: MarkerOffset) -> None:
        self._world = TO_Z_UP[up_axis]
        self._body = inverse(multiply(rotations.from_rpy(*offset.rpy), self._world))
        self._lever = offset.position

    def to_frame(self, position: Vector, orientation: Quaternion) -> tuple[Vector, Quaternion]:
        """The frame's pose for a pose of the rigid body."""
        attitude = multiply(multiply(self._world, orientation), self._body)
        origin = rotate(self._world, position)
        return rotations.add(origin, rotate(attitude, self._lever), -1.0), attitude

    def to_mocap(self, position: Vector, orientation: Quaternion) -> tuple[Vector, Quaternion]:
        """The inverse: what the mocap system reports for a pose of the frame."""
        back = inverse(self._world)
        origin = rotations.add(position, rotate(orientation, self._lever))
        return rotate(back, origin), multiply(multiply(back, orientation), inverse(self._body))
