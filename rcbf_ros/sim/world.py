"""The road and the obstacles as they truly are, and the distance from the body to them."""

import math
from collections.abc import Iterator

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.world.centre_line import load_path
from rcbf_ros.world.motion import LateralState, Motion
from rcbf_ros.world.path import CurvedPath

_FAR = 1e5  # m


class World:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._vehicle, self._road = parameters.vehicle, parameters.road
        self.path, given = load_path(parameters.path), parameters.obstacles
        still = [0.0] * len(given.s)
        self._discs, self._brakes = [], []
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

    def obstacles(self, time: float) -> Array:
        """Rows of (x, y, radius, vx, vy)."""
        return np.array(list(self._discs_at(time))).reshape(-1, 5)

    def travel(self, obstacle: int, time: float) -> tuple[float, float]:
        """How far it has gone, in seconds at its first speed, and the share of that speed left."""
        when, lasts = self._brakes[obstacle]
        braked = min(max(time - when, 0.0), lasts)
        left = 1 - braked / lasts
        return min(time, when) + braked * (1 + left) / 2, left

    def _discs_at(self, time: float) -> Iterator[tuple[float, ...]]:
        for k, (x, y, radius, vx, vy) in enumerate(self._discs):
            travel, left = self.travel(k, time)
            yield x + vx * travel, y + vy * travel, radius, vx * left, vy * left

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
        left, right = self.path.widths_at(s)
        return min(left, self._road.left), min(right, self._road.right)

    def nearest_hazard(
        self, motion: Motion, state: LateralState, time: float
    ) -> tuple[float, float]:
        """Its distance from the body, negative for an overlap, and its side: +1 is left."""
        body, hazards = self._vehicle, []
        bend, half_width = self.path.bend(state.s, state.e), body.width / 2 * math.cos(state.psi)
        for ahead in {0.0, *body.ends}:
            left, right = self.edges(state.s + ahead)
            e = state.e + ahead * math.sin(state.psi) - bend * ahead**2 / 2
            hazards += [(left - e - half_width, 1.0), (right + e - half_width, -1.0)]

        sin, cos = math.sin(motion.yaw), math.cos(motion.yaw)
        path_sin, path_cos = math.sin(motion.yaw - state.psi), math.cos(motion.yaw - state.psi)
        for x, y, radius, _, _ in self._discs_at(time):
            dx, dy = x - motion.x, y - motion.y
            along = abs(dx * cos + dy * sin - body.centre) - body.length / 2
            across = abs(dy * cos - dx * sin) - body.width / 2
            distance = math.hypot(max(along, 0), max(across, 0)) + min(max(along, across), 0)
            hazards.append((distance - radius, 1.0 if dy * path_cos > dx * path_sin else -1.0))
        distance, side = min(hazards)
        return distance - body.radius, side
