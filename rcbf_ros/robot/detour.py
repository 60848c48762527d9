"""Where to turn when the driver's course is refused. No safety rests on this file."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.robot.parameters import RobotParameters

_FAN = np.linspace(-2.0, 2.0, 51)  # directions that it may steer for
_LOYALTY = 0.6  # how much the last choice of direction counts, beside the driver's
_PATIENCE = 1.0  # s for which that choice is remembered
_NEAREST = 0.3  # m that it looks ahead, however slow the driver


class Detour:
    def __init__(self, p: RobotParameters) -> None:
        self._preview, self._max_turn, body = p.avoidance.preview, p.robot.max_turn, p.robot.body
        half_width = np.abs(np.asarray(body.corners)[:, 1]).max() + body.radius
        self._radius = half_width + p.avoidance.margin + p.avoidance.reserve
        self._nose = body.reach - half_width
        self._aim, self._aimed = 0.0, -math.inf

    def turn(self, speed: float, turn: float, yaw: float, discs: Array, now: float) -> float | None:
        """Toward the nearest open direction. None if the driver's own is open, or none is."""
        if speed <= 0 or not self._preview:
            return None
        needed = max(speed * self._preview, _NEAREST) + self._nose
        distance, radius = np.hypot(discs[:, 0], discs[:, 1]), discs[:, 2] + self._radius
        near, radius = distance - radius < needed, np.minimum(radius, distance)
        wish = min(max(turn * self._preview / 2, _FAN[0]), _FAN[-1])  # the chord of its arc
        off = np.arctan2(discs[near, 1], discs[near, 0]) - np.append(_FAN, wish)[:, None]
        along, aside = distance[near] * np.cos(off), distance[near] * np.sin(off)
        inside = radius[near] ** 2 - aside**2
        # Moving away is always free, even from inside a disc.
        free = np.where((inside > 0) & (along > 0), along - np.sqrt(np.abs(inside)), np.inf)
        free = free.min(1, initial=np.inf)
        is_open = free >= min(needed, max(free.max(), _NEAREST))
        if is_open[-1] or not is_open.any():
            return None
        cost = np.abs(_FAN - wish) - 1e-6 * _FAN
        if abs(now - self._aimed) < _PATIENCE:
            cost += _LOYALTY * np.abs(_FAN - math.remainder(self._aim - yaw, math.tau))
        course = float(_FAN[np.where(is_open[:-1], cost, np.inf).argmin()])
        self._aim, self._aimed = yaw + course, now
        return min(max(3 * course / self._preview, -self._max_turn), self._max_turn)
