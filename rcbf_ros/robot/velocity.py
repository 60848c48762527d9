"""The velocity filter: a command is safe if the robot can still stop after it.

Until it rests, the robot's heading stays in an interval and it travels a bounded distance. So its
centre stays in a wedge ahead, or one behind, and these must be clear. Stopping from the next tick
on only shrinks the wedges, so a safe command always exists again.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.world.motion import Motion

_FAN = np.linspace(-math.pi / 2, math.pi / 2, 41)  # directions that it may steer for
_LOYALTY = 0.6  # how much the last choice of direction counts, beside the driver's
_WAYS = (1.0, -1.0)
_CREEP = 1e-3  # m/s; a slower command becomes a stop


@dataclass(frozen=True, slots=True)
class _Bound:
    """The most that one channel can do in one direction: its rate now, and its travel so far."""

    rate: float
    travel: float = 0.0

    def after(self, target: float, time: float, deceleration: float) -> "_Bound":
        """It may reach a higher target at once, and nears a lower one no faster than it must."""
        target = max(target, 0.0)
        slowing = min(max(self.rate - target, 0.0) / deceleration, time)
        rate = self.rate - deceleration * time if slowing == time else target
        return _Bound(
            rate, self.travel + (self.rate + rate) / 2 * slowing + rate * (time - slowing)
        )

    def at_rest(self, deceleration: float) -> float:
        return self.travel + self.rate**2 / (2 * deceleration)


def free_travel(distance: Array, off_course: Array, radius: Array) -> Array:
    """How far a point can go, at this angle from a disc's bearing, before it is in the disc."""
    along, aside = distance * np.cos(off_course), distance * np.sin(off_course)
    inside = radius**2 - aside**2
    # Moving away is always free, even from inside the disc.
    return np.where((inside > 0) & (along > 0), along - np.sqrt(np.abs(inside)), np.inf)


