"""The paper's filter for any system."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core.barrier import exponential_barrier
from rcbf_ros.core.constraint import Row, floats, scaled
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.sector import Sector
from rcbf_ros.core.solver import checked_bounds, solve_rows
from rcbf_ros.core.types import Array
from rcbf_ros.custom.parameters import CustomParameters, check_count
from rcbf_ros.custom.system import Barrier, System
from rcbf_ros.params.schema import ParameterError, build


class SystemDecision(NamedTuple):
    command: Array  # exactly the nominal one where that is safe
    intervened: bool
    reason: Reason
    stop: bool = False
    barrier: float = math.nan  # the least h
    margin: float = math.nan  # the tightest constraint's value, in the input's units

    @property
    def guaranteed(self) -> bool:
        """The robust condition holds for this command, and the state is in the invariant set."""
        return self.reason.guaranteed


class SystemFilter:
    def __init__(
        self, system: System, parameters: Mapping[str, Any] | CustomParameters | None = None
    ) -> None:
        """`parameters` is what a parameter file holds below `ros__parameters`."""
        if not isinstance(parameters, CustomParameters):
            parameters = build(CustomParameters, parameters or {})
        self._system, self._p = system, parameters
        m = system.inputs
        actuator, ranges = parameters.actuator, parameters.uncertainty.ranges
        check_count("actuator.sector", actuator.sector, 2, 2 * m)
        check_count("uncertainty.ranges", ranges, len(system.uncertain_g))
        try:
            self._bounds = checked_bounds(actuator.lower or None, actuator.upper or None, m)
        except ValueError as error:
            raise ParameterError(f"actuator: {error}") from None
        self._sectors = list(map(Sector, actuator.sector[::2], actuator.sector[1::2]))
        self._gain = np.array([sector.gain for sector in self._sectors])
        self._theta = np.array([sector.theta for sector in self._sectors])
        self._ranges = np.array(ranges)
        self._corners = np.array(list(itertools.product((-1, 1), repeat=len(ranges)))) * ranges
        self._uncertain = set(actuator.sector) != {1.0} or any(ranges)

    def step(self, state: ArrayLike, nominal: ArrayLike) -> SystemDecision:
        """A wrong shape raises ValueError. Bad numbers give zero input and a stop."""
        x, asked = self._vectors(state, nominal)
        resting = np.clip(0.0, *self._bounds)
        if not math.isfinite(sum(asked)):
            return SystemDecision(resting, True, Reason.COMMAND_INVALID, True)
        if not np.isfinite(x).all():
            return SystemDecision(resting, True, Reason.STATE_INVALID, True)
        try:
            rows, least, inside = self._rows(x)
        except (ArithmeticError, ValueError):  # outside the domain of the user's functions
            return SystemDecision(resting, True, Reason.STATE_INVALID, True)

        limited = np.clip(asked, *self._bounds)
        if self._p.method == "none":
            return SystemDecision(limited, limited.tolist() != asked, Reason.DISABLED, False, least)
        u, feasible, margin, failed = solve_rows(asked, rows, *self._bounds, self._p.solver)
        if not feasible:
            reason = Reason.NO_AUTHORITY if margin == -math.inf else Reason.INFEASIBLE
            reason = Reason.SOLVER_FAILURE if failed else reason
        elif not inside:
            reason = Reason.OUTSIDE_SAFE_SET
        elif self._uncertain and self._p.method != "recbf":
            reason = Reason.UNMODELLED
        elif (u != limited).any():
            reason = Reason.CONSTRAINT
        else:
            reason = Reason.NOMINAL if u.tolist() == asked else Reason.ACTUATOR_LIMIT
        return SystemDecision(u, u.tolist() != asked, reason, not feasible, least, margin)

    def worst_case(self, state: ArrayLike, command: ArrayLike) -> Array:
        """x' when all the stated uncertainty works against the barrier that is nearest to zero."""
        x, u = self._vectors(state, command)
        system = self._system
        barrier = min(system.barriers, key=lambda barrier: barrier.derivatives(x)[0])
        slope, worst = np.asarray(barrier.gradient(x)), []
        # The harm is concave in the d_i, so it is greatest at a corner of their box.
        for g in system.g(x) + np.tensordot(self._corners, self._terms(x), 1):
            lg = slope @ g
            if len(self._sectors) == 1:
                v = self._sectors[0].worst_case(u, lg)
            else:
                v = np.concatenate(list(map(Sector.worst_case, self._sectors, u, lg)))
            worst.append(system.f(x) + g @ v)
        return min(worst, key=lambda rate: slope @ rate)

    def _vectors(self, state: ArrayLike, command: ArrayLike) -> tuple[Array, list[float]]:
        x, u, system = floats(state), floats(command), self._system
        if (len(x), len(u)) != (system.states, system.inputs):
            raise ValueError(
                f"got {len(x)} states and {len(u)} inputs, "
                f"expected {system.states} and {system.inputs}"
            )
        return np.array(x), u

    def _terms(self, x: Array) -> Array:
        """Each g_i of `uncertain_g`."""
        system = self._system
        terms = [term(x) for term in system.uncertain_g]
        return np.reshape(terms, (-1, system.states, system.inputs))

    def _rows(self, x: Array) -> tuple[list[Row | None], float, bool]:
        """The constraints, the least h, and whether the state is in every invariant set."""
        g, terms = np.asarray(self._system.g(x), dtype=float), self._terms(x)
        rows: list[Row | None] = []
        least, inside = math.inf, True
        for barrier in self._system.barriers:
            chain, slope = floats(barrier.derivatives(x)), np.asarray(barrier.gradient(x))
            p, within = self._drift(barrier, chain)
            rows += self._robust(p, slope @ g, slope @ terms, math.inf)
            least, inside = min(least, chain[0]), inside and within
        if lyapunov := self._system.lyapunov:
            (value, drift), slope = lyapunov.derivatives(x), -np.asarray(lyapunov.gradient(x))
            p = -float(drift + self._p.lyapunov.rate * value)
            rows += self._robust(p, slope @ g, slope @ terms, self._p.lyapunov.weight)
        return rows, least, inside

    def _drift(self, barrier: Barrier, chain: list[float]) -> tuple[float, bool]:
        if barrier.class_k:
            return chain[1] + float(barrier.class_k(chain[0])), chain[0] >= 0
        poles, degree = self._p.barrier.poles, len(chain) - 1
        padded = poles + poles[-1:] * degree  # the last is repeated
        return exponential_barrier(chain, padded[:degree])

    def _robust(self, p: float, lg: Array, lg_terms: Array, weight: float) -> Iterator[Row | None]:
        if self._p.method != "recbf":
            yield scaled(p, lg.tolist(), 0.0, None, weight)
            return
        # Exactly: one row for each corner of the parameters' box. By the paper: one, with a norm.
        slopes, spread = lg + self._corners @ lg_terms, 0.0
        if self._p.uncertainty.bound == "norm":
            strongest = max(sector.beta for sector in self._sectors)
            slopes = lg[None]
            spread = strongest * float(self._ranges @ np.linalg.norm(lg_terms, axis=1))
        for slope in self._gain * slopes:
            if len(self._sectors) == 1:
                coupled = self._sectors[0].theta * math.hypot(*slope)
                yield scaled(p, slope.tolist(), coupled + spread, None, weight)
            else:
                yield scaled(p, slope.tolist(), spread, (self._theta * abs(slope)).tolist(), weight)
