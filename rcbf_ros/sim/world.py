"""The road and the obstacles as they truly are, and the distance from the body to them."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.world.centre_line import load_path
from rcbf_ros.world.motion import LateralState, Motion


class World:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._vehicle, self._road = parameters.vehicle, parameters.road
        self.path, given = load_path(parameters.path), parameters.obstacles
        still = [0.0] * len(given.s)
        self._discs = []
        for s, e, radius, s_dot, e_dot in zip(
            given.s, given.e, given.radius, given.s_dot or still, given.e_dot or still, strict=True
        ):
            m = self.path.motion(LateralState(s, e, 0.0, 0.0, 0.0, 0.0))
            sin, cos = math.sin(m.yaw), math.cos(m.yaw)
            self._discs.append(
                (m.x, m.y, radius, s_dot * cos - e_dot * sin, s_dot * sin + e_dot * cos)
            )

    def obstacles(self, time: float) -> Array:
        """Rows of (x, y, radius, vx, vy)."""
        rows = np.array(self._discs).reshape(-1, 5)
        rows[:, :2] += rows[:, 3:] * time
        return rows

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
        for x, y, radius, vx, vy in self._discs:
            dx, dy = x + vx * time - motion.x, y + vy * time - motion.y
            along = abs(dx * cos + dy * sin - body.centre) - body.length / 2
            across = abs(dy * cos - dx * sin) - body.width / 2
            distance = math.hypot(max(along, 0), max(across, 0)) + min(max(along, across), 0)
            hazards.append((distance - radius, 1.0 if dy * path_cos > dx * path_sin else -1.0))
        distance, side = min(hazards)
        return distance - body.radius, side
