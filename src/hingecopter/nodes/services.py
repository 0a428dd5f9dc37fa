"""The controller's services: their messages to and from the library's requests."""

import math
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from rclpy.task import Future

from hingecopter.control.requests import (
    Arm,
    Fly,
    InjectFailure,
    Land,
    Reply,
    Request,
    Stop,
    TakeOff,
)
from hingecopter.errors import InputError
from hingecopter.model.files import dump_json, load_trajectory, validate
from hingecopter.model.setup import FlightSetup
from hingecopter.model.trajectory import TrajectorySpec, build_trajectory
from hingecopter.nodes.base import GraphNode, relative
from hingecopter.recording import topics
from hingecopter.recording.ros import interface_class

FLY_SERVICE = "/fly_trajectory"
AIR_START_SERVICE = "sim/start_in_air"
SERVICE_NAMES: dict[type, str] = {
    Arm: "/arm",
    TakeOff: "/take_off",
    Fly: FLY_SERVICE,
    Land: "/land",
    Stop: "/stop",
    InjectFailure: "/inject_failure",
}
_SWITCH_INTERVAL = 0.0005  # s for which a thread that reads a file may hold up a tick


def service_class(kind: type) -> Any:
    """The service type for a kind of request."""
    return interface_class(topics.SERVICES[SERVICE_NAMES[kind]])


def request_message(request: Request) -> Any:
    """What a client sends for a request."""
    message = service_class(type(request)).Request()
    if isinstance(request, TakeOff):
        message.height = float(request.height)
    elif isinstance(request, Fly):
        message.yaml_text = dump_json(request.trajectory)
        message.duration = float(request.duration or 0.0)
    elif isinstance(request, InjectFailure):
        message.module_index, message.announce = request.module, request.announce
        message.propellers = list(request.propellers)
    return message


def fly_request(message: Any, setup: FlightSetup | None) -> Fly:
    """The request in a FlyTrajectory call, checked against a setup's limits. Raises InputError."""
    given = [name for name in ("waypoints", "file", "yaml_text") if getattr(message, name)]
    if len(given) != 1:
        raise InputError(
            f"give one of waypoints, file and yaml_text, not {' and '.join(given) or 'none'}"
        )
    if not (math.isfinite(message.duration) and message.duration >= 0):
        raise InputError(f"duration is {message.duration}, but must be 0 or a positive number")
    source = message.file or f"{message.yaml_text}\n"
    if message.waypoints:
        waypoints = [
            {
                "t": point.t,
                "position": [point.position.x, point.position.y, point.position.z],
                "rpy": [point.roll, point.pitch, point.yaw],
            }
            for point in message.waypoints
        ]
        source = dump_json(validate(TrajectorySpec, {"waypoints": waypoints}, "the request"))
    spec = load_trajectory(source, setup)
    build_trajectory(spec)  # Whatever this has to import is then not imported between two ticks.
    return Fly(spec, message.duration or None)


class RequestServices:
    """Serves every request but Stop, which `stop.py` serves."""

    def __init__(
        self,
        node: GraphNode,
        setup: FlightSetup,
        handle: Callable[[Request], Reply],
        start_in_air: Callable[[Fly], Reply],
    ) -> None:
        self._node, self._setup, self._handle = node, setup, handle
        self._reader = ThreadPoolExecutor(1, thread_name_prefix="trajectory")
        node.process.on_close(lambda: self._reader.shutdown(wait=False, cancel_futures=True))
        sys.setswitchinterval(_SWITCH_INTERVAL)
        self._serve(Arm, lambda _: Arm())
        self._serve(TakeOff, lambda message: TakeOff(message.height))
        self._serve(Land, lambda _: Land())
        self._serve(
            InjectFailure,
            lambda message: InjectFailure(
                message.module_index, tuple(message.propellers), message.announce
            ),
        )
        node.create_service(service_class(Fly), relative(FLY_SERVICE), self._serve_fly)
        if node.clock.simulated:
            node.create_service(
                service_class(Fly),
                AIR_START_SERVICE,
                lambda message, response: _filled(
                    response, start_in_air(fly_request(message, None))
                ),
            )

    def _serve(self, kind: type, convert: Callable[[Any], Request]) -> None:
        self._node.create_service(
            service_class(kind),
            relative(SERVICE_NAMES[kind]),
            lambda message, response: _filled(response, self._handle(convert(message))),
        )

    async def _serve_fly(self, message: Any, response: Any) -> Any:
        """Reading a trajectory can take longer than the modules wait, so a thread does it."""
        process, finished = self._node.process, Future()
        reading = self._reader.submit(fly_request, message, self._setup)
        reading.add_done_callback(lambda _: process.hand_over(finished.set_result, None))
        await finished
        if (error := reading.exception()) is not None:
            return _filled(response, Reply(False, str(error)))
        return _filled(response, self._handle(reading.result()))


def _filled(response: Any, reply: Reply) -> Any:
    response.accepted, response.message = reply.accepted, reply.message
    return response
