"""What the kernel needs to know of a car that states no braking, and so can only steer.

Its plan is an escape at constant speed. The speed in its command is infinite, or zero for a stop.
"""

import math
from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rcbf_ros.car.lookahead.corridor import SIDES, Corridor
from rcbf_ros.car.lookahead.course import FAR, Course, Surveyor
from rcbf_ros.car.lookahead.escape import Escape
from rcbf_ros.car.lookahead.fallback import Fallback
from rcbf_ros.car.lookahead.model import MAX_HEADING
from rcbf_ros.car.lookahead.program import Program
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import STEERING, Situation
from rcbf_ros.core.answer import Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.kernel.contract import Certificate, Clearance, Contact, Rules, Verdict, Withdrawal
from rcbf_ros.world.motion import STANDSTILL
from rcbf_ros.world.path import CurvedPath, Path, Ray
from rcbf_ros.world.sight import SEEN, UNSEEN

AGES = (0.0, 0.06, 0.2, 0.5, 1.0)  # s; the state's age is rounded up to one of these...
_AGE_MEMORY = 5.0  # ...and is expected again for this long
_AT_REST = 0.005  # m/s; any faster, and steering does move the vehicle
_ASKEW = 0.25  # rad from the axis, at which a vehicle with no road gets a new one
_PATH = Path()
_IN_THE_WAY = Withdrawal(Reason.INFEASIBLE, "something will cross the place where it stands")


class Ahead(NamedTuple):
    """One tick as the kernel sees it. The program and the corridor are loaded for it."""

    time: float
    withdrawal: Withdrawal | None
    inputs: Situation
    program: Program
    course: Course
    corridor: Corridor
    outline: Array  # the last escape's tube, along which the obstacles are bounded
    is_empty: bool  # there is nothing to steer for
    beyond_model: Reason | None


class Swerve(NamedTuple):
    """A plan's reach. With nothing around, a plan is only a steering angle, and has no escape."""

    command: Values
    escape: Escape | None = None
    fallback: Fallback | None = None  # it is there only where the proof covers following it
    top_speed: float = math.inf


