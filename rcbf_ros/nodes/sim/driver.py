"""`rcbf_driver`: the baseline controller. It answers each state with one command."""

from typing import Any

import rclpy
from rclpy.node import Node

from rcbf_ros.nodes import qos, runtime
from rcbf_ros.nodes.sim.rigs import make_rig


class DriverNode(Node):
    def __init__(self) -> None:
        super().__init__("driver", automatically_declare_parameters_from_overrides=True)
        self.finished = rclpy.Future()
        self._rig, self._answered = make_rig(self), None
        self._publisher = self.create_publisher(self._rig.codec.type, "cmd_nominal", qos.RELIABLE)
        self._listeners = 1 + bool(self._rig.parameters.record.folder)  # the filter, and the bag
        topic, state = list(self._rig.messages.items())[-1]
        profile = qos.RELIABLE if self._rig.parameters.lockstep else qos.NEWEST
        self.create_subscription(type(state), topic, self._on_state, profile)

    def close(self) -> None:
        """Falling silent is enough: the filter's timeout stops the vehicle."""

    def _on_state(self, message: Any) -> None:
        # In lockstep the first state is repeated until every node has been discovered.
        repeated = self._rig.parameters.lockstep and message.header.stamp == self._answered
        if not repeated and self._publisher.get_subscription_count() >= self._listeners:
            self._answered = message.header.stamp if self._rig.parameters.lockstep else None
            self._publisher.publish(self._rig.codec.make(*self._rig.drive(message)))


def main() -> int:
    return runtime.run(DriverNode, "driver")


if __name__ == "__main__":
    raise SystemExit(main())
