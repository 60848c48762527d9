"""Reserves against what the model leaves out: tyres that soften, and ranges that jump.

No safety rests on this file while the assumptions hold. A good driver touches a limit and leaves
it. One who keeps asking for far more than is allowed would ride on it, where any such flaw ends
in a spin or a graze, so that driver's new manoeuvres must leave more to spare.
"""

SOFTENING = 0.3  # more softness, for every driver, in the later part of a manoeuvre
_GRACE = 0.3  # of the rise: a good driver, too, asks for speed a moment before a corner ends
_FAR_OVER = 0.45  # s of braking from the speed that was asked for to the one that was allowed


class Level:
    """From 0 to 1, as an excess goes from `low` to `high`. It takes seconds to rise and to fade."""

    def __init__(self, low: float, high: float, rise: float, fade: float) -> None:
        self._low, self._high, self._rise, self._fade, self.value = low, high, rise, fade, 0.0

    def follow(self, excess: float, elapsed: float) -> None:
        target = min(max((excess - self._low) / (self._high - self._low), 0.0), 1.0)
        self.value += min(max(target - self.value, -elapsed / self._fade), elapsed / self._rise)


class Wariness:
    def __init__(self) -> None:
        self._speed = Level(low=0.15, high=_FAR_OVER, rise=2.0, fade=5.0)
        self._steering = Level(low=0.3, high=0.6, rise=0.1, fade=2.0)  # in shares of the lock
        self.update(0.0, 0.0, 0.0)

    def update(self, speed: float, steering: float, elapsed: float) -> None:
        """By how much the driver was refused on the last tick."""
        self._speed.follow(speed, elapsed)
        self._steering.follow(steering, elapsed)
        pressed = max(self._speed.value - _GRACE, 0.0) / (1 - _GRACE)
        self.swerving = self._steering.value > 0.5  # the driver keeps steering at a hazard
        self.leaning = pressed > 0 or self.swerving or speed > _FAR_OVER  # on the filter
        self.grip_share = 1 - pressed / 3  # that a turn may use
        self.softness = 0.3 * pressed  # the share by which the tyres may slip more than linear ones
        # The share of `lookahead.reserve` that the driver's steering must leave.
        self.berth = 0.9 * max(pressed / 2, self._steering.value)
