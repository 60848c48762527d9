"""Follows the last certified escape, for as long as the world is as that certificate assumed.

The program looks for a fresh escape on every tick, among plans of one fixed shape. The rest of
the last escape is still safe even when no fresh one is found, so this is what makes a guarantee,
once given, stay true.
"""

import numpy as np
from scipy.linalg import expm

from rcbf_ros.car.lookahead.corridor import Corridor
from rcbf_ros.car.lookahead.course import Course
from rcbf_ros.car.lookahead.escape import Escape
from rcbf_ros.car.lookahead.program import Program
from rcbf_ros.car.parameters import Estimate
from rcbf_ros.car.situation import Situation
from rcbf_ros.core.types import Array


class Fallback:
    def __init__(
        self, escape: Escape, outline: Array, program: Program, now: Situation, course: Course
    ) -> None:
        self.escape, self._outline, self._program = escape, outline, program
        self.speed, self._time, self.s = program.speed, now.time, now.s
        self._pace, self._feedback = course.pace, 0.0

    def applies(self, now: Situation, program: Program, error: Estimate) -> bool:
        """Whether the model and the speed are still those that it was made for."""
        is_steady = abs(now.state.speed - self.speed) <= 2 * error.speed + 1e-9
        return program is self._program and is_steady

    def protrusion(self, now: Situation, error: Estimate) -> float:
        """How far the vehicle surely is outside the tube. It is not positive inside."""
        measured = now.time - self._time - now.age
        if measured < 0:  # the state predates the tube
            return 0.0
        samples = self._program.timeline.samples
        left, right = (np.interp(measured, samples, side) for side in self.escape.reach)
        return float(max(now.state.e - left, -right - now.state.e) - error.e)

    def is_clear(self, now: Situation, course: Course, corridor: Corridor) -> bool:
        """Whether what is left of the tube passes each of this tick's obstacles."""
        t, elapsed, then = self._program.timeline, now.time - self._time, course.obstacles.copy()
        s, e, _, s_dot, e_dot = then.T  # views, through which the rows are changed
        s += now.s - self.s - s_dot * elapsed
        e -= e_dot * elapsed
        corridor.load(course.road, then, self._pace, self._outline, elapsed)
        gone = np.append(t.samples[1:], np.inf) < min(elapsed, t.end)  # with the interval after it
        return corridor.first_met(np.where(gone, -np.inf, self.escape.reach - 1e-6)) is None

    def steering(self, now: Situation) -> float:
        """The plan and the feedback, each averaged over the tick to come."""
        program, t = self._program, self._program.timeline
        knots, elapsed = program.plan(self.escape), now.time - self._time
        times = np.union1d(np.linspace(0, elapsed, 64), np.clip(t.knots - t.arrival, 0, elapsed))
        planned = np.interp(t.arrival + times, t.knots, knots)
        steps, before, after = np.diff(times), planned[:-1], planned[1:]
        gained = steps * (before + after) / 2
        moved = gained @ (elapsed - times[1:]) + steps**2 @ (2 * before + after) / 6
        y, w = program.settled(self.escape.vector)
        error = program.settled() - (y + w * elapsed + moved, w + gained.sum())

        _, k3, k2, k1 = program.gains()
        loop = expm(np.array([[0, 1, 0], [0, 0, 1], [-k1, -k2, -k3]]) * t.period)
        _, w_next, self._feedback = loop @ [*error, self._feedback]
        tick = t.arrival + elapsed + t.period * (np.arange(8) + 0.5) / 8
        command = np.interp(tick, t.knots, knots).mean() + (w_next - error[1]) / t.period
        return now.clamp(float(command) / program.authority.gain)
