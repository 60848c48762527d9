"""The road ahead and the obstacles on it, as the vehicle will meet them at its present speed."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rcbf_ros.car.lookahead.corridor import SIDES, on_the_road, within_reach
from rcbf_ros.car.lookahead.model import MAX_HEADING
from rcbf_ros.car.lookahead.timeline import sample_times
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import Situation
from rcbf_ros.core.types import Array
from rcbf_ros.world.path import CurvedPath

if TYPE_CHECKING:
    from rcbf_ros.car.lookahead.program import Program

FAR = 1e6  # stands for no bound, since infinity times zero is not zero
_SWERVE = 0.25  # rad that an escape may add to the heading, on average
_MAX_TIME_SCALE = 10.0
_BEND_LOCK = 0.65  # the share of the weakest lock that a bend may take; the rest is for feedback
_SHARES = np.linspace(-0.3, 1.7, 161)  # of the distance that the horizon covers


@dataclass(slots=True)
class Course:
    road: Array  # (2, samples): bounds on e and on -e
    obstacles: Array  # those within the horizon, with s measured from the vehicle
    edged: bool  # the road has an edge
    # Bounds on the speed along the path, which falls as the vehicle turns.
    pace: tuple[float, float]
    time_scale: float  # how many times faster than the vehicle the model runs; 1 but at a crawl
    bend: float = 0.0  # the curvature here
    # The path's lateral acceleration at the timeline's bends: early by the vehicle's response time,
    # to steer by, and then as it is.
    bends: Array | None = None


class Surveyor:
    def __init__(self, p: FilterParameters) -> None:
        self._p, samples = p, len(sample_times(p.lookahead.horizon, p.actuator.delay))
        self._half_width = p.vehicle.radius + p.vehicle.width / 2
        self._length = p.vehicle.radius + p.vehicle.overhang + p.estimate.s
        edges = np.minimum([[p.road.left], [p.road.right]], FAR) - self._half_width
        self._road = np.repeat(edges, samples, axis=1)
        lock = min(
            _BEND_LOCK * p.actuator.sector[0] * (p.actuator.max_angle - abs(p.actuator.trim)), 1.0
        )
        self._tightest = p.vehicle.wheelbase / lock
        self.edged = min(p.road.left, p.road.right) < math.inf

    def survey(self, now: Situation, program: "Program") -> Course:
        x, here, end, speed = now.state, now.s, program.timeline.end, program.speed
        # Below the tables' range tyres do not slip, and the path is the same at any speed.
        time_scale = 1.0 if x.speed >= speed else speed / max(x.speed, speed / _MAX_TIME_SCALE)
        fastest = speed * math.hypot(1.0, min(time_scale * abs(x.e_dot) / speed, 1.0))
        slowest = min(fastest * math.cos(min(abs(x.psi) + _SWERVE, MAX_HEADING)), speed)

        # The edges keep a vehicle that is between them from whatever stays beyond them.
        left, right = self._p.road.left, self._p.road.right
        if not self._half_width - right <= x.e <= left - self._half_width:
            left = right = math.inf
        obstacles = on_the_road(now.obstacles, left, right, here, time_scale)
        course = Course(self._road, obstacles, self.edged, (slowest, fastest), time_scale)
        if isinstance(now.path, CurvedPath):
            self._bend(course, now.path, here, x.e, program)
        size = self._length + self._half_width + self._p.estimate.speed * end
        course.obstacles = within_reach(course.obstacles, x.e, size, fastest, speed, end)
        return course

    def _bend(
        self, course: Course, path: CurvedPath, s: float, e: float, program: "Program"
    ) -> None:
        """Measure distances and curvature along the parallel curve that the vehicle is on."""
        t, speed, vehicle = program.timeline, program.speed, self._p.vehicle
        stations = speed * t.end * _SHARES
        turned = path.heading(s + stations) - path.heading(s)
        steps = np.maximum(np.diff(stations) - e * np.diff(turned), 0.3 * np.diff(stations))
        travel = np.concatenate([[0.0], np.cumsum(steps)])
        travel -= np.interp(0.0, stations, travel)

        # The mean curvature about each bend, so that the total turn is exact.
        spacing = t.bends[1] - t.bends[0]
        leads = [[program.response_time], [0.0]]
        edges = np.append(t.bends, t.end + spacing) - spacing / 2 + leads
        course.bends = np.diff(np.interp(speed * edges, travel, turned)) * speed / spacing
        course.bend = path.bend(s, e)

        ahead = s + np.interp(speed * t.samples, travel, stations)
        curvature = path.curvature(ahead)
        # A long body cuts across a bend.
        widths = path.widths(ahead, self._length) - self._half_width
        widths -= np.abs(curvature) * vehicle.overhang**2 / 2
        # The inside of a tight bend may need more lock than there is, which the plan cannot see.
        inside = 1 / np.maximum(curvature * SIDES, 1 / FAR) - self._tightest
        widths = np.minimum(
            widths, np.maximum(inside, np.maximum(e * SIDES, 0) + self._half_width / 4)
        )
        course.road = np.minimum(self._road, widths)
        course.edged = course.edged or path.edged

        obstacles = path.laps(course.obstacles, stations[0], stations[-1])
        along, _, radius, _, _ = obstacles.T  # views, through which the rows are changed
        # In path coordinates a disc is bent like a bean; this disc holds it.
        radius += np.abs(path.curvature(s + along)) * (radius + self._length) ** 2 / 2
        beyond = along - np.clip(along, stations[0], stations[-1])
        along[:] = np.interp(along, stations, travel) + beyond
        course.obstacles = obstacles
