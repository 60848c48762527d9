"""Lays one tick's snapshot out for a car: the road, the discs, the traffic and the unseen."""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.car.braking.model import State
from rcbf_ros.car.braking.prediction import predict
from rcbf_ros.car.braking.start import Start
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import Situation
from rcbf_ros.core.types import Array
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.discs import NO_DISCS, drifted, moving, stacked
from rcbf_ros.world.frontier import frontier
from rcbf_ros.world.grid import Grid
from rcbf_ros.world.path import CurvedPath, Path
from rcbf_ros.world.road import Road
from rcbf_ros.world.scene import Hazards, Unseen
from rcbf_ros.world.snapshot import Snapshot
from rcbf_ros.world.traffic import NOBODY

_NO_EDGE = 1e6
_NO_FRONTIER = Grid(NO_DISCS, 1.0)
_FASTER = 5.0  # m/s more than twice the present speed: the most that a scene is laid out for


class Scene(NamedTuple):
    """It is complete for a stop within `distance` and `duration`, and no longer one may pass."""

    snapshot: Snapshot
    hazards: Hazards
    unseen: Unseen
    distance: float
    duration: float
    tailgated: bool  # by something that no longer has room to brake

    @property
    def is_empty(self) -> bool:
        still, road, traffic = self.hazards.still, self.hazards.road, self.hazards.traffic
        return not (still.count or road.edged or traffic.count or self.snapshot.memory)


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
        self._p, self._path, self._curve = p, Path(), road_of(Path(), p)
        self._edged = self._curve is not None
        self._size = max(p.vehicle.length, 2 * p.vehicle.wheelbase)
        self._padding = p.vehicle.radius + p.lookahead.margin

    def scene(self, now: Situation, start: Start, speed: float) -> Scene:
        """For plans up to about that speed."""
        p, snapshot = self._p, now.snapshot or _snapshot_of(now)
        distance, duration = self._longest_stop(start, speed)
        reach = distance + 2 * self._size + self._padding
        road, traffic, tailgated = self._road(now.path, now.state.s), NOBODY, False
        if len(snapshot.traffic):
            span = max(duration, p.lookahead.horizon + duration / 2)  # proposers look further
            traffic, tailgated = predict(
                p, now, snapshot.traffic, start.direction, road.mapped, reach, span
            )

        still, edge, memory = [snapshot.still], _NO_FRONTIER, snapshot.memory
        if memory:
            sensed = [*snapshot.return_discs(), drifted(memory.remembered(reach), -math.inf)]
            still += self._misplaced(sensed, start.state, 1.0)
        if memory and (unknown := p.unseen.speed):
            edge = Grid(frontier(memory, reach + unknown * duration, unknown, now.time), self._size)
        hazards = Hazards(Grid(stacked(still), self._size / 4), road, traffic, self._padding)
        unseen = Unseen(
            memory, edge, p.unseen.speed, p.vehicle.radius, p.lookahead.margin, start.direction
        )
        if not (memory or (traffic.count and isinstance(now.path, CurvedPath))):
            distance = duration = math.inf  # nothing was left out
        return Scene(snapshot, hazards, unseen, distance, duration, tailgated)

    def surely_there(self, scene: Scene, state: State) -> Hazards:
        """With no margin, no memory, and the returns themselves in place of their discs."""
        snapshot, hazards = scene.snapshot, scene.hazards
        returns = self._misplaced(snapshot.returns(), state, -1.0)
        still = Grid(stacked([snapshot.still, *returns]), self._size / 4)
        return Hazards(still, hazards.road, hazards.traffic, self._p.vehicle.radius)

    def _misplaced(self, sensed: list[Array], state: State, sign: float) -> list[Array]:
        """Grown or shrunk by the error of the pose that placed them, which is not this tick's."""
        error = self._p.estimate
        if not (sensed and (error.s or error.e or error.psi)):
            return sensed
        discs = stacked(sensed)
        away = np.hypot(discs[:, 0] - state.x, discs[:, 1] - state.y)
        discs[:, 2] += sign * (math.hypot(error.s, error.e) + error.psi * away)
        return [discs]

    def _longest_stop(self, start: Start, speed: float) -> tuple[float, float]:
        """The distance and the time of a stop on half the brakes, after a second of driving on."""
        m = start.model
        waiting = start.age + m.brake_delay + m.longest_tick + 1.0
        speed = min(max(speed, start.highest), start.fastest + start.acceleration * waiting)
        speed = max(min(speed, 2 * start.fastest + _FASTER), start.fastest)
        braking = speed / m.ramp(start.direction * speed, 0.5)
        return speed * (waiting + braking / 2) + self._size, waiting + braking + 4 * m.step

    def _road(self, path: Path, s: float) -> Road:
        if path is not self._path:
            self._path, self._curve = path, road_of(path, self._p)
        node, edged = 0, self._edged
        if self._curve is not None and isinstance(path, CurvedPath):
            share, edged = s / self._curve.length, edged or path.edged
            share = share - math.floor(share) if path.closed else min(max(share, 0.0), 1.0)
            node = int(share * self._curve.last)
        return Road(self._curve, edged, node)


def _snapshot_of(now: Situation) -> Snapshot:
    """From obstacles in the path's coordinates. Those that move stay in them."""
    rows, traffic = now.obstacles, moving(now.obstacles)
    s, e, radius = rows[~rows[:, 3:].any(1), :3].T
    still = np.column_stack([now.path.points(s, e), radius])
    return Snapshot(still, np.column_stack([traffic, np.zeros(len(traffic))]))
