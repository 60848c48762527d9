"""Each object's envelope, which is where it may be from its stamp on, and a box's distance to it.

An envelope follows a *track* of straight legs. At any time the object is on it between where the
hardest braking and its highest speed would have it, and off it by no more than its drift.
"""

import math
from collections.abc import Sequence

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.movers import (
    BRAKES,
    CROSSES,
    CUT,
    DRIFT,
    FASTEST,
    LEG,
    LEGS,
    LONG,
    MOST_DRIFT,
    MOVER_COLUMNS,
    ROUND,
    SINCE,
    SLOWEST,
    SURE_SPEED,
    WANDERS,
    WIDE,
)

SAME_WAY = 0.7  # the cosine within which traffic goes the vehicle's way
_RUN = 8  # boxes of a tube that are first tried as one


class Traffic:
    """After a query, `nearest` is the mover that came within `enough`, or else -1."""

    def __init__(
        self,
        tracks: Array,
        movers: Array,
        names: Sequence[str],
        deceleration: float,
        direction: float,
    ) -> None:
        """`tracks` is (movers, places, 3), and each one's last leg runs on for ever.

        `direction` is 1 for a vehicle that goes forward, and -1 in reverse.
        """
        self.tracks, self.movers = np.ascontiguousarray(tracks), np.ascontiguousarray(movers)
        self.count, self.names, self.nearest = len(movers), names, -1
        self._deceleration, self._direction, self._same_way = deceleration, direction, SAME_WAY

    def only(self, column: int, value: float) -> "Traffic":
        """The movers that have that value in that column."""
        return self.chosen([k for k in range(self.count) if self.movers[k, column] == value])

    def chosen(self, kept: list[int]) -> "Traffic":
        if len(kept) in (0, self.count):
            return self if kept else NOBODY
        tracks, movers = np.asarray(self.tracks)[kept], np.asarray(self.movers)[kept]
        names = [self.names[k] for k in kept]
        return Traffic(tracks, movers, names, self._deceleration, self._direction)

    def moves(self, mover: int) -> bool:
        """A mover may be a parked car, and -1 is none."""
        return mover >= 0 and self.movers[mover, FASTEST] > 0

    def clearance(
        self, tube: Tube, first: int, elapsed: float, at_least: float, enough: float, surely: bool
    ) -> float:
        """From box `first` on, of a tube that began `elapsed` ago. It is exact between the limits.

        With `surely`, every error counts in the tube's favour and nothing drifts, so that only a
        real overlap is negative.
        """
        least, self.nearest = enough, -1
        if self.count == 0:
            return least
        box, start, run = Box(), Box(), Box()
        tube.read(0, start)
        for group in range((tube.count - first + _RUN - 1) // _RUN):
            begins = first + group * _RUN
            ends = min(begins + _RUN, tube.count)
            tube.enclose(begins, ends, run)
            for mover in range(self.count):
                if self._to_envelope(run, elapsed, mover, True, least, False) >= least:
                    continue
                for k in range(begins, ends):
                    tube.read(k, box)
                    brakes = self._may_brake(mover, box) or self._may_brake(mover, start)
                    gap = self._to_envelope(box, elapsed, mover, brakes, least, surely)
                    if gap < least:
                        least, self.nearest = gap, mover
                if least < at_least:
                    return least
        return least

    def distance(self, box: Box, enough: float) -> float:
        """From one box to wherever traffic may be while it stands there. Exact up to `enough`."""
        least, self.nearest = enough, -1
        for mover in range(self.count):
            gap = self._to_envelope(box, 0.0, mover, self._may_brake(mover, box), least, False)
            if gap < least:
                least, self.nearest = gap, mover
        return least

    def meeting(self, box: Box) -> list[int]:
        """The movers that may touch a box while it stands there."""
        met = []
        for mover in range(self.count):
            if self._to_envelope(box, 0.0, mover, self._may_brake(mover, box), 1e-9, False) <= 0:
                met.append(mover)
        return met

    def _may_brake(self, mover: int, box: Box) -> bool:
        if self.movers[mover, BRAKES] != 0:
            return True
        dx = self.tracks[mover, 1, 0] - self.tracks[mover, 0, 0]
        dy = self.tracks[mover, 1, 1] - self.tracks[mover, 0, 1]
        along = self._direction * (dx * box.cos + dy * box.sin)
        return along > self._same_way * self.movers[mover, LEG]

    def _to_envelope(
        self, box: Box, elapsed: float, mover: int, brakes: bool, least: float, surely: bool
    ) -> float:
        slowest, fastest = self.movers[mover, SLOWEST], self.movers[mover, FASTEST]
        if box.late < elapsed and fastest > 0:  # by now the vehicle has left that box, or rests
            return least
        early = max(box.early - elapsed, 0.0) + self.movers[mover, SINCE]
        late = max(box.late - elapsed, 0.0) + self.movers[mover, SINCE]
        if surely:
            fastest = self.movers[mover, SURE_SPEED]
            if self.movers[mover, CROSSES] == 0 and self.movers[mover, WANDERS] == 0:
                slowest = self.movers[mover, FASTEST]
        braking = min(early, slowest / self._deceleration)
        near = braking * (slowest - self._deceleration * braking / 2) if brakes else slowest * early
        length, last = self.movers[mover, LEG], self.movers[mover, LEGS] - 1
        near, far = near / length, max(fastest * late, near) / length  # in legs

        drift = min(self.movers[mover, DRIFT] * late, self.movers[mover, MOST_DRIFT])
        drift = 0.0 if surely else drift
        long, wide = self.movers[mover, LONG], self.movers[mover, WIDE]
        radius = self.movers[mover, ROUND]
        if self.movers[mover, WANDERS] != 0:
            radius += drift
        else:
            wide += drift
        apart, final = box.reach() + long + wide, int(min(far, last))
        for leg in range(int(min(near, last)), final + 1):
            x, y = self.tracks[mover, leg, 0], self.tracks[mover, leg, 1]
            dx, dy = self.tracks[mover, leg + 1, 0] - x, self.tracks[mover, leg + 1, 1] - y
            start, end = max(near - leg, 0.0), far - leg if leg == final else 1.0
            squared = dx * dx + dy * dy + 1e-18
            share = min(max(((box.x - x) * dx + (box.y - y) * dy) / squared, start), end)
            away_x, away_y = x + share * dx - box.x, y + share * dy - box.y
            cut = -self.tracks[mover, leg, CUT] if surely else self.tracks[mover, leg, CUT]
            if math.sqrt(away_x * away_x + away_y * away_y) - apart - radius - cut >= least:
                continue
            if long == 0 and wide == 0:
                gap = box.to_segment(x + start * dx, y + start * dy, x + end * dx, y + end * dy)
                gap -= cut
            else:
                chord, middle = math.sqrt(squared), (start + end) / 2
                half = long + chord * (end - start) / 2
                x, y = x + middle * dx, y + middle * dy
                gap = box.to_rectangle(x, y, dx / chord, dy / chord, half, max(wide + cut, 0.0))
            least = min(least, gap - radius)
        return least


NOBODY = Traffic(np.zeros((0, 2, 3)), np.zeros((0, MOVER_COLUMNS)), (), 1.0, 1.0)
