"""The velocity filter behind its watchdogs."""

import math
from typing import Any

from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.robot.judge import Around, Twist
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.velocity import VelocityFilter
from rcbf_ros.safety.mobile import MobileGuard
from rcbf_ros.world.discs import drifted, seen_from
from rcbf_ros.world.motion import STANDSTILL, Motion

_NO_COMMAND = Reason.COMMAND_MISSING, Reason.COMMAND_STALE
_BEYOND = 0.5  # m past all that it can reach, within which remembered returns count


class RobotGuard(MobileGuard):
    """Commands are (speed, turn rate), and may have a sideways speed. On a fault all are zero."""

    command_sizes = (2, 3)

    def __init__(self, p: RobotParameters) -> None:
        super().__init__(p, p.robot.body, max(p.avoidance.margin, 0.01))
        self._p, self._filter = p, VelocityFilter(p)

    def tick(self, now: float) -> Answer:
        answer = super().tick(now)
        if answer.reason.is_fault:
            answer.command = (0.0,) * len(answer.nominal)
        if self._is_idle(answer, now):
            answer = Answer(answer.nominal, answer.command, Reason.IDLE)
        self._filter.sent.append(
            now, *Twist(*(answer.nominal if self._p.shadow else answer.command))
        )
        return answer

    def _is_idle(self, answer: Answer, now: float) -> bool:
        """Once it has fallen silent it stays so, even if something else then drives the robot."""
        fault, motion = self.command.fault(now), self.state.value
        if not (fault and fault.reason in _NO_COMMAND):
            self.is_silent = False
            return False
        resting = False
        if motion and not self.state.fault(now):
            turning = self.body.reach * abs(motion.yaw_rate)
            resting = abs(motion.forward) + abs(motion.sideways) + turning < STANDSTILL
        waited = now - self.command.stamp >= self._p.command.idle < math.inf
        self.is_silent = self.is_silent or (resting and waited)
        idle = self.is_silent or (resting and (waited or not any(answer.nominal)))
        return idle and answer.reason in _NO_COMMAND

    def halt(self, now: float) -> Answer:
        nominal = self.command.value or (0.0, 0.0, 0.0)
        return Answer(nominal, (0.0,) * len(nominal), Reason.INACTIVE, stop=True)

    def overrule(self, now: float, command: Values) -> None:
        self._filter.sent.pop()
        self._filter.sent.append(now, *Twist(*command))

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self._filter.sent.copy(old._filter.sent)
        self.is_silent = old.is_silent

    def _decide(self, now: float, stopping: bool) -> Answer:
        motion, command = self.state.value, self.command.value
        if motion is None or command is None or self.state.fault(now):
            return self.halt(now)
        wish, age = Twist(*command), max(now - self.state.stamp, 0.0)
        answer = self._filter.step(motion, age, wish, self._around(motion, wish, now), now)
        answer.nominal, answer.command = command, tuple(answer.command)[: len(command)]
        return answer

    def _around(self, motion: Motion, wish: Twist, now: float) -> Around:
        p, pose = self._p, (motion.x, motion.y, motion.yaw)
        speed, time = self._filter.bounds(motion, wish)
        reach = speed * (time + p.avoidance.preview)
        reach += self.body.reach + p.avoidance.margin + p.avoidance.reserve + _BEYOND
        self.memory.prepare(*pose, now)
        remembered = self.memory.remembered(reach)
        return Around(
            seen_from([self.discs(now), *self.returns(), remembered], *pose),
            seen_from([drifted(remembered, p.avoidance.margin / 2)], *pose),
            seen_from([self.frontier(reach + p.unseen.speed * time, now)], *pose),
            self.memory if self.sensors else None,
        )
