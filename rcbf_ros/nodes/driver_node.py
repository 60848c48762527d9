"""`rcbf_driver`: the baseline controller. It answers each state with one command."""

from typing import Any

import rclpy
from nav_msgs.msg import Odometry
from rclpy.node import Node

from rcbf_ros.nodes import convert, qos, runtime
from rcbf_ros.nodes.command import SteeringCodec
from rcbf_ros.nodes.parameters import declare
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.parameters import SimulatorParameters


class DriverNode(Node):
    def __init__(self) -> None:
        super().__init__("driver", automatically_declare_parameters_from_overrides=True)
        self.finished = rclpy.Future()
        p = declare(self, SimulatorParameters, read_only=True)
        self._driver, self._codec = BaselineDriver(p), SteeringCodec(p.command)
        self._answered: Any = None
        self._publisher = self.create_publisher(self._codec.type, "cmd_nominal", qos.RELIABLE)
        states = qos.RELIABLE if p.lockstep else qos.NEWEST
        self.create_subscription(Odometry, "odom", self._on_odometry, states)

    def close(self) -> None:
        """Falling silent is enough: the filter's timeout stops the vehicle."""

    def _on_odometry(self, message: Odometry) -> None:
        # In lockstep the first state is repeated until every node has been discovered.
        if message.header.stamp == self._answered or not self._publisher.get_subscription_count():
            return
        self._answered = message.header.stamp
        time = convert.seconds(message.header.stamp)
        steering, speed = self._driver.command(convert.read_odometry(message), time)
        self._publisher.publish(self._codec.make(steering, speed))


def main() -> int:
    return runtime.run(DriverNode, "driver")


if __name__ == "__main__":
    raise SystemExit(main())
