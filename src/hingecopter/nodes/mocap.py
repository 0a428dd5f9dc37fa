"""The mocap node: one of three sources in, checked poses of the frame out."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data

from hingecopter.control.signals import Pose
from hingecopter.errors import InputError
from hingecopter.link.mocap.feed import MocapFeed
from hingecopter.nodes.base import Diagnosis, GraphNode
from hingecopter.nodes.parameters import fleet_from, scenario_from
from hingecopter.nodes.process import Process
from hingecopter.nodes.roll_call import Presence, progress_reporter
from hingecopter.recording import topics
from hingecopter.recording.ros import interface_class
from hingecopter.recording.stamps import from_stamp

ACCEPTED, REJECTED = "pose accepted", "pose rejected"  # steps that it reports to the simulator


class MocapNode(GraphNode):
    """Wraps a `MocapFeed`."""

    def __init__(self, process: Process) -> None:
        super().__init__(process, "mocap")
        settings = fleet_from(self.setting).mocap
        self._feed = MocapFeed(settings, reject_frozen=not self._is_free_of_noise())
        self._send = self.sender(topics.POSE)
        self._report = progress_reporter(self)
        if settings.source == "natnet":
            from hingecopter.link.mocap.natnet_source import NatNetSource

            process.on_close(NatNetSource(self._feed, self._send, self.clock.now).close)
        elif settings.source == "pose_stamped":
            self._follow(PoseStamped, self._on_pose_stamped, raw=True)
        elif find_spec("mocap4r2_msgs"):
            self._follow(interface_class("mocap4r2_msgs/msg/RigidBodies"), self._on_rigid_bodies)
        else:
            raise InputError(
                f"{self.setting('fleet')}: the mocap source rigid_bodies needs the package "
                "mocap4r2_msgs: source the workspace that has it, or choose another source"
            )
        self.diagnose(self._diagnosis)
        Presence(self)

    def _is_free_of_noise(self) -> bool:
        """A simulated vehicle at rest then looks frozen, and is not."""
        if not self.setting("scenario"):
            return False
        sensors = scenario_from(self.setting).platform.sensors
        return sensors.mocap_position_noise == sensors.mocap_attitude_noise == 0

    def _on_pose_stamped(self, serialized: bytes) -> None:
        stamp, position, orientation = topics.POSE.decode(serialized)
        if self.clock.admits(stamp):
            # Some drivers leave the stamp at zero.
            self._pass_on(
                self._feed.on_sample(self.clock.now(), position, orientation, stamp or None)
            )

    def _on_rigid_bodies(self, message: Any) -> None:
        if self.clock.admits(from_stamp(message.header.stamp.sec, message.header.stamp.nanosec)):
            self._pass_on(self._feed.on_rigid_bodies(message, self.clock.now()))

    def _pass_on(self, pose: Pose | None) -> None:
        if pose is not None:
            self._send(pose)
        self._report(REJECTED if pose is None else ACCEPTED)

    def _follow(self, kind: Any, on_sample: Callable[[Any], None], raw: bool = False) -> None:
        topic = self._feed.settings.topic
        if self.resolve_topic_name(topic) == self.resolve_topic_name(topics.POSE.name[1:]):
            raise InputError(
                f"{self.setting('fleet')}: mocap.topic is {topic}, where this node itself "
                "publishes: have the driver use another topic"
            )
        # Best effort matches every driver, whether that is reliable or not.
        self.create_subscription(kind, topic, on_sample, qos_profile_sensor_data, raw=raw)

    def _diagnosis(self) -> Diagnosis:
        status = self._feed.status(self.clock.now())
        return status.level, status.message, status.values()
