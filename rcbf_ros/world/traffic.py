"""Where each thing that moves may be, from its stamp on, and how far a box is from that."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.box import Box

SAME_WAY = 0.7  # the cosine within which traffic goes the vehicle's way
# About each mover: its radius, how long ago it was measured, and 1 if it follows the road in the
# vehicle's direction.
_RADIUS, _AGE, _LEADS = range(3)
_CUT = 2  # after a place's x and y: how far the leg from there may be from the true track


class Traffic:
    """Each mover keeps to its track. One that goes the vehicle's way may brake on it."""

    def __init__(
        self, tracks: Array, movers: Array, interval: float, deceleration: float, direction: float
    ) -> None:
        """`tracks` is (movers, places, 3): where each was at its stamp and after each interval.

        The last leg runs on for ever. `movers` has a row for each, and `direction` is 1 for a
        vehicle that goes forward and -1 in reverse.
        """
        self._tracks, self._movers = np.ascontiguousarray(tracks), np.ascontiguousarray(movers)
        self.count, self._legs, self._interval = len(movers), tracks.shape[1] - 1, interval
        self._deceleration, self._direction, self._same_way = deceleration, direction, SAME_WAY

    def without_oncoming(self, yaw: float) -> "Traffic":
        """Those that do not come against a vehicle with that heading."""
        tracks, movers = np.asarray(self._tracks), np.asarray(self._movers)
        dx, dy, _ = (tracks[:, 1] - tracks[:, 0]).T
        against = -self._direction * (dx * math.cos(yaw) + dy * math.sin(yaw))
        kept = against <= self._same_way * np.hypot(dx, dy)
        return Traffic(
            tracks[kept], movers[kept], self._interval, self._deceleration, self._direction
        )

    def distance(self, box: Box, first: Box, enough: float, surely: bool) -> float:
        """From a box to wherever traffic may be while it stands there. Exact up to `enough`.

        `first` is the vehicle where its plan began. With `surely`, what the legs cut off a bend
        counts in the box's favour, so that only a real overlap is negative.
        """
        least, caution = enough, -1.0 if surely else 1.0
        for mover in range(self.count):
            least = self._to_track(box, first, mover, least, caution)
        return least

    def _to_track(self, box: Box, first: Box, mover: int, least: float, caution: float) -> float:
        interval, age, reach = self._interval, self._movers[mover, _AGE], box.reach()
        early, late = max(box.early, 0.0) + age, max(box.late, 0.0) + age
        early = min(early, self._braked(box, first, mover, early))
        for leg in range(self._leg_at(early), self._leg_at(late) + 1):
            x, y = self._tracks[mover, leg, 0], self._tracks[mover, leg, 1]
            dx, dy = self._tracks[mover, leg + 1, 0] - x, self._tracks[mover, leg + 1, 1] - y
            start, end = max(early / interval - leg, 0.0), late / interval - leg
            end = end if leg == self._legs - 1 else min(end, 1.0)
            share = ((box.x - x) * dx + (box.y - y) * dy) / (dx * dx + dy * dy + 1e-18)
            share = min(max(share, start), end)
            away_x, away_y = x + share * dx - box.x, y + share * dy - box.y
            radius = self._movers[mover, _RADIUS] + caution * self._tracks[mover, leg, _CUT]
            if math.sqrt(away_x * away_x + away_y * away_y) - reach - radius < least:
                gap = box.to_segment(x + start * dx, y + start * dy, x + end * dx, y + end * dy)
                least = min(least, gap - radius)
        return least

    def _braked(self, box: Box, first: Box, mover: int, time: float) -> float:
        """When it would have passed, unbraked, the place where hard braking has it by `time`."""
        dx = self._tracks[mover, 1, 0] - self._tracks[mover, 0, 0]
        dy = self._tracks[mover, 1, 1] - self._tracks[mover, 0, 1]
        length = math.sqrt(dx * dx + dy * dy)
        along = max(
            self._direction * (dx * box.cos + dy * box.sin),
            self._direction * (dx * first.cos + dy * first.sin),
        )
        if length == 0 or not (self._movers[mover, _LEADS] or along > self._same_way * length):
            return time
        to_rest = length / self._interval / self._deceleration
        time = min(time, to_rest)
        return time - time * time / (2 * to_rest)

    def _leg_at(self, time: float) -> int:
        return int(min(time / self._interval, self._legs - 1.0))


NOBODY = Traffic(np.zeros((0, 2, 3)), np.zeros((0, 3)), 1.0, 1.0, 1.0)
