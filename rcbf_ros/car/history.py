"""The commands that were sent, some of which the wheel has yet to feel."""

import math
from bisect import bisect_right

_KEEP = 3.0  # s: more than the longest delay and the oldest state together


class CommandHistory:
    """Each command is held until the next. Before the first one they were zero."""

    def __init__(self, lag: float) -> None:
        self._lag = lag
        self._times: list[float] = []
        # At each time: the new command, then the integrals and lagged values of u and |u|.
        self._entries: list[tuple[float, float, float, float, float]] = []
        self.last, self.began = 0.0, float("inf")
        self.time: float | None = None  # of the last

    def copy(self, other: "CommandHistory") -> None:
        self._times, self._entries = other._times, other._entries
        self.last, self.began, self.time = other.last, other.began, other.time

    def append(self, time: float, command: float) -> None:
        times, entries = self._times, self._entries
        if self.time is None or time < self.time:  # a clock that went back keeps only the command
            times[:], self.began = [time - _KEEP], time
            entries[:] = [(self.last, 0.0, 0.0, self.last, abs(self.last))]
        newest = len(times) - 1
        u, area, size, _, _ = entries[newest]
        held = time - times[newest]
        wheel, wheel_size = self._lagged(newest, time)
        entries.append((command, area + u * held, size + abs(u) * held, wheel, wheel_size))
        times.append(time)
        self.last, self.time = command, time
        if time - times[0] > 2 * _KEEP:
            old = bisect_right(times, time - _KEEP) - 1
            del times[:old], entries[:old]

    def means(self, start: float, width: float, count: int) -> tuple[list[float], list[float]]:
        """The means of u and of |u| over `count` adjoining intervals."""
        signed, size = [], []
        before = self._integrals(start)
        for k in range(1, count + 1):
            after = self._integrals(start + k * width)
            signed.append((after[0] - before[0]) / width)
            size.append((after[1] - before[1]) / width)
            before = after
        return signed, size

    def lagged(self, time: float) -> tuple[float, float]:
        """u and |u|, each passed through the actuator's lag."""
        index = bisect_right(self._times, time) - 1
        if index < 0:
            return 0.0, 0.0
        return self._lagged(index, time)

    def _lagged(self, index: int, time: float) -> tuple[float, float]:
        u, _, _, signed, size = self._entries[index]
        then = self._times[index]
        remaining = math.exp((then - time) / self._lag) if self._lag else 0.0
        return u + (signed - u) * remaining, abs(u) + (size - abs(u)) * remaining

    def _integrals(self, time: float) -> tuple[float, float]:
        index = bisect_right(self._times, time) - 1
        if index < 0:
            return 0.0, 0.0
        u, signed, size, _, _ = self._entries[index]
        then = self._times[index]
        return signed + u * (time - then), size + abs(u) * (time - then)
