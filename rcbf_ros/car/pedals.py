"""For a vehicle that follows an acceleration: a speed that stands for it, and the way back.

The driver's acceleration becomes the highest speed that it could lead to. A capped speed becomes
its own rate of change, corrected by how far the vehicle is from following it.
"""

from collections import deque

from rcbf_ros.car.parameters import Braking
from rcbf_ros.car.speed_log import SpeedLog

_CORRECTION = 1.0  # per delay of the brakes, or per _QUICKEST
_QUICKEST = 0.4  # s
_JUST_BEFORE = 1e-5  # s, when the last tick's cap still stood


class Pedals:
    """Speeds have no sign, and an acceleration is positive to speed up."""

    def __init__(self, braking: Braking, log: SpeedLog, period: float) -> None:
        self._braking, self._log, self._period = braking, log, period
        self._sent: deque[tuple[float, float]] = deque()

    def speed_for(self, acceleration: float, speed: float, stamp: float, now: float) -> float:
        """Braking that is in flight earns no credit: it may have been delivered already."""
        since, until = stamp - self._braking.delay, now
        while len(self._sent) > 1 and self._sent[1][0] < since:
            self._sent.popleft()
        for time, sent in reversed(self._sent):
            speed += max(sent, 0.0) * max(until - max(time, since), 0.0)
            until = time
        return max(speed + min(acceleration, self._braking.acceleration) * self._period, 0.0)

    def acceleration_for(self, cap: float, speed: float, stamp: float, now: float) -> float:
        braking, before = self._braking, abs(self._log.at(now - _JUST_BEFORE))
        if cap == 0:
            return -braking.deceleration
        excess = max(speed - abs(self._log.at(stamp - braking.delay)), 0.0)
        correction = _CORRECTION * excess / max(braking.delay, _QUICKEST)
        return max((cap - before) / self._period - correction, -braking.deceleration)

    def record(self, now: float, acceleration: float) -> None:
        while self._sent and self._sent[-1][0] >= now:
            self._sent.pop()
        self._sent.append((now, min(acceleration, self._braking.acceleration)))

    def copy(self, other: "Pedals") -> None:
        self._sent = other._sent
