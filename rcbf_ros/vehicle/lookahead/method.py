"""One tick of the look-ahead filter: pass, steer, or ask for a stop."""

import itertools
import math
from bisect import bisect_left

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.vehicle.history import CommandHistory
from rcbf_ros.vehicle.lookahead.corridor import SIDES, Corridor, obstacle_bounds
from rcbf_ros.vehicle.lookahead.course import FAR, Course, Surveyor
from rcbf_ros.vehicle.lookahead.fallback import Fallback
from rcbf_ros.vehicle.lookahead.model import MAX_HEADING
from rcbf_ros.vehicle.lookahead.program import Escape, Program
from rcbf_ros.vehicle.lookahead.rows import RESERVE
from rcbf_ros.vehicle.lookahead.search import search
from rcbf_ros.vehicle.parameters import FilterParameters
from rcbf_ros.vehicle.path import CurvedPath
from rcbf_ros.vehicle.state import STANDSTILL, Decision, Situation

AGES = (0.0, 0.03, 0.1, 0.2, 0.5, 1.0)  # s; the state's age is rounded up to one of these...
_AGE_MEMORY = 5.0  # ...and is expected again for this long
_RECONSIDER = 0.5  # s between looks at the other sides, while intervening
_RETRY = 0.2  # s between searches, while they fail
_MUCH_GENTLER = 0.5  # of the effort, before sides change
_SHORTEN = 0.8  # of the distance, in each attempt to plan up to a blockage
_MAX_HURRY = 10.0


