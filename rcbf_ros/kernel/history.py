"""The commands that were sent, some of which the vehicle has yet to feel."""

import math

import numpy as np

from rcbf_ros.core.types import Array

_CHANNELS = 3  # a command's values, which are the first columns of a row
_TIME, _LAGGED, _LAGGED_SIZE, _COLUMNS = range(_CHANNELS, _CHANNELS + 4)
_INSTANT = 1e-6  # s within which two times are the same


class History:
    """Each command is held until the next. Before the first one they were zero, or as assumed.

    A command has up to three channels. The first also passes through a first-order `lag`.
    """

    def __init__(self, keep: float, lag: float = 0.0) -> None:
        """Commands are kept for at least `keep` seconds."""
        self._keep, self._lag = keep, lag
        self._rows, self._count = np.zeros((64, _COLUMNS)), 1
        self._rows[0, _TIME] = -math.inf
        self.began = math.inf  # the time of the first command
        self.time: float | None = None  # and of the last

    def copy(self, other: "History") -> None:
        self._rows, self._count = np.array(other._rows), other._count
        self.began, self.time = other.began, other.time

    def assume(self, channel: int, value: float) -> None:
        """Take this to have been sent on that channel all along."""
        for k in range(self._count):
            self._rows[k, channel] = value
            if channel == 0:
                self._rows[k, _LAGGED], self._rows[k, _LAGGED_SIZE] = value, abs(value)

    def append(self, time: float, first: float, second: float, third: float) -> None:
        """A command replaces one of the same time. If the clock went back, it follows the last."""
        newest = self._count - 1
        if self.time is None or time < self._rows[newest, _TIME]:
            for channel in range(_CHANNELS):
                self._rows[0, channel] = self._rows[newest, channel]
            self._count, self._rows[0, _TIME], self.began = 1, -math.inf, time
            self.assume(0, self._rows[0, 0])
        if time > self._rows[self._count - 1, _TIME]:
            if self._count == len(self._rows):
                self._make_room(time)
            k = self._count
            self._rows[k, _LAGGED], self._rows[k, _LAGGED_SIZE] = self.lagged(time)
            self._count += 1
        k, self.time = self._count - 1, time
        self._rows[k, _TIME], self._rows[k, 0] = time, first
        self._rows[k, 1], self._rows[k, 2] = second, third

    def last(self, channel: int) -> float:
        return float(self._rows[self._count - 1, channel])

    def at(self, time: float, channel: int) -> float:
        """The command that stood at that time."""
        return float(self._rows[self._standing(time + _INSTANT), channel])

    def highest(self, since: float, channel: int, sign: float) -> float:
        """The greatest of `sign` times the commands that stood at that time or later."""
        most = -math.inf
        for k in range(self._standing(since + _INSTANT), self._count):
            most = max(most, sign * self._rows[k, channel])
        return float(most)

    def direction(self, since: float, channel: int) -> float:
        """The sign of the newest command that is not zero, if it stood at that time or later."""
        for k in range(self._count - 1, self._standing(since + _INSTANT) - 1, -1):
            if self._rows[k, channel] != 0:
                return math.copysign(1.0, self._rows[k, channel])
        return 0.0

    def spans(self, since: float, until: float) -> Array:
        """Rows of a command's three channels and then how long it stood, between those times."""
        first, count = self._standing(since), 0
        found = np.empty((self._count - first, _CHANNELS + 1))
        rows = found
        for k in range(first, self._count):
            if (held := self._overlap(k, since, until)) > 0:
                for channel in range(_CHANNELS):
                    rows[count, channel] = self._rows[k, channel]
                rows[count, _CHANNELS] = held
                count += 1
        return found[:count]

    def means(self, start: float, width: float, count: int) -> tuple[list[float], list[float]]:
        """The means of the first channel, and of its size, over `count` adjoining intervals."""
        signed, sizes = [], []
        for interval in range(count):
            since, total, size = start + interval * width, 0.0, 0.0
            for k in range(self._standing(since), self._standing(since + width) + 1):
                held = self._overlap(k, since, since + width)
                total += held * self._rows[k, 0]
                size += held * abs(self._rows[k, 0])
            signed.append(total / width)
            sizes.append(size / width)
        return signed, sizes

    def lagged(self, time: float) -> tuple[float, float]:
        """The first channel and its size, each passed through the lag."""
        k = self._standing(time)
        command, left = self._rows[k, 0], 0.0
        if self._lag > 0:
            left = math.exp(min(self._rows[k, _TIME] - time, 0.0) / self._lag)
        signed = command + (self._rows[k, _LAGGED] - command) * left
        size = abs(command) + (self._rows[k, _LAGGED_SIZE] - abs(command)) * left
        return float(signed), float(size)

    def _overlap(self, k: int, since: float, until: float) -> float:
        """For how long command k stood between those times. The oldest stands for all before."""
        begins = max(self._rows[k, _TIME], since) if k > 0 else since
        ends = min(self._rows[k + 1, _TIME], until) if k + 1 < self._count else until
        return max(ends - begins, 0.0)

    def _standing(self, time: float) -> int:
        """Which command stood at that time. Before them all, it is the oldest."""
        low, high = 0, self._count
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._rows[middle, _TIME] <= time else (low, middle)
        return low

    def _make_room(self, time: float) -> None:
        kept = np.asarray(self._rows)[self._standing(time - self._keep) : self._count]
        self._rows, self._count = np.concatenate([kept, np.zeros((len(kept), _COLUMNS))]), len(kept)
