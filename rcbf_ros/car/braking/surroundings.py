"""Lays one tick's snapshot out for a car: the road, the discs, the traffic and the unseen."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rcbf_ros.car.braking.model import State
from rcbf_ros.car.braking.prediction import predict_discs
from rcbf_ros.car.braking.start import Start
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import Situation
from rcbf_ros.core.types import Array
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.discs import NO_DISCS, drifted, moving, stacked
from rcbf_ros.world.forecast import Forecast, Viewpoint
from rcbf_ros.world.frontier import frontier
from rcbf_ros.world.grid import Grid
from rcbf_ros.world.movers import IS_DOUBTFUL
from rcbf_ros.world.path import CurvedPath, Path
from rcbf_ros.world.road import Road
from rcbf_ros.world.scene import Hazards, Unseen
from rcbf_ros.world.snapshot import Snapshot
from rcbf_ros.world.traffic import NOBODY, Traffic

_NO_EDGE = 1e6
_NO_FRONTIER = Grid(NO_DISCS, 1.0)
_DISC = "a moving obstacle"
_FASTER = 5.0  # m/s more than twice the present speed: the most that a scene is laid out for


class Scene(NamedTuple):
    """It is complete for a stop within `distance` and `duration`, and no longer one may pass."""

    snapshot: Snapshot
    hazards: Hazards
    unseen: Unseen
    doubtful: Traffic  # it is no hazard, but a stop in its way has no guarantee
    distance: float
    duration: float
    tailgater: str  # the name of what follows with no room left to brake, if anything does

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
        road = self._road(now.path, now.state.s)
        traffic, tailgater = NOBODY, ""
        if len(snapshot.traffic) or snapshot.objects.names:
            span = max(duration, p.lookahead.horizon + duration / 2)  # proposers look further
            traffic, tailgater = self._traffic(now, snapshot, start, road, reach, span)

        traffic, doubtful = traffic.only(IS_DOUBTFUL, 0.0), traffic.only(IS_DOUBTFUL, 1.0)

        still, edge, memory = [snapshot.still], _NO_FRONTIER, snapshot.memory
        if memory:
            sensed = [*snapshot.return_discs, drifted(memory.remembered(reach), -math.inf)]
            still += self._misplaced(sensed, start.state, 1.0)
        if memory and (unknown := p.unseen.speed):
            edge = Grid(frontier(memory, reach + unknown * duration, unknown, now.time), self._size)
        hazards = Hazards(Grid(stacked(still), self._size / 4), road, traffic, self._padding)
        unseen = Unseen(
            memory, edge, p.unseen.speed, p.vehicle.radius, p.lookahead.margin, start.direction
        )
        is_curved = len(snapshot.traffic) and isinstance(now.path, CurvedPath)
        if not (memory or snapshot.objects.names or is_curved):
            distance = duration = math.inf  # nothing was left out
        distance = min(distance, self._within_range(start, snapshot.reported_ago))
        return Scene(snapshot, hazards, unseen, doubtful, distance, duration, tailgater)

    def _traffic(
        self,
        now: Situation,
        snapshot: Snapshot,
        start: Start,
        road: Road,
        reach: float,
        span: float,
    ) -> tuple[Traffic, str]:
        """The envelopes, and the name of any tailgater."""
        p, m, x, direction = self._p, start.model, start.state, start.direction
        pace = max(abs(x.speed), m.wheelbase)  # at a crawl its turn says little of the lane
        own = Viewpoint(
            x=x.x + x.speed * start.age * x.cos,
            y=x.y + x.speed * start.age * x.sin,
            heading=x.yaw
            + x.turn * start.age
            + direction * x.slip / pace
            + math.pi * (direction < 0),
            speed=abs(x.speed),
            tail=p.vehicle.radius - m.tail,
            half_width=m.half_width + self._padding + p.reserve,
            leads=direction > 0,
            curvature=x.turn / pace,
            sway=now.course.sway,
            turned=now.course.turned,
            has_lanes=True,
            keeps_side=p.traffic.keeps_side,
            room=p.reserve,
        )
        braking, wander = p.others_deceleration, p.traffic.person_drift
        forecast = Forecast(snapshot.objects, own, road, braking, wander, reach, span)
        tracks, movers, names = forecast.tracks, forecast.movers, forecast.names
        tailgater = forecast.tailgater
        if len(snapshot.traffic):
            more, discs, is_tailgated = predict_discs(
                p, now, snapshot.traffic, direction, road.mapped, reach, span
            )
            tracks = np.concatenate([tracks, np.zeros((len(more), *tracks.shape[1:]))])
            tracks[len(movers) :, : more.shape[1]] = more
            movers, names = np.concatenate([movers, discs]), names + [_DISC] * len(discs)
            tailgater = tailgater or _DISC * is_tailgated
        traffic = Traffic(tracks, movers, names, braking, direction)
        return traffic, tailgater

    def _within_range(self, start: Start, reported_ago: float) -> float:
        """How far it may drive, and stay short of an unreported vehicle of its own size."""
        driven = start.fastest * max(reported_ago - start.age, 0.0)
        length = self._p.vehicle.overhang + self._size / 2 + self._padding
        return self._p.traffic.range - driven - length

    def surely_there(self, scene: Scene, state: State) -> Hazards:
        """With no margin, no memory, and the returns themselves in place of their discs."""
        snapshot, hazards = scene.snapshot, scene.hazards
        returns = self._misplaced(snapshot.returns, state, -1.0)
        still = Grid(stacked([snapshot.still, *returns]), self._size / 4)
        return Hazards(still, hazards.road, hazards.traffic, self._p.vehicle.radius)

    def _misplaced(self, sensed: Sequence[Array], state: State, sign: float) -> Sequence[Array]:
        """Grown or shrunk by the error of the pose that placed them, which is not this tick's."""
        error = self._p.estimate
        if not (sensed and (error.s or error.e or error.psi)):
            return sensed
        discs = stacked(list(sensed))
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
