"""The velocity filter behind its watchdogs."""

from typing import Any

import numpy as np

from rcbf_ros.core.guard import Values, Verdict
from rcbf_ros.core.reason import Reason
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.velocity import VelocityFilter
from rcbf_ros.vehicle import discs
from rcbf_ros.vehicle.mobile import MobileGuard


class RobotGuard(MobileGuard):
    """Commands are (speed, turn rate). On a fault both are zero."""

    def __init__(self, p: RobotParameters) -> None:
        super().__init__(p)
        self._shadow, self._filter = p.shadow, VelocityFilter(p)

    def tick(self, now: float) -> Verdict:
        verdict = super().tick(now)
        if verdict.reason.is_fault:
            verdict.command = (0.0, 0.0)
        self._filter.record(now, *(verdict.nominal if self._shadow else verdict.command))
        return verdict

    def halt(self, now: float) -> Verdict:
        return Verdict(self.command.value or (0.0, 0.0), (0.0, 0.0), Reason.INACTIVE, stop=True)

    def overrule(self, now: float, command: Values) -> None:
        self._filter.sent.pop()
        self._filter.record(now, *command)

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self._filter.sent = old._filter.sent

    def _decide(self, now: float) -> Verdict:
        motion, command = self.state.value, self.command.value
        if motion is None or command is None or self.state.fault(now):
            return self.halt(now)
        seen = discs.transformed(
            self.discs(now), np.linalg.inv(discs.planar(motion.x, motion.y, motion.yaw))
        )
        return self._filter.step(
            motion, max(now - self.state.stamp, 0.0), (command[0], command[1]), seen, now
        )
