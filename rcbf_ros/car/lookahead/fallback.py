"""Follows the last certified escape, for as long as the world is as that certificate assumed.

The program looks for a fresh escape on every tick, among plans of one fixed shape. The rest of
the last escape is still safe even when no fresh one is found, so this is what makes a guarantee,
once given, stay true.
"""

import numpy as np
from scipy.linalg import expm

from rcbf_ros.car.decision import Situation
from rcbf_ros.car.lookahead.corridor import Corridor, obstacle_bounds
from rcbf_ros.car.lookahead.course import Course
from rcbf_ros.car.lookahead.program import Escape, Program
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array


class Fallback:
    def __init__(
        self,
        escape: Escape,
        guide: Array,
        program: Program,
        now: Situation,
        pace: tuple[float, float],
    ) -> None:
        self.escape, self._guide, self._program = escape, guide, program
        self.speed, self._time, self.s = program.speed, now.time, now.s
        self._pace, self._feedback = pace, 0.0

    def holds(self, now: Situation, course: Course, program: Program, p: FilterParameters) -> bool:
        """Whether the model is the same, the vehicle is in the tube, and the tube is clear."""
        if (
            program is not self._program
            or abs(now.state.speed - self.speed) > 2 * p.estimate.speed + 1e-9
        ):
            return False
        t, reach, elapsed = program.timeline, self.escape.reach, now.time - self._time
        left, right = (np.interp(elapsed - now.age, t.samples, side) for side in reach)
        inside = -right - p.estimate.e <= now.state.e <= left + p.estimate.e
        if elapsed >= now.age and not inside:  # an older state predates the tube
            return False
        then = course.obstacles.copy()
        then[:, 0] += now.s - self.s - then[:, 3] * elapsed
        then[:, 1] -= then[:, 4] * elapsed
        corridor = Corridor(
            course.road, obstacle_bounds(then, self._pace, self._guide, t, p, elapsed)
        )
        gone = t.samples + t.cells_around[2] < min(elapsed, t.end)
        return bool(np.isinf(corridor.overlaps(np.where(gone, -np.inf, reach - 1e-6))).all())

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