class VelocityFilter:
    def __init__(self, p: RobotParameters) -> None:
        self._p, self._period = p, 1 / p.rate
        self._hold = 1.5 * self._period  # the longest that the node holds a command
        self.sent: deque[tuple[float, float, float]] = deque()  # time, speed, turn rate
        self._aim: float | None = None  # the heading that it is steering for

    def step(
        self, motion: Motion, age: float, nominal: tuple[float, float], discs: Array, now: float
    ) -> Answer:
        """`discs` are in the robot's frame, as it was when `motion` was measured."""
        p, robot = self._p, self._p.robot
        speed = min(max(nominal[0], -robot.max_speed), robot.max_speed)
        turn = min(max(nominal[1], -robot.max_turn), robot.max_turn)
        distance, bearing = np.hypot(discs[:, 0], discs[:, 1]), np.arctan2(discs[:, 1], discs[:, 0])
        radius = discs[:, 2] + robot.radius + p.avoidance.margin
        gap = float((distance - radius).min(initial=np.inf))
        if p.method == "none":
            return Answer(nominal, (speed, turn), Reason.DISABLED, barrier=gap)

        limited, around = (speed, turn), (distance, bearing, radius)
        speeds, turns = self._in_flight(motion, now - age, now)
        turn = self._steer(speed, turn, motion.yaw, *around)
        # Turning widens the wedges, so while the robot needs all its room it may not turn.
        for allowed in (turn, turn / 2, turn / 4, 0.0):
            room = self._room(turns, allowed, distance, bearing, radius)
            spare = min(
                r - bound.at_rest(robot.deceleration) for r, bound in zip(room, speeds, strict=True)
            )
            if spare >= -1e-9:
                break
        way = int(speed < 0)
        aimed = self._room(turns, allowed, distance, bearing, radius + p.avoidance.reserve)[way]
        most = self._fastest(speeds[way], aimed) if spare >= -1e-9 else 0.0
        if abs(speed) > most:
            speed = math.copysign(most, speed) if most > _CREEP else 0.0
        if spare < -1e-9 and room[way] == math.inf:
            speed = limited[0]  # too late on one side; fleeing to the other can only help

        stop = speed == 0 != limited[0]
        reason = Reason.BLOCKED if stop else Reason.OBSTACLE
        if (speed, allowed) == limited:
            reason = Reason.NOMINAL if limited == nominal else Reason.ACTUATOR_LIMIT
        if spare < -1e-9:
            reason, stop = Reason.INFEASIBLE, speed == 0
        elif discs[:, 3:].any():
            reason = Reason.UNMODELLED
        elif self.sent and now - self.sent[-1][0] > self._hold:
            reason = Reason.LATE_TICK
        return Answer(nominal, (speed, allowed), reason, stop, gap, spare)

    def record(self, now: float, speed: float, turn: float) -> None:
        while self.sent and self.sent[-1][0] > now:  # the clock went back
            self.sent.pop()
        self.sent.append((now, speed, turn))
        forgotten = now - self._p.robot.delay - self._p.timeout.state
        while len(self.sent) > 1 and self.sent[1][0] < forgotten:
            self.sent.popleft()

    def _in_flight(
        self, motion: Motion, measured: float, now: float
    ) -> tuple[list[_Bound], list[_Bound]]:
        """Forward and back, then left and right, when this tick's command arrives."""
        robot = self._p.robot
        speeds = [_Bound(max(way * motion.forward, 0.0)) for way in _WAYS]
        turns = [_Bound(max(way * motion.yaw_rate, 0.0)) for way in _WAYS]
        commands = [(-math.inf, 0.0, 0.0), *self.sent]
        for (start, speed, turn), end in zip(
            commands, [*(c[0] for c in self.sent), now], strict=True
        ):
            if (time := end - max(start, measured - robot.delay)) > 0:
                speeds = self._advance(
                    speeds, speed * robot.speed_sector[1], time, robot.deceleration
                )
                turns = self._advance(
                    turns, turn * robot.turn_sector[1], time, robot.turn_deceleration
                )
        return speeds, turns

    @staticmethod
    def _advance(
        pair: list[_Bound], target: float, time: float, deceleration: float
    ) -> list[_Bound]:
        return [
            b.after(way * target, time, deceleration) for b, way in zip(pair, _WAYS, strict=True)
        ]

    def _room(
        self, turns: list[_Bound], turn: float, distance: Array, bearing: Array, radius: Array
    ) -> list[float]:
        """The free travel in the wedge ahead and in the one behind."""
        robot = self._p.robot
        turns = self._advance(
            turns, turn * robot.turn_sector[1], self._hold, robot.turn_deceleration
        )
        left, right = (bound.at_rest(robot.turn_deceleration) for bound in turns)
        off = np.abs((bearing - (left - right) / 2 + math.pi) % math.tau - math.pi)
        # A wedge wider than a half plane does not hold every path that keeps to its headings.
        half = (left + right) / 2 if left + right < math.pi else math.pi
        free = free_travel(distance, np.maximum(np.array([off, math.pi - off]) - half, 0), radius)
        return np.maximum(free.min(1, initial=np.inf), 0).tolist()

    def _fastest(self, bound: _Bound, room: float) -> float:
        """The largest command after which a stop fits in `room`."""
        robot, hold = self._p.robot, self._hold
        b, left = robot.deceleration, room - bound.travel
        if room == math.inf:
            return math.inf
        # At the real speed v it adds no more than  v hold + max(v, rate)^2 / 2b.
        slower = (left - bound.rate**2 / (2 * b)) / hold
        if slower > bound.rate:
            slower = math.sqrt((b * hold) ** 2 + 2 * b * left) - b * hold
        return max(slower, 0.0) / robot.speed_sector[1]

    def _steer(
        self, speed: float, turn: float, yaw: float, distance: Array, bearing: Array, radius: Array
    ) -> float:
        """Turn for the nearest open direction if the driver's is shut. No safety rests on this."""
        robot, avoidance, last = self._p.robot, self._p.avoidance, self._aim
        self._aim = None
        if speed <= 0 or not avoidance.preview:
            return turn
        needed, radius = speed * avoidance.preview, radius + 1.5 * avoidance.reserve
        near = distance - radius < needed
        wish = min(max(turn * avoidance.preview / 2, _FAN[0]), _FAN[-1])  # the chord of its arc
        courses = np.append(_FAN, wish)[:, None]
        free = free_travel(distance[near], bearing[near] - courses, radius[near]).min(
            1, initial=np.inf
        )
        if free[-1] >= needed or not (free[:-1] >= needed).any():
            return turn
        cost = np.abs(_FAN - wish) - 1e-6 * _FAN
        if last is not None:
            cost += _LOYALTY * np.abs(_FAN - math.remainder(last - yaw, math.tau))
        course = float(_FAN[np.where(free[:-1] >= needed, cost, np.inf).argmin()])
        self._aim = yaw + course
        return min(max(3 * course / avoidance.preview, -robot.max_turn), robot.max_turn)