class SteeringCar:
    # What it cannot see is not refused, since it could not stop short of that anyway.
    rules = Rules(least_sight=UNSEEN, creep=0.0, graze=0.0)

    def __init__(self, p: FilterParameters) -> None:
        self._p = p
        self._programs: dict[tuple[float, bool], Program] = {}
        self.least_age = 0.0  # lets a caller whose states are never quite fresh skip a table
        self.program: Program  # that of the last tick
        self._surveyor, self._corridor = Surveyor(p), Corridor(p)
        self._rechecking = Corridor(p)  # for the stored escape
        self.reset()

    def reset(self) -> None:
        """Forget the escape: the world that it was for is gone."""
        self.escape: Escape | None = None  # the last, certified or not
        self.axis = _PATH  # the line that it is measured from, in the path's coordinates
        self.s = 0.0  # where on that line it begins
        self._followable: Fallback | None = None
        self._limited = math.nan  # the driver's last command
        self._age, self._age_until = 0.0, -math.inf  # the age that is allowed for, and until when

    def reroute(self, old: Path, new: Path) -> None:
        if self.axis is not _PATH:
            self.reset()
        self._carry_over(old, new)

    def _carry_over(self, old: Path, new: Path) -> None:
        """Carry the last escape over to a new path, so that obstacles keep their sides."""
        self._followable = None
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

    def observe(self, inputs: Situation) -> Ahead:
        now = inputs
        if not (self._surveyor.edged or isinstance(now.path, CurvedPath)):
            now = self._aligned(now)
        self.program = program = self._program_for(now)
        course, x = self._surveyor.survey(now, program), now.state
        is_empty = not (course.edged or len(course.obstacles)) and x.speed >= -STANDSTILL
        beyond_model = None if is_empty else self._beyond_model(now)
        outline = self.escape.reach if self.escape else np.zeros_like(course.road) + x.e * SIDES
        if not is_empty:
            correction = now.history.last(STEERING) - self._limited
            program.prepare(now, course, 0.0 if math.isnan(correction) else correction)
            self._corridor.load(course.road, course.obstacles, course.pace, outline)
        self._limited, self.s = now.limited, now.s
        withdrawal = None if is_empty else now.withdrawal
        return Ahead(
            now.time,
            withdrawal,
            now,
            program,
            course,
            self._corridor,
            outline,
            is_empty,
            beyond_model,
        )

    def note(self, certificate: Certificate | None) -> None:
        """Remember the escape that the kernel chose, so that obstacles keep their sides of it."""
        self._followable = certificate.reach.fallback if certificate else None
        if certificate:
            self.escape = certificate.reach.escape
            self.s = self._followable.s if self._followable else self.s

    def reach(self, now: Ahead, plan: Escape | float) -> Swerve | None:
        inputs, corridor = now.inputs, now.corridor
        if not isinstance(plan, Escape):
            is_within_grip = abs(plan) <= now.program.authority.angle
            allowed = now.is_empty and is_within_grip and inputs.lower <= plan <= inputs.upper
            return Swerve((plan, math.inf)) if allowed else None
        if now.is_empty or now.beyond_model:
            return None
        escape = now.program.verify(plan, corridor.bounds(corridor.sides_of(plan.reach)))
        if not escape.certified:
            return None
        fallback = None
        if _as_in_the_proof(now):
            fallback = Fallback(escape, now.outline, now.program, inputs, now.course)
        return Swerve((self._steering(inputs, escape), math.inf), escape, fallback)

    def clearance(self, now: Ahead, reach: Swerve, at_least: float) -> Clearance:
        if reach.escape is None:
            return Clearance(math.inf)
        gap = reach.escape.clearance if reach.escape.clearance < FAR / 2 else math.inf
        if now.inputs.state.speed <= _AT_REST and self._in_the_way(now.inputs):
            return Clearance(gap, withdrawal=_IN_THE_WAY)
        return Clearance(gap)

    def sight(self, now: Ahead, reach: Swerve) -> int:
        """The guard withdraws the guarantee where the sensors do not show all of the escape."""
        return SEEN

    def departure(self, now: Ahead, certificate: Certificate) -> str:
        if fallback := self._fallback(now, certificate):
            protrusion = fallback.protrusion(now.inputs, self._p.estimate)
            if protrusion > self._p.reserve:
                return f"the car is {protrusion:.2f} m outside where the stated steering can put it"
        return ""

    def contact(self, now: Ahead, certificate: Certificate) -> Contact:
        fallback = self._fallback(now, certificate)
        holds = (
            fallback is not None
            and fallback.protrusion(now.inputs, self._p.estimate) <= 0
            and fallback.is_clear(now.inputs, now.course, self._rechecking)
        )
        return Contact(certificate.clearance if holds else -math.inf)

    def follow(self, now: Ahead, certificate: Certificate) -> Values:
        return certificate.reach.fallback.steering(now.inputs), math.inf

    def last_resort(self, now: Ahead) -> Verdict:
        """It cannot brake along the driver's steering. It asks for a stop, and steers for the
        least overlap. Where there is no model to steer by, the driver's command passes."""
        inputs, corridor, self.escape = now.inputs, now.corridor, None
        if now.is_empty:
            return Verdict((inputs.limited, math.inf), Reason.OUTSIDE_MODEL, math.inf)
        if now.beyond_model is Reason.REVERSING:
            return Verdict((inputs.limited, math.inf), Reason.REVERSING, math.nan)
        if abs(inputs.state.psi) > 2 * MAX_HEADING:
            is_clear = not (now.course.edged or len(inputs.obstacles))
            return Verdict(
                (inputs.limited, math.inf if is_clear else 0.0), Reason.OUTSIDE_MODEL, math.nan
            )
        self.escape = now.program.least_harm(corridor.bounds(corridor.open_sides(now.outline)))
        if self.escape is None:
            held = inputs.clamp(inputs.history.last(STEERING))
            return Verdict((held, 0.0), Reason.SOLVER_FAILURE, math.nan)
        command, overlap = (
            (self._steering(inputs, self.escape), 0.0),
            min(self.escape.clearance, 0.0),
        )
        return Verdict(command, now.beyond_model or Reason.INFEASIBLE, overlap)

    def label(self, now: Ahead, command: Values, objection: Reason) -> Reason:
        if command[STEERING] != now.inputs.limited:
            return objection
        is_resting = now.inputs.state.speed <= _AT_REST and not now.is_empty
        return Reason.STANDSTILL if is_resting else now.inputs.undisturbed

    def _steering(self, now: Situation, escape: Escape) -> float:
        return now.clamp(escape.steering) if now.state.speed > _AT_REST else now.limited

    def _beyond_model(self, now: Situation) -> Reason | None:
        x = now.state
        if x.speed < -STANDSTILL and abs(x.psi) < math.pi / 2:
            return Reason.REVERSING
        most_heading = min(MAX_HEADING + self._p.estimate.psi, 2 * MAX_HEADING)
        if x.speed > self.program.fastest or abs(x.psi) > most_heading:
            return Reason.OUTSIDE_MODEL
        return None

    def _fallback(self, now: Ahead, certificate: Certificate) -> Fallback | None:
        """The stored escape, if the proof still covers following it."""
        fallback = certificate.reach.fallback
        if fallback is not self._followable or now.is_empty or now.beyond_model:
            return None
        applies = fallback and fallback.applies(now.inputs, now.program, self._p.estimate)
        return fallback if applies and _as_in_the_proof(now) else None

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

    def _in_the_way(self, now: Situation) -> bool:
        """Whether anything that moves will cross the place where the vehicle stands."""
        p, (s, e, radius, s_dot, e_dot) = self._p, now.obstacles.T
        start = np.array([now.path.wrap(s - now.s), e - now.state.e])
        end = start + np.array([s_dot, e_dot]) * p.lookahead.horizon
        half = [[p.vehicle.overhang + p.estimate.s], [p.vehicle.width / 2 + p.estimate.e]]
        near = radius + p.vehicle.radius + p.lookahead.margin + half
        meets = (np.maximum(start, end) >= -near) & (np.minimum(start, end) <= near)
        return bool((meets.all(0) & ((s_dot != 0) | (e_dot != 0))).any())


def _as_in_the_proof(now: Ahead) -> bool:
    """A stored escape stays safe on a straight road, above a crawl, while ticks are on time."""
    return now.course.time_scale == 1 and now.course.bends is None and not now.withdrawal
