"""`rcbf_rack`: stands in for a real steering rack. It takes `cmd_safe`, and reports its angle."""

import math
import time
from typing import Any

import rclpy
from rclpy.clock import Clock
from rclpy.node import Node

from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes import qos, runtime
from rcbf_ros.nodes.command import Channel, Codec, SteeringCodec
from rcbf_ros.nodes.fields import Field, message_type
from rcbf_ros.nodes.parameters import declare
from rcbf_ros.sim.actuator import FaultyActuator
from rcbf_ros.sim.parameters import SimulatorParameters

_RATE = 100.0  # Hz
_STEP = 0.002  # s


class RackNode(Node):
    def __init__(self) -> None:
        super().__init__("rack", automatically_declare_parameters_from_overrides=True)
        self.finished = rclpy.Future()
        p = declare(self, SimulatorParameters, read_only=True)
        kind = message_type(p.wheel.type, "wheel.type")
        angle = Channel(Field(kind, p.wheel.field, "wheel.field"), p.wheel.scale)
        self._commands, self._angles = SteeringCodec(p.command), Codec(kind, [angle], ())
        self._actuator = FaultyActuator(p.actuator, p.nonlinearity, p.seed)
        self._began, self._time = time.monotonic(), 0.0
        self._publisher = self.create_publisher(kind, "wheel_angle", qos.RELIABLE)
        self.create_subscription(self._commands.type, "cmd_safe", self._on_command, qos.NEWEST)
        self.create_timer(1 / _RATE, self._report, clock=Clock())

    def close(self) -> None:
        """It has nothing to leave safe."""

    def _on_command(self, message: Any) -> None:
        try:
            steering = self._commands.read(message)[0]
        except Fault as fault:
            self.get_logger().error(fault.detail, once=True)
        else:
            self._actuator.send(time.monotonic() - self._began, steering)

    def _report(self) -> None:
        while self._time + _STEP <= time.monotonic() - self._began:
            # A rack knows of no hazard, so at its `worst` it delivers as little as it may.
            self._actuator.advance(self._time, _STEP, -math.copysign(1, self._actuator.wheel))
            self._time += _STEP
        message = self._angles.make(self._actuator.wheel)
        self._angles.restamp(message, time.time())
        self._publisher.publish(message)


def main() -> int:
    return runtime.run(RackNode, "rack")


if __name__ == "__main__":
    raise SystemExit(main())
