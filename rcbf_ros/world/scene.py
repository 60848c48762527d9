"""All that a body must stay clear of on one tick, and how far a box or a tube is from it."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.curve import Curve

_FAR, _TURN = 1e9, 6.283185307179586
_GROUP = 12  # neighbouring discs that share one bounding circle
_STATIONS = 4  # along a body, at which it is held against the road's edges
_SAME_WAY = 0.7  # the cosine within which traffic goes the vehicle's way
_NO_ROAD = Curve(np.zeros((1, 7)))


class Scene:
    """Distances are exact up to `enough`. Beyond it they are only known to be no less."""

    def __init__(self, padding: float, enough: float, deceleration: float) -> None:
        """`padding` is kept round every box. Traffic ahead may brake at `deceleration`."""
        self._padding, self.enough, self._deceleration = padding, enough, deceleration
        self._box, self.way, self.edge_is_nearest = Box(), 1.0, False
        self.set_road(None, False, 0)
        self.set_still(np.zeros((0, 3)))
        self.set_moving(np.zeros((0, 2, 2)), np.zeros(0), 1.0)
        self.set_view(np.zeros(0), 0.0, 0.0, 0.0, 1.0)

    def set_road(self, road: Curve | None, edged: bool, node: int) -> None:
        """`node` is near the vehicle."""
        self.road = road or _NO_ROAD
        self.has_road, self.edged, self.home, self.node = road is not None, edged, node, node

    def set_still(self, discs: Array) -> None:
        """Rows of (x, y, radius). It is quickest if neighbours in the list are near each other."""
        self._discs, self._count = np.ascontiguousarray(discs), len(discs)
        self._groups = np.empty(((self._count + _GROUP - 1) // _GROUP, 3))
        for group in range(len(self._groups)):
            first = group * _GROUP
            end = min(first + _GROUP, self._count)
            x, y = self._discs[(first + end) // 2, 0], self._discs[(first + end) // 2, 1]
            radius = 0.0
            for k in range(first, end):
                dx, dy = self._discs[k, 0] - x, self._discs[k, 1] - y
                radius = max(radius, math.sqrt(dx * dx + dy * dy) + self._discs[k, 2])
            self._groups[group, 0], self._groups[group, 1], self._groups[group, 2] = x, y, radius

    def set_moving(self, tracks: Array, radii: Array, interval: float) -> None:
        """(movers, places, 2): where each is now and after each interval, and so on beyond."""
        self._tracks, self._radii = np.ascontiguousarray(tracks), np.ascontiguousarray(radii)
        self.movers, self._legs, self._interval = len(radii), tracks.shape[1] - 1, interval

    def set_view(self, free: Array, x: float, y: float, first: float, step: float) -> None:
        """How far each beam of a scanner at (x, y) saw, from the bearing `first` on."""
        self._free, self._beams = free, len(free)
        self._eye_x, self._eye_y, self._first, self._step = x, y, first, step

    def is_empty(self) -> bool:
        return not (self._count or self.movers or self.edged or self._beams)

    def faces(self, bearing: float) -> bool:
        """Whether the scanner, if there is one, looks that way."""
        return self._beams == 0 or self._beam(bearing) < self._beams

    def hides(self, box: Box) -> bool:
        """Whether the middle of the box's leading end is behind a return, or out of range."""
        if self._beams == 0:
            return False
        along = box.ahead if self.way > 0 else box.behind
        dx, dy = box.x + along * box.cos - self._eye_x, box.y + along * box.sin - self._eye_y
        beam = self._beam(math.atan2(dy, dx))
        return beam < self._beams and dx * dx + dy * dy > self._free[beam] * self._free[beam]

    def from_fixed(self, box: Box) -> float:
        """From the still discs and the road's edges."""
        least, reach = self.enough + self._padding, box.reach()
        for group in range(len(self._groups)):
            dx, dy = self._groups[group, 0] - box.x, self._groups[group, 1] - box.y
            near = self._groups[group, 2] + reach + max(least, 0.0)
            if dx * dx + dy * dy < near * near:
                for k in range(group * _GROUP, min((group + 1) * _GROUP, self._count)):
                    gap = box.to_point(self._discs[k, 0], self._discs[k, 1]) - self._discs[k, 2]
                    least = min(least, gap)
        edge = self._from_edges(box) if self.edged else _FAR
        self.edge_is_nearest = edge < least
        return min(least, edge) - self._padding

    def from_moving(self, box: Box) -> float:
        """From wherever traffic may be while the box stands there."""
        least = self.enough + self._padding
        for mover in range(self.movers):
            least = min(least, self._from_mover(box, mover, least))
        return least - self._padding

    def clearance(self, tube: Tube, first: int, elapsed: float) -> float:
        """From its box `first` on, for a tube whose times began `elapsed` ago."""
        box, least, edge, self.node = self._box, self.enough, False, self.home
        for k in range(first, tube.count):
            tube.read(k, box)
            box.early, box.late = max(box.early - elapsed, 0.0), max(box.late - elapsed, 0.0)
            fixed, moving = self.from_fixed(box), self.from_moving(box)
            if min(fixed, moving) < least:
                least, edge = min(fixed, moving), self.edge_is_nearest and fixed < moving
        self.edge_is_nearest = edge
        return least

    def shows(self, tube: Tube) -> bool:
        """Whether it keeps to what the scanner has seen."""
        for k in range(tube.count):
            tube.read(k, self._box)
            if self.hides(self._box):
                return False
        return True

    def _beam(self, bearing: float) -> int:
        turns = (bearing - self._first) / math.copysign(_TURN, self._step)
        turns += abs(self._step) / (2 * _TURN)
        return int((turns - math.floor(turns)) * _TURN / abs(self._step))

    def _from_edges(self, box: Box) -> float:
        road, least = self.road, _FAR
        spacing, node = (box.ahead - box.behind) / (_STATIONS - 1), self.node
        for station in range(_STATIONS):
            along = box.behind + station * spacing
            node = road.locate(box.x + along * box.cos, box.y + along * box.sin, node)
            if station == 0:
                self.node, facing = node, math.cos(box.yaw - road.heading)
            # Between two stations a straight side cuts across the inside of a bend.
            cut = road.bend * spacing * spacing / 8
            wide = box.half_width(along) * abs(facing)
            left = road.left - road.offset - max(cut, 0.0)
            least = min(least, left - wide, road.right + road.offset + min(cut, 0.0) - wide)
        return least

    def _leg_at(self, time: float) -> int:
        return int(min(time / self._interval, self._legs - 1.0))

    def _from_mover(self, box: Box, mover: int, least: float) -> float:
        interval, early = self._interval, box.early
        leg = self._leg_at(early)
        dx = self._tracks[mover, leg + 1, 0] - self._tracks[mover, leg, 0]
        dy = self._tracks[mover, leg + 1, 1] - self._tracks[mover, leg, 1]
        length = math.sqrt(dx * dx + dy * dy)
        if self.way * (dx * box.cos + dy * box.sin) > _SAME_WAY * length:
            # Braking keeps it on its track, at a place that it would have passed sooner.
            to_rest = length / interval / self._deceleration
            early = min(early, to_rest)
            early -= early * early / (2 * to_rest)
        radius, reach = self._radii[mover], box.reach()
        for leg in range(self._leg_at(early), self._leg_at(box.late) + 1):
            x, y = self._tracks[mover, leg, 0], self._tracks[mover, leg, 1]
            dx, dy = self._tracks[mover, leg + 1, 0] - x, self._tracks[mover, leg + 1, 1] - y
            start, end = max(early / interval - leg, 0.0), box.late / interval - leg
            end = end if leg == self._legs - 1 else min(end, 1.0)
            share = ((box.x - x) * dx + (box.y - y) * dy) / (dx * dx + dy * dy + 1e-18)
            share = min(max(share, start), end)
            away_x, away_y = x + share * dx - box.x, y + share * dy - box.y
            if math.sqrt(away_x * away_x + away_y * away_y) - radius - reach < least:
                gap = box.to_segment(x + start * dx, y + start * dy, x + end * dx, y + end * dy)
                least = min(least, gap - radius)
        return least
