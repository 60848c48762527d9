"""Lays one tick's road, obstacles and traffic out in the plane."""

import math

import numpy as np

from rcbf_ros.car.decision import Plane, Situation
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.frontier import free_standing
from rcbf_ros.world.path import CurvedPath, Path
from rcbf_ros.world.scene import Scene

_NO_EDGE = 1e6
_PASSING, _NEARING = 0.03, 0.15  # a berth in s of travel, and as a share of the distance
_LEGS = 32  # straight pieces in the track of something that follows a curved path


class Surroundings:
    def __init__(self, p: FilterParameters) -> None:
        self._p, self._path = p, Path()
        self.scene = Scene(p.vehicle.radius, p.lookahead.margin, p.reserve, p.braking.deceleration)
        self.tailgated = False  # by something that no longer has room to brake
        self.reroute(self._path)

    def reroute(self, path: Path) -> None:
        edges = min(self._p.road.left, _NO_EDGE), min(self._p.road.right, _NO_EDGE)
        self._path, self._edged, self._road = path, min(edges) < _NO_EDGE, None
        if isinstance(path, CurvedPath):
            nodes = path.nodes(self._p.vehicle.wheelbase / 4)
            nodes[:, 5:] = np.minimum(nodes[:, 5:], edges)
            self._road, self._edged = Curve(nodes, path.closed), self._edged or path.edged
        elif self._edged:
            self._road = Curve(np.array([[s, *path.pose(s, 0.0), 0.0, *edges] for s in (0.0, 1.0)]))

    def update(self, now: Situation, way: float) -> Plane:
        scene, path, node = self.scene, now.path, 0
        if path is not self._path:
            self.reroute(path)
        if self._road is not None and isinstance(path, CurvedPath):
            share = now.state.s / path.length
            node = int((share % 1 if path.closed else min(max(share, 0), 1)) * self._road.last)
        scene.way, self.tailgated = way, False
        scene.set_road(self._road, self._edged, node)

        rows = np.reshape(now.obstacles, (-1, 5)).astype(float)
        moving = rows[:, 3:].any(1) if len(rows) else np.zeros(0, bool)
        plane = now.plane
        if plane is None:
            s, e, radius = rows[~moving, :3].T
            plane = Plane(path.motion(now.state), np.column_stack([path.points(s, e), radius]))
        scene.set_still(plane.still, self._berths(plane))
        scene.set_picture(plane.picture, plane.frontier, self._p.unseen.speed)
        if moving.any():
            self._set_traffic(now, rows[moving], plane)
        elif scene.movers:
            scene.set_moving(np.zeros((0, 2, 2)), np.zeros(0), 1.0)
        return plane

    def _berths(self, plane: Plane) -> Array:
        """Room for a lone thing in the scan to move in, while the car passes it at speed."""
        p, at = self._p, plane.motion
        if plane.picture is None:
            return np.zeros((0, 3))
        rows = free_standing(plane.picture, 4 * p.vehicle.wheelbase)
        away = np.hypot(rows[:, 0] - at.x, rows[:, 1] - at.y)
        rows[:, 2] += np.minimum(_PASSING * abs(at.forward), _NEARING * away)
        return rows

    def _set_traffic(self, now: Situation, rows: Array, plane: Plane) -> None:
        p, path = self._p, now.path
        legs = _LEGS if isinstance(path, CurvedPath) else 1
        span = p.lookahead.horizon + 2 * abs(plane.motion.forward) / p.braking.deceleration
        times = np.linspace(0, span, legs + 1)
        s, e, radius, s_dot, e_dot = rows[~self._following(now, rows)].T[:, :, None]
        tracks = path.points(s + s_dot * times, e + e_dot * times)
        # A leg cuts across a bend, by as much as its middle is off the true track.
        middles = times[1:] - times[1] / 2
        cut = (
            path.points(s + s_dot * middles, e + e_dot * middles)
            - (tracks[:, 1:] + tracks[:, :-1]) / 2
        )
        self.scene.set_moving(tracks, radius[:, 0] + np.hypot(*cut.T).max(0), times[1])

    def _following(self, now: Situation, rows: Array) -> Array:
        """Traffic right behind. Braking is no answer to it, so it must keep its own distance."""
        car, x, along = self._p.vehicle, now.state, math.copysign(1.0, math.cos(now.state.psi))
        s, e, radius, s_dot, e_dot = rows.T
        gap = along * now.path.wrap(now.s - s) - radius - car.radius + min(car.ends)
        closing = np.maximum(along * (s_dot - x.speed), 0.0)
        in_line = np.abs(e - x.e) < radius + car.radius + car.width / 2
        behind = gap > np.where(closing > 0, -radius, 0.0)
        following = in_line & behind & (along * s_dot > np.abs(e_dot)) & (self.scene.way > 0)
        has_room = gap > closing**2 / (2 * self._p.braking.deceleration)
        self.tailgated = bool((following & ~has_room).any())
        return following
