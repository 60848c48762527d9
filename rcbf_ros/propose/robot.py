"""The proposer for a robot: the command nearest to the driver's that a stop can follow."""

import math

from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.checker import Checker
from rcbf_ros.kernel.contract import Certificate, Refusal
from rcbf_ros.kernel.kernel import Proposal
from rcbf_ros.propose.detour import Detour
from rcbf_ros.propose.giving_way import discs_to_go_round, speed_to_give_way
from rcbf_ros.propose.resumption import Resumption
from rcbf_ros.propose.tuning import TUNING, Tuning
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.situation import Moment, Twist


class RobotProposer:
    def __init__(self, p: RobotParameters, tuning: Tuning = TUNING) -> None:
        self._p, self._tuning, self._detour = p, tuning, Detour(p, tuning)
        self._size, self._lever = p.robot.body.reach, p.robot.body.lever
        self._resumption = Resumption(tuning.robot_resumption)

    def __call__(self, now: Moment, checker: Checker) -> Proposal:
        kept, request = self._tuning.kept_reserve * self._p.avoidance.reserve, self._held_back(now)
        found = checker.check(request, kept)
        self._resumption.note(now.time, isinstance(found, Refusal) and found.moving)
        if isinstance(found, Certificate):
            return Proposal(found)
        stop = checker.check(Twist())
        if not isinstance(stop, Certificate):
            return Proposal(None)

        # If something is nearer than the reserve already, a command may bring nothing nearer.
        trial = _Trial(checker, min(kept, stop.clearance) - 1e-9, stop)
        if not (found.unseen or trial.passes(request)):
            request = self._diverted(now, request)
        best = self._reduced(request, trial)
        if (slow := self._creeping(request)) and self._pace(best) < self._pace(slow):
            trial.may_slide = self._pace(best) == 0
            choices = best, self._reduced(slow, trial)
            best = min(choices, key=lambda command: round(self._change(command, request), 4))
        return Proposal(trial.certificates[best])

    def _held_back(self, now: Moment) -> Twist:
        """The request, slowed to give way, and not yet at full speed after traffic slowed it."""
        request, history = now.request, now.inputs.history
        if not (asked := math.hypot(request.speed, request.sideways)):
            return request
        last = math.hypot(history.last(0), history.last(2))
        speed = self._resumption.highest(last, now.time, 1 / self._p.rate)
        speed = min(speed, speed_to_give_way(self._p, self._tuning, now, self._size))
        if speed >= asked:
            return request
        return request.scaled(speed / asked * (speed > self._tuning.robot_idle), 1.0)

    def _diverted(self, now: Moment, request: Twist) -> Twist:
        most = self._p.robot.max_turn
        turn = self._detour.turn(
            request.speed, request.turn, now.inputs.motion.yaw, discs_to_go_round(now), now.time
        )
        return request if turn is None else request._replace(turn=min(max(turn, -most), most))

    def _creeping(self, request: Twist) -> Twist | None:
        """On the same arc, just within `unseen.creep`."""
        if not (pace := self._pace(request)):
            return None
        share = min((1 - 1e-12) * self._p.unseen.creep / pace, 1.0)
        return request.scaled(share, share)

    def _reduced(self, request: Twist, trial: "_Trial") -> Twist:
        """By less speed, by less of both on the same arc, or by less turn: whichever is nearest."""
        if trial.passes(request):
            return request
        bases = {request.scaled(0.0, 1.0), request.scaled(1.0, 0.0)} - {request, Twist()}
        found = []
        for good in [Twist(), *sorted(filter(trial.passes, bases))]:
            bad = request
            for _ in range(self._tuning.robot_halvings):
                middle = Twist(*((a + b) / 2 for a, b in zip(good, bad, strict=True)))
                good, bad = (middle, bad) if trial.passes(middle) else (good, middle)
            found.append(good)
        best, idle = (
            min(found, key=lambda command: self._change(command, request)),
            self._tuning.robot_idle,
        )
        if math.hypot(best.speed, best.sideways) < idle:
            turning = Twist(turn=best.turn if abs(best.turn) * self._size > idle else 0.0)
            return turning if trial.passes(turning) else Twist()
        return best

    def _pace(self, command: Twist) -> float:
        return math.hypot(command.speed, command.sideways) + self._lever * abs(command.turn)

    def _change(self, command: Twist, request: Twist) -> float:
        """In m/s."""
        turn = self._tuning.robot_turn_weight * self._size * (command.turn - request.turn)
        return math.hypot(command.speed - request.speed, command.sideways - request.sideways, turn)


class _Trial:
    """One tick's commands that have passed. Sliding within the margin is the last thing to try."""

    def __init__(self, checker: Checker, spare: float, stop: Certificate) -> None:
        self._checker, self._spare, self.may_slide = checker, spare, False
        self.certificates = {Twist(): stop}

    def passes(self, command: Twist) -> bool:
        if command not in self.certificates:
            found = self._checker.check(command, self._spare)
            if not isinstance(found, Certificate):
                return False
            slides = found.withdrawal and found.withdrawal.reason is Reason.OUTSIDE_SAFE_SET
            if slides and not self.may_slide:
                return False
            self.certificates[command] = found
        return True
