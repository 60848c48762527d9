"""The paper's controllers: an exponential barrier on each obstacle and each road edge.

For a disc at distance (ds, de), h = ds^2 + de^2 - radius^2. Steering first appears in h''.
"""

import math

from rcbf_ros.core.barrier import exponential_barrier
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.sector import Sector
from rcbf_ros.core.solver import solve
from rcbf_ros.vehicle.bicycle import lateral_model
from rcbf_ros.vehicle.parameters import Estimate, FilterParameters
from rcbf_ros.vehicle.state import STANDSTILL, Decision, Situation


class ExponentialBarrier:
    def __init__(self, parameters: FilterParameters) -> None:
        self._parameters = parameters
        actuator = parameters.actuator
        stated = Sector(*actuator.sector)
        self._sector = stated if parameters.method == "recbf" else Sector(1.0, 1.0)
        self._unmodelled = self._sector != stated or any(
            (
                actuator.offset,
                actuator.delay,
                actuator.lag,
                parameters.estimate != Estimate(),
                parameters.vehicle.grip < math.inf,
                parameters.path.curved,
            )
        )

    def reset(self) -> None:
        """It remembers nothing."""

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
        body = vehicle.radius + vehicle.overhang  # a rectangle counts as the disc around it
        drift = gain = 0.0  # e'' = drift + gain * steering, and zero at rest
        if x.speed > STANDSTILL:
            a, b = lateral_model(vehicle, x.speed)
            drift, gain = float(a[1] @ (x.e, x.e_dot, x.psi, x.psi_dot)), float(b[1])
            # On a bend the yaw rate exceeds psi_dot, and the path falls away beneath the car.
            drift += float(now.path.curvature(x.s)) * x.speed * (a[1, 3] - x.speed)

        barriers: list[tuple[tuple[float, ...], float, Reason]] = []
        for s, e, radius, s_dot, e_dot in now.obstacles.tolist():
            ds, de, vs, ve = now.path.wrap(x.s - s), x.e - e, x.speed - s_dot, x.e_dot - e_dot
            reach = radius + body
            h = (
                ds * ds + de * de - reach * reach,
                2 * (ds * vs + de * ve),
                2 * (vs * vs + ve * ve + de * drift),
            )
            barriers.append((h, 2 * de * gain, Reason.OBSTACLE))
        left, right = now.path.widths_at(x.s)
        for width, side in ((min(road.left, left), 1.0), (min(road.right, right), -1.0)):
            if width < math.inf:
                h = (width - body - side * x.e, -side * x.e_dot, -side * drift)
                barriers.append((h, -side * gain, Reason.ROAD_EDGE))
        return barriers
