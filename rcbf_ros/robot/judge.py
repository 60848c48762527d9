"""Holds a robot's command, and the stop that would follow it, against its surroundings."""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.robot.reach import Reach
from rcbf_ros.robot.swept import SLACK, SweptBody
from rcbf_ros.world.discs import planar, transformed
from rcbf_ros.world.motion import STANDSTILL, Motion
from rcbf_ros.world.picture import Picture
from rcbf_ros.world.view import SEEN, UNSEEN

_KEPT = 0.25  # of the reserve: the clearance that a command needs, against noise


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
    picture: Picture | None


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
        self._p, self._reach, self.lever = p, Reach(p.robot, hold), p.robot.body.lever
        self._swept = SweptBody(p.robot.body, self._reach)
        self._needed = p.avoidance.margin + _KEPT * p.avoidance.reserve + SLACK * bool(self.lever)

    def begin(
        self, motion: Motion, age: float, in_flight: Array, around: Around, promised: bool
    ) -> bool:
        """Whether a stop is safe. If the last tick `promised` one, noise may use up the margin."""
        self._motion, self._around, solid = motion, around, around.solid
        self._reach.begin(motion, age, in_flight)
        standing = self._swept.standing(solid)
        self.gap = float(standing.min(initial=math.inf))
        sideways = motion.sideways * bool(self._p.robot.sideways_sector)
        self.moving = self.pace(Twist(motion.forward, motion.yaw_rate, sideways))
        self.resting = self.moving < STANDSTILL and not np.count_nonzero(in_flight[:, 1:])
        if not self._reach.roll_out(0.0, 0.0, 0.0):
            self.spare = -math.inf
            return False
        stopped = self._swept.gaps(solid, self._needed, 0.0)
        self.spare = max(float(stopped.min(initial=math.inf)), min(self.gap, 0.0) - self.lever - 1)
        # If something is too near already, a command may bring nothing nearer than that.
        nearest = max(stopped[standing > 0].min(initial=self._needed), 0.0)
        self._least = np.where(standing > 0, nearest, standing) - 1e-9
        least = 0.0 if promised else self._p.avoidance.margin
        return self.resting or bool((stopped >= np.minimum(standing - 1e-9, least)).all())

    def still_clear(self, promise: Promise, now: float) -> bool:
        """Whether its stop is. A later look, from another heading, may bound that more loosely."""
        then, here = promise.motion, self._motion
        back = np.linalg.solve(planar(then.x, then.y, then.yaw), planar(here.x, here.y, here.yaw))
        solid = transformed(self._around.solid, back)
        solid[:, :2] -= solid[:, 3:] * (now - promise.time)
        self._reach.begin(then, promise.age, promise.in_flight)
        self._reach.roll_out(*promise.command)
        ends = promise.time + self._reach.rows[self._reach.count - 1, 7]
        return now <= ends and bool((self._swept.gaps(solid, 0.0, 0.0) >= 0).all())

    def pace(self, command: Twist) -> float:
        """The speed of the footprint's fastest point."""
        return math.hypot(command.speed, command.sideways) + self.lever * abs(command.turn)

    def is_clear(self, command: Twist) -> bool:
        if not self._reach.roll_out(*command):
            return False
        return bool((self._swept.gaps(self._around.solid, self._needed, 0.0) >= self._least).all())

    def sight(self, command: Twist) -> int:
        """How well all that it would sweep is known to be free."""
        around, swept = self._around, self._swept
        if around.picture is None or (self.resting and not self.pace(command)):
            return SEEN
        self._reach.roll_out(*command)
        for discs, growth in ((around.doubtful, 0.0), (around.frontier, self._p.unseen.speed)):
            if len(discs) and swept.gaps(discs, 0.0, growth).min() < 0:
                return UNSEEN
        return swept.sight(around.picture, self._motion)
