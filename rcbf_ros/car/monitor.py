"""Holds what is measured against what the stated steering and brakes could have done."""

import math

from rcbf_ros.car.braking.vehicle import SPEED_NOISE, SPEED_SHARE
from rcbf_ros.car.parameters import Actuator, Braking, Estimate, Wheel
from rcbf_ros.car.situation import SPEED
from rcbf_ros.car.speedometer import Speedometer
from rcbf_ros.kernel.history import History

_OUTLIERS = 3  # in a row, so that one bad reading is not enough
_DISTRUST = 1.0  # s for which the guarantee stays withdrawn after the last of them
_TRIES = 3  # at setting off, with odometry that runs the wrong way
_PATIENCE = 0.25  # s for which the speed must disagree


class ActuatorMonitor:
    def __init__(self, actuator: Actuator, wheel: Wheel, history: History) -> None:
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


class DriveMonitor:
    """Watches the odometry's speed, for a vehicle that is meant to follow the commanded one."""

    def __init__(
        self, braking: Braking, estimate: Estimate, history: History, speedometer: Speedometer
    ) -> None:
        self._braking, self._noise = braking, SPEED_NOISE + estimate.speed
        self._history, self._speedometer = history, speedometer
        self._contrary_since = self._fast_since = math.inf
        self._complained, self._complaint = -math.inf, ""
        self._contrary_speed = 0.0
        self._contradicted = 0.0  # the direction of the commands that the odometry contradicted
        self._tries = 0  # that have been contradicted
        self._agreeing_since = self._resting_since = math.inf
        self._is_sign_known = False

    def measure(self, speed: float, stamp: float, requested: float) -> None:
        excess, delay = self._speedometer.excess, self._braking.delay
        direction = self._history.direction(stamp - delay, SPEED)
        if not direction and requested:  # a request to go the other way is waiting for rest
            direction = math.copysign(1.0, requested)
        # A car that is still braking from the other direction gets slower, and starts this again.
        contrary = -direction * speed
        if contrary < self._noise or contrary < self._contrary_speed - self._noise:
            self._contrary_since = math.inf
        elif stamp < self._contrary_since:
            self._contrary_since, self._contrary_speed = stamp, contrary
        elif stamp - self._contrary_since > delay + _PATIENCE:
            self._doubt_sign(direction, stamp)
        self._note_agreement(-contrary, speed, stamp)

        if excess < self._noise + SPEED_SHARE * abs(speed):
            self._fast_since = math.inf
        elif stamp - (since := min(self._fast_since, stamp)) < _PATIENCE:
            self._fast_since = since
        else:
            self._complained = stamp
            self._complaint = (
                f"the vehicle does {abs(speed):.2f} m/s, but its commands and the stated braking "
                f"allow {abs(speed) - excess:.2f}"
            )

    def _doubt_sign(self, direction: float, stamp: float) -> None:
        if self._is_sign_known:
            self._complained, self._complaint = stamp, "the vehicle moves against its commands"
        elif not self._contradicted:
            self._contradicted, self._tries = direction, self._tries + 1

    def _note_agreement(self, onward: float, speed: float, stamp: float) -> None:
        """A slope or a joystick may also move it the wrong way, so from rest it tries again."""
        is_driven = onward > self._noise and self._speedometer.excess < self._noise
        self._agreeing_since = min(self._agreeing_since, stamp) if is_driven else math.inf
        self._is_sign_known |= stamp - self._agreeing_since > self._braking.delay + 2 * _PATIENCE
        resting = abs(speed) < self._noise
        self._resting_since = min(self._resting_since, stamp) if resting else math.inf
        if self._tries < _TRIES and stamp - self._resting_since > _PATIENCE:
            self._contradicted = 0.0

    def contradiction(self, requested: float) -> str:
        """A fault. After the last try it stands until the controller stops asking for that."""
        if requested * self._contradicted <= 0:
            self._contradicted = 0.0
            return ""
        told, seen = ("forward", "backward")[:: int(self._contradicted)]
        return f"the odometry runs {seen} while the command is {told}; check its sign"

    def complaint(self, now: float) -> str:
        """Why the stated brakes cannot be relied on, or nothing."""
        return self._complaint if abs(now - self._complained) < _DISTRUST else ""
