"""Reserves against what the model leaves out: tyres that soften, and ranges that jump.

A good driver touches a limit and leaves it. One who keeps asking for far more than is allowed would
ride on it, where any such flaw ends in a spin or a graze, so that driver's plans must leave more.
"""

import math

from rcbf_ros.propose.tuning import Tuning


class Level:
    """From 0 to 1, as an excess goes through `band`. It takes seconds to rise and to fade."""

    def __init__(self, band: tuple[float, float], rise: float, fade: float) -> None:
        self._band, self._rise, self._fade, self.value = band, rise, fade, 0.0

    def follow(self, excess: float, elapsed: float) -> None:
        low, high = self._band
        target = min(max((excess - low) / (high - low), 0.0), 1.0)
        self.value += min(max(target - self.value, -elapsed / self._fade), elapsed / self._rise)


class Override:
    """How persistently the filter has had to override the driver, and what follows from that."""

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._speed = Level(tuning.speed_override, rise=2.0, fade=5.0)
        self._steering = Level(tuning.steering_override, rise=0.1, fade=2.0)
        self.swerving = False  # the driver keeps steering at a hazard
        self.persistent = False  # the driver needs the filter on every tick
        self.sustained = False  # and has asked for far too much speed for some time
        self.grip_share, self.softness = 1.0, 0.0  # as in a Plan
        self.reserve_share = 0.0  # that the driver's own steering must leave

    def update(self, speed: float, steering: float, allowed: float, elapsed: float) -> None:
        """Takes by how much the driver was refused on the last tick, and the `allowed` speed."""
        if not (speed > 0 or steering > 0 or self._speed.value or self._steering.value):
            self.persistent = False
            return
        tuning = self._tuning
        # What these reserves refuse is not the driver's fault, or they would keep themselves up.
        own = allowed * (math.sqrt((1 + self.softness) / self.grip_share) - 1)
        self._speed.follow(speed - own, elapsed)
        self._steering.follow(steering, elapsed)
        pressed = max(self._speed.value - tuning.override_grace, 0.0) / (1 - tuning.override_grace)
        self.swerving = self._steering.value > 0.5
        self.sustained = pressed > 0
        self.persistent = self.sustained or self.swerving or speed > tuning.speed_override[1]
        self.grip_share = 1 - tuning.override_grip * pressed
        self.softness = tuning.override_softness * pressed
        self.reserve_share = tuning.override_reserve * max(pressed / 2, self._steering.value)
