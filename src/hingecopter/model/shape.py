"""The parts of the vehicle that can touch the floor, for every physics engine alike."""

from hingecopter.model.platform import Platform
from hingecopter.model.rotations import Vector

FOOT_RADIUS = 0.005  # m
FLOOR_FRICTION = 0.8


def foot_positions(platform: Platform) -> list[Vector]:
    """Centres of four spheres in the frame, between the arms, in m."""
    reach = platform.frame.arm_length / 2
    depth = FOOT_RADIUS - platform.frame.leg_length
    return [(x * reach, y * reach, depth) for x in (-1, 1) for y in (-1, 1)]


def module_radius(platform: Platform) -> float:
    """Radius in m of the sphere that stands for a module; it clears the floor at rest."""
    return min(platform.module.arm_length, 0.8 * platform.frame.leg_length)


def hub_radius(platform: Platform) -> float:
    """Radius in m of the sphere at the frame's centre."""
    return platform.frame.leg_length / 4
