"""The simulator in lockstep: it moves on when the filter has answered, however long that takes."""

from typing import Any

from rclpy.clock import Clock as TimeSource
from rosgraph_msgs.msg import Clock

from rcbf_ros.nodes import convert, qos
from rcbf_ros.nodes.sim.loop import Loop
from rcbf_ros.nodes.sim.rigs import Rig

_REPEAT_FIRST_STATE = 0.1  # s, until it is answered


class Lockstep(Loop):
    def __init__(self, node: Any, rig: Rig) -> None:
        super().__init__(node, rig, qos.LATCHED, qos.LATCHED)
        self._clock = node.create_publisher(Clock, "/clock", qos.RELIABLE)
        node.create_timer(_REPEAT_FIRST_STATE, self._repeat_first_state, clock=TimeSource())

    def _now(self) -> float:
        return self._simulation.time

    def _on_command(self, message: Any) -> None:
        super()._on_command(message)
        self._try_tick()

    def _on_status(self, message: Any) -> None:
        super()._on_status(message)
        self._try_tick()

    def _repeat_first_state(self) -> None:
        if not self._now():
            self._announce()

    def _try_tick(self) -> None:
        if self._command and self._status and not self._simulation.done:
            self._advance(self._answer(self._status))
            self._command = self._status = None
            if not self._simulation.done:
                self._announce()

    def _announce(self) -> None:
        self._clock.publish(Clock(clock=convert.to_stamp(self._now())))
        self._publish(self._now())
