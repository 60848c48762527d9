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
        self.braking, self._error, self._history = p.braking, p.estimate.speed, history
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
        pace, elapsed = abs(speed), stamp - self._stamp
        self.ceiling = self.ceiling_with(speed, stamp)
        if elapsed < -_OLDEST:
            self._history.assume(SPEED, unknown)
            self.push, self._speed, self._allowed, self._stamp = 0.0, speed, pace, stamp
        elif elapsed > 0:
            asked, braked = self._asked(), self.braking.deceleration * elapsed
            self.push += (speed - self._speed - self.push * elapsed) / (elapsed + _SMOOTHING)
            self._allowed = min(max(asked, min(self._allowed - braked, pace)), 1e3)
            self._speed, self._stamp = speed, stamp
        self.excess = max(pace - self._allowed, 0.0)

    def ceiling_with(self, speed: float, stamp: float) -> float:
        """The bound on the true speed that this reading would leave."""
        pace, elapsed, ceiling = abs(speed), stamp - self._stamp, self.ceiling
        if elapsed > 0:
            braked = ceiling - self.braking.deceleration * elapsed
            ceiling = min(max(self._asked(), braked), pace + self._error)
        is_pushed = pace - self._error > ceiling  # by something other than its commands
        return pace + self._error if is_pushed or elapsed < -_OLDEST else ceiling

    def _asked(self) -> float:
        """The highest command that the car may have heeded since the last reading."""
        history, since = self._history, self._stamp - self.braking.delay
        return max(history.highest(since, SPEED, 1.0), history.highest(since, SPEED, -1.0))
