"""The plant in Gazebo: thrusts become wrenches, and the links' motion becomes IMU readings."""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hingecopter.control.signals import FrameState
from hingecopter.model.bodies import Colour, all_bodies, module_link, propeller_name
from hingecopter.model.geometry import MOUNT_YAWS, Array, mixer_matrix, module_position
from hingecopter.model.platform import GRAVITY, MODULES, PROPELLERS, Platform
from hingecopter.model.rotations import (
    ZERO,
    Quaternion,
    Vector,
    add,
    from_rpy,
    multiply,
    rotate,
    unrotate,
)
from hingecopter.model.scenario import PlantErrors
from hingecopter.model.sdf import world_sdf
from hingecopter.sim.gazebo import system
from hingecopter.sim.gazebo.server import SYSTEM_MODULE, GazeboError, GazeboServer
from hingecopter.sim.plant import PHYSICS_STEP, Truth, frame_com

FAILED_COLOUR: Colour = (0.9, 0.05, 0.05, 1.0)

_TOUCH = 1e-4  # m; a resting sphere may hover this far above the floor
_MAX_CATCH_UP = 0.1  # s; after a longer stall the picture goes on at normal speed


class LinkState(NamedTuple):
    """A link's origin; everything is in the world frame."""

    position: Vector
    orientation: Quaternion
    velocity: Vector = ZERO
    angular_velocity: Vector = ZERO


def resting_links(
    platform: Platform, frame: FrameState, hinge_angles: Sequence[float]
) -> list[LinkState]:
    """The frame and the four modules, at rest."""
    modules = [
        LinkState(
            add(frame.position, rotate(frame.orientation, module_position(platform, module))),
            multiply(frame.orientation, from_rpy(0.0, angle, MOUNT_YAWS[module])),
        )
        for module, angle in enumerate(hinge_angles)
    ]
    return [LinkState(frame.position, frame.orientation), *modules]


def world_wrenches(mixer: Array, thrusts: Array, modules: Sequence[LinkState]) -> list[float]:
    """Force (N) and torque (N m) at each module's centre in turn, in the world's axes."""
    own_axes = (thrusts.reshape(MODULES, PROPELLERS) @ mixer.T).tolist()
    values: list[float] = []
    for (thrust, *torque), module in zip(own_axes, modules, strict=True):
        values += rotate(module.orientation, (0.0, 0.0, thrust))
        values += rotate(module.orientation, tuple(torque))
    return values


class GazeboPlant:
    """A `Plant` whose every step is one step of a `gz sim` server, which `reset` starts.

    With `gui` it also opens Gazebo's window, and runs no faster than real time. `while_waiting` is
    called often while Gazebo starts or is paused, and may raise to give up: a program that only
    takes note of Ctrl-C would otherwise never get to act on it.
    """

    def __init__(
        self,
        platform: Platform,
        errors: PlantErrors | None = None,
        gui: bool = False,
        while_waiting: Callable[[], None] | None = None,
    ) -> None:
        self.thrusts: Array = np.zeros(MODULES * PROPELLERS)
        self.imu: Array = np.zeros((MODULES, 6))
        self._platform = platform
        self._errors = errors or PlantErrors()
        self._gui = gui
        self._mixer = mixer_matrix(platform)
        self._spheres = [body.collisions for body in all_bodies(platform)]
        self._links: list[LinkState] = []
        self._links_before: list[LinkState] = []
        self._hinge_angles: tuple[float, ...] = ()
        self._due = 0.0
        self._server = GazeboServer(gui, while_waiting)

    def reset(self, frame: FrameState, hinge_angles: Sequence[float]) -> None:
        """Start Gazebo with the vehicle at rest at a pose."""
        world = world_sdf(
            self._platform,
            step=PHYSICS_STEP,
            system=SYSTEM_MODULE,
            position=frame.position,
            orientation=frame.orientation,
            mass_scale=self._errors.mass_scale,
            frame_com=frame_com(self._platform, self._errors),
        )
        self._hinge_angles = tuple(hinge_angles)
        self._links = resting_links(self._platform, frame, hinge_angles)
        self._advance_to(self._links)
        try:
            self._server.start(world)
            self._server.connection.sendall(system.START.pack(*hinge_angles))
        except BaseException:
            self.close()
            raise

    def step(self) -> None:
        """Advance by PHYSICS_STEP. Waits for as long as Gazebo is paused."""
        wrenches = world_wrenches(self._mixer, self.thrusts, self._links[1:])
        if not math.isfinite(sum(wrenches)):
            # Gazebo would put the model back to its last good pose and carry on.
            raise GazeboError(f"cannot simulate the thrusts {self.thrusts.tolist()}")
        try:
            self._server.connection.sendall(system.WRENCHES.pack(*wrenches))
            self._server.wait_for_answer()
            state = system.receive(self._server.connection, system.STATE)
        except ConnectionError:
            raise self._server.failure("stopped during the flight") from None
        self._hinge_angles = state[-MODULES:]
        starts = range(0, len(state) - MODULES, system.LINK_VALUES)
        self._advance_to([_link_state(state[at : at + system.LINK_VALUES]) for at in starts])
        if self._gui:
            self._keep_to_real_time()

    def truth(self) -> Truth:
        """The state after the last step."""
        position, orientation, velocity, angular_velocity = self._links[0]
        frame = FrameState(position, orientation, velocity, unrotate(orientation, angular_velocity))
        return Truth(frame, self._hinge_angles)

    def touches_floor(self) -> bool:
        """Whether a collision sphere was on the floor at either end of the last step."""
        return any(
            link.position[2] + rotate(link.orientation, sphere.position)[2]
            < sphere.size[0] + _TOUCH
            for links in (self._links_before, self._links)
            for link, spheres in zip(links, self._spheres, strict=True)
            for sphere in spheres
        )

    def show_failure(self, module: int, propeller: int) -> None:
        """Turn a propeller red."""
        self._server.paint(module_link(module), propeller_name(module, propeller), FAILED_COLOUR)

    def close(self) -> None:
        """End Gazebo."""
        self._server.close()

    def _advance_to(self, links: list[LinkState]) -> None:
        """Take a new state.

        As in MuJoCo, a gyro reads the start of the step, so that both plants have the same lag,
        and an accelerometer reads the mean over the step, impacts included.
        """
        self._links_before, self._links = self._links, links
        for module, (old, new) in enumerate(zip(self._links_before[1:], links[1:], strict=True)):
            change = add(new.velocity, old.velocity, -1.0)
            specific_force = add((0.0, 0.0, GRAVITY), change, 1 / PHYSICS_STEP)
            self.imu[module, :3] = unrotate(old.orientation, old.angular_velocity)
            self.imu[module, 3:] = unrotate(old.orientation, specific_force)

    def _keep_to_real_time(self) -> None:
        now = time.monotonic()
        self._due = max(self._due + PHYSICS_STEP, now - _MAX_CATCH_UP)
        if self._due > now:
            time.sleep(self._due - now)


def _link_state(values: Sequence[float]) -> LinkState:
    x, y, z, qx, qy, qz, qw, vx, vy, vz, wx, wy, wz = values
    return LinkState((x, y, z), (qx, qy, qz, qw), (vx, vy, vz), (wx, wy, wz))
