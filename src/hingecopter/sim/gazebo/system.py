"""The Python system that runs inside `gz sim` and holds its physics in lock step with the plant.

Gazebo runs a copy of this file in its own interpreter, which need not be ours. So it imports only
the standard library and Gazebo's bindings, and everything that can be computed elsewhere is.

On the socket: READY goes out once and START comes in once. Then, for each physics step, WRENCHES
comes in and STATE goes out.
"""

import os
import select
import socket
import struct
import traceback
from typing import Any, NoReturn

SOCKET_VARIABLE = "HINGECOPTER_GAZEBO_SOCKET"  # the number of an inherited file descriptor
LINKS = ("frame", "module0", "module1", "module2", "module3")
JOINTS = ("hinge0", "hinge1", "hinge2", "hinge3")
PROBE = "centre"

READY = b"R"
START = struct.Struct("=4d")  # hinge angles
WRENCHES = struct.Struct("=24d")  # for each module: force and torque at its centre, world axes
# For each link: position, quaternion (x, y, z, w), linear and angular velocity, all in the world.
# Then the hinge angles.
LINK_VALUES = 13
STATE = struct.Struct(f"={LINK_VALUES * len(LINKS) + len(JOINTS)}d")


def receive(connection: socket.socket, layout: struct.Struct) -> tuple[float, ...]:
    """The next message. Raises ConnectionError when the other side has gone."""
    data = b""
    while len(data) < layout.size:
        part = connection.recv(layout.size - len(data))
        if not part:
            raise ConnectionResetError("the other side closed the socket")
        data += part
    return layout.unpack(data)


class LockStep:
    """Gazebo calls these methods by name."""

    def configure(self, entity: int, _sdf: Any, ecm: Any, _events: Any) -> None:
        """Find the model's parts and greet the plant."""
        try:
            from gz.math7 import Vector3d
            from gz.sim8 import Joint, Link, Model

            self._vector = Vector3d
            self._socket = socket.socket(fileno=int(os.environ[SOCKET_VARIABLE]))
            self._started = self._stepped = False
            model = Model(entity)
            links = [Link(model.link_by_name(ecm, name)) for name in LINKS]
            self._modules = links[1:]
            # Gazebo refreshes a link's pose and velocity only in a step that moves it by 1e-6,
            # which would freeze the gyros in a quiet hover. It refreshes a link's children in
            # every step, and `Link` reads any entity: so read the sphere at each link's origin.
            self._probes = [Link(link.collision_by_name(ecm, PROBE)) for link in links]
            self._joints = [Joint(model.joint_by_name(ecm, name)) for name in JOINTS]
            for probe in self._probes:
                probe.enable_velocity_checks(ecm, True)
            for joint in self._joints:
                joint.enable_position_check(ecm, True)
            self._socket.sendall(READY)
        except Exception as error:
            _stop(error)

    def pre_update(self, info: Any, ecm: Any) -> None:
        """Report the step that has just ended, then wait for the forces of the next."""
        try:
            if self._stepped:
                # Before a pause, because a window may overwrite the state when it ends one.
                self._socket.sendall(self._state(ecm))
            self._stepped = not info.paused
            if info.paused:
                self._check_plant_is_there()
                return
            if not self._started:
                for joint, angle in zip(self._joints, receive(self._socket, START), strict=True):
                    joint.reset_position(ecm, [angle])
                self._started = True
            wrenches = receive(self._socket, WRENCHES)
            for index, module in enumerate(self._modules):
                wrench = wrenches[6 * index : 6 * index + 6]
                module.add_world_wrench(ecm, self._vector(*wrench[:3]), self._vector(*wrench[3:]))
        except Exception as error:
            _stop(error)

    def reset(self, _info: Any, _ecm: Any) -> None:
        """The motors, the modules' cores and the controller cannot go back in time with Gazebo."""
        _stop(RuntimeError("the world was reset during the flight"))

    def _state(self, ecm: Any) -> bytes:
        values: list[float] = []
        for probe in self._probes:
            pose = probe.world_pose(ecm)
            rotation = pose.rot()
            linear, angular = probe.world_linear_velocity(ecm), probe.world_angular_velocity(ecm)
            values += (pose.x(), pose.y(), pose.z())
            values += (rotation.x(), rotation.y(), rotation.z(), rotation.w())
            values += (linear.x(), linear.y(), linear.z(), angular.x(), angular.y(), angular.z())
        for joint in self._joints:
            position = joint.position(ecm)
            if not position:
                # Gazebo runs on without an engine, and the vehicle would seem to hover perfectly.
                raise RuntimeError("no physics engine is stepping the model")
            values.append(position[0])
        return STATE.pack(*values)

    def _check_plant_is_there(self) -> None:
        """Notice a closed socket behind unread messages; the timeout slows Gazebo's idle loop."""
        poll = select.poll()
        poll.register(self._socket, select.POLLHUP)
        if poll.poll(5):
            raise ConnectionResetError("the plant closed the socket")


def get_system() -> LockStep:
    """The entry point that Gazebo's PythonSystemLoader looks for."""
    return LockStep()


def _stop(error: Exception) -> NoReturn:
    """End the server. After an exception it would drop this system and run on for ever."""
    if isinstance(error, ConnectionError):
        os._exit(0)
    os.write(2, "".join(traceback.format_exception(error)).encode())
    os._exit(1)
