"""The speed commands that were sent, and how fast the vehicle can be going if it heeds them."""

import math
from collections import deque

from rcbf_ros.car.parameters import Braking

_KEEP = 1.5  # s beyond the brakes' delay: more than the oldest state
_SMOOTHING = 0.05  # s, of the acceleration, which is the difference of noisy speeds


class SpeedLog:
    """Each command is held until the next. Speeds are negative in reverse."""

    def __init__(self, braking: Braking) -> None:
        self._braking = braking
        self._entries: deque[tuple[float, float]] = deque()
        self.last = self._speed = 0.0
        self.push = 0.0  # the measured acceleration
        self.excess = 0.0  # m/s by which the vehicle is faster than the stated brakes allow
        self._bound, self._bound_time = 0.0, -math.inf

    def copy(self, other: "SpeedLog") -> None:
        self._entries, self.last = other._entries, other.last
        self._bound, self._bound_time = other._bound, other._bound_time
        self._speed, self.push = other._speed, other.push

    def clear(self) -> None:
        self._entries.clear()

    def measure(self, speed: float, stamp: float, unknown: float) -> None:
        """Before the first command, the vehicle is taken to have been told `unknown`."""
        if not self._entries or not -_KEEP <= stamp - self._bound_time < math.inf:
            self._entries = deque([(-math.inf, unknown)])
            self.last, self._bound, self._bound_time = unknown, abs(speed), stamp
            self._speed, self.push = speed, 0.0
        if (elapsed := stamp - self._bound_time) > 0:
            push = (speed - self._speed) / elapsed
            self.push += (push - self.push) * elapsed / (elapsed + _SMOOTHING)
            self._speed = speed
            since = self._bound_time - self._braking.delay
            asked = max(abs(command) for command in self._since(since))
            self._bound = max(asked, self._bound - self._braking.deceleration * elapsed)
            self._bound_time = stamp
            self._bound = min(self._bound, max(asked, abs(speed)), 1e3)
        self.excess = max(abs(speed) - self._bound, 0.0)

    def append(self, time: float, command: float) -> None:
        entries = self._entries
        while entries and entries[-1][0] >= time:
            entries.pop()
        entries.append((time, command))
        self.last = command
        while len(entries) > 1 and entries[1][0] < time - self._braking.delay - _KEEP:
            entries.popleft()

    def at(self, time: float) -> float:
        """The command that stood then."""
        return (self._since(time) or [0.0])[-1]

    def way(self, since: float) -> float:
        """The sign of the newest command that is not zero, if it stood at that time or later."""
        return next((math.copysign(1.0, command) for command in self._since(since) if command), 0.0)

    def highest(self, start: float, width: float, count: int, way: float) -> list[float]:
        """The highest command that way, from the start of each of `count` intervals until now."""
        found, most, until = [0.0] * count, 0.0, math.inf
        entries = reversed(self._entries)
        for k in reversed(range(count)):
            while until > start + k * width + 1e-6 and (entry := next(entries, None)):
                until, most = entry[0], max(most, way * entry[1])
            found[k] = most + self.excess
        return found

    def _since(self, time: float) -> list[float]:
        """Newest first."""
        found = []
        for sent, command in reversed(self._entries):
            found.append(command)
            if sent <= time + 1e-6:
                break
        return found
