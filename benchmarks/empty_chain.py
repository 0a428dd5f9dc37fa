"""One process of a chain of empty rclpy nodes, the baseline of node_latency.py.

The chain has the shape, message types and QoS of the real one: mocap, controller, compensation,
and four bridges in one process that each send a datagram.
"""

import argparse
import socket

import rclpy
from geometry_msgs.msg import PoseStamped
from hingecopter_msgs.msg import Command
from rclpy.executors import SingleThreadedExecutor
from rclpy.experimental import EventsExecutor
from rclpy.serialization import serialize_message

STAGES = {
    "mocap": (PoseStamped, "sample", PoseStamped, "pose"),
    "controller": (PoseStamped, "pose", Command, "command"),
    "compensation": (Command, "command", Command, "compensated"),
}


def relay(stage, namespace, raw):
    source_type, source, sink_type, sink = STAGES[stage]
    node = rclpy.create_node(stage, namespace=namespace)
    publisher = node.create_publisher(sink_type, sink, 10)
    message = serialize_message(sink_type()) if raw else sink_type()
    node.create_subscription(source_type, source, lambda _: publisher.publish(message), 10, raw=raw)
    return node


def bridge(module, port, namespace, raw):
    node = rclpy.create_node(f"bridge{module}", namespace=namespace)
    radio = socket.socket(type=socket.SOCK_DGRAM)
    radio.connect(("127.0.0.1", port))
    node.create_subscription(Command, "compensated", lambda _: radio.send(bytes(31)), 10, raw=raw)
    return node


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stage", choices=[*STAGES, "bridges"])
    parser.add_argument("style", choices=["default", "events", "raw"])
    parser.add_argument("ports", type=int, nargs=4)
    args = parser.parse_args()
    rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
    namespace, raw = f"/empty_{args.style}", args.style == "raw"
    if args.stage == "bridges":
        nodes = [bridge(module, port, namespace, raw) for module, port in enumerate(args.ports)]
    else:
        nodes = [relay(args.stage, namespace, raw)]
    executor = SingleThreadedExecutor() if args.style == "default" else EventsExecutor()
    for node in nodes:
        executor.add_node(node)
    while True:
        executor.spin_once(1.0)


if __name__ == "__main__":
    main()
