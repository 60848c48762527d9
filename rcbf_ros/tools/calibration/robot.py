"""A robot's sectors, delay and decelerations, from one drive."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d
from scipy.optimize import OptimizeResult, least_squares
from scipy.signal import lfilter

from rcbf_ros.core.types import Array
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.tools.calibration.brakes import Stops
from rcbf_ros.tools.calibration.doubts import EchoError
from rcbf_ros.tools.calibration.findings import Findings
from rcbf_ros.tools.calibration.movement import MOVING, Movement, held, sampled
from rcbf_ros.tools.calibration.recording import Recording
from rcbf_ros.tools.calibration.tyres import follow
from rcbf_ros.tools.logs.signal import LogError, Signal

_STEP = 0.02  # s
_LONGEST = 300.0  # s of the drive, from its first command, are fitted
_STEADY = 15  # steps for which a command must have been reached, to show its gain
_LEAST_STEADY = 3.0  # s of those
_BETTER = 0.7  # of the error with no top speed: what one must leave, to be believed
_COST = attrgetter("cost")
_DRIVE = {
    "speed": "drive straight at several speeds, for 2 s each, and stop by a command of zero",
    "turn": "turn both ways at several rates, for 2 s each, and stop by a command of zero",
    "sideways": "move to both sides at several speeds, for 2 s each",
}


class _Base(NamedTuple):
    """One channel's response, but for its gain."""

    delay: float
    lag: float
    acceleration: float
    deceleration: float

    def response(self, times: Array, commands: Array) -> Array:
        pole = math.exp(-_STEP / self.lag)
        ramped = follow(commands, _STEP * self.acceleration, _STEP * self.deceleration)
        lagged = lfilter([1 - pole], [1, -pole], ramped)
        return np.interp(times - self.delay - _STEP / 2, times, lagged)


@dataclass(frozen=True)
class _Channel:
    sector: list[float]
    delay: float
    limit: float  # the command past which it goes no faster, or inf
    stops: Stops | None


def measure_robot(
    recording: Recording, moved: Movement, p: RobotParameters, found: Findings, margin: float
) -> None:
    channels = {}
    for name in list(_DRIVE)[: 3 if p.robot.sideways_sector else 2]:
        command = recording.signals[f"{name} command"]
        try:
            channels[name] = _channel(command, getattr(moved, name), margin)
            found.measure(f"robot.{name}_sector", channels[name].sector)
        except EchoError:
            raise
        except LogError as error:
            found.keep(f"robot.{name}_sector", advice=f"{error}; {_DRIVE[name]}")
    for name, sources in (("max_speed", ("speed", "sideways")), ("max_turn", ("turn",))):
        limit = min((channels[x].limit for x in sources if x in channels), default=math.inf)
        if limit < getattr(p.robot, name):
            found.measure(f"robot.{name}", limit, "it goes no faster past this command")
    stops = {name: channel.stops for name, channel in channels.items() if channel.stops}
    if channels:
        # A longer delay lets a harder deceleration hold. Take the one that stops soonest.
        delays = max(channel.delay for channel in channels.values()) + np.arange(0, 0.5, _STEP)
        delay = min(delays.tolist(), key=lambda d: sum(x.duration(d) for x in stops.values()))
        found.measure("robot.delay", round(min(delay, 1.0), 3))
    else:
        found.keep("robot.delay")
    for name, unit, sources in (
        ("deceleration", "m/s", ("speed", "sideways")),
        ("turn_deceleration", "rad/s", ("turn",)),
    ):
        rates = [stops[source].deceleration(delay) for source in sources if source in stops]
        if sources[0] in stops and min(rates) > 0:
            top = f"holds every stop, from up to {stops[sources[0]].top:.2g} {unit}"
            found.measure(f"robot.{name}", min(rates), top)
        else:
            found.keep(f"robot.{name}", advice=_DRIVE[sources[0]])
    _warn_of_veering(recording, moved, found)


