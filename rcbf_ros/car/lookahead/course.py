"""The road ahead and the obstacles on it, as the vehicle will meet them at its present speed."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rcbf_ros.car.decision import FEW, Situation
from rcbf_ros.car.lookahead.corridor import SIDES
from rcbf_ros.car.lookahead.model import MAX_HEADING
from rcbf_ros.car.lookahead.timeline import sample_times
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array
from rcbf_ros.world.discs import NO_DISCS
from rcbf_ros.world.path import CurvedPath

if TYPE_CHECKING:
    from rcbf_ros.car.lookahead.program import Program

FAR = 1e6  # stands for no bound, since infinity times zero is not zero
_SWERVE = 0.25  # rad that an escape may add to the heading, on average
_SHARES = np.linspace(-0.3, 1.7, 161)  # of the distance that the horizon covers


@dataclass(slots=True)
class Course:
    road: Array  # (2, samples): bounds on e and on -e
    obstacles: Array  # those within the horizon, with s measured from the vehicle
    edged: bool  # the road has an edge
    pace: tuple[
        float, float
    ]  # bounds on the speed along the path, which falls as the vehicle turns
    bend: float = 0.0  # the curvature here
    # The path's lateral acceleration at the timeline's bends: led by the vehicle's trail, to steer
    # by, and then as it is.
    bends: Array | None = None


class Surveyor:
    def __init__(self, p: FilterParameters) -> None:
        self._p, samples = p, len(sample_times(p.lookahead.horizon, p.actuator.delay))
        self._half_width = p.vehicle.radius + p.vehicle.width / 2
        self._length = p.vehicle.radius + p.vehicle.overhang + p.estimate.s
        edges = np.minimum([[p.road.left], [p.road.right]], FAR) - self._half_width
        self._road = np.repeat(edges, samples, axis=1)
        lock = min(0.65 * p.actuator.sector[0] * p.actuator.max_angle, 1.0)  # the rest is feedback
        self._tightest = p.vehicle.wheelbase / lock
        self._edged = min(p.road.left, p.road.right) < math.inf

    def survey(self, now: Situation, program: "Program", hurry: float) -> Course:
        x, here, obstacles, path = now.state, now.s, now.obstacles, now.path
        end, speed = program.timeline.end, program.speed
        fastest = speed * math.hypot(1.0, min(hurry * abs(x.e_dot) / speed, 1.0))
        pace = min(fastest * math.cos(min(abs(x.psi) + _SWERVE, MAX_HEADING)), speed), fastest
        size = self._length + self._half_width + self._p.estimate.speed * end

        def near(s: Any, e: Any, radius: Any, s_dot: Any, e_dot: Any) -> Any:
            travel = (fastest - s_dot) * end / 2
            abreast = abs(s - travel) <= abs(travel) + radius + size
            return abreast & (abs(e - x.e) <= (speed + abs(e_dot)) * end + radius + size)

        if not isinstance(obstacles, list):
            obstacles = self._on_the_road(obstacles, x.e)
            obstacles = obstacles.tolist() if len(obstacles) < FEW else obstacles
        if isinstance(obstacles, list) and not isinstance(path, CurvedPath):
            rows = [(s - here, e, r, hurry * vs, hurry * ve) for s, e, r, vs, ve in obstacles]
            rows = [row for row in rows if near(*row)]
            return Course(self._road, np.array(rows) if rows else NO_DISCS, self._edged, pace)
        obstacles = np.reshape(obstacles, (-1, 5)) * (1, 1, 1, hurry, hurry) - (here, 0, 0, 0, 0)
        course = Course(self._road, obstacles, self._edged, pace)
        if isinstance(path, CurvedPath):
            self._bend(course, path, here, x.e, program)
        course.obstacles = course.obstacles[near(*course.obstacles.T)]
        return course

    def _on_the_road(self, obstacles: Array, offset: float) -> Array:
        """The edges keep a vehicle that is between them from whatever stays beyond them."""
        road, half = self._p.road, self._half_width
        if not (self._edged and half - road.right <= offset <= road.left - half):
            return obstacles
        e, radius, e_dot = obstacles[:, 1], obstacles[:, 2], obstacles[:, 4]
        within = (e - radius < road.left) & (e + radius > -road.right)
        return obstacles.compress(within | (e_dot != 0), 0)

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
        edges = np.append(t.bends, t.end + spacing) - spacing / 2 + [[program.trail], [0.0]]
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
        bends = np.abs(path.curvature(s + obstacles[:, 0]))
        beyond = obstacles[:, 0] - np.clip(obstacles[:, 0], stations[0], stations[-1])
        obstacles[:, 0] = np.interp(obstacles[:, 0], stations, travel) + beyond
        # In path coordinates a disc is bent like a bean; this disc holds it.
        obstacles[:, 2] += bends * (obstacles[:, 2] + self._length) ** 2 / 2
        course.obstacles = obstacles
