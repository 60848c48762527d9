"""Drives a node over DDS from this process, and times its answers."""

import timing  # noqa: F401  # isort: skip

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from rcbf_ros.params.files import config_folder, read_node, write_sections
from rcbf_ros.params.schema import flatten
from rcbf_ros.sim.loopback import loopback_environment
from support.vehicles import SEDAN

os.environ.update(loopback_environment())

import rclpy
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import LaserScan

CAR = flatten(
    {
        "vehicle": SEDAN,
        "actuator": {"sector": [0.7, 1.3], "delay": 0.06, "max_angle": 0.1, "max_rate": 0.4},
        "road": {"left": 6.0, "right": 6.0},
        "braking": {"deceleration": 5.0},
        "obstacles": {"x": [90.0], "y": [0.0], "radius": [1.0]},
    }
)
ROBOT = read_node(config_folder() / "nav2.yaml", "safety_filter")
ROBOT |= {"command.type": "geometry_msgs/msg/Twist"}
ECHO = """
import sys, rclpy, rclpy.executors, geometry_msgs.msg as m
rclpy.init(); node = rclpy.create_node("echo"); kind = getattr(m, sys.argv[1])
out = node.create_publisher(kind, "cmd_safe", 32)
qos = rclpy.qos.QoSProfile(depth=32, reliability=rclpy.qos.ReliabilityPolicy.BEST_EFFORT)
node.create_subscription(kind, "cmd_nominal", lambda message: out.publish(message), qos)
if sys.argv[2] == "hearing":  # the long messages too, to no end
    from nav_msgs.msg import Path; from sensor_msgs.msg import PointCloud2
    node.create_subscription(Path, "path", lambda _: None, 1, raw=True)
    node.create_subscription(PointCloud2, "top", lambda _: None, 4, raw=True)
executor = rclpy.executors.SingleThreadedExecutor(); executor.add_node(node)
while True: executor.spin_once()
"""


@contextmanager
def started(parameters: dict, echo: bool = False) -> Iterator[tuple["Probe", int]]:
    """The filter with these parameters, or a bare echo node, and a probe."""
    namespace = f"/benchmark_{time.monotonic_ns()}"
    with tempfile.TemporaryDirectory() as folder:
        # Over UDP a cloud overflows the socket's buffer, and best effort would drop it.
        reliable = {f"qos_overrides.{namespace}/top.subscription.reliability": "reliable"}
        given = parameters | (reliable if "sensors.top.type" in parameters else {})
        write_sections(Path(folder, "p"), {"/**": given})
        kind = Twist if "system" in parameters else Vector3
        hearing = "path.topic" in parameters or "sensors.top.type" in parameters
        program = ["-c", ECHO, kind.__name__, "hearing" if hearing else "bare"]
        program = program if echo else ["-m", "rcbf_ros.nodes.filter.node"]
        options = ["--ros-args", "-r", f"__ns:={namespace}", "--params-file", f"{folder}/p"]
        probe, began = Probe(namespace, kind, scan="scan.enabled" in parameters), time.monotonic()
        process = subprocess.Popen([sys.executable, *program, *options], stderr=subprocess.DEVNULL)
        try:
            probe.spin_until(lambda: echo or probe.heard or process.poll() is not None)
            probe.ready_after = time.monotonic() - began
            while not np.isfinite(probe.run(100, 0.3)).all():
                assert process.poll() is None
            yield probe, process.pid
        finally:
            process.kill()
            process.wait()
            probe.node.destroy_node()


def resident(pid: int) -> float:
    """In MB."""
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


class Probe:
    def __init__(self, namespace: str, kind: type, scan: bool) -> None:
        self.node = rclpy.create_node("probe", namespace=namespace)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._commands = self.node.create_publisher(kind, "cmd_nominal", 32)
        self.node.create_subscription(kind, "cmd_safe", self._answered, 1000)
        self._sent: dict[float, float] = {}
        self._took: dict[float, float] = {}
        self._number, self._kind, self.heard, self.ready_after = 0.0, kind, False, 0.0
        self._speed = 20.0 if kind is Vector3 else 0.4
        self.spoil: Callable[[object], bool] = lambda _: False  # may edit; true drops the message
        odometry = Odometry(child_frame_id="base_link")
        odometry.header.frame_id, odometry.twist.twist.linear.x = "map", self._speed
        self._repeat(odometry, "odom", 50)
        if scan:  # between two walls
            angles = np.linspace(-2.35, 2.35, 1080)
            ranges = (6.5 if kind is Vector3 else 1.0) / np.abs(np.sin(angles))
            ranges = np.where(ranges < 120, ranges, np.inf).tolist()
            message = LaserScan(
                angle_min=-2.35, angle_increment=4.7 / 1079, range_max=120.0, ranges=ranges
            )
            message.header.frame_id = "base_link"
            self._repeat(message, "scan", 40)

    def run(self, rate: float, seconds: float) -> np.ndarray:
        """The round trip of each command in seconds; infinite for one that was lost."""

        def send() -> None:
            self._number += 1
            message = Vector3(y=self._speed, z=self._number)
            if self._kind is Twist:
                message = Twist(linear=Vector3(x=self._speed, z=self._number))
            if not self.spoil(message):
                self._sent[self._number] = time.perf_counter()
                self._commands.publish(message)

        self._sent, self._took = {}, {}
        timer = self.node.create_timer(1 / rate, send)
        self._executor.spin_until_future_complete(rclpy.Future(), timeout_sec=seconds)
        self.node.destroy_timer(timer)
        self._executor.spin_until_future_complete(rclpy.Future(), timeout_sec=0.1)
        return np.array([self._took.get(number, np.inf) for number in self._sent])

    def spin_until(self, condition: Callable[[], object]) -> None:
        while not condition():
            self._executor.spin_once(timeout_sec=0.01)

    def _answered(self, message: Vector3 | Twist) -> None:
        number, self.heard = getattr(message, "linear", message).z, True
        if number in self._sent:
            self._took.setdefault(number, time.perf_counter() - self._sent[number])

    def _repeat(self, message: Odometry | LaserScan, topic: str, rate: float) -> None:
        publisher = self.node.create_publisher(type(message), topic, 1)

        def send() -> None:
            message.header.stamp = self.node.get_clock().now().to_msg()
            if not self.spoil(message):
                publisher.publish(message)

        self.node.create_timer(1 / rate, send)
