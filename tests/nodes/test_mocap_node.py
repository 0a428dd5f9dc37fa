"""The mocap node with each of its sources."""

import json
import math

import pytest
from support.motive import Motive

from hingecopter.errors import InputError
from hingecopter.recording import topics


@pytest.fixture
def start_mocap(graph, tmp_path):
    """Starts the node in this process, with the given `mocap` section."""
    from hingecopter.nodes.mocap import MocapNode
    from hingecopter.nodes.process import Process

    def start(**mocap):
        radios = [f"udp://127.0.0.1:{port}" for port in range(1024, 1028)]
        fleet = tmp_path / "fleet.yaml"
        fleet.write_text(json.dumps({"radios": radios, "mocap": mocap}))
        process = Process(["--ros-args", "-p", f"fleet:={fleet}"], graph.domain)
        graph.callback(process.close)
        MocapNode(process)
        graph.process.add_chore(process.catch_up)
        graph.watch(topics.POSE)
        return graph.heard[topics.POSE]

    return start


def y_up_poses():
    """At rest 1 m up, with every second sample broken."""
    from geometry_msgs.msg import Point, Pose

    for index in range(10**6):
        yield Pose(position=Point(x=math.nan if index % 2 else index * 1e-7, y=1.0, z=-0.5))


def test_pose_stamped_from_a_best_effort_driver(graph, start_mocap):
    from geometry_msgs.msg import PoseStamped
    from rclpy.qos import qos_profile_sensor_data

    heard = start_mocap(source="pose_stamped", topic="/driver/pose", up_axis="y")
    driver = graph.node.create_publisher(PoseStamped, "/driver/pose", qos_profile_sensor_data)
    poses = y_up_poses()
    graph.process.add_chore(lambda: driver.publish(PoseStamped(pose=next(poses))))
    graph.until(lambda: len(heard) > 3)
    assert all(pose.position == pytest.approx((0, 0.5, 1), abs=1e-3) for pose in heard)


def test_rigid_bodies_by_id(graph, start_mocap):
    messages = pytest.importorskip("mocap4r2_msgs.msg", reason="no wheel has mocap4r2_msgs")
    heard = start_mocap(source="rigid_bodies", body=7, up_axis="y")
    driver = graph.node.create_publisher(messages.RigidBodies, "/rigid_bodies", 10)
    poses = y_up_poses()

    def publish():
        ours = messages.RigidBody(rigid_body_name="7", pose=next(poses))
        driver.publish(messages.RigidBodies(rigidbodies=[messages.RigidBody(), ours]))

    graph.process.add_chore(publish)
    graph.until(lambda: len(heard) > 3)
    assert all(pose.position == pytest.approx((0, 0.5, 1), abs=1e-3) for pose in heard)


def test_natnet_from_a_loopback_server(graph, start_mocap, shared_data):
    motive = Motive(shared_data / "natnet")
    graph.callback(motive.socket.close)
    heard = start_mocap(source="natnet", body=2, port=motive.port)
    graph.process.add_chore(motive.stream)
    graph.until(lambda: heard)
    assert heard[0].position[0] == pytest.approx(0.1744, abs=1e-3)


def test_a_source_on_its_own_output_is_refused(start_mocap):
    with pytest.raises(InputError, match="itself publishes"):
        start_mocap(source="pose_stamped", topic=topics.POSE.name)
