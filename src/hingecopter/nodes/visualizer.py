"""The visualizer node: robot description, TF, joint states, and markers for RViz."""

from functools import partial
from importlib.util import find_spec
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, TransformStamped
from rclpy.subscription import Subscription
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from hingecopter.control.signals import ControlStatus, Pose, Telemetry
from hingecopter.errors import InputError
from hingecopter.model.bodies import FRAME_LINK, hinge_joint, module_link, propeller_name
from hingecopter.model.geometry import MOUNT_YAWS, module_position, propeller_position
from hingecopter.model.platform import MODULES, PROPELLERS
from hingecopter.model.rotations import IDENTITY, ZERO, Quaternion, Vector, from_rpy
from hingecopter.model.urdf import BASE_LINK, urdf
from hingecopter.nodes import markers
from hingecopter.nodes.base import GraphNode, quality
from hingecopter.nodes.parameters import recorded_setup, setup_from
from hingecopter.nodes.process import Process
from hingecopter.nodes.roll_call import Presence
from hingecopter.recording import topics
from hingecopter.recording.ros import interface_class
from hingecopter.recording.signal_values import WORLD_FRAME
from hingecopter.recording.stamps import to_stamp
from hingecopter.recording.topics import Topic

_SHOWN: tuple[Topic[Any], ...] = (topics.STATUS, *topics.TELEMETRY)


class VisualizerNode(GraphNode):
    """Shows the controller's estimate and what the modules report. Unwatched, it does nothing."""

    needs_clock = False  # It goes by the stamps of the controller.

    def __init__(self, process: Process) -> None:
        super().__init__(process, "visualizer")
        bag = self.setting("bag")
        self._platform = (recorded_setup(bag) if bag else setup_from(self.setting)).platform
        rate = self.setting("rate")
        if not 0 < rate <= 100:
            raise InputError(f"visualizer: rate is {rate}, but must be above 0 and at most 100")
        self._period = 1 / rate
        self._inputs: list[Subscription] = []
        self._newest: dict[Topic[Any], bytes] = {}

        latched = quality(1, latched=True)
        description = self.create_publisher(String, "robot_description", latched)
        description.publish(String(data=urdf(self._platform)))
        self._joints = self.create_publisher(JointState, "joint_states", quality(10))
        self._markers = self.create_publisher(MarkerArray, "~/markers", quality(10))
        self._reference = self.create_publisher(PoseStamped, "~/reference", quality(10))
        self._tf = None
        if find_spec("tf2_msgs"):  # The ROS wheels lack it, and have nothing that reads TF.
            self._tf_message = interface_class("tf2_msgs/msg/TFMessage")
            self._tf = self.create_publisher(self._tf_message, "/tf", quality(100))
            static = self.create_publisher(self._tf_message, "/tf_static", latched)
            static.publish(self._tf_message(transforms=self._fixed_transforms()))
        Presence(self)

    def run(self) -> None:
        """Draw until the process is told to stop."""
        self.process.spin_in_batches(self._period, self._draw)

    def _listen(self, wanted: bool) -> None:
        if wanted and not self._inputs:
            self._inputs = [
                self.listen_raw(topic, partial(self._newest.__setitem__, topic), depth=1)
                for topic in _SHOWN
            ]
        while self._inputs and not wanted:
            self.destroy_subscription(self._inputs.pop())

    def _draw(self) -> None:
        outputs = (self._joints, self._markers, self._reference, self._tf)
        watched = [output for output in outputs if output and output.get_subscription_count()]
        self._listen(bool(watched))
        if topics.STATUS not in self._newest:
            return
        status = topics.STATUS.decode(self._newest.pop(topics.STATUS))
        modules = [topic.decode(data) for topic, data in self._newest.items()]
        angles = [0.0] * MODULES
        for telemetry in modules:
            angles[telemetry.module] = telemetry.hinge_angle
        seconds, nanoseconds = to_stamp(status.time)
        stamp = Time(sec=seconds, nanosec=nanoseconds)

        if self._joints in watched:
            joints = JointState(name=list(map(hinge_joint, range(MODULES))), position=angles)
            joints.header.stamp = stamp
            self._joints.publish(joints)
        if self._tf is not None and self._tf in watched:
            transforms = self._moving_transforms(status, angles, stamp)
            self._tf.publish(self._tf_message(transforms=transforms))
        if self._markers in watched:
            self._markers.publish(self._marker_array(status, modules))
        if self._reference in watched:
            pose = Pose(status.time, status.reference.position, status.reference.orientation)
            self._reference.publish(topics.POSE.encode(pose))

    def _marker_array(self, status: ControlStatus, modules: list[Telemetry]) -> MarkerArray:
        shown = [markers.mode_label(status)]
        for telemetry in modules:
            shown += markers.module_markers(self._platform, telemetry)
        return MarkerArray(markers=shown)

    def _fixed_transforms(self) -> list[TransformStamped]:
        propellers = [
            _transform(
                module_link(module),
                propeller_name(module, propeller),
                propeller_position(self._platform, propeller),
                IDENTITY,
                Time(),
            )
            for module in range(MODULES)
            for propeller in range(PROPELLERS)
        ]
        return [_transform(BASE_LINK, FRAME_LINK, ZERO, IDENTITY, Time()), *propellers]

    def _moving_transforms(
        self, status: ControlStatus, angles: list[float], stamp: Time
    ) -> list[TransformStamped]:
        hinges = [
            _transform(
                FRAME_LINK,
                module_link(module),
                module_position(self._platform, module),
                from_rpy(0.0, angle, MOUNT_YAWS[module]),
                stamp,
            )
            for module, angle in enumerate(angles)
        ]
        frame = status.estimate
        return [
            _transform(WORLD_FRAME, BASE_LINK, frame.position, frame.orientation, stamp),
            *hinges,
        ]


def _transform(
    parent: str, child: str, position: Vector, orientation: Quaternion, stamp: Time
) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.stamp, message.header.frame_id = stamp, parent
    shift, turn = message.transform.translation, message.transform.rotation
    shift.x, shift.y, shift.z = map(float, position)
    turn.x, turn.y, turn.z, turn.w = map(float, orientation)
    return message
