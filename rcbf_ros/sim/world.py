"""The road and the obstacles as they truly are, and the distance from the body to them."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.world.centre_line import load_path
from rcbf_ros.world.motion import LateralState, Motion
from rcbf_ros.world.path import CurvedPath

_FAR = 1e5  # m
Disc = tuple[float, float, float, float, float]  # x, y, radius, vx, vy


class World:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._vehicle, self._road = parameters.vehicle, parameters.road
        self.path, given = load_path(parameters.path), parameters.obstacles
        still = [0.0] * len(given.s)
        self._ends = sorted({0.0, *self._vehicle.ends})  # where the body is held against the edges
        self._discs: list[Disc] = []  # at the start
        self._brakes = []  # when each begins to brake, and for how long
        for s, e, radius, s_dot, e_dot, when, hard in zip(
            given.s,
            given.e,
            given.radius,
            *(x or still for x in (given.s_dot, given.e_dot, given.brakes_at, given.braking)),
            strict=True,
        ):
            m = self.path.motion(LateralState(s, e, 0.0, 0.0, 0.0, 0.0))
            sin, cos = math.sin(m.yaw), math.cos(m.yaw)
            self._discs.append(
                (m.x, m.y, radius, s_dot * cos - e_dot * sin, s_dot * sin + e_dot * cos)
            )
            lasts = math.hypot(s_dot, e_dot) / hard if hard else 0.0
            self._brakes.append((when, lasts) if lasts else (math.inf, 1.0))
        self._moving = [k for k, (*_, vx, vy) in enumerate(self._discs) if vx or vy]
        self._rows = np.reshape(self._discs, (-1, 5)).astype(float)

    def obstacles(self, time: float) -> Array:
        """Rows of (x, y, radius, vx, vy)."""
        rows = self._rows.copy()
        for k in self._moving:
            rows[k] = self._disc_at(k, time)
        return rows

    def travel(self, obstacle: int, time: float) -> tuple[float, float]:
        """How far it has gone, in seconds at its first speed, and the share of that speed left."""
        when, lasts = self._brakes[obstacle]
        if time <= when:
            return time, 1.0
        braked = min(time - when, lasts)
        left = 1 - braked / lasts
        return when + braked * (1 + left) / 2, left

    def _disc_at(self, obstacle: int, time: float) -> Disc:
        (x, y, radius, vx, vy), (travel, left) = self._discs[obstacle], self.travel(obstacle, time)
        return x + vx * travel, y + vy * travel, radius, vx * left, vy * left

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
        for k, (x, y, radius, vx, vy) in enumerate(self._discs):
            if vx or vy:
                x, y, *_ = self._disc_at(k, time)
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
