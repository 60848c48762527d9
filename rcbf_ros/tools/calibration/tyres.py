"""The tyres: the bicycle model, and the steering before it, that best give the yaw rate."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded
from scipy.ndimage import minimum_filter1d, uniform_filter1d
from scipy.optimize import least_squares
from scipy.signal import lfilter

from rcbf_ros.car.parameters import Vehicle
from rcbf_ros.core.types import Array
from rcbf_ros.tools.calibration.fit import Calibration
from rcbf_ros.tools.calibration.movement import Movement, held, sampled
from rcbf_ros.tools.logs.signal import Signal

STEP = 0.01  # s
_GRAVITY = 9.81
_LONGEST = 300.0  # s of the drive, from its first move, are fitted
_CERTAIN = 0.15  # the standard error, as a share, up to which a value counts as measured
_MEMORY = 0.3  # s within which two errors count as one
_BETTER = 0.8  # of the error without a rate limit: what one must leave, to be believed
_PRIOR = 0.02  # pulls what the drive does not show toward its starting value


@dataclass(frozen=True)
class Response:
    measured: dict[str, float]  # those of the vehicle's parameters that the drive shows
    max_angle: float  # the command at the nearer end stop; inf if the steering met none
    max_rate: float  # inf if the steering met none
    command: Signal  # within that rate, and the end stops
    wheel: Signal  # the model's angle
    turn: Signal  # the model's yaw rate


def fit_response(
    command: Signal, movement: Movement, car: Vehicle, rough: Calibration, free: list[str]
) -> Response:
    """`free` names the vehicle's parameters to fit. Any that stays uncertain keeps its value."""
    model = _Model(command, movement, car)
    start = {name: abs(getattr(car, name)) for name in _Model.BODY}
    # The rough timing has the body's own lag in it.
    start |= {"gain": rough.gain, "delay": rough.delay, "lag": max(rough.lag / 2, 0.01)}
    start |= {"trim": rough.trim, "rate": math.inf}
    start |= dict.fromkeys(("left", "right"), rough.max_angle or math.inf)  # the end stops
    steering = ["gain", "trim", "delay", "lag", *("left", "right") * bool(rough.max_angle)]
    values, cost, errors = model.fit(start, start, steering + free)
    quickest = rough.amplitude / max(rough.lag, 0.03)
    trial = values | {"rate": quickest, "lag": values["lag"] / 2 + 0.005}
    limited = model.fit(trial, start | {"rate": quickest}, [*steering, "rate", *free])
    if limited[1] < _BETTER * cost and limited[2]["rate"] < _CERTAIN:
        values, cost, errors = limited
        steering, start["rate"] = [*steering, "rate"], values["rate"]
    free = list(free)
    while free and errors[worst := max(free, key=errors.__getitem__)] > _CERTAIN:
        free.remove(worst)
        values, cost, errors = model.fit(values | {worst: start[worst]}, start, steering + free)
    wheel = model.wheel(values)
    return Response(
        measured={name: values[name] for name in free},
        max_angle=min(values["left"], values["right"]),
        max_rate=values["rate"],
        command=Signal(command.label, model.times, model.within(values)),
        wheel=Signal(command.label, model.times, wheel),
        turn=Signal(movement.turn.label, model.times, model.body(values, wheel)[1]),
    )


