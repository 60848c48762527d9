"""The steering filter: checks a tick's inputs, applies the limits, and asks the method."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rcbf_ros.car.decision import Decision, Plane, Situation, Wish
from rcbf_ros.car.exponential import ExponentialBarrier
from rcbf_ros.car.history import CommandHistory
from rcbf_ros.car.lookahead.method import AGES, Lookahead
from rcbf_ros.car.manoeuvre.method import StopManoeuvres
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.route import load_route
from rcbf_ros.car.speed_log import SpeedLog
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.params.files import FilePath, read_node
from rcbf_ros.params.interface import MAX_OBSTACLES
from rcbf_ros.params.schema import ParameterError, build
from rcbf_ros.world.discs import NO_DISCS, are_sound
from rcbf_ros.world.motion import LateralState, Obstacle
from rcbf_ros.world.path import Path

_ABSURD = 1e12  # larger numbers count as not finite, so that no product of them overflows
_NO_WISH = Wish()


class Steering:
    """SteeringFilter, with the parts that the node also needs."""

    def __init__(self, parameters: FilterParameters) -> None:
        self._actuator, self._period = parameters.actuator, 1 / parameters.rate
        self._turning = parameters.actuator.max_jerk * parameters.vehicle.wheelbase
        self._late = max(1.5 * self._period, self._period + 0.02)
        self.path = load_route(parameters)
        self.history = CommandHistory(parameters.actuator.lag)
        self.speeds = SpeedLog(parameters.braking)
        self.method: StopManoeuvres | Lookahead | ExponentialBarrier
        if parameters.manoeuvres:
            self.method = StopManoeuvres(parameters, self.history, self.speeds)
        elif parameters.method == "lookahead":
            self.method = Lookahead(parameters, self.history)
        else:
            self.method = ExponentialBarrier(parameters)

    def reroute(self, path: Path) -> None:
        if isinstance(self.method, Lookahead):
            self.method.reroute(self.path, path)
        self.path = path

    def step(
        self,
        state: LateralState,
        nominal: float,
        obstacles: Array,
        time: float | None,
        age: float,
        wish: Wish,
        plane: Plane | None = None,
    ) -> Decision:
        """`obstacles` has a row of Obstacle's fields for each. `speeds` gets the speed to send."""
        history, period, limit = self.history, self._period, self._actuator.max_angle
        if time is None:
            time = 0.0 if history.time is None else history.time + period
        elapsed = period if history.time is None else time - history.time
        lower, upper = -limit, limit
        squared = state.speed * state.speed + state.e_dot * state.e_dot + 1e-9
        if (rate := min(self._actuator.max_rate, self._turning / squared)) < math.inf:
            # A long gap earns no extra travel: the command is a step, however long it was held.
            slew = rate * min(max(elapsed, 0.0), period)
            held = min(max(history.last, -limit), limit)  # the limit may just have been lowered
            lower, upper = max(lower, held - slew), min(upper, held + slew)
        obstacles, late = np.asarray(obstacles, float), elapsed > self._late
        now = Situation(
            state, obstacles, nominal, lower, upper, time, age, late, self.path, wish, plane
        )

        method = self.method
        if fault := _fault(now, elapsed):
            method.reset()
            decision = now.answer(now.clamp(history.last), fault, stop=True)
            if isinstance(method, StopManoeuvres):
                speed = method.brake(max(elapsed, 0.0))
                decision.max_speed = abs(speed) if wish.capped else math.inf
        else:
            decision = method.decide(now)
        history.append(time, decision.steering)
        if isinstance(method, StopManoeuvres):
            self.speeds.append(time, method.speed)
        return decision


class SteeringFilter:
    """Changes a steering command as little as safety allows. One instance serves one vehicle."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        """Takes what a parameter file holds below `ros__parameters`."""
        checked = build(FilterParameters, parameters)
        self._steering = Steering(checked)
        if isinstance(self._steering.method, Lookahead):
            self._steering.method.tabulate(0.0, checked.path.curved)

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
        return self._steering.path

    @path.setter
    def path(self, path: Path) -> None:
        self._steering.reroute(path)

    def step(
        self,
        state: LateralState,
        nominal: float,
        obstacles: Iterable[Obstacle] = (),
        time: float | None = None,
        age: float = 0.0,
        *,
        speed: float | None = None,
    ) -> Decision:
        """Decide one tick. The caller must send `steering`, since later ticks count on it.

        With no `time`, ticks are 1 / rate apart. `age` is how long ago the state was measured;
        the obstacles are where they are now. Bad numbers in the state, the command or the
        obstacles do not raise: they give a finite command, a stop and the reason.

        `speed` is what the driver asks for, negative in reverse. Giving it is a promise to obey
        `max_speed`. Without it, the filter counts only on `stop`.
        """
        if time is not None and not math.isfinite(time):
            raise ValueError(f"time is {time}, expected a finite number of seconds")
        fields = [(o.s, o.e, o.radius, o.s_dot, o.e_dot) for o in obstacles]
        rows = np.array(fields, float) if fields else NO_DISCS
        wish = _NO_WISH if speed is None else Wish(float(speed), capped=True)
        return self._steering.step(state, float(nominal), rows, time, age, wish)


def _fault(now: Situation, elapsed: float) -> Reason | None:
    x, obstacles = now.state, now.obstacles
    if elapsed < 0:
        return Reason.TIME_REVERSED
    if not math.hypot(x.s, x.e, x.e_dot, x.psi, x.psi_dot, x.speed) < _ABSURD:
        return Reason.STATE_INVALID
    if not 0 <= now.age <= AGES[-1]:
        return Reason.STATE_FUTURE if now.age < 0 else Reason.STATE_STALE
    if not math.hypot(now.nominal, now.wish.speed) < _ABSURD:
        return Reason.COMMAND_INVALID
    if len(obstacles) > MAX_OBSTACLES:
        return Reason.TOO_MANY_OBSTACLES
    if len(obstacles) and not are_sound(obstacles, _ABSURD):
        return Reason.OBSTACLES_INVALID
    return None
