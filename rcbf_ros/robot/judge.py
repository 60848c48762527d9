"""Holds a robot's command, and the stop that would follow it, against its surroundings."""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.reach import Reach
from rcbf_ros.robot.swept import SLACK, SweptBody
from rcbf_ros.world.discs import after, planar, transformed
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.motion import STANDSTILL, Motion
from rcbf_ros.world.sight import SEEN, UNSEEN

_KEPT = 0.25  # of the reserve: the clearance that a command needs, against noise
_ROUNDING, _ENDLESS = 1e-9, float("inf")


class Twist(NamedTuple):
    speed: float = 0.0
    turn: float = 0.0
    sideways: float = 0.0

    def scaled(self, moving: float, turning: float) -> "Twist":
        return Twist(self.speed * moving, self.turn * turning, self.sideways * moving)


class Around(NamedTuple):
    """Rows of (x, y, radius, vx, vy) in the robot's frame, as it was when it was measured."""

    solid: Array
    doubtful: Array  # where a remembered return may have drifted to
    frontier: Array  # from where something unknown may come
    memory: OccupancyMemory | None


class Promise(NamedTuple):
    """A command that passed, and all that its reach was worked out from."""

    motion: Motion
    age: float
    in_flight: Array
    command: Twist
    time: float
    seen: bool


class Judge:
    """After `begin`: `gap` is the body's clearance where it is, and `spare` that of a stop."""

    def __init__(self, p: RobotParameters, hold: float) -> None:
        self._reach, self.lever = Reach(p.robot, hold), p.robot.body.lever
        self._swept, self._margin = SweptBody(p.robot.body, self._reach), p.avoidance.margin
        self._needed = p.avoidance.margin + _KEPT * p.avoidance.reserve + SLACK * bool(self.lever)
        self._slides, self._unknown = bool(p.robot.sideways_sector), p.unseen.speed

    def begin(
        self, motion: Motion, age: float, in_flight: Array, around: Around, promised: bool
    ) -> bool:
        """Whether a stop is safe. If the last tick `promised` one, noise may use up the margin."""
        self._motion, self._around, self._solid = motion, around, around.solid
        self._sights: dict[Twist, int] = {}
        self._reach.begin(motion, age, in_flight)
        self._least = standing = self._swept.standing(self._solid)
        self.gap = _least_of(standing)
        self.moving = self.pace((motion.forward, motion.yaw_rate, motion.sideways * self._slides))
        self.resting = self.moving < STANDSTILL and not np.count_nonzero(in_flight[:, 1:])
        if not self._reach.roll_out(0.0, 0.0, 0.0):
            self.spare = -_ENDLESS
            return False
        stopped = self._swept.gaps(self._solid, self._needed, 0.0)
        self.spare = max(_least_of(stopped), min(self.gap, 0.0) - self.lever - 1)

        nearest, least, safe = self._needed, 0.0 if promised else self._margin, True
        for k in range(len(standing)):
            safe &= stopped[k] >= min(standing[k] - _ROUNDING, least)
            if standing[k] > 0:
                nearest = min(nearest, max(stopped[k], 0.0))
        # If something is too near already, a command may bring nothing nearer than that.
        for k in range(len(standing)):
            self._least[k] = (nearest if standing[k] > 0 else standing[k]) - _ROUNDING
        return bool(self.resting or safe)

    def still_clear(self, promise: Promise, now: float) -> bool:
        """Whether its stop is. A later look, from another heading, may bound that more loosely."""
        then, here = promise.motion, self._motion
        back = np.linalg.solve(planar(then.x, then.y, then.yaw), planar(here.x, here.y, here.yaw))
        solid = after(transformed(self._around.solid, back), promise.time - now)
        self._reach.begin(then, promise.age, promise.in_flight)
        speed, turn, sideways = promise.command
        self._reach.roll_out(speed, turn, sideways)
        ends = promise.time + self._reach.duration
        return now <= ends and _least_of(self._swept.gaps(solid, 0.0, 0.0)) >= 0

    def pace(self, command: tuple[float, float, float]) -> float:
        """The speed of the footprint's fastest point."""
        speed, turn, sideways = command
        return math.hypot(speed, sideways) + self.lever * abs(turn)

    def is_clear(self, command: Twist) -> bool:
        if not self._reach.roll_out(command.speed, command.turn, command.sideways):
            return False
        gaps = self._swept.gaps(self._solid, self._needed, 0.0)
        for k in range(len(gaps)):  # noqa: SIM110
            if not gaps[k] >= self._least[k]:
                return False
        return True

    def sight(self, command: Twist) -> int:
        """How well all that it would sweep is known to be free."""
        if command not in self._sights:
            self._sights[command] = self._sight(command)
        return self._sights[command]

    def _sight(self, command: Twist) -> int:
        around, swept = self._around, self._swept
        if around.memory is None or (self.resting and not self.pace(command)):
            return SEEN
        self._reach.roll_out(command.speed, command.turn, command.sideways)
        for discs, growth in ((around.doubtful, 0.0), (around.frontier, self._unknown)):
            if len(discs) and _least_of(swept.gaps(discs, 0.0, growth)) < 0:
                return UNSEEN
        return swept.sight(around.memory, self._motion)


def _least_of(values: Array) -> float:
    least = _ENDLESS
    for k in range(len(values)):
        least = min(least, values[k])
    return float(least)
