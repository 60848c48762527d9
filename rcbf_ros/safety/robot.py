"""The velocity filter behind its watchdogs."""

from typing import Any

import numpy as np

from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.velocity import VelocityFilter
from rcbf_ros.safety.mobile import MobileGuard
from rcbf_ros.world import discs


class RobotGuard(MobileGuard):
    """Commands are (speed, turn rate). On a fault both are zero."""

    def __init__(self, p: RobotParameters) -> None:
        super().__init__(p)
        self._shadow, self._filter = p.shadow, VelocityFilter(p)

    def tick(self, now: float) -> Answer:
        answer = super().tick(now)
        if answer.reason.is_fault:
            answer.command = (0.0, 0.0)
        self._filter.record(now, *(answer.nominal if self._shadow else answer.command))
        return answer

    def halt(self, now: float) -> Answer:
        return Answer(self.command.value or (0.0, 0.0), (0.0, 0.0), Reason.INACTIVE, stop=True)

    def overrule(self, now: float, command: Values) -> None:
        self._filter.sent.pop()
        self._filter.record(now, *command)

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self._filter.sent = old._filter.sent

    def _decide(self, now: float, stopping: bool) -> Answer:
        motion, command = self.state.value, self.command.value
        if motion is None or command is None or self.state.fault(now):
            return self.halt(now)
        seen = discs.transformed(
            self.discs(now), np.linalg.inv(discs.planar(motion.x, motion.y, motion.yaw))
        )
        return self._filter.step(
            motion, max(now - self.state.stamp, 0.0), (command[0], command[1]), seen, now
        )
