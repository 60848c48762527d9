"""The rest of a vehicle's stack, around a filter node that runs as a process of its own."""

import itertools
import os
import signal
import subprocess
import sys
import time
from collections import deque

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Vector3
from lifecycle_msgs.srv import ChangeState
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data

from rcbf_ros import Reason
from rcbf_ros.msg import FilterStatus, Obstacle, ObstacleArray
from rcbf_ros.nodes.convert import to_stamp
from support.vehicles import SEDAN, parameter_file

CAR = {
    "vehicle": SEDAN,
    "actuator": {"sector": [0.7, 1.3], "delay": 0.04, "max_angle": 0.2},
    "road": {"left": 6, "right": 6},
    "timeout": {"state": 0.2, "command": 0.2},
}
_numbers = itertools.count()


def obstacles(*discs, frame="map"):
    message = ObstacleArray()
    message.header.frame_id = frame
    for x, y, radius in discs:
        message.obstacles.append(Obstacle(radius=float(radius)))
        message.obstacles[-1].position.x, message.obstacles[-1].position.y = float(x), float(y)
    return message


class Stack:
    """Sends `sources` at 100 Hz while a test waits. The car is always at the origin, at 20 m/s."""

    def __init__(
        self,
        folder,
        parameters,
        command=None,
        arguments=(),
        module="{}.filter.node",
        is_watched=False,
    ):
        self.namespace = f"/test_{os.getpid()}_{next(_numbers)}"
        self.log = folder / f"{self.namespace[1:]}.log"
        file = parameter_file(folder, parameters) if isinstance(parameters, dict) else parameters
        line = [sys.executable, "-X", "faulthandler", "-m", module.format("rcbf_ros.nodes")]
        line += ["--ros-args", "--params-file", file, "-r", f"__ns:={self.namespace}", *arguments]
        if not is_watched:  # its pose and its twist disagree
            line += ["-p", "monitor.enabled:=false"]
        for topic in ("clock", "diagnostics", "tf", "tf_static"):
            line += ["-r", f"/{topic}:={self.namespace}/{topic}"]

        self.node = rclpy.create_node("stack", namespace=self.namespace)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._publishers, self.time, self.speed = {}, time.time, 20.0
        self.command = command or Vector3(x=0.001, y=20.0, z=7.0)
        self.sources = {"odom": self.odometry, "cmd_nominal": lambda: self.command}
        self.outputs = self.listen(type(self.command), "cmd_safe")
        self.statuses = self.listen(FilterStatus, "safety_filter/status")
        self.diagnostics = self.listen(DiagnosticArray, "diagnostics")
        with self.log.open("w") as log:
            self.process = subprocess.Popen(line, stdout=log, stderr=log)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self._executor.shutdown()
        self.node.destroy_node()

    def odometry(self):
        message = self.stamped(Odometry(child_frame_id="base_link"), "map")
        message.twist.twist.linear.x = self.speed
        return message

    def stamped(self, message, frame=None, shift=0.0):
        message.header.stamp = to_stamp(self.time() + shift)
        message.header.frame_id = frame or message.header.frame_id
        return message

    def listen(self, kind, topic):
        heard = deque(maxlen=10_000)
        self.node.create_subscription(kind, topic, lambda message: heard.append(message), 1000)
        return heard

    def publisher(self, topic, kind, profile=None):
        if topic not in self._publishers:
            profile = profile or (qos_profile_sensor_data if topic in ("odom", "scan") else 100)
            self._publishers[topic] = self.node.create_publisher(kind, topic, profile)
        return self._publishers[topic]

    def until(self, condition, patience=30, pause=0.01):
        deadline = time.monotonic() + patience
        while not condition():
            assert time.monotonic() < deadline, self._post_mortem()
            for topic, make in self.sources.items():
                message = make()
                self.publisher(topic, type(message)).publish(message)
            until = time.monotonic() + pause
            while (left := until - time.monotonic()) > 0:
                self._executor.spin_once(timeout_sec=left)

    def _post_mortem(self):
        """Tells a node that hangs from one that DDS never connected. It ends the node."""
        last = self.statuses[-1].detail if self.statuses else "no status"
        matched = {topic: p.get_subscription_count() for topic, p in self._publishers.items()}
        self.process.send_signal(signal.SIGSEGV)  # so that it logs where it stands
        self.process.wait()
        return f"gave up at {last}; subscribers: {matched}\n{self.log.read_text()}"

    def wait(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end, seconds + 1)

    def expect(self, reason, output=lambda _: True):
        """Wait for a fresh status with this reason, and a fresh command that passes the test."""
        self.statuses.clear()
        self.outputs.clear()
        self.until(
            lambda: (
                any(Reason(s.reason) is reason for s in self.statuses)
                and any(map(output, self.outputs))
            )
        )
        return next(s for s in self.statuses if Reason(s.reason) is reason)

    def diagnosis(self):
        """The latest, once there is one."""
        self.until(lambda: self.diagnostics)
        return self.diagnostics[-1].status[0]

    def call(self, kind, service, **request):
        client = self.node.create_client(kind, f"safety_filter/{service}")
        self.until(client.service_is_ready)
        self.wait(0.2)  # for the reply's path to be discovered too
        answer = client.call_async(kind.Request(**request))
        self.until(answer.done)
        return answer.result()

    def transition(self, number):
        transition = ChangeState.Request().transition
        transition.id = number
        return self.call(ChangeState, "change_state", transition=transition).success

    def change(self, values):
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        return self.call(
            SetParametersAtomically, "set_parameters_atomically", parameters=parameters
        ).result

    def end(self, number=signal.SIGINT):
        self.process.send_signal(number)
        self.until(lambda: self.process.poll() is not None)
        return self.process.returncode