class Lookahead:
    def __init__(self, p: FilterParameters, history: CommandHistory) -> None:
        self._p, self._history = p, history
        self._programs: dict[tuple[float, bool], Program] = {}
        self.program = self.tabulate(0.0, p.path.curved)
        self._surveyor = Surveyor(p, len(self.program.timeline.samples))
        self._reserve = 1.001 * RESERVE * p.vehicle.wheelbase
        self.reset()

    def reset(self) -> None:
        """Forget the sides, the escape and the stop: the world that they were for is gone."""
        self.escape: Escape | None = None
        self.bounds: Array | None = None
        self._fallback: Fallback | None = None
        self._stopping, self._correction = False, 0.0
        self._clear_to = math.inf  # with no way through, the s up to which there is one
        self._effort = 0.0  # the least since the sides were last looked at
        self._age, self._age_until = 0.0, -math.inf
        self._next_search: dict[str, float] = {}

    def tabulate(self, age: float, curved: bool) -> Program:
        """The program for states up to this old. The first use of each takes a while."""
        if (age, curved) not in self._programs:
            self._programs[age, curved] = Program(self._p, age, curved)
        return self._programs[age, curved]

    def decide(self, now: Situation) -> Decision:
        decision = self._decide(now)
        self._correction = decision.steering - now.limited
        return decision

    def _decide(self, now: Situation) -> Decision:
        p, x = self._p, now.state
        age = AGES[min(bisect_left(AGES, now.age - 1e-6), len(AGES) - 1)]
        if age >= self._age or now.time > self._age_until:
            self._age, self._age_until = age, now.time + _AGE_MEMORY
        self.program = program = self.tabulate(self._age, isinstance(now.path, CurvedPath))
        # Below the tables' range tyres do not slip, and the path is the same at any speed.
        program.set_speed(min(max(x.speed, program.slowest), program.fastest))
        hurry = program.speed / max(min(x.speed, program.speed), program.speed / _MAX_HURRY)
        course = self._surveyor.survey(now, now.path, program, hurry)
        fallback, self._fallback = self._fallback, None

        if x.speed < -STANDSTILL and abs(x.psi) < math.pi / 2:
            self.escape = None
            return now.answer(now.limited, Reason.REVERSING)
        if not (course.edged or len(course.obstacles)) and x.speed >= -STANDSTILL:
            self.escape, self._stopping = None, False
            return now.answer(now.limited, now.undisturbed, barrier=math.inf, margin=math.inf)
        if abs(x.psi) > 2 * MAX_HEADING:
            self.escape = None
            return now.answer(
                now.limited, Reason.OUTSIDE_MODEL, course.edged or len(now.obstacles) > 0
            )

        # Obstacles keep their sides of the last escape, and so need no names.
        self._guide = self.escape.reach if self.escape else np.zeros_like(course.road) + x.e * SIDES
        program.prepare(now, self._history, hurry, course.bend, self._correction)
        if x.speed > program.fastest or abs(x.psi) > MAX_HEADING + p.estimate.psi:
            return self._least_harm(now, course, Reason.OUTSIDE_MODEL)
        exact = hurry == 1 and course.bends is None and not now.late  # as the proof has it
        escape = self._find(now, course, "through")
        if escape and self._strained(escape, course):
            # Too fast for a bend that is still far off: the driver may yet brake for it.
            onward = self._stoppable(now, course)
            if onward and onward[0].effort < _MUCH_GENTLER * escape.effort:
                return self._steer(now, course, *onward)
        if escape:
            self._stopping, self._clear_to = False, math.inf
            if exact:
                self._fallback = Fallback(escape, self._guide, program, now)
            return self._steer(now, course, escape)
        if exact and fallback and fallback.holds(now, course, program, p):
            self._fallback, clearance = fallback, fallback.escape.clearance
            reason = Reason.OBSTACLE if len(course.obstacles) else Reason.ROAD_EDGE
            return now.answer(fallback.steering(now), reason, False, clearance, clearance)
        onward = self._stoppable(now, course)
        if not onward and not self._stopping:
            self._stopping = True
            onward = self._stoppable(now, course)
        if onward:
            return self._steer(now, course, *onward)
        return self._least_harm(now, course, Reason.INFEASIBLE)

    def _find(self, now: Situation, course: Course, purpose: str) -> Escape | None:
        """A certified escape, on the same sides as the last one unless there is good cause."""
        program = self.program
        if not len(course.obstacles):
            escape = program.solve(course.road, course, purpose)
            return escape if escape and escape.certified else None
        corridor = self._corridor(course)
        sides = corridor.sides_of(self._guide)
        escape = program.solve(corridor.bounds(sides), course, purpose)
        if escape and escape.certified:
            if escape.steering == now.limited:
                self._effort = escape.effort
                return escape
            return self._reconsider(now, course, corridor, sides, escape)
        if now.time < self._next_search.get(purpose, -math.inf):
            return None
        escape = search(corridor, np.zeros_like(sides), program, course)
        if escape is None:
            self._next_search[purpose] = now.time + _RETRY
        return escape

    def _reconsider(
        self, now: Situation, course: Course, corridor: Corridor, sides: Array, escape: Escape
    ) -> Escape:
        """Try an obstacle's other side now and then, and at once if this one has grown dear."""
        dear = escape.effort > 2 * self._effort + self.program.authority.comfort**2 / 4
        if dear or now.time >= self._next_search.get("other side", -math.inf):
            self._next_search["other side"] = now.time + _RECONSIDER
            pressing = corridor.pressing(sides, escape.reach + self._reserve)
            if len(pressing):
                start, index = np.zeros_like(sides), pressing[-1 if dear else 0]
                start[index] = -sides[index]
                coasting = (now.state.e + now.state.e_dot * self.program.timeline.samples) * SIDES
                cramped = escape.bounds.sum(0).min() < self._p.vehicle.wheelbase / 2
                if cramped or corridor.sides_of(coasting)[index] == start[index]:
                    most = _MUCH_GENTLER * escape.effort
                    escape = search(corridor, start, self.program, course, most) or escape
            self._effort = escape.effort
        self._effort = min(self._effort, escape.effort)
        return escape

    def _strained(self, escape: Escape, course: Course) -> bool:
        return course.bends is not None and escape.effort > 10 * self.program.authority.comfort**2

    def _stoppable(self, now: Situation, course: Course) -> tuple[Escape, bool] | None:
        """An escape that ends in a stop short of the blockage, and whether it brakes now."""
        s, _, _, s_dot, e_dot = course.obstacles.T
        # A stop is no refuge from something that can come to the vehicle.
        receding = (e_dot == 0) & ((s_dot == 0) | ((s_dot > 0) & (s > 0)))
        if not self._p.braking.deceleration or not receding.all():
            return None
        p, speed = self._p, now.state.speed
        reaction, braking = self._stopping_distances(now)

        def short_of(distance: float, purpose: str) -> Escape | None:
            near = course.until(distance, braking + 1e-9, self.program)
            near.obstacles[:, 3] = 0.0  # braking upsets the timing, so none may count on moving
            return self._find(now, near, purpose)

        if self._stopping:
            escape = short_of(reaction - speed * p.braking.delay + braking, "stop")
            return (escape, True) if escape else None
        # Plan as far as can be, or an obstacle before the blockage would be met too late to pass.
        least = reaction + braking + speed * 2 / p.rate + p.vehicle.wheelbase / 2
        distance = max(min(self._clear_to - now.s, self.program.sight), least)
        if now.time >= self._next_search.get("further", -math.inf):
            self._next_search["further"] = now.time + _RETRY
            distance /= _SHORTEN
        for attempt in itertools.count():
            if escape := short_of(distance, f"onward {attempt}"):
                self._clear_to = now.s + distance
                return escape, False
            if distance <= least:
                break
            distance = max(distance * _SHORTEN, least)
        return None

    def _stopping_distances(self, now: Situation) -> tuple[float, float]:
        """To where the front of the body is when the brakes bite, and from there to rest."""
        p = self._p
        speed = max(now.state.speed, 0.0) + p.estimate.speed
        body = p.vehicle.radius + p.vehicle.overhang + p.estimate.s + p.lookahead.margin
        return body + speed * p.braking.delay, speed**2 / (2 * p.braking.deceleration)

    def _steer(
        self, now: Situation, course: Course, escape: Escape, stop: bool = False
    ) -> Decision:
        self.escape, program, p = escape, self.program, self._p
        resting = now.state.speed <= STANDSTILL
        steering = now.limited if resting else now.clamp(escape.steering)
        if now.late:
            reason = Reason.LATE_TICK
        elif stop:
            reason = Reason.BLOCKED
        elif p.braking.deceleration and sum(self._stopping_distances(now)) > program.sight:
            reason = Reason.OUTSIDE_MODEL  # a blockage would come into view too late
        elif steering == now.limited:
            reason = Reason.STANDSTILL if resting else now.undisturbed
        else:
            tight = escape.bounds - escape.reach < self._reserve
            reason = Reason.ROAD_EDGE if np.count_nonzero(tight) else Reason.MODEL_LIMIT
            if len(course.obstacles) and np.count_nonzero(tight & (escape.bounds < course.road)):
                reason = Reason.OBSTACLE
        clearance = escape.clearance if escape.clearance < FAR / 2 else math.inf
        return now.answer(steering, reason, stop, clearance, clearance)

    def _least_harm(self, now: Situation, course: Course, reason: Reason) -> Decision:
        corridor = self._corridor(course)
        bounds = corridor.bounds(corridor.open_sides(self._guide))
        self.escape = escape = self.program.least_harm(bounds, course)
        self._stopping = True
        if escape is None:
            return now.answer(self._history.last, Reason.SOLVER_FAILURE, stop=True)
        steering = now.clamp(escape.steering) if now.state.speed > STANDSTILL else now.limited
        return now.answer(
            steering, reason, True, min(escape.clearance, 0.0), min(escape.clearance, 0.0)
        )

    def _corridor(self, course: Course) -> Corridor:
        speed, timeline = self.program.speed, self.program.timeline
        return Corridor(
            course.road, obstacle_bounds(course.obstacles, speed, self._guide, timeline, self._p)
        )
