"""Lays one tick's road, obstacles and traffic out in the plane."""

import math

import numpy as np

from rcbf_ros.car.decision import Plane, Situation
from rcbf_ros.car.manoeuvre.traffic import predict
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.discs import moving
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.path import CurvedPath, Path
from rcbf_ros.world.scene import Scene
from rcbf_ros.world.view import View

_X, _Y, _RADIUS, _DRIFT = range(4)  # of a return; only a remembered one has a drift
_NO_EDGE = 1e6
_PASSING, _NEARING = 0.03, 0.15  # a berth in s of travel, and as a share of the distance
_LONE, _GAP = 4.0, 2.0 / 3  # wheelbases: the most that a lone thing spans, and its least gap
_SLOWING = 0.5  # s of travel, beyond a stop, in which remembered returns count
_BEYOND = 10.0  # wheelbases, likewise


def road_of(path: Path, p: FilterParameters) -> Curve | None:
    """The first call for a long path is slow, so a node makes it away from the ticks."""
    left, right = min(p.road.left, _NO_EDGE), min(p.road.right, _NO_EDGE)
    if isinstance(path, CurvedPath):
        return path.curve(p.vehicle.wheelbase / 4, left, right)
    if min(left, right) < _NO_EDGE:
        return Curve(np.array([[s, *path.pose(s, 0.0), 0.0, left, right] for s in (0.0, 1.0)]))
    return None


class Surroundings:
    def __init__(self, p: FilterParameters) -> None:
        self._p, self._path, self._road = p, Path(), road_of(Path(), p)
        self._edged = self._road is not None
        self._wheelbase, self._reserve = p.vehicle.wheelbase, p.reserve
        self._unknown = p.unseen.speed
        self._delay, self._deceleration = p.braking.delay, p.braking.deceleration
        size = max(p.vehicle.length, 2 * p.vehicle.wheelbase)
        self.scene = Scene(
            size, p.vehicle.radius, p.lookahead.margin, p.reserve, p.braking.deceleration
        )
        self.tailgated = False  # by something that no longer has room to brake

    def update(self, now: Situation, way: float) -> Plane:
        scene, plane, traffic = self.scene, now.plane, now.obstacles
        scene.way, self.tailgated = way, False
        self._set_road(now.path, now.state.s)
        if plane is None:
            rows = now.obstacles
            s, e, radius = rows[~rows[:, 3:].any(1), :3].T
            still = np.column_stack([now.path.points(s, e), radius])
            plane, traffic = Plane(now.path.motion(now.state), still), moving(rows)
        self._set_still(plane)
        scene.set_memory(plane.memory, self._unknown)
        if len(traffic):
            tracks, radii, interval, self.tailgated = predict(self._p, now, traffic, plane, way)
            scene.set_moving(tracks, radii, interval)
        elif scene.movers:
            scene.set_moving(np.zeros((0, 2, 2)), np.zeros(0), 1.0)
        return plane

    def _set_road(self, path: Path, s: float) -> None:
        if path is not self._path:
            self._path, self._road = path, road_of(path, self._p)
        node, edged = 0, self._edged
        if self._road is not None and isinstance(path, CurvedPath):
            share, edged = s / self._road.length, edged or path.edged
            share = share - math.floor(share) if path.closed else min(max(share, 0.0), 1.0)
            node = int(share * self._road.last)
        self.scene.set_road(self._road, edged, node)

    def _set_still(self, plane: Plane) -> None:
        still, berths, frontier = self.scene.still, self.scene.berths, self.scene.frontier
        still.clear()
        berths.clear()
        frontier.clear()
        if len(plane.still):
            still.extend(plane.still)
        if len(plane.frontier):
            frontier.extend(plane.frontier)
        if plane.memory is not None:
            at = plane.motion
            self._add_sensed(plane.memory, at.x, at.y, abs(at.forward))
        still.sort()
        berths.sort()
        frontier.sort()

    def _add_sensed(self, memory: OccupancyMemory, x: float, y: float, speed: float) -> None:
        for view, returns in memory.latest.values():
            self.scene.still.extend(returns)
            self._add_berths(view, returns, x, y, speed)
        stop = speed * (self._delay + _SLOWING + speed / self._deceleration)
        rows = memory.remembered(stop + _BEYOND * self._wheelbase)
        for k in range(len(rows)):
            drift = max(rows[k, _DRIFT] - self._reserve / 4, 0.0)  # a manoeuvre keeps that much
            self.scene.still.add(rows[k, _X], rows[k, _Y], rows[k, _RADIUS] + drift)

    def _add_berths(self, view: View, returns: Array, x: float, y: float, speed: float) -> None:
        """Unlike a wall, a lone thing may well be moving. It gets room for that, by our speed."""
        first, gap = 0, _GAP * self._wheelbase
        for end in range(1, len(returns)):
            if _apart(returns, end - 1, returns[end, _X], returns[end, _Y]) <= gap:
                continue
            if first > 0 and self._is_lone(view, returns, first, end - 1):
                for k in range(first, end):
                    room = min(_PASSING * speed, _NEARING * _apart(returns, k, x, y))
                    radius = returns[k, _RADIUS] + room
                    self.scene.berths.add(returns[k, _X], returns[k, _Y], radius)
            first = end

    def _is_lone(self, view: View, returns: Array, first: int, last: int) -> bool:
        """Whether this run of returns is short, and stands before those on each side of it."""
        x, y, span = view.x, view.y, _apart(returns, first, returns[last, _X], returns[last, _Y])
        return (
            span < _LONE * self._wheelbase
            and _apart(returns, first, x, y) < _apart(returns, first - 1, x, y)
            and _apart(returns, last, x, y) < _apart(returns, last + 1, x, y)
        )


def _apart(discs: Array, k: int, x: float, y: float) -> float:
    dx, dy = discs[k, _X] - x, discs[k, _Y] - y
    return math.sqrt(dx * dx + dy * dy)
