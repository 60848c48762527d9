"""Reserves against what the model leaves out: tyres that soften, and ranges that jump.

No safety rests on this file while the assumptions hold. A good driver touches a limit and leaves
it. One who keeps asking for far more than is allowed would ride on it, where any such flaw ends
in a spin or a graze, so that driver's new manoeuvres must leave more to spare.
"""

# For each reserve: the excess where it starts and where it is whole, and the seconds that it
# takes to rise and to fade. Speed is in seconds of braking, and steering in shares of the lock.
_SPEED = 0.15, 0.45, 2.0, 5.0
_STEERING = 0.3, 0.6, 0.1, 2.0
SOFTENING = 0.3  # more softness, for every driver, in the later part of a manoeuvre
_GRACE = 0.3  # of the rise: a good driver, too, asks for speed a moment before a corner ends


class Wariness:
    def __init__(self) -> None:
        self._pressed = self._of_speed = self._of_steering = 0.0

    def update(self, speed: float, steering: float, elapsed: float) -> None:
        """By how much the driver was refused on the last tick."""
        self._pressed = _follow(self._pressed, speed, elapsed, *_SPEED)
        self._of_speed = max(self._pressed - _GRACE, 0.0) / (1 - _GRACE)
        self._of_steering = _follow(self._of_steering, steering, elapsed, *_STEERING)

    @property
    def grip_share(self) -> float:
        """That a turn may use."""
        return 1 - self._of_speed / 3

    @property
    def softness(self) -> float:
        """The share by which the tyres may slip more than linear ones would."""
        return 0.3 * self._of_speed

    @property
    def berth(self) -> float:
        """The share of `lookahead.reserve` that the driver's steering must leave."""
        return 0.9 * max(self._of_speed / 2, self._of_steering)


def _follow(
    level: float, excess: float, elapsed: float, low: float, high: float, rise: float, fade: float
) -> float:
    target = min(max((excess - low) / (high - low), 0.0), 1.0)
    return level + min(max(target - level, -elapsed / fade), elapsed / rise)
