"""The longest round trip at 50 Hz while the node is given something long to do.

The load comes from another process, so that it holds up only the node. An echo node that takes
the same long messages, and drops them, shows what DDS alone costs.
"""

from probe import CAR, rclpy, resident, started  # isort: skip

import subprocess
import sys
import tempfile
import time
from pathlib import Path as File

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.serialization import serialize_message
from sensor_msgs.msg import PointCloud2
from sensors import room
from visualization_msgs.msg import MarkerArray

from rcbf_ros.nodes import qos

POINTS = np.c_[np.arange(100_000) / 10 - 50, np.zeros(100_000)]
CLOUD = {"sensors.top.type": "cloud", "unseen.policy": "go"}
CASES = {
    "nothing": {},
    "markers": {"scan.enabled": True},
    "parameters": {},
    "path": {"path.topic": True},
    "cloud": CLOUD,
}


def markers(node):
    node.create_subscription(MarkerArray, "safety_filter/markers", lambda _: None, 1, raw=True)
    return 1.0, lambda _: None


def parameters(node):
    """In turn a centre line of 100,000 points, and a margin, which reads it again."""
    client, file = node.create_client(SetParameters, "safety_filter/set_parameters"), sys.argv[3]
    np.savetxt(file, POINTS, "%.2f", ",")

    def change(turn):
        name, value = ("lookahead.margin", turn / 100) if turn % 2 else ("path.file", file)
        changes = [Parameter(name, value=value).to_parameter_msg()]
        client.call_async(SetParameters.Request(parameters=changes))

    return 2.0, change


def path(node):
    publisher = node.create_publisher(Path, "path", qos.LATCHED)
    message = Path(poses=[PoseStamped() for _ in POINTS])
    message.header.frame_id, wires = "map", []
    for pose, (x, _) in zip(message.poses, POINTS.tolist(), strict=True):
        pose.pose.position.x = x
    for y in (0.0, 0.01):
        message.poses[-1].pose.position.y = y
        wires.append(serialize_message(message))
    return 2.0, lambda turn: publisher.publish(wires[turn % 2])


def cloud(node):
    publisher, message = node.create_publisher(PointCloud2, "top", 1), room(128, 2048, 150.0)
    message.header.frame_id = "base_link"

    def send(_):
        message.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(message)

    return 0.1, send


def disturb(name: str, namespace: str) -> None:
    node = rclpy.create_node("load", namespace=namespace)
    period, act = globals()[name](node) if name != "nothing" else (1.0, lambda _: None)
    act(0)
    print("ready", flush=True)
    for turn in range(1, 10**9):
        time.sleep(period)
        act(turn)


def measure(name: str, echo: bool) -> str:
    with started(CAR | CASES[name], echo) as (probe, pid), tempfile.TemporaryDirectory() as folder:
        line = [__file__, name, probe.node.get_namespace(), File(folder, "line.csv")]
        with subprocess.Popen([sys.executable, *line], stdout=subprocess.PIPE) as load:
            load.stdout.readline()
            probe.run(50, 1.5)
            trips = probe.run(50, 12.0)
            load.kill()
        figures = np.percentile(trips[np.isfinite(trips)], [50, 99, 100]) * 50
        cells = " ".join(f"{x:5.2f}" for x in figures)
        return f"{cells}; {np.isinf(trips).sum()} lost; {resident(pid):.0f} MB"


def main() -> None:
    print(f"{'':12}p50, p99 and maximum in periods of 20 ms: filter | echo")
    for name in CASES:
        sides = (False, True) if name in ("path", "cloud") else (False,)
        print(f"{name:12}{' | '.join(measure(name, echo) for echo in sides)}", flush=True)


if __name__ == "__main__":
    rclpy.init()
    disturb(*sys.argv[1:3]) if sys.argv[1:] else main()
