"""Holds each reading of the speed against the commands that were sent, and the stated brakes."""

import math

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.car.situation import SPEED
from rcbf_ros.kernel.history import History

_SMOOTHING = 0.05  # s, of the acceleration, which is the difference of noisy speeds
_OLDEST = 1.5  # s by which a stamp may go back before it counts as another run's


class Speedometer:
    """Speeds are negative in reverse, but its bounds have no sign."""

    def __init__(self, p: FilterParameters, history: History) -> None:
        self._braking, self._error, self._history = p.braking, p.estimate.speed, history
        self.push = 0.0  # the measured acceleration
        self.excess = 0.0  # m/s by which the reading is higher than the stated brakes allow
        self.ceiling = math.inf  # on the true speed
        self._speed, self._allowed, self._stamp = 0.0, 0.0, math.inf

    def copy(self, other: "Speedometer") -> None:
        self.push, self.ceiling, self._speed = other.push, other.ceiling, other._speed
        self._allowed, self._stamp = other._allowed, other._stamp

    def clear(self) -> None:
        self._stamp = math.inf

    def measure(self, speed: float, stamp: float, unknown: float) -> None:
        """Before the first reading, the vehicle is taken to have been told `unknown`."""
        history, pace, elapsed = self._history, abs(speed), stamp - self._stamp
        if elapsed < -_OLDEST:
            history.assume(SPEED, unknown)
            self.push, self.ceiling = 0.0, pace + self._error
            self._speed, self._allowed, self._stamp = speed, pace, stamp
        elif elapsed > 0:
            since, braked = self._stamp - self._braking.delay, self._braking.deceleration * elapsed
            asked = max(history.highest(since, SPEED, 1.0), history.highest(since, SPEED, -1.0))
            self.push += (speed - self._speed - self.push * elapsed) / (elapsed + _SMOOTHING)
            self._allowed = min(max(asked, min(self._allowed - braked, pace)), 1e3)
            self.ceiling = min(max(asked, self.ceiling - braked), pace + self._error)
            self._speed, self._stamp = speed, stamp
        if pace - self._error > self.ceiling:  # something else moves it
            self.ceiling = pace + self._error
        self.excess = max(pace - self._allowed, 0.0)
