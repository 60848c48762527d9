"""Holds one rate against its commands: it must come down as they do, as soon and as fast as stated.

An *episode* lasts while the rate is higher than that allows. One episode may be a push or a bump.
After two that a gain, a delay and a deceleration explain, those are the finding.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.kernel.history import History
from rcbf_ros.monitor.finding import round_down, round_up

_SHARE, _TIMING = 0.08, 0.03  # of the rate, and s: what a reading may be off by, besides its noise
_KEPT = 12.0  # s of readings
_LONGEST, _WEAKEST, _STRONGEST = 1.0, 0.2, 2.0  # s, and shares of the stated deceleration and gain
_STEADY = 1.5  # s of the same excess, after which it is a gain
_GLITCH = 0.08  # s, within which an episode is a bad reading
_DELAY_STEP = 0.04  # s


class Response(NamedTuple):
    """The most that a rate may be over its command, and how it comes down."""

    gain: float
    delay: float
    deceleration: float

    def widest(self, other: "Response") -> "Response":
        slowest = min(self.deceleration, other.deceleration)
        return Response(max(self.gain, other.gain), max(self.delay, other.delay), slowest)


class SlowingMonitor:
    def __init__(self, stated: Response, history: History, channel: int, noise: float) -> None:
        self.stated, self._history, self._channel, self._noise = stated, history, channel, noise
        self._readings: deque[tuple[float, float, float]] = deque()  # stamp, rate, command; sizes
        self._allowed, self._began = math.inf, math.inf
        self._first: Response | None = None  # what the last episode needed
        self._steady: Response | None = None  # and this one, if it is a matter of the gain

    def measure(self, rate: float, stamp: float) -> Response | None:
        """It returns a response that would fit, once there is reason to."""
        readings, (gain, delay, deceleration), size = self._readings, self.stated, abs(rate)
        then = readings[-1][0] if readings else stamp
        if readings and stamp == then:
            return None
        if not 0 <= stamp - then < 1 or stamp - _LONGEST < self._history.began:
            readings.clear()
            self._allowed, self._began, self._steady, then = size, math.inf, None, stamp
        readings.append((stamp, size, self._asked(then)))
        while readings[0][0] < stamp - _KEPT:
            readings.popleft()
        target = gain * self._asked(then - delay - _TIMING)
        braked = self._allowed - deceleration * (stamp - then) if stamp > then else size
        self._allowed = max(target, min(braked, size))
        if size - self._allowed > self._noise + _SHARE * size:
            self._began = min(self._began, stamp)
            if target > 0 and stamp - self._began > _STEADY and not self._steady:
                self._steady = self._steady_gain()
        elif self._began < stamp and size - target <= self._noise + _SHARE * size:
            return self._conclude(self._steady or self._slower_response())
        return None

    @property
    def is_too_fast(self) -> bool:
        """Whether it has settled at more than the stated gain allows."""
        return self._steady is not None

    def _asked(self, since: float) -> float:
        history, channel = self._history, self._channel
        return max(history.highest(since, channel, 1.0), history.highest(since, channel, -1.0))

    def _conclude(self, needed: Response | None) -> Response | None:
        self._began, self._steady = math.inf, None
        if needed is None or needed == self.stated:
            return None
        first, self._first = self._first, needed
        is_alike = first and (first.gain > self.stated.gain) == (needed.gain > self.stated.gain)
        return needed.widest(first) if first and is_alike else None

    def _steady_gain(self) -> Response | None:
        since = self._readings[-1][0] - _STEADY
        _, sizes, asked = np.array([row for row in self._readings if row[0] > since]).T
        gains = sizes / np.maximum(asked, 1e-9)
        if gains.max() > _STRONGEST * self.stated.gain or np.ptp(sizes) > _SHARE * sizes.max() * 2:
            return None
        gain = round_up(1.05 * float(sizes.mean() / asked.max()), 2)
        return self.stated.widest(self.stated._replace(gain=gain))

    def _slower_response(self) -> Response | None:
        """Of the delays and decelerations that hold the episode, those that stop soonest."""
        stated, since = self.stated, self._began - 2 * _LONGEST - self.stated.delay
        times, sizes, asked = np.array([row for row in self._readings if row[0] > since]).T
        before = max(int(times.searchsorted(self._began)) - 1, 0)
        top, during = float(sizes.max()), sizes[before:]
        slack = self._noise / 2 + _SHARE / 4 * top
        if top > _STRONGEST * stated.gain * asked.max() or (during > during[0] + 2 * slack).any():
            return None  # something else was driving it
        if times[-1] - self._began < _GLITCH:
            return None
        found, target, back = [], asked.copy(), 0
        step = max(float(times[-1] - times[0]) / max(len(times) - 1, 1), 1e-3)
        for delay in np.arange(stated.delay, max(_LONGEST, 2 * stated.delay), _DELAY_STEP).tolist():
            while (back + 0.5) * step < delay and back + 1 < len(times):
                back += 1
                np.maximum(target[back:], asked[:-back], out=target[back:])
            rate = _strongest(times, sizes, sizes > stated.gain * target + slack, slack)
            if (rate := min(rate, stated.deceleration)) > _WEAKEST * min(stated.deceleration, 10.0):
                found.append((delay + top / (2 * rate), delay, rate))
        if not found:
            return None
        _, delay, rate = min(found)
        if delay > stated.delay:
            delay = min(round_up(delay + step + slack / rate, 2), max(_LONGEST, stated.delay))
        rate = rate if rate == stated.deceleration else round_down(0.9 * rate, 2)
        return Response(stated.gain, delay, rate)


def _strongest(times: Array, sizes: Array, is_above: Array, slack: float) -> float:
    """The most deceleration that may be claimed of each stretch in which it is above its target."""
    start = np.maximum.accumulate(np.where(is_above, 0, np.arange(len(times)) + 1))
    later = (start < np.arange(len(times))).nonzero()[0]
    fallen = sizes[start[later]] - sizes[later] + slack
    return float((fallen / (times[later] - times[start[later]])).min(initial=math.inf))
