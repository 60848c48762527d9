"""The steering filter: checks a tick's inputs, applies the limits, and asks the method."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.params.files import FilePath, read_node
from rcbf_ros.params.schema import ParameterError, build
from rcbf_ros.vehicle.centre_line import load_path
from rcbf_ros.vehicle.exponential import ExponentialBarrier
from rcbf_ros.vehicle.history import CommandHistory
from rcbf_ros.vehicle.lookahead.method import AGES, Lookahead
from rcbf_ros.vehicle.parameters import MAX_OBSTACLES, FilterParameters
from rcbf_ros.vehicle.path import Path
from rcbf_ros.vehicle.state import Decision, LateralState, Obstacle, Situation

_ABSURD = 1e12  # larger numbers count as not finite, so that no product of them overflows


class SteeringFilter:
    """Changes a steering command as little as safety allows. One instance serves one vehicle."""

    def __init__(self, parameters: Mapping[str, Any] | FilterParameters) -> None:
        """Takes what a parameter file holds below `ros__parameters`."""
        if not isinstance(parameters, FilterParameters):
            parameters = build(FilterParameters, parameters)
        self._parameters = parameters
        self._path = load_path(parameters.path)
        self._history = CommandHistory(parameters.actuator.lag)
        self._time: float | None = None
        self._method: Lookahead | ExponentialBarrier = (
            Lookahead(parameters, self._history)
            if parameters.method == "lookahead"
            else ExponentialBarrier(parameters)
        )

    @classmethod
    def from_yaml(cls, path: FilePath) -> "SteeringFilter":
        """Reads the parameter file that the node takes."""
        values = read_node(path, "safety_filter")
        try:
            return cls(values)
        except ParameterError as error:
            raise ParameterError(f"{path}: {error}") from None

    @property
    def path(self) -> Path:
        """What `s` and `e` are measured from. Assign a new one to change it."""
        return self._path

    @path.setter
    def path(self, path: Path) -> None:
        self._path = path
        self._method.reset()

    def step(
        self,
        state: LateralState,
        nominal: float,
        obstacles: Iterable[Obstacle] | Array = (),
        time: float | None = None,
        age: float = 0.0,
    ) -> Decision:
        """Decide one tick. The caller must send `steering`, since later ticks count on it.

        With no `time`, ticks are 1 / rate apart. `age` is how long ago the state was
        measured; the obstacles are where they are now. Bad numbers do not raise: they give a finite
        command, a stop and the reason.
        """
        actuator, period = self._parameters.actuator, 1 / self._parameters.rate
        if time is None:
            time = 0.0 if self._time is None else self._time + period
        elif not math.isfinite(time):
            raise ValueError(f"time is {time}, expected a finite number of seconds")
        elapsed = period if self._time is None else time - self._time
        # A long gap earns no extra travel: the command is a step, however long it was held.
        slew = actuator.max_rate
        if slew < math.inf:
            slew *= min(max(elapsed, 0.0), period)
        now = Situation(
            state,
            _as_rows(obstacles),
            float(nominal),
            max(-actuator.max_angle, self._history.last - slew),
            min(actuator.max_angle, self._history.last + slew),
            time,
            age,
            elapsed > max(1.5 * period, period + 0.02),
            self._path,
        )

        if fault := _fault(now, elapsed):
            self._method.reset()
            decision = now.answer(self._history.last, fault, stop=True)
        else:
            decision = self._method.decide(now)
        self._time = time
        self._history.append(time, decision.steering)
        return decision


def _as_rows(obstacles: Iterable[Obstacle] | Array) -> Array:
    if isinstance(obstacles, np.ndarray) and obstacles.ndim == 2:
        return obstacles
    flat = [x for o in obstacles for x in (o.s, o.e, o.radius, o.s_dot, o.e_dot)]
    return np.array(flat, dtype=float).reshape(-1, 5)


def _fault(now: Situation, elapsed: float) -> Reason | None:
    x, obstacles = now.state, now.obstacles
    if elapsed < 0:
        return Reason.TIME_REVERSED
    if not math.hypot(x.s, x.e, x.e_dot, x.psi, x.psi_dot, x.speed) < _ABSURD:
        return Reason.STATE_INVALID
    if not 0 <= now.age <= AGES[-1]:
        return Reason.STATE_FUTURE if now.age < 0 else Reason.STATE_STALE
    if not abs(now.nominal) < _ABSURD:
        return Reason.COMMAND_INVALID
    if len(obstacles) > MAX_OBSTACLES:
        return Reason.TOO_MANY_OBSTACLES
    flat, radii = obstacles.ravel(), obstacles[:, 2]
    if len(flat) and not (np.vdot(flat, flat) < _ABSURD**2 and radii[radii.argmin()] >= 0):
        return Reason.OBSTACLES_INVALID
    return None
