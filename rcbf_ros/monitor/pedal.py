"""Holds the braking of a car that follows an acceleration against what it was asked for.

Such a car's requested speed is worked out from its present one, so it never looks too fast.
"""

from rcbf_ros.car.parameters import Braking
from rcbf_ros.car.situation import ACCELERATION
from rcbf_ros.kernel.history import History
from rcbf_ros.monitor.finding import round_down

_FIRM = 0.35  # of the stated deceleration. A gentler pedal may only be holding it on a descent.
_WEAK, _IDLE = 0.7, 0.15  # of what was asked. Under the second, something else is driving.
_SHORTEST = 0.5  # s


class PedalMonitor:
    def __init__(self, braking: Braking, history: History, noise: float) -> None:
        self._braking, self._history, self._noise = braking, history, noise
        self._start: tuple[float, float] | None = None  # a stamp and a speed
        self._last, self._asked = (0.0, 0.0), 0.0  # likewise, and the speed asked off since then
        self._first = 0.0  # what the last stop delivered, if that was too little

    def measure(self, pace: float, stamp: float) -> float:
        """A deceleration that would fit, after two weak stops in a row, or else zero."""
        most, since = self._braking.deceleration, stamp - self._braking.delay
        gentlest = min(-self._history.highest(since, ACCELERATION, 1.0), most)
        if gentlest < _FIRM * most or pace < 2 * self._noise:
            return self._conclude()
        if self._start is None:
            self._start, self._asked = (stamp, pace), 0.0
        else:
            self._asked += gentlest * (stamp - self._last[0])
        self._last = stamp, pace
        return 0.0

    def _conclude(self) -> float:
        start, self._start = self._start, None
        if start is None or (duration := self._last[0] - start[0]) < _SHORTEST:
            return 0.0
        shed = start[1] - self._last[1]
        is_weak = _IDLE * self._asked < shed < _WEAK * self._asked - self._noise
        first, self._first = self._first, shed / duration if is_weak else 0.0
        return round_down(0.9 * min(first, self._first), 2)