def _channel(command: Signal, measured: Signal, margin: float) -> _Channel:
    if not (asked := np.abs(command.values) > MOVING).any():
        raise LogError("it is never commanded")
    first = max(command.times[asked.argmax()] - 1, command.times[0], measured.times[0])
    times = np.arange(first, min(first + _LONGEST, command.times[-1], measured.times[-1]), _STEP)
    u, y = held(command, times + _STEP / 2), sampled(measured, times)
    if len(times) < 10 / _STEP or (np.abs(u) > MOVING).sum() * _STEP < _LEAST_STEADY:
        raise LogError("it is commanded too briefly")
    top, gain = float(np.percentile(np.abs(u[np.abs(u) > MOVING]), 95)), float(u @ y / (u @ u))
    if gain < 0.05:
        raise LogError(f"{measured.label} is {gain:.2f} times its command; check the wiring")
    _refuse_echo(command, measured, top)

    base, limit, explained = _fit(times, u, y, gain, top)
    if explained < 0.8:
        raise LogError(f"the model explains only {max(explained, 0):.0%} of {measured.label}")
    if np.abs(np.diff(u)).sum() < 4 * top:
        raise LogError("its command changes too seldom")
    u, top = np.clip(u, -limit, limit), min(top, limit)
    reached, late = base.response(times, u), np.interp(times - base.delay, times, u)
    strayed = maximum_filter1d(np.abs(reached - late), _STEADY)
    size = minimum_filter1d(np.abs(late), _STEADY)
    steady = (size > top / 5) & (strayed < 0.1 * size)
    if steady.sum() * _STEP < _LEAST_STEADY:
        raise LogError("its command is seldom held until it is reached")
    gains = uniform_filter1d(y, _STEADY)[steady] / uniform_filter1d(reached, _STEADY)[steady]
    low, high = np.quantile(gains, [0.005, 0.995]).tolist()
    one_speed = np.percentile(size[steady], 5) > 0.8 * size[steady].max()
    if one_speed and (np.median(gains) < 0.9 or limit < math.inf):
        raise LogError("it falls short at the one speed that it held, which may be its top speed")
    if low < 0.05:
        raise LogError(f"{measured.label} at times does not follow its command; was it stuck?")
    sector = [
        math.floor(100 * max(low - margin, low / 2)) / 100,
        math.ceil(100 * (high + margin)) / 100,
    ]
    try:
        stops = Stops(
            replace(command, values=np.clip(command.values, -limit, limit) * sector[1]), measured
        )
    except LogError:
        stops = None
    return _Channel(sector, base.delay, limit, stops)


def _fit(times: Array, u: Array, y: Array, gain: float, top: float) -> tuple[_Base, float, float]:
    """The base, the command past which it goes no faster, and the share of `y` they explain."""
    largest = float(np.abs(u).max())

    def fit(start: Sequence[float]) -> OptimizeResult:
        """A sixth value is the limit."""

        def misfit(x: Array) -> Array:
            within = np.clip(u, -x[5], x[5]) if len(x) > 5 else u
            return (x[4] * _Base(*x[:4]).response(times, within) - y) / top

        limits = np.array([[0, 0.004, 0.01, 0.01, 0.05, 0], [1, 1, 1e3, 1e3, 20, largest]])
        return least_squares(
            misfit, start, bounds=limits[:, : len(start)], loss="soft_l1", f_scale=0.05,
            x_scale="jac", diff_step=1e-3, ftol=1e-4, max_nfev=25,
        )  # fmt: skip

    rate = min(top / 0.3, 100)
    best = min((fit([x, 0.05, rate, rate, min(gain, 10)]) for x in (0.05, 0.4)), key=_COST)
    capped = min(
        (fit([*best.x[:4], min(best.x[4] / x, 10), x * largest]) for x in (0.5, 0.8)), key=_COST
    )
    limit = math.inf
    if capped.cost < _BETTER * best.cost and capped.x[5] < 0.95 * largest:
        best, limit = capped, math.floor(100 * capped.x[5]) / 100
    return _Base(*best.x[:4].tolist()), limit, float(1 - np.var(best.fun * top) / np.var(y))


def _refuse_echo(command: Signal, measured: Signal, top: float) -> None:
    """Just after a step in its command, no base has made the whole of it."""
    steps = command.times[1:][np.abs(np.diff(command.values)) > top / 4]
    after = np.searchsorted(measured.times, steps + 0.01)
    after = after[after < len(measured.times)]
    error = np.abs(measured.values[after] - held(command, measured.times[after]))
    if len(after) > 3 and np.mean(error < 1e-4 * top) > 0.8:
        raise EchoError(
            f"{measured.label} only echoes the command: it follows at once and exactly, as "
            "open-loop odometry does; record the wheels' own odometry, and a gyro"
        )


def _warn_of_veering(recording: Recording, moved: Movement, found: Findings) -> None:
    """No sector bounds a turn that comes with a command of zero."""
    times = moved.speed.times
    asked = np.abs(held(recording.signals["turn command"], times))
    straight = maximum_filter1d(asked, 2 * round(1 / moved.speed.step) + 1) < 1e-3
    straight &= np.abs(moved.speed.values) > 0.3 * np.abs(moved.speed.values).max()
    if straight.sum() * moved.speed.step > _LEAST_STEADY:
        bend = np.median(sampled(moved.turn, times)[straight] / moved.speed.values[straight])
        if abs(bend) > 0.02:
            found.warnings.append(
                f"told to go straight, it veers by {bend:+.2f} rad/m, which no sector bounds; "
                "correct the wheels' radii, or allow for it in avoidance.margin"
            )
