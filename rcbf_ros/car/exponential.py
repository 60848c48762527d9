"""The paper's controllers: an exponential barrier on each obstacle and each road edge.

For a disc at distance (ds, de), h = ds^2 + de^2 - radius^2. Steering first appears in h'', so with
poles -l1 and -l2 each hazard gives one constraint,

    p = h''(no steering) + (l1 + l2) h' + l1 l2 h,   p + g u >= theta |g| |u|.
"""

import math

import numpy as np

from rcbf_ros.car.bicycle import lateral_model
from rcbf_ros.car.decision import Decision
from rcbf_ros.car.parameters import Estimate, FilterParameters
from rcbf_ros.car.situation import Situation
from rcbf_ros.core import interval
from rcbf_ros.core.constraint import RobustConstraint
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.sector import Sector
from rcbf_ros.core.solver import solve
from rcbf_ros.core.types import Array
from rcbf_ros.world.motion import STANDSTILL, LateralState
from rcbf_ros.world.path import CurvedPath

_S, _E, _RADIUS, _S_DOT, _E_DOT = range(5)
_LEAST_GAIN = 1e-100  # so that p / |g| ranks the discs on which steering has no effect, too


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
        self._first, self._second = -p.barrier.poles[0], -p.barrier.poles[1]
        # Of this tick's hazards: the least h, and whether the state is in every invariant set.
        self._least, self._inside = math.inf, True
        self._room = np.zeros(3)  # the discs' least p / |g|, where g is below, at and above zero

    def decide(self, now: Situation) -> Decision:
        rows, discs = self._constraints(now)
        barrier = float(self._least)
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

        if not self._inside:
            reason = Reason.OUTSIDE_SAFE_SET
        elif rows and (self._unmodelled or isinstance(now.path, CurvedPath)):
            reason = Reason.UNMODELLED
        elif steering == now.nominal or steering == now.limited:
            reason = now.undisturbed
        else:
            reason = Reason.OBSTACLE if (tightest or 0) < discs else Reason.ROAD_EDGE
        return now.answer(steering, reason, False, barrier, margin)

    def _constraints(self, now: Situation) -> tuple[list[interval.Row], int]:
        """The rows, and how many of them are for discs."""
        x, path, obstacles = now.state, now.path, now.obstacles
        left, right, bend = self._p.road.left, self._p.road.right, 0.0
        if isinstance(path, CurvedPath):
            left, right = map(min, (left, right), path.widths_at(x.s))
            bend, obstacles = path.bend(x.s, x.e), obstacles.copy()
            obstacles[:, _S] = x.s - path.wrap(x.s - obstacles[:, _S])
        drift = gain = 0.0  # e'' = drift + gain * steering, and zero at rest
        if x.speed > STANDSTILL:
            slip, heading, turn, gain = self._row
            drift = (slip * x.e_dot + turn * x.psi_dot) / x.speed + heading * x.psi
            drift += bend * (turn - x.speed * x.speed)

        self._least, self._inside = math.inf, True
        rows = self._disc_rows(obstacles, x, drift, gain)
        discs = len(rows)
        if left < math.inf:
            rows.append(
                (self._admit(left - self._body - x.e, -x.e_dot, -drift), -gain, self._theta)
            )
        if right < math.inf:
            rows.append((self._admit(right - self._body + x.e, x.e_dot, drift), gain, self._theta))
        return rows, discs

    def _disc_rows(
        self, obstacles: Array, x: LateralState, drift: float, gain: float
    ) -> list[interval.Row]:
        """Each is a half-line that tightens as p / |g| falls, so one for each sign of g will do."""
        s, e, speed, e_dot = x.s, x.e, x.speed, x.e_dot
        tightest: dict[int, interval.Row] = {}
        for sign in range(3):
            self._room[sign] = math.inf
        for k in range(len(obstacles)):
            ds, de = s - obstacles[k, _S], e - obstacles[k, _E]
            vs, ve = speed - obstacles[k, _S_DOT], e_dot - obstacles[k, _E_DOT]
            reach = obstacles[k, _RADIUS] + self._body
            h, h_dot = ds * ds + de * de - reach * reach, 2 * (ds * vs + de * ve)
            p, g = self._admit(h, h_dot, 2 * (vs * vs + ve * ve + de * drift)), 2 * de * gain
            sign, room = 0 if g < 0 else 1 if g == 0 else 2, p / max(abs(g), _LEAST_GAIN)
            if room < self._room[sign]:
                self._room[sign], tightest[sign] = room, (float(p), float(g), self._theta)
        return list(tightest.values())

    def _admit(self, h: float, h_dot: float, h_ddot: float) -> float:
        """Count one hazard in, and give its p. `h_ddot` is with no steering."""
        approach = h_dot + self._first * h
        self._least, self._inside = min(self._least, h), self._inside and h >= 0 and approach >= 0
        return h_ddot + self._first * h_dot + self._second * approach
