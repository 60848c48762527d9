"""One tick of the look-ahead filter for a car that states no braking: pass, or steer."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from rcbf_ros.car.decision import Decision, Situation
from rcbf_ros.car.history import CommandHistory
from rcbf_ros.car.lookahead.corridor import SIDES
from rcbf_ros.car.lookahead.course import FAR, Course, Surveyor
from rcbf_ros.car.lookahead.fallback import Fallback
from rcbf_ros.car.lookahead.model import MAX_HEADING
from rcbf_ros.car.lookahead.program import Escape, Program
from rcbf_ros.car.lookahead.sides import Planner
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.world.motion import STANDSTILL
from rcbf_ros.world.path import CurvedPath, Path, Ray

AGES = (0.0, 0.06, 0.2, 0.5, 1.0)  # s; the state's age is rounded up to one of these...
_AGE_MEMORY = 5.0  # ...and is expected again for this long
_AT_REST = 0.005  # m/s; any faster, and steering does move the vehicle
_MAX_HURRY = 10.0
_PATH, _ASKEW = Path(), 0.25  # rad


class Lookahead:
    def __init__(self, p: FilterParameters, history: CommandHistory) -> None:
        self._p, self._history = p, history
        self._programs: dict[tuple[float, bool], Program] = {}
        self.least_age = 0.0  # lets a caller whose states are never quite fresh skip a table
        self.program: Program  # that of the last tick
        self._surveyor, self._edged = Surveyor(p), min(p.road.left, p.road.right) < math.inf
        self.reset()

    def reset(self) -> None:
        """Forget the sides and the escape: the world that they were for is gone."""
        self.escape: Escape | None = None
        self.axis = _PATH  # the line that the escape is measured from, in the path's coordinates
        self.s = 0.0  # where on it the escape begins
        self._fallback: Fallback | None = None
        self._correction = 0.0
        self._age, self._age_until = 0.0, -math.inf
        self._planner = Planner(self._p)

    def reroute(self, old: Path, new: Path) -> None:
        if self.axis is not _PATH:
            self.reset()
        self._carry_over(old, new)

    def _carry_over(self, old: Path, new: Path) -> None:
        """Carry the last escape over to a new path, so that obstacles keep their sides."""
        self._fallback = None
        if self.escape is None:
            return
        # Exact at the vehicle, and to first order ahead of it.
        x, y, heading = old.pose(self.s, 0.0)
        s, e = new.project(x, y, heading)
        turned = math.remainder(heading - new.pose(s, 0.0)[2], math.tau)
        shift = e + turned * self.program.speed * self.program.timeline.samples
        self.escape.reach = self.escape.reach + shift * SIDES

    def tabulate(self, age: float, curved: bool) -> Program:
        """The program for states up to this old. The first use of each takes a while."""
        if (age, curved) not in self._programs:
            self._programs[age, curved] = Program(self._p, age, curved)
        return self._programs[age, curved]

    def tube(self) -> tuple[Array, Array, Array]:
        """Of the escape, along `axis`: each sample's s, and its leftmost and rightmost offset."""
        assert self.escape
        left, right = self.escape.reach
        return self.s + self.program.speed * self.program.timeline.samples, left, -right

    def decide(self, now: Situation) -> Decision:
        if not (self._edged or isinstance(now.path, CurvedPath)):
            now = self._aligned(now)
        decision = self._decide(now)
        self._correction = decision.steering - now.limited
        self.s = self._fallback.s if self._fallback else now.s
        return decision

    def _aligned(self, now: Situation) -> Situation:
        """With no road, any straight line will do as the path. This one keeps the angles small."""
        if self.axis is _PATH and abs(now.state.psi) < _ASKEW:
            return now
        motion = _PATH.motion(now.state)
        if abs(self.axis.locate(motion).psi) >= _ASKEW:
            axis = Ray(motion.x, motion.y, motion.yaw)
            self._carry_over(self.axis, axis)
            self.axis = axis
        obstacles = self.axis.place(np.reshape(now.obstacles, (-1, 5)), -math.inf, math.inf)
        return replace(now, state=self.axis.locate(motion), obstacles=obstacles)

    def _decide(self, now: Situation) -> Decision:
        p, x = self._p, now.state
        age = AGES[min(bisect_left(AGES, max(now.age, self.least_age) - 1e-6), len(AGES) - 1)]
        if age >= self._age or now.time > self._age_until:
            self._age, self._age_until = age, now.time + _AGE_MEMORY
        self.program = program = self.tabulate(self._age, isinstance(now.path, CurvedPath))
        # Below the tables' range tyres do not slip, and the path is the same at any speed.
        program.set_speed(min(max(x.speed, program.slowest), program.fastest))
        hurry = program.speed / max(min(x.speed, program.speed), program.speed / _MAX_HURRY)
        course = self._surveyor.survey(now, program, hurry)
        fallback, self._fallback = self._fallback, None

        if x.speed < -STANDSTILL and abs(x.psi) < math.pi / 2:
            self.escape = None
            return now.answer(now.limited, Reason.REVERSING)
        if not (course.edged or len(course.obstacles)) and x.speed >= -STANDSTILL:
            self.escape = None
            return now.answer(now.limited, now.undisturbed, barrier=math.inf, margin=math.inf)
        if abs(x.psi) > 2 * MAX_HEADING:
            self.escape = None
            return now.answer(
                now.limited, Reason.OUTSIDE_MODEL, course.edged or len(now.obstacles) > 0
            )

        self._guide = self.escape.reach if self.escape else np.zeros_like(course.road) + x.e * SIDES
        program.prepare(now, self._history, hurry, course.bend, self._correction)
        if x.speed > program.fastest or abs(x.psi) > MAX_HEADING + p.estimate.psi:
            return self._least_harm(now, course, Reason.OUTSIDE_MODEL)
        exact = hurry == 1 and course.bends is None and not now.late  # as the proof has it
        if escape := self._find(now, course):
            if exact:
                self._fallback = Fallback(escape, self._guide, program, now, course.pace)
            return self._steer(now, course, escape)
        if exact and fallback and fallback.holds(now, course, program, p):
            self._fallback, clearance = fallback, fallback.escape.clearance
            reason = Reason.OBSTACLE if len(course.obstacles) else Reason.ROAD_EDGE
            return now.answer(fallback.steering(now), reason, False, clearance, clearance)
        return self._least_harm(now, course, Reason.INFEASIBLE)

    def _find(self, now: Situation, course: Course) -> Escape | None:
        return self._planner.find(now, course, self.program, self._guide)

    def _steer(self, now: Situation, course: Course, escape: Escape) -> Decision:
        self.escape, resting = escape, now.state.speed <= _AT_REST
        steering = now.limited if resting else now.clamp(escape.steering)
        if now.late:
            reason = Reason.LATE_TICK
        elif resting and self._in_the_way(now):
            reason = Reason.INFEASIBLE  # the escape would have to drive off
        elif steering == now.limited:
            reason = Reason.STANDSTILL if resting else now.undisturbed
        else:
            tight = escape.bounds - escape.reach < self._planner.reserve
            reason = Reason.ROAD_EDGE if np.count_nonzero(tight) else Reason.MODEL_LIMIT
            if len(course.obstacles) and np.count_nonzero(tight & (escape.bounds < course.road)):
                reason = Reason.OBSTACLE
        clearance = escape.clearance if escape.clearance < FAR / 2 else math.inf
        return now.answer(steering, reason, False, clearance, clearance)

    def _in_the_way(self, now: Situation) -> bool:
        """Whether anything that moves will cross the place where the vehicle stands."""
        p, rows = self._p, np.reshape(now.obstacles, (-1, 5))
        rows = rows[rows[:, 3:].any(1)]
        start = np.array([[now.path.wrap(s - now.s) for s in rows[:, 0]], rows[:, 1] - now.state.e])
        end = start + rows[:, 3:].T * p.lookahead.horizon
        half = [[p.vehicle.overhang + p.estimate.s], [p.vehicle.width / 2 + p.estimate.e]]
        near = rows[:, 2] + p.vehicle.radius + p.lookahead.margin + half
        meets = (np.maximum(start, end) >= -near) & (np.minimum(start, end) <= near)
        return bool(meets.all(0).any())

    def _least_harm(self, now: Situation, course: Course, reason: Reason) -> Decision:
        self.escape = escape = self._planner.least_harm(course, self.program, self._guide)
        if escape is None:
            return now.answer(now.clamp(self._history.last), Reason.SOLVER_FAILURE, stop=True)
        steering = now.clamp(escape.steering) if now.state.speed > _AT_REST else now.limited
        overlap = min(escape.clearance, 0.0)
        return now.answer(steering, reason, True, overlap, overlap)
