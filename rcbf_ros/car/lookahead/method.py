"""One tick of the look-ahead filter for a car that states no braking: pass, or steer."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np

from rcbf_ros.car.decision import Decision, Situation
from rcbf_ros.car.history import CommandHistory
from rcbf_ros.car.lookahead.corridor import SIDES, Corridor, limiting_hazard
from rcbf_ros.car.lookahead.course import FAR, Course, Surveyor
from rcbf_ros.car.lookahead.escape import Escape
from rcbf_ros.car.lookahead.fallback import Fallback
from rcbf_ros.car.lookahead.model import MAX_HEADING
from rcbf_ros.car.lookahead.program import Program
from rcbf_ros.car.lookahead.sides import Planner
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.world.motion import STANDSTILL
from rcbf_ros.world.path import CurvedPath, Path, Ray

AGES = (0.0, 0.06, 0.2, 0.5, 1.0)  # s; the state's age is rounded up to one of these...
_AGE_MEMORY = 5.0  # ...and is expected again for this long
_AT_REST = 0.005  # m/s; any faster, and steering does move the vehicle
_ASKEW = 0.25  # rad from the axis, at which a vehicle with no road gets a new one
_PATH = Path()


class Lookahead:
    def __init__(self, p: FilterParameters, history: CommandHistory) -> None:
        self._p, self._history = p, history
        self._programs: dict[tuple[float, bool], Program] = {}
        self.least_age = 0.0  # lets a caller whose states are never quite fresh skip a table
        self.program: Program  # that of the last tick
        self._surveyor, self._corridor = Surveyor(p), Corridor(p)
        self.reset()

    def reset(self) -> None:
        """Forget the sides and the escape: the world that they were for is gone."""
        self.escape: Escape | None = None
        self.axis = _PATH  # the line that the escape is measured from, in the path's coordinates
        self.s = 0.0  # where on it the escape begins
        self._fallback: Fallback | None = None  # the last escape, if it may be followed
        self._correction = 0.0  # what was added to the last nominal command
        self._age, self._age_until = 0.0, -math.inf  # the age that is allowed for, and until when
        self._planner = Planner(self._p, self._corridor)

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
        if not (self._surveyor.edged or isinstance(now.path, CurvedPath)):
            now = self._aligned(now)
        self.program = self._program_for(now)
        course = self._surveyor.survey(now, self.program)
        stored, self._fallback = self._fallback, None
        decision = self._stand_aside(now, course) or self._steer(now, course, stored)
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
        obstacles = self.axis.place(now.obstacles, -math.inf, math.inf)
        return replace(now, state=self.axis.locate(motion), obstacles=obstacles)

    def _program_for(self, now: Situation) -> Program:
        age = AGES[min(bisect_left(AGES, max(now.age, self.least_age) - 1e-6), len(AGES) - 1)]
        if age >= self._age or now.time > self._age_until:
            self._age, self._age_until = age, now.time + _AGE_MEMORY
        program = self.tabulate(self._age, isinstance(now.path, CurvedPath))
        program.set_speed(now.state.speed)
        return program

    def _stand_aside(self, now: Situation, course: Course) -> Decision | None:
        """Pass the command, where there is nothing to steer for or no model to steer by."""
        x, stop, clearance = now.state, False, math.nan
        if x.speed < -STANDSTILL and abs(x.psi) < math.pi / 2:
            reason = Reason.REVERSING
        elif not (course.edged or len(course.obstacles)) and x.speed >= -STANDSTILL:
            reason, clearance = now.undisturbed, math.inf
        elif abs(x.psi) > 2 * MAX_HEADING:
            reason, stop = Reason.OUTSIDE_MODEL, course.edged or len(now.obstacles) > 0
        else:
            return None
        self.escape = None
        return now.answer(now.limited, reason, stop, clearance, clearance)

    def _steer(self, now: Situation, course: Course, stored: Fallback | None) -> Decision:
        """The first of these that there is: a fresh escape, the stored one, the least harm."""
        x, program = now.state, self.program
        program.prepare(now, course, self._history, self._correction)
        guide = self.escape.reach if self.escape else np.zeros_like(course.road) + x.e * SIDES
        if x.speed > program.fastest or abs(x.psi) > MAX_HEADING + self._p.estimate.psi:
            return self._least_harm(now, course, guide, Reason.OUTSIDE_MODEL)
        return (
            self._fresh(now, course, guide)
            or self._stored(now, course, stored)
            or self._least_harm(now, course, guide, Reason.INFEASIBLE)
        )

    def _fresh(self, now: Situation, course: Course, guide: Array) -> Decision | None:
        if not (escape := self._planner.find(now, course, self.program, guide)):
            return None
        self.escape, resting = escape, now.state.speed <= _AT_REST
        if _as_in_the_proof(now, course):
            self._fallback = Fallback(escape, guide, self.program, now, course)
        steering = now.limited if resting else now.clamp(escape.steering)
        if now.late:
            reason = Reason.LATE_TICK
        elif resting and self._in_the_way(now):
            reason = Reason.INFEASIBLE  # the escape would have to drive off
        elif steering == now.limited:
            reason = Reason.STANDSTILL if resting else now.undisturbed
        else:
            reserve = self._planner.reserve
            reason = limiting_hazard(escape.reach, escape.bounds, course.road, reserve)
        clearance = escape.clearance if escape.clearance < FAR / 2 else math.inf
        return now.answer(steering, reason, False, clearance, clearance)

    def _stored(self, now: Situation, course: Course, stored: Fallback | None) -> Decision | None:
        if not (
            stored
            and _as_in_the_proof(now, course)
            and stored.holds(now, self.program, self._p.estimate)
            and stored.is_clear(now, course, self._corridor)
        ):
            return None
        self._fallback, clearance = stored, stored.escape.clearance
        reason = Reason.OBSTACLE if len(course.obstacles) else Reason.ROAD_EDGE
        return now.answer(stored.steering(now), reason, False, clearance, clearance)

    def _least_harm(self, now: Situation, course: Course, guide: Array, reason: Reason) -> Decision:
        self.escape = escape = self._planner.least_harm(course, self.program, guide)
        if escape is None:
            return now.answer(now.clamp(self._history.last), Reason.SOLVER_FAILURE, stop=True)
        steering = now.clamp(escape.steering) if now.state.speed > _AT_REST else now.limited
        overlap = min(escape.clearance, 0.0)
        return now.answer(steering, reason, True, overlap, overlap)

    def _in_the_way(self, now: Situation) -> bool:
        """Whether anything that moves will cross the place where the vehicle stands."""
        p, (s, e, radius, s_dot, e_dot) = self._p, now.obstacles.T
        start = np.array([now.path.wrap(s - now.s), e - now.state.e])
        end = start + np.array([s_dot, e_dot]) * p.lookahead.horizon
        half = [[p.vehicle.overhang + p.estimate.s], [p.vehicle.width / 2 + p.estimate.e]]
        near = radius + p.vehicle.radius + p.lookahead.margin + half
        meets = (np.maximum(start, end) >= -near) & (np.minimum(start, end) <= near)
        return bool((meets.all(0) & ((s_dot != 0) | (e_dot != 0))).any())


def _as_in_the_proof(now: Situation, course: Course) -> bool:
    """A stored escape stays safe on a straight road, above a crawl, while ticks are on time."""
    return course.time_scale == 1 and course.bends is None and not now.late
