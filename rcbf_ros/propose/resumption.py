"""When traffic keeps slowing the vehicle, its speed is handed back slowly at first.

Each new frame moves an envelope a little, either way. A cap that followed it would chatter.
"""

import math
from collections import deque

_BOUTS, _WITHIN = 3, 4.0  # so many bouts of slowing within so many seconds are chatter
_LONGEST = 0.5  # s, after which a bout counts again


class Resumption:
    def __init__(self, eagerness: float) -> None:
        """The cap may rise at `eagerness` m/s^2 after a second, and by the square of the time."""
        self._eagerness, self._slowed, self._was_slowed = eagerness, -math.inf, False
        self._onsets = deque([-math.inf] * _BOUTS, maxlen=_BOUTS)

    def note(self, time: float, is_slowed: bool) -> None:
        """Whether traffic slowed the vehicle on this tick."""
        if is_slowed and not (self._was_slowed and time - self._onsets[-1] < _LONGEST):
            self._onsets.append(time)
        self._slowed, self._was_slowed = time if is_slowed else self._slowed, is_slowed

    def highest(self, last: float, time: float, elapsed: float) -> float:
        """The speed that may follow the `last` one."""
        since = time - self._slowed
        if 0 <= since < _WITHIN and self._slowed - self._onsets[0] < _WITHIN:
            return last + self._eagerness * since * since * elapsed
        return math.inf
