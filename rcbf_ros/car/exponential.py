"""The paper's controllers: an exponential barrier on each obstacle and each road edge.

For a disc at distance (ds, de), h = ds^2 + de^2 - radius^2. Steering first appears in h'', so with
poles -l1 and -l2 each hazard gives one constraint,

    p = h''(no steering) + (l1 + l2) h' + l1 l2 h,   p + g u >= theta |g| |u|.

This runs on plain floats, which for a few rows are many times quicker than arrays. Many obstacles
are first cut down to a few.
"""

import math
from typing import Any

import numpy as np

from rcbf_ros.car.bicycle import lateral_model
from rcbf_ros.car.decision import Decision, Situation
from rcbf_ros.car.parameters import Estimate, FilterParameters
from rcbf_ros.core import interval
from rcbf_ros.core.constraint import RobustConstraint
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.sector import Sector
from rcbf_ros.core.solver import solve
from rcbf_ros.core.types import Array
from rcbf_ros.world.motion import STANDSTILL
from rcbf_ros.world.path import CurvedPath


class ExponentialBarrier:
    def __init__(self, parameters: FilterParameters) -> None:
        self._p = p = parameters
        stated = Sector(*p.actuator.sector)
        sector = stated if p.method == "recbf" else Sector(1.0, 1.0)
        self._theta = sector.theta
        # A rectangle counts as the disc round it.
        self._body = p.vehicle.radius + p.vehicle.overhang
        ignored = (p.actuator.offset, p.actuator.delay, p.actuator.lag, p.estimate != Estimate())
        self._unmodelled = sector != stated or any(ignored) or p.vehicle.grip < math.inf
        # In the row for e'', only the damping terms depend on the speed, and as 1 / speed.
        a, b = lateral_model(p.vehicle, 1.0)
        self._row = (*a[1, 1:].tolist(), sector.gain * float(b[1]))
        self._first, self._second = (-pole for pole in p.barrier.poles)

    def reset(self) -> None:
        """It remembers nothing."""

    def decide(self, now: Situation) -> Decision:
        rows, discs, barrier, inside = self._constraints(now)
        if self._p.method == "none":
            return now.answer(now.limited, Reason.DISABLED, False, barrier)
        if now.state.speed < -STANDSTILL:
            return now.answer(now.limited, Reason.REVERSING, False, barrier)

        steering, margin, tightest = interval.clamp(now.nominal, rows, now.lower, now.upper)
        if self._p.solver != "auto" or tightest is None:
            constraints = [RobustConstraint(*row) for row in rows]
            solution = solve(now.nominal, constraints, now.lower, now.upper, self._p.solver)
            steering, margin = float(solution.u[0]), solution.margin
            if not solution.feasible:
                powerless = any(g == 0 and p < 0 for p, g, _ in rows)
                reason = Reason.NO_AUTHORITY if powerless else Reason.INFEASIBLE
                reason = Reason.SOLVER_FAILURE if solution.failed else reason
                return now.answer(steering, reason, True, barrier, margin)

        if not inside:
            reason = Reason.OUTSIDE_SAFE_SET
        elif rows and (self._unmodelled or isinstance(now.path, CurvedPath)):
            reason = Reason.UNMODELLED
        elif steering == now.nominal or steering == now.limited:
            reason = now.undisturbed
        else:
            reason = Reason.OBSTACLE if (tightest or 0) < discs else Reason.ROAD_EDGE
        return now.answer(steering, reason, False, barrier, margin)

    def _constraints(self, now: Situation) -> tuple[list[interval.Row], int, float, bool]:
        """The rows; how many are discs; the least h; whether the state is in the invariant set."""
        x, road, body, path = now.state, self._p.road, self._body, now.path
        left, right, bend = road.left, road.right, 0.0
        if curved := isinstance(path, CurvedPath):
            left, right = map(min, (left, right), path.widths_at(x.s))
            bend = path.bend(x.s, x.e)
        drift = gain = 0.0  # e'' = drift + gain * steering, and zero at rest
        if x.speed > STANDSTILL:
            slip, heading, turn, gain = self._row
            drift = (slip * x.e_dot + turn * x.psi_dot) / x.speed + heading * x.psi
            drift += bend * (turn - x.speed * x.speed)

        hazards = []  # h, h', h'' with no steering, g
        few = isinstance(now.obstacles, list)
        # Many obstacles go through at once, as columns.
        for s, e, radius, s_dot, e_dot in now.obstacles if few else [now.obstacles.T]:
            ds = path.wrap(x.s - s) if curved else x.s - s
            de, vs, ve, reach = x.e - e, x.speed - s_dot, x.e_dot - e_dot, radius + body
            h, h_dot = ds * ds + de * de - reach * reach, 2 * (ds * vs + de * ve)
            hazards.append((h, h_dot, 2 * (vs * vs + ve * ve + de * drift), 2 * de * gain))
        if not few:
            hazards = self._decisive(*hazards[0])
        discs = len(hazards)
        if left < math.inf:
            hazards.append((left - body - x.e, -x.e_dot, -drift, -gain))
        if right < math.inf:
            hazards.append((right - body + x.e, x.e_dot, drift, gain))

        rows, least, inside, first, second = [], math.inf, True, self._first, self._second
        for h, h_dot, h_ddot, g in hazards:
            approach = h_dot + first * h
            rows.append((h_ddot + first * h_dot + second * approach, g, self._theta))
            inside = inside and h >= 0 and approach >= 0
            if h < least:
                least = h
        return rows, discs, least, inside

    def _decisive(self, h: Array, h_dot: Array, h_ddot: Array, g: Array) -> list[tuple[Any, ...]]:
        """Of many hazards, the few that settle the command, the least h and the invariant set.

        Each row is a half-line that tightens as p / |g| falls, so one for each sign of g is enough.
        """
        approach = h_dot + self._first * h
        p = h_ddot + self._first * h_dot + self._second * approach
        room = p / np.maximum(np.abs(g), 1e-100)
        scores = (h, approach, *(np.where(side, room, np.inf) for side in (g > 0, g < 0, g == 0)))
        chosen = {int(score.argmin()) for score in scores}
        return [(h.item(k), h_dot.item(k), h_ddot.item(k), g.item(k)) for k in sorted(chosen)]
