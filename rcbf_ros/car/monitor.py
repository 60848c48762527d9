"""Holds the measured wheel angle against what the stated actuator could have done."""

import math

from rcbf_ros.car.history import CommandHistory
from rcbf_ros.car.parameters import Actuator, Wheel

_OUTLIERS = 3  # in a row, so that one bad reading is not enough
_DISTRUST = 1.0  # s for which the guarantee stays withdrawn after the last of them


class ActuatorMonitor:
    def __init__(self, actuator: Actuator, wheel: Wheel, history: CommandHistory) -> None:
        self._actuator, self._wheel, self._history = actuator, wheel, history
        self._heard, self._outliers = -math.inf, 0
        self._complaint, self._complained = "", -math.inf

    def measure(self, angle: float, stamp: float) -> None:
        actuator, wheel, self._heard = self._actuator, self._wheel, stamp
        if stamp - actuator.delay - 5 * actuator.lag < self._history.began:
            return  # the wheel still shows where it stood before the first command
        alpha, beta = actuator.sector
        low, high = math.inf, -math.inf
        for shift in (-wheel.timing, 0.0, wheel.timing):
            signed, size = self._history.lagged(stamp - actuator.delay + shift)
            centre = (alpha + beta) / 2 * signed
            spread = (beta - alpha) / 2 * size + actuator.offset + wheel.tolerance
            low, high = min(low, centre - spread), max(high, centre + spread)
        self._outliers = 0 if low <= angle <= high else self._outliers + 1
        if self._outliers >= _OUTLIERS:
            self._complained = stamp
            self._complaint = (
                f"the wheel is at {angle:.3f} rad, but the stated sector, offset and delay "
                f"put it between {low:.3f} and {high:.3f}"
            )

    def complaint(self, now: float) -> str:
        """Why the stated actuator cannot be relied on, or nothing."""
        if abs(now - self._heard) > self._wheel.timeout:
            return "no recent wheel angle to check the actuator against"
        return self._complaint if abs(now - self._complained) < _DISTRUST else ""
