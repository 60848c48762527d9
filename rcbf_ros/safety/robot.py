"""A robot's kernel behind its watchdogs."""

import math
from typing import Any

from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.history import History
from rcbf_ros.kernel.kernel import Kernel
from rcbf_ros.monitor.vehicles import RobotWatch
from rcbf_ros.propose.robot import RobotProposer
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.situation import Inputs, Twist
from rcbf_ros.robot.vehicle import Robot, is_stop
from rcbf_ros.safety.mobile import MobileGuard
from rcbf_ros.world.motion import STANDSTILL
from rcbf_ros.world.tracker import Quarry
from rcbf_ros.world.traffic import Traffic

_NO_COMMAND = Reason.COMMAND_MISSING, Reason.COMMAND_STALE
_PEOPLE = Quarry(size=1.5, speed=3.0, agility=1.0, is_rigid=False)  # and their carts
_LONGEST_DELAY = 1.1  # s, that a monitor may find
_OLDEST_STATE = 60.0  # s for which commands are kept, where the state has no timeout


class RobotGuard(MobileGuard):
    """Commands are (speed, turn rate), and may have a sideways speed. On a fault all are zero."""

    command_sizes = (2, 3)

    def __init__(self, p: RobotParameters) -> None:
        margin = p.avoidance.margin
        super().__init__(p, p.robot.body, margin=margin, leeway=max(margin, 0.01), quarry=_PEOPLE)
        self._p, self._robot = p, Robot(p)
        self.kernel = Kernel(self._robot, RobotProposer(p))
        self._history = History(keep=_LONGEST_DELAY + min(p.timeout.state, _OLDEST_STATE))
        if p.is_watched:
            self.watch = RobotWatch(p, self.odometer, self.memory, self._history)

    def _widen(self, p: RobotParameters) -> None:
        old, self._robot = self.kernel, Robot(p)
        self.kernel = Kernel(self._robot, RobotProposer(p))
        self.kernel.succeed(old)

    @property
    def traffic(self) -> Traffic:
        return self._robot.traffic

    def tick(self, now: float) -> Answer:
        answer = super().tick(now)
        if self._is_idle(answer, now):
            answer = Answer(answer.nominal, answer.command, Reason.IDLE)
        self._history.append(now, *Twist(*answer.command))
        if self._p.shadow:
            self.overrule(now, answer.nominal)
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
        if Twist(*command) != tuple(map(self._history.last, range(3))):
            self.kernel.forget()
        self._history.append(now, *Twist(*command))

    def forget(self) -> None:
        super().forget()
        self.kernel.forget()

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self._history.copy(old._history)
        self.is_silent = old.is_silent
        if self._p.method == "lookahead":
            self.kernel.succeed(old.kernel)

    def _decide(self, now: float, stopping: bool) -> Answer:
        motion, command, margin = self.state.value, self.command.value, self._p.avoidance.margin
        if motion is None or command is None or self.state.fault(now):
            return self.halt(now)
        if self._history.time is None:  # it was presumably told to do what it is doing
            for channel, rate in enumerate((motion.forward, motion.yaw_rate, motion.sideways)):
                self._history.assume(channel, rate if abs(rate) > STANDSTILL else 0.0)
        nominal, age = Twist() if stopping else Twist(*command), max(now - self.state.stamp, 0.0)
        if (pace := self._robot.pace(*nominal)) > (cap := self._watch(now)):
            nominal = nominal.scaled(moving=cap / pace, turning=cap / pace)
        inputs = Inputs(now, motion, age, nominal, self.perception.snapshot(now), self._history)
        if self._p.method == "none":
            sent = self._robot.observe(inputs).request._replace(sideways=nominal.sideways)
            return Answer(
                command, sent[: len(command)], Reason.DISABLED, barrier=self._robot.gap - margin
            )

        verdict = self.kernel.tick(inputs)
        sent = Twist(*verdict.command)
        return Answer(
            command,
            sent[: len(command)],
            verdict.reason,
            stop=is_stop(sent, self._robot.limited(nominal)) or not self.kernel.certificate,
            barrier=self._robot.gap - margin,
            margin=verdict.clearance,
            detail=verdict.detail,
        )