class _Model:
    BODY = ("front_stiffness", "rear_stiffness", "yaw_inertia", "height")
    _LINEAR = ("trim", "delay")  # the others are fitted as logarithms

    def __init__(self, command: Signal, moved: Movement, car: Vehicle) -> None:
        self._car, speed = car, moved.speed
        least = 0.25 * np.percentile(speed.values, 90)
        first = max(speed.times[(speed.values > least).argmax()] - 2, command.times[0])
        self.times = times = np.arange(first, min(first + _LONGEST, speed.times[-1]), STEP)
        self._command = held(command, times + STEP / 2)
        forward = uniform_filter1d(sampled(speed, times), 9)
        self._speed = np.maximum(forward, least / 4)
        self._push = uniform_filter1d(np.gradient(forward, STEP), 9)
        self._seen = np.array([sampled(moved.sideways, times), sampled(moved.turn, times)])
        # Across a gap in the log, the motion is not known.
        usable = forward > least
        for signal in (speed, moved.turn):
            usable &= np.interp(times, signal.times[1:], np.diff(signal.times)) < 0.3
        self._used = minimum_filter1d(usable, 61, origin=25) & (times > first + 1)
        self._scale = float(self._seen[1].std())
        # A lateral speed counts as the yaw rate that would give it, a wheelbase away.
        self._weights = np.array([[bool(moved.sideways.values.any()) / car.wheelbase], [1.0]])
        self._limited = (math.inf, math.inf, math.inf), self._command

    def within(self, x: dict[str, float]) -> Array:
        if (limits := (x["rate"], x["right"], x["left"])) != self._limited[0]:
            stopped, most = np.clip(self._command, -x["right"], x["left"]), x["rate"] * STEP
            self._limited = limits, follow(stopped, most, most)
        return self._limited[1]

    def wheel(self, x: dict[str, float]) -> Array:
        pole = math.exp(-STEP / x["lag"])
        lagged = lfilter([1 - pole], [1, -pole], self.within(x))
        return x["gain"] * (
            np.interp(self.times - x["delay"] - STEP / 2, self.times, lagged) - x["trim"]
        )

    def body(self, x: dict[str, float], wheel: Array) -> Array:
        """The lateral speed and the yaw rate. One solve takes all steps of the trapezium rule."""
        m, a, b, v = self._car.mass, self._car.front_axle, self._car.rear_axle, self._speed
        shift, inertia = self._push * x["height"] / _GRAVITY, x["yaw_inertia"]
        front = x["front_stiffness"] * np.maximum(1 - shift / b, 0.1)
        rear = x["rear_stiffness"] * np.maximum(1 + shift / a, 0.1)
        moment, second = (a * front - b * rear) / v, (a * a * front + b * b * rear) / v
        rates = [[(front + rear) / v / m, moment / m + v], [moment / inertia, second / inertia]]
        forcing = np.array([front / m, a * front / inertia]) * wheel
        bands = np.zeros((5, 2 * len(v)))
        for i in (0, 1):
            for j in (0, 1):
                bands[1 + i - j, j::2] = (i == j) + STEP / 2 * rates[i][j]
                bands[3 + i - j, j::2] = STEP / 2 * rates[i][j] - (i == j)
        pushes = STEP / 2 * (forcing + np.roll(forcing, 1, axis=1))
        states = solve_banded((3, 1), bands, pushes.T.ravel()).reshape(-1, 2).T
        return np.clip(np.nan_to_num(states), -1e3, 1e3)  # a trial may be unstable

    def fit(
        self, start: dict[str, float], prior: dict[str, float], names: list[str]
    ) -> tuple[dict[str, float], float, dict[str, float]]:
        """The values, the error that is left, and the standard error of each that was fitted."""

        def packed(x: dict[str, float]) -> Array:
            return np.array([x[n] if n in self._LINEAR else math.log(x[n]) for n in names])

        def unpacked(z: Array) -> dict[str, float]:
            pairs = zip(names, z.tolist(), strict=True)
            return start | {
                n: value if n in self._LINEAR else math.exp(value) for n, value in pairs
            }

        def misfit(z: Array) -> Array:
            x = unpacked(z)
            error = (self.body(x, self.wheel(x)) - self._seen) * self._weights / self._scale
            used = error[self._weights[:, 0] > 0][:, self._used][:, ::2]
            return np.concatenate([used.ravel(), _PRIOR * (z - centre)])

        centre = packed(prior)
        low = np.array([0.0 if n == "delay" else -math.inf for n in names])
        low, high = np.maximum(low, centre - 3), centre + 3
        first = np.clip(packed(start), low + 1e-3, high - 1e-3)
        found = least_squares(
            misfit, first, bounds=(low, high), loss="soft_l1", f_scale=0.1, x_scale="jac",
            ftol=1e-4, max_nfev=30,
        )  # fmt: skip
        left = found.fun[: -len(names)]
        size = float(np.sqrt(np.mean(left**2))) if len(left) else math.inf
        spread = np.sqrt(np.abs(np.diag(np.linalg.inv(found.jac.T @ found.jac))))
        errors = max(size, 0.01) * spread * math.sqrt(_MEMORY / (2 * STEP))
        return unpacked(found.x), size, dict(zip(names, errors.tolist(), strict=True))


def follow(targets: Array, rise: float, fall: float) -> Array:
    """What follows the targets by at most `rise` a step away from zero, and `fall` toward it."""
    value, values = float(targets[0]), []
    for target in targets.tolist():
        change = target - value
        most = fall if change * value < 0 else rise
        value = target if -most <= change <= most else value + math.copysign(most, change)
        values.append(value)
    return np.array(values)
