"""For a vehicle that follows an acceleration: a speed that stands for it, and the way back.

The driver's acceleration becomes the highest speed that it could lead to. A capped speed becomes
its own rate of change, corrected by how far the vehicle is from following it.
"""

import math

from rcbf_ros.car.parameters import Braking
from rcbf_ros.car.situation import ACCELERATION, SPEED, STEERING
from rcbf_ros.kernel.history import History

_CORRECTION = 1.0  # per delay of the brakes, or per _QUICKEST
_QUICKEST = 0.4  # s
_JUST_BEFORE = 1e-5  # s, when the last tick's cap still stood


class Pedals:
    """Speeds have no sign, and an acceleration is positive to speed up."""

    def __init__(
        self, braking: Braking, history: History, period: float, longest_tick: float
    ) -> None:
        self._braking, self._history = braking, history
        self._period, self._longest_tick = period, longest_tick
        self._trend: tuple[float, float, float] | None = None  # the last tick's: time, speed, rate

    def copy(self, other: "Pedals") -> None:
        self._trend = other._trend

    def speed_for(self, acceleration: float, speed: float, stamp: float, now: float) -> float:
        """Braking that is in flight earns no credit: it may have been delivered already."""
        for *command, held in self._history.spans(stamp - self._braking.delay, now).tolist():
            speed += max(command[ACCELERATION], 0.0) * held
        acceleration = min(acceleration, self._braking.acceleration)
        return max(speed + acceleration * self._held(acceleration), 0.0)

    def acceleration_for(self, cap: float, speed: float, stamp: float, now: float) -> float:
        """What the brakes could not take off the speed in one tick stays owed until they have."""
        braking, before = self._braking, abs(self._history.at(now - _JUST_BEFORE, SPEED))
        if self._trend:
            then, level, rate = self._trend
            unbraked = self.speed_for(0.0, speed, stamp, now)
            before = max(before, min(level + rate * (now - then), unbraked))
        rate = (cap - before) / self._held(cap - before) if cap else -math.inf
        rate = max(rate, -braking.deceleration)
        self._trend = now, before, rate
        excess = max(speed - abs(self._history.at(stamp - braking.delay, SPEED)), 0.0)
        correction = _CORRECTION * excess / max(braking.delay, _QUICKEST)
        return max(rate - correction, -braking.deceleration)

    def _held(self, change: float) -> float:
        """For how long an acceleration stands. One that speeds the car up may last a late tick."""
        return self._longest_tick if change > 0 else self._period

    def record(self, now: float, acceleration: float) -> None:
        """Add the acceleration to the command that was sent at this time."""
        history, most = self._history, self._braking.acceleration
        if self._trend and self._trend[0] != now:
            self._trend = None
        history.append(now, history.last(STEERING), history.last(SPEED), min(acceleration, most))
