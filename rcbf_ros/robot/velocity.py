"""One tick of a robot's filter: the command nearest to the driver's that a stop can follow."""

import math

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.robot.detour import Detour
from rcbf_ros.robot.history import History
from rcbf_ros.robot.judge import Around, Judge, Promise, Twist
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.sight import LEAST_SIGHT, SEEN, UNSEEN

_HALVINGS = 6
_IDLE = 0.005  # m/s; a slower command becomes a stop
_LONGEST = 20.0  # s of braking, beyond which nothing is verified


class VelocityFilter:
    def __init__(self, p: RobotParameters) -> None:
        self._p, self._hold = p, 1.5 / p.rate  # the longest that the node holds a command
        self._judge, self._detour = Judge(p, self._hold), Detour(p)
        self._size = p.robot.body.reach
        self._promise: Promise | None = None
        self.sent, robot = History(p.robot.delay, p.timeout.state), p.robot
        fastest = min(robot.max_speed, _LONGEST * robot.deceleration / robot.speed_sector[1])
        self._most = Twist(fastest, robot.max_turn, fastest if robot.sideways_sector else 0.0)
        self._gains = max(*robot.speed_sector, *robot.sideways_sector), max(*robot.turn_sector, 1.0)

    def limited(self, nominal: Twist) -> Twist:
        (speed, turn, sideways), most = nominal, self._most
        if abs(speed) <= most.speed and abs(turn) <= most.turn and abs(sideways) <= most.sideways:
            return nominal
        return Twist(*(min(max(x, -limit), limit) for x, limit in zip(nominal, most, strict=True)))

    def bounds(self, motion: Motion, nominal: Twist) -> tuple[float, float]:
        """The highest speed that it may reach, and the time in which it is surely at rest."""
        robot, wish, (speed, turn) = self._p.robot, self.limited(nominal), self.sent.highest()
        speed_gain, turn_gain = self._gains
        speed = speed_gain * max(speed, abs(wish.speed) + abs(wish.sideways))
        speed = max(speed, abs(motion.forward) + abs(motion.sideways))
        turn = turn_gain * max(turn, abs(wish.turn), abs(motion.yaw_rate))
        braking = max(speed / robot.deceleration, turn / robot.turn_deceleration)
        return speed, self._p.timeout.state + robot.delay + self._hold + braking

    def step(
        self, motion: Motion, age: float, nominal: Twist, around: Around, now: float
    ) -> Answer:
        judge, wish = self._judge, self.limited(nominal)
        in_flight, late = self.sent.in_flight(now - age, now), self.sent.age(now) > self._hold
        promise = None if late else self._promise
        can_stop = judge.begin(motion, age, in_flight, around, promise is not None)
        margin = self._p.avoidance.margin
        if self._p.method == "none":
            wish = wish._replace(sideways=nominal.sideways)
            return Answer(nominal, wish, Reason.DISABLED, barrier=judge.gap - margin)

        command = self._choose(wish, motion, around, now) if can_stop else Twist()
        moving = bool(command.speed or command.sideways)
        stop = not moving and bool(wish.speed or wish.sideways or (wish.turn and not command.turn))
        reason = Reason.BLOCKED if stop else Reason.OBSTACLE
        if command == wish:
            reason = Reason.NOMINAL if wish == nominal else Reason.ACTUATOR_LIMIT
        # A stop keeps within what the last command was checked for.
        seen = bool(promise and promise.seen and not any(command)) or judge.sight(command) == SEEN
        self._promise = Promise(motion, age, in_flight, command, now, seen) if can_stop else None
        if not can_stop and promise and judge.still_clear(promise, now):
            self._promise = promise
        if not self._promise or (judge.gap < 0 and not judge.resting):
            reason, stop = Reason.INFEASIBLE, not moving
        elif not seen:
            reason = Reason.UNSEEN
        elif late:
            reason = Reason.LATE_TICK
        return Answer(nominal, command, reason, stop, judge.gap - margin, judge.spare - margin)

    def _choose(self, wish: Twist, motion: Motion, around: Around, now: float) -> Twist:
        judge, unseen = self._judge, self._p.unseen
        least = LEAST_SIGHT[unseen.policy]
        if not any(wish) or self._passes(wish, least):
            return wish
        if not judge.is_clear(wish):
            turn = self._detour.turn(wish.speed, wish.turn, motion.yaw, around.solid, now)
            wish = wish if turn is None else wish._replace(turn=turn)
        found = [self._reduced(wish, least)]
        may_creep = unseen.policy == "creep" and judge.moving <= 2 * unseen.creep
        if may_creep and judge.pace(found[0]) < min(judge.pace(wish), unseen.creep):
            share = min(unseen.creep / judge.pace(wish), 1.0)
            found.append(self._reduced(wish.scaled(share, share), UNSEEN))
        return min(found, key=lambda command: round(self._change(command, wish), 4))

    def _passes(self, command: Twist, least: int) -> bool:
        return self._judge.is_clear(command) and (not least or self._judge.sight(command) >= least)

    def _reduced(self, wish: Twist, least: int) -> Twist:
        """By less speed, by less of both on the same arc, or by less turn: whichever is nearest."""
        if self._passes(wish, least):
            return wish
        bases = {wish.scaled(0.0, 1.0), wish.scaled(1.0, 0.0)} - {wish, Twist()}
        found = []
        for good in [Twist(), *sorted(base for base in bases if self._passes(base, least))]:
            bad = wish
            for _ in range(_HALVINGS):
                middle = Twist(*((a + b) / 2 for a, b in zip(good, bad, strict=True)))
                good, bad = (middle, bad) if self._passes(middle, least) else (good, middle)
            found.append(good)
        best = min(found, key=lambda command: self._change(command, wish))
        if math.hypot(best.speed, best.sideways) < _IDLE:
            turning = Twist(turn=best.turn if abs(best.turn) * self._size > _IDLE else 0.0)
            return turning if turning.turn and self._passes(turning, least) else Twist()
        return best

    def _change(self, command: Twist, wish: Twist) -> float:
        """In m/s. A turn counts double, since it is the way out of most trouble."""
        turn = 2 * self._size * (command.turn - wish.turn)
        return math.hypot(command.speed - wish.speed, command.sideways - wish.sideways, turn)
