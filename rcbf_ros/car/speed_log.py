"""The speed commands that were sent, and how fast the vehicle can be going if it heeds them."""

import math
from bisect import bisect_right

from rcbf_ros.car.parameters import Braking

_KEEP = 1.5  # s beyond the brakes' delay: more than the oldest state
_SMOOTHING = 0.05  # s, of the acceleration, which is the difference of noisy speeds
_INSTANT = 1e-6  # s within which two times are the same
_NEVER = float("-inf")


class SpeedLog:
    """Each command is held until the next. Speeds are negative in reverse."""

    def __init__(self, braking: Braking) -> None:
        self._delay, self._deceleration = braking.delay, braking.deceleration
        self._times: list[float] = []
        self._commands: list[float] = []
        self.last = self._speed = 0.0
        self.push = 0.0  # the measured acceleration
        self.excess = 0.0  # m/s by which the vehicle is faster than the stated brakes allow
        self._bound, self._bound_time = 0.0, _NEVER

    def copy(self, other: "SpeedLog") -> None:
        self._times, self._commands, self.last = other._times, other._commands, other.last
        self._bound, self._bound_time = other._bound, other._bound_time
        self._speed, self.push = other._speed, other.push

    def clear(self) -> None:
        self._times, self._commands = [], []

    def measure(self, speed: float, stamp: float, unknown: float) -> None:
        """Before the first command, the vehicle is taken to have been told `unknown`."""
        if not self._times or not -_KEEP <= stamp - self._bound_time < abs(_NEVER):
            self._times, self._commands = [_NEVER], [unknown]
            self.last, self._bound, self._bound_time = unknown, abs(speed), stamp
            self._speed, self.push = speed, 0.0
        elapsed = stamp - self._bound_time
        if elapsed > 0:
            push = (speed - self._speed) / elapsed
            self.push += (push - self.push) * elapsed / (elapsed + _SMOOTHING)
            self._speed, asked = speed, 0.0
            for k in range(self._standing(self._bound_time - self._delay), len(self._times)):
                command = self._commands[k]
                asked = max(asked, abs(command))
            self._bound = max(asked, self._bound - self._deceleration * elapsed)
            self._bound_time = stamp
            self._bound = min(self._bound, max(asked, abs(speed)), 1e3)
        self.excess = max(abs(speed) - self._bound, 0.0)

    def append(self, time: float, command: float) -> None:
        times, commands, self.last = self._times, self._commands, command
        while times and times[len(times) - 1] >= time:
            times.pop()
            commands.pop()
        times.append(time)
        commands.append(command)
        while len(times) > 1 and times[1] < time - self._delay - _KEEP:
            del times[0], commands[0]

    def at(self, time: float) -> float:
        """The command that stood then."""
        return self._commands[self._standing(time)] if self._times else 0.0

    def way(self, since: float) -> float:
        """The sign of the newest command that is not zero, if it stood at that time or later."""
        for k in range(len(self._times) - 1, self._standing(since) - 1, -1):
            command = self._commands[k]
            if command != 0:
                return math.copysign(1.0, command)
        return 0.0

    def highest(self, start: float, width: float, count: int, way: float) -> list[float]:
        """The highest command that way, from the start of each of `count` intervals until now."""
        found, most, end = [0.0] * count, 0.0, len(self._times)
        for interval in range(count - 1, -1, -1):
            first = self._standing(start + interval * width)
            for k in range(first, end):
                command = self._commands[k]
                most = max(most, way * command)
            found[interval], end = most + self.excess, first
        return found

    def _standing(self, time: float) -> int:
        """Which command stood then. Before them all, the oldest."""
        return max(bisect_right(self._times, time + _INSTANT) - 1, 0)
