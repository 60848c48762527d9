"""How a vehicle's direction of travel has been changing."""

import math
from typing import NamedTuple

_TURN_TIME, _SWAY_TIME = 0.4, 2.5  # s over which each is averaged
_PRIOR = 0.5  # s of readings that the first sway counts for
_SHARPEST = 3.0  # rad/s; a quicker change is a glitch, or a change of ends


class Course(NamedTuple):
    direction: float = math.nan
    turn: float = 0.0  # rad/s
    sway: float = 0.0  # the mean size of `turn` of late. It is zero for one that drives straight.
    turned: float = 0.0  # rad from its mean direction over that same time
    watched: float = 0.0  # s

    def after(self, direction: float, elapsed: float, turn: float | None = None) -> "Course":
        """With one more reading. A `turn` that was measured is taken as it is."""
        if elapsed <= 0 or math.isnan(self.direction):
            first = self.turn if turn is None else turn
            return Course(direction, first, self.sway or abs(first), self.turned, self.watched)
        watched = self.watched + elapsed
        if turn is None:
            seen = math.remainder(direction - self.direction, math.tau) / elapsed
            share = elapsed / min(watched, elapsed + _TURN_TIME)
            turn = self.turn + share * (seen - self.turn) * (abs(seen) < _SHARPEST)
        sway = self.sway + (abs(turn) - self.sway) * elapsed / min(
            watched + _PRIOR, elapsed + _SWAY_TIME
        )
        turned = (self.turned + turn * elapsed) * _SWAY_TIME / (elapsed + _SWAY_TIME)
        return Course(direction, turn, sway, turned, watched)
