"""The paper's controllers: an exponential barrier on each obstacle and each road edge.

For a disc at distance (ds, de), h = ds^2 + de^2 - radius^2. Steering first appears in h''.
"""

import math

from rcbf_ros.core.barrier import exponential_barrier
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.sector import Sector
from rcbf_ros.core.solver import solve
from rcbf_ros.vehicle.bicycle import lateral_model
from rcbf_ros.vehicle.parameters import FilterParameters
from rcbf_ros.vehicle.state import STANDSTILL, Decision, Situation


class ExponentialBarrier:
    def __init__(self, parameters: FilterParameters) -> None:
        self._parameters = parameters
        actuator = parameters.actuator
        stated = Sector(*actuator.sector)
        self._sector = stated if parameters.method == "recbf" else Sector(1.0, 1.0)
        self._unmodelled = self._sector != stated or any(
            (actuator.offset, actuator.delay, actuator.lag)
        )

    def decide(self, now: Situation) -> Decision:
        barriers = self._barriers(now)
        barrier = min((h[0] for h, _, _ in barriers), default=math.inf)
        if self._parameters.method == "none":
            return now.answer(now.limited, Reason.DISABLED, barrier=barrier)
        if now.state.speed < -STANDSTILL:
            return now.answer(now.limited, Reason.REVERSING, barrier=barrier)
        poles = self._parameters.barrier.poles
        rows = [exponential_barrier(h, lg, poles, self._sector) for h, lg, _ in barriers]
        constraints = [constraint for constraint, _ in rows]
        solution = solve(now.nominal, constraints, now.lower, now.upper, self._parameters.solver)
        steering = float(solution.u[0])

        if solution.failed:
            reason = Reason.SOLVER_FAILURE
        elif not solution.feasible:
            powerless = any(c.g == 0 and c.p < 0 for c in constraints)
            reason = Reason.NO_AUTHORITY if powerless else Reason.INFEASIBLE
        elif not all(inside for _, inside in rows):
            reason = Reason.OUTSIDE_SAFE_SET
        elif self._unmodelled and barriers:
            reason = Reason.UNMODELLED
        elif steering == now.limited:
            reason = now.undisturbed
        else:
            tightest = min(
                (solve(steering, [c], steering, steering).margin, k)
                for k, c in enumerate(constraints)
            )
            reason = barriers[tightest[1]][2]
        return now.answer(steering, reason, not solution.feasible, barrier, solution.margin)

    def _barriers(self, now: Situation) -> list[tuple[tuple[float, ...], float, Reason]]:
        """For each hazard: (h, h', h'' with no steering), the gain of steering on h'', its kind."""
        x, vehicle, road = now.state, self._parameters.vehicle, self._parameters.road
        drift = gain = 0.0  # e'' = drift + gain * steering, and zero at rest
        if x.speed > STANDSTILL:
            a, b = lateral_model(vehicle, x.speed)
            drift, gain = float(a[1] @ (x.e, x.e_dot, x.psi, x.psi_dot)), float(b[1])

        barriers: list[tuple[tuple[float, ...], float, Reason]] = []
        for s, e, radius, s_dot, e_dot in now.obstacles.tolist():
            ds, de, vs, ve = x.s - s, x.e - e, x.speed - s_dot, x.e_dot - e_dot
            reach = radius + vehicle.radius
            h = (
                ds * ds + de * de - reach * reach,
                2 * (ds * vs + de * ve),
                2 * (vs * vs + ve * ve + de * drift),
            )
            barriers.append((h, 2 * de * gain, Reason.OBSTACLE))
        for width, side in ((road.left, 1.0), (road.right, -1.0)):
            if width < math.inf:
                h = (width - vehicle.radius - side * x.e, -side * x.e_dot, -side * drift)
                barriers.append((h, -side * gain, Reason.ROAD_EDGE))
        return barriers
