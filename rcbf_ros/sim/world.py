"""The road and the obstacles as they truly are, and the distance from the body to them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.world.centre_line import load_path
from rcbf_ros.world.motion import LateralState, Motion
from rcbf_ros.world.path import CurvedPath

_FAR = 1e5  # m
Place = tuple[float, float, float, float, float]  # x, y, yaw, vx, vy


class Thing(NamedTuple):
    """One obstacle, as the parameters give it."""

    s: float
    e: float
    radius: float
    s_dot: float
    e_dot: float
    brakes_at: float
    braking: float
    length: float

    def travel(self, time: float) -> tuple[float, float]:
        """How far it has gone, in seconds at its first speed, and the share of that speed left."""
        if not self.braking or time <= self.brakes_at:
            return time, 1.0
        lasts = math.hypot(self.s_dot, self.e_dot) / self.braking
        braked = min(time - self.brakes_at, lasts)
        left = 1 - braked / lasts
        return self.brakes_at + braked * (1 + left) / 2, left

    def spine(self, x: float, y: float, yaw: float) -> list[tuple[float, float]]:
        """The centres of its discs, at that pose."""
        if (half := self.length / 2 - self.radius) <= 0:
            return [(x, y)]
        count = math.ceil(min(2 * half / (self.radius + 1e-9), 16))
        dx, dy = half * math.cos(yaw) / count, half * math.sin(yaw) / count
        return [(x + k * dx, y + k * dy) for k in range(-count, count + 1)]


class World:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._vehicle, self._road = parameters.vehicle, parameters.road
        self.path, given = load_path(parameters.path), parameters.obstacles
        still = [0.0] * len(given.s)
        self._ends = sorted({0.0, *self._vehicle.ends})  # where the body is held against the edges
        self._follows_path = given.follow_path
        self.things = [
            Thing(*values)
            for values in zip(
                given.s,
                given.e,
                given.radius,
                *(x or still for x in (given.s_dot, given.e_dot, given.brakes_at, given.braking)),
                given.length or still,
                strict=True,
            )
        ]
        self._starts = [self._on_path(thing, 0.0) for thing in self.things]

    def obstacles(self, time: float) -> Array:
        """Rows of (x, y, radius, vx, vy). A long one is a row of discs."""
        rows = []
        for k, thing in enumerate(self.things):
            x, y, yaw, vx, vy = self._place(k, time)
            rows += [(*centre, thing.radius, vx, vy) for centre in thing.spine(x, y, yaw)]
        return np.array(rows, float).reshape(-1, 5)

    def objects(self, time: float) -> Array:
        """Rows of (id, x, y, yaw, length, width, vx, vy)."""
        rows = []
        for k, thing in enumerate(self.things):
            x, y, yaw, vx, vy = self._place(k, time)
            rows.append(
                (k, x, y, yaw, max(thing.length, 2 * thing.radius), 2 * thing.radius, vx, vy)
            )
        return np.array(rows, float).reshape(-1, 8)

    def _place(self, k: int, time: float) -> Place:
        thing, (x, y, yaw, vx, vy) = self.things[k], self._starts[k]
        if not (vx or vy):
            return x, y, yaw, vx, vy
        travel, left = thing.travel(time)
        if self._follows_path:
            x, y, yaw, vx, vy = self._on_path(thing, travel)
            return x, y, yaw, vx * left, vy * left
        return x + vx * travel, y + vy * travel, yaw, vx * left, vy * left

    def _on_path(self, thing: Thing, travel: float) -> Place:
        s, e, s_dot, e_dot = (
            thing.s + thing.s_dot * travel,
            thing.e + thing.e_dot * travel,
            thing.s_dot,
            thing.e_dot,
        )
        x, y, heading = self.path.pose(s, e)
        s_dot /= 1 + self.path.bend(s, e) * e if self._follows_path else 1.0
        sin, cos = math.sin(heading), math.cos(heading)
        yaw = heading + math.atan2(e_dot, s_dot)
        return x, y, yaw, s_dot * cos - e_dot * sin, s_dot * sin + e_dot * cos

    def walls(self) -> Array:
        """The road's edges, as straight pieces: (pieces, ends, 2)."""
        s = np.array([-_FAR, _FAR])
        if isinstance(self.path, CurvedPath):
            s = self.path.nodes(self._vehicle.wheelbase / 2)[:, 0]
        pieces = [np.zeros((0, 2, 2))]
        for widths, side in zip(np.transpose(list(map(self.edges, s))), (1, -1), strict=True):
            if widths.max() < _FAR:
                points = self.path.points(s, side * widths)
                pieces.append(np.stack([points[:-1], points[1:]], 1))
        return np.concatenate(pieces)

    def edges(self, s: float) -> tuple[float, float]:
        if not isinstance(self.path, CurvedPath):
            return self._road.left, self._road.right
        left, right = self.path.widths_at(s)
        return min(left, self._road.left), min(right, self._road.right)

    def nearest_hazard(
        self, motion: Motion, state: LateralState, time: float
    ) -> tuple[float, float]:
        """Its distance from the body, negative for an overlap, and its side: +1 is left."""
        body, least, side = self._vehicle, math.inf, -1.0
        half_length, half_width = body.length / 2, body.width / 2
        across = half_width * math.cos(state.psi)
        for ahead in self._ends:
            (left, right), e = self.edges(state.s + ahead), state.e
            if ahead:
                e += ahead * (math.sin(state.psi) - self.path.bend(state.s, e) * ahead / 2)
            if right + e - across <= least:
                least, side = right + e - across, -1.0
            if left - e - across < least:
                least, side = left - e - across, 1.0

        sin, cos = math.sin(motion.yaw), math.cos(motion.yaw)
        for (x, y), radius in self._discs_near(motion, max(least, 0.0) + body.overhang, time):
            dx, dy = x - motion.x, y - motion.y
            along = abs(dx * cos + dy * sin - body.centre) - half_length
            if along - radius >= least:
                continue
            across = abs(dy * cos - dx * sin) - half_width
            distance = math.hypot(along, across) if along > 0 and across > 0 else max(along, across)
            if distance - radius < least:
                heading = motion.yaw - state.psi  # of the path
                on_left = dy * math.cos(heading) > dx * math.sin(heading)
                least, side = distance - radius, 1.0 if on_left else -1.0
        return least - body.radius, side

    def _discs_near(
        self, motion: Motion, reach: float, time: float
    ) -> Iterator[tuple[tuple[float, float], float]]:
        """Their centres and radii."""
        for k, thing in enumerate(self.things):
            x, y, yaw, _, _ = self._place(k, time)
            if math.hypot(x - motion.x, y - motion.y) <= reach + thing.length + thing.radius:
                for centre in thing.spine(x, y, yaw):
                    yield centre, thing.radius
