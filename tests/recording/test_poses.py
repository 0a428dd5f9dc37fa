"""Poses from other people's bags."""

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from mcap_ros2.writer import Writer
from rosbags.typesys import Stores, get_typestore

from hingecopter.errors import InputError
from hingecopter.recording.poses import pose_topics, read_poses
from hingecopter.recording.reader import Bag

SEPARATOR = "=" * 80 + "\n"
TURN = {"x": 0.0, "y": 0.6, "z": 0.0, "w": 0.8}


def test_another_labs_bag(shared_data):
    path = shared_data / "bags/cub_stabilize.mcap"
    bag = Bag(path)
    assert {info.name: info.count for info in bag.topics.values()} == {
        "/cub1/joy_serial_status": 1555,
        "/cub1/pose": 19703,
    }
    assert pose_topics(bag) == ["/cub1/pose"] and bag.configuration() is None
    poses = read_poses(bag, "cub1/pose")
    with path.open("rb") as file:
        reader = make_reader(file, decoder_factories=[DecoderFactory()])
        rows = reader.iter_decoded_messages(["/cub1/pose"], log_time_order=False)
        expected = [(m.pose.position.z, m.pose.orientation.w) for _, _, _, m in rows]
    np.testing.assert_array_equal(np.c_[poses.position[:, 2], poses.orientation[:, 3]], expected)
    assert not bag.warnings
    with pytest.raises(InputError, match=r"UInt16MultiArray\. Poses are on /cub1/pose"):
        read_poses(bag, "/cub1/joy_serial_status")


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    store = get_typestore(Stores.ROS2_JAZZY)

    def text(name):
        return store.generate_msgdef(name, ros_version=2)[0]

    bodies = (
        f"std_msgs/Header header\nuint32 frame_number\nRigidBody[] rigidbodies\n{SEPARATOR}"
        "MSG: mocap4r2_msgs/RigidBody\nstring rigid_body_name\ngeometry_msgs/Pose pose\n"
        f"{SEPARATOR}MSG: geometry_msgs/PoseStamped\n{text('geometry_msgs/msg/PoseStamped')}"
    )
    path = tmp_path_factory.mktemp("poses") / "lab.mcap"
    with path.open("wb") as file, Writer(file) as writer:
        schemas = {
            topic: writer.register_msgdef(name, bodies if "mocap" in name else text(name))
            for topic, name in {
                "/tf": "tf2_msgs/msg/TFMessage",
                "/odom": "nav_msgs/msg/Odometry",
                "/unstamped": "geometry_msgs/msg/PoseStamped",
                "/rigid_bodies": "mocap4r2_msgs/msg/RigidBodies",
            }.items()
        }
        for step in range(3):
            header = {"stamp": {"sec": 10 + step, "nanosec": 0}, "frame_id": "m" * step}
            pose = {"position": {"x": float(step), "y": 2.0, "z": 3.0}, "orientation": TURN}
            moved = {"translation": pose["position"], "rotation": TURN}
            transforms = [
                {"header": header, "child_frame_id": "camera"},
                {"header": header, "child_frame_id": "drone", "transform": moved},
            ]
            for topic, message in {
                "/tf": {"transforms": transforms},
                "/odom": {"header": header, "pose": {"pose": pose}},
                "/unstamped": {"pose": pose},
                "/rigid_bodies": {
                    "header": header,
                    "rigidbodies": [{"rigid_body_name": "7", "pose": pose}],
                },
            }.items():
                writer.write_message(topic, schemas[topic], message, (20 + step) * 10**9)
    return Bag(path)


@pytest.mark.parametrize(
    ("topic", "body", "start"),
    [
        ("/tf", "drone", 10),
        ("/odom", None, 10),
        ("/unstamped", None, 20),
        ("/rigid_bodies", None, 10),
    ],
)
def test_each_kind_of_pose_topic(bag, topic, body, start):
    poses = read_poses(bag, topic, body)
    assert poses.time.tolist() == [start, start + 1, start + 2]
    assert poses.position.tolist() == [[step, 2, 3] for step in range(3)]
    assert poses.orientation.tolist() == [[0, 0.6, 0, 0.8]] * 3


def test_the_bodies_are_listed_when_none_is_named_rightly(bag):
    with pytest.raises(InputError, match=r"name one of its bodies\. It has camera, drone"):
        read_poses(bag, "/tf")
    with pytest.raises(InputError, match="no body cat"):
        read_poses(bag, "/tf", "cat")
