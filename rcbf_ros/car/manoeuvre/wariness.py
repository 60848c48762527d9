"""The reserve against real tyres, which soften well before their grip runs out.

No safety rests on this file while the tyres are as stated. A good driver touches the limit and
leaves it. One who keeps asking for far more speed than is allowed would ride on it, where any
softness ends in a spin, so that driver's new manoeuvres must leave more to spare.
"""

_HARMLESS, _GREEDY = 0.15, 0.45  # s of braking between the speed asked for and the speed allowed
_RISE, _FADE = 2.0, 5.0  # s from no wariness to all of it, and back


class Wariness:
    def __init__(self) -> None:
        self._level = 0.0

    def update(self, excess: float, elapsed: float) -> None:
        """`excess` is how long the brakes would need to take off the speed that was refused."""
        greed = min(max((excess - _HARMLESS) / (_GREEDY - _HARMLESS), 0.0), 1.0)
        self._level += min(max(greed - self._level, -elapsed / _FADE), elapsed / _RISE)

    @property
    def grip_share(self) -> float:
        return 1 - self._level / 3

    @property
    def softness(self) -> float:
        """The share by which the tyres may slip more than linear ones would."""
        return 0.1 + 0.25 * self._level
