"""Where a robot turns when the driver's course is refused."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.propose.tuning import Tuning
from rcbf_ros.robot.parameters import RobotParameters

_FAN = np.linspace(-1.0, 1.0, 51)  # the directions that it may steer for, as shares of the widest


class Detour:
    def __init__(self, p: RobotParameters, tuning: Tuning) -> None:
        self._preview, self._tuning, body = p.avoidance.preview, tuning, p.robot.body
        half_width = np.abs(np.asarray(body.corners)[:, 1]).max() + body.radius
        self._radius = half_width + p.avoidance.margin + p.avoidance.reserve
        self._nose = body.reach - half_width
        self._aim, self._aimed = 0.0, -math.inf
        self._pace = 0.0  # the highest speed that was asked for on this detour

    def turn(self, speed: float, turn: float, yaw: float, discs: Array, now: float) -> float | None:
        """The turn rate toward the nearest open direction, or None if there is no better one.

        Both the change of direction and the change of the turn rate are in proportion to the speed
        that was asked for on this detour.
        """
        if speed <= 0 or not self._preview:
            return None
        tuning = self._tuning
        # A driver slows because it is turned away from its goal, which must not end the detour.
        is_under_way = abs(now - self._aimed) < tuning.detour_patience
        self._pace = max(speed, self._pace) if is_under_way else speed
        most_change = tuning.detour_curvature * self._pace
        needed = max(speed * self._preview, tuning.detour_nearest) + self._nose
        distance, radius = np.hypot(discs[:, 0], discs[:, 1]), discs[:, 2] + self._radius
        near, radius = distance - radius < needed, np.minimum(radius, distance)
        widest = tuning.detour_angle
        own = min(max(turn * self._preview / 2, -widest), widest)  # the chord of its arc
        fan = widest * _FAN
        fan = fan[np.abs(fan - own) <= most_change * self._preview]
        off = np.arctan2(discs[near, 1], discs[near, 0]) - np.append(fan, own)[:, None]
        along, aside = distance[near] * np.cos(off), distance[near] * np.sin(off)
        inside = radius[near] ** 2 - aside**2
        # Moving away is always free, even from inside a disc.
        free = np.where((inside > 0) & (along > 0), along - np.sqrt(np.abs(inside)), np.inf)
        free = free.min(1, initial=np.inf)
        is_open = free >= min(needed, max(free.max(), tuning.detour_nearest))
        if is_open[-1] or not is_open.any():
            return None
        cost = np.abs(fan - own) - 1e-6 * fan
        if is_under_way:
            cost += tuning.detour_loyalty * np.abs(fan - math.remainder(self._aim - yaw, math.tau))
        course = float(fan[np.where(is_open[:-1], cost, np.inf).argmin()])
        self._aim, self._aimed = yaw + course, now
        return min(max(3 * course / self._preview, turn - most_change), turn + most_change)
