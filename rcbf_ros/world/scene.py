"""All that a body must stay clear of on one tick, and how far a box or a tube is from it."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.curve import Curve
from rcbf_ros.world.grid import Grid
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.sight import SEEN

_FAR = 1e9
_STATIONS = 4  # along a body, at which it is held against the road's edges and the unseen
_SIGHTS = 0.15  # of a body's reach: how far it moves before it must be seen again
_FLANKS = 0.45  # likewise, for its sides
_RUN = 5  # boxes of a tube that are first tried as one
_SAME_WAY = 0.7  # the cosine within which traffic goes the vehicle's way
_NO_ROAD = Curve(np.zeros((1, 7)))


class Scene:
    """Distances are exact up to `enough`. Beyond it they are only known to be no less."""

    def __init__(
        self, size: float, radius: float, margin: float, enough: float, deceleration: float
    ) -> None:
        """A box is about `size` long, and is grown by `radius`. Traffic ahead may brake so hard."""
        self._radius, self._padding = radius, radius + margin
        self.enough, self._deceleration = enough, deceleration
        self._box, self.way, self.edge_is_nearest = Box(), 1.0, False
        self.least_sight, self.met_unseen = 0, False
        self.set_road(None, False, 0)
        self.wary = False
        # The berths count only while it is `wary`. Unknown things may come from the frontier.
        self.still, self.berths, self.frontier = Grid(size / 4), Grid(size), Grid(size)
        self.set_moving(np.zeros((0, 2, 2)), np.zeros(0), 1.0)
        self.set_memory(None, 0.0)

    def set_road(self, road: Curve | None, edged: bool, node: int) -> None:
        """`node` is near the vehicle."""
        self.road = _NO_ROAD if road is None else road
        self.has_road, self.edged, self.home, self.node = road is not None, edged, node, node

    def set_moving(self, tracks: Array, radii: Array, interval: float) -> None:
        """(movers, places, 2): where each is now and after each interval, and so on beyond."""
        self._tracks, self._radii = np.ascontiguousarray(tracks), np.ascontiguousarray(radii)
        self.movers, self._legs, self._interval = len(radii), tracks.shape[1] - 1, interval

    def set_memory(self, memory: OccupancyMemory | None, speed: float) -> None:
        """With none, all counts as seen. Things may come from the frontier, at that speed."""
        self._memory, self._speed, self.met_unseen = memory, speed, False

    def is_empty(self) -> bool:
        return not (self.still.count or self.movers or self.edged or self._memory is not None)

    def sight_ahead(self, box: Box) -> int:
        """How well its leading end is known to be free. Below `least_sight`, that is noted."""
        if self._memory is None:
            return SEEN
        along, wide = (box.ahead, box.front) if self.way > 0 else (box.behind, box.rear)
        level = self._sight_at(box, along + self.way * self._radius, 0.0, SEEN)
        level = self._sight_at(box, along, wide + self._radius, level)
        level = self._sight_at(box, along, -wide - self._radius, level)
        reach = self._radius + self._speed * box.late
        if level > 0 and self.frontier.distance(box, reach) < reach:
            level = 0
        self.met_unseen |= level < self.least_sight
        return level

    def sight_of(self, tube: Tube) -> int:
        """Likewise for all that it sweeps: a tail swings out, and a flank cuts the corner."""
        if self._memory is None:
            return SEEN
        level, box, x, y, moved = SEEN, self._box, _FAR, _FAR, 0.0
        for k in range(tube.count):
            tube.read(k, box)
            step = abs(box.x - x) + abs(box.y - y) if k < tube.count - 1 else _FAR
            if step < _SIGHTS * (box.reach() + self._radius):
                continue
            x, y, moved, level = box.x, box.y, moved + step, min(level, self.sight_ahead(box))
            if moved >= _FLANKS * (box.reach() + self._radius):
                moved, level = 0.0, self._sight_beside(box, level)
            if level == 0:
                break
        self.met_unseen |= level < self.least_sight
        return level

    def _sight_beside(self, box: Box, level: int) -> int:
        """From its trailing end on. The leading one is left to `sight_ahead`."""
        length, spacing = box.ahead - box.behind, _FLANKS * (box.reach() + self._radius)
        stations = int(min(1 + length / (spacing + 1e-9), _STATIONS - 1.0))
        trailing = box.behind if self.way > 0 else box.ahead
        for station in range(stations):
            along = trailing + self.way * station * length / stations
            wide = box.half_width(along) + self._radius
            level = self._sight_at(box, along, -wide, self._sight_at(box, along, wide, level))
        return level

    def _sight_at(self, box: Box, along: float, aside: float, most: int) -> int:
        """Of a point in the box's frame, but no better than `most`."""
        if most == 0 or self._memory is None:
            return most
        x, y = box.x + along * box.cos - aside * box.sin, box.y + along * box.sin + aside * box.cos
        return min(most, self._memory.sight(x, y))

    def from_fixed(self, box: Box) -> float:
        """From the still discs and the road's edges."""
        return self._with_edges(box, self._from_discs(box, self.enough + self._padding))

    def roughly_from_fixed(self, box: Box) -> float:
        """Likewise and quicker, but it may miss a short narrowing of the road."""
        least = self._from_discs(box, self.enough + self._padding)
        if self.edged:
            road, long = self.road, (box.ahead - box.behind) / 2
            middle = box.behind + long
            road.locate(box.x + middle * box.cos, box.y + middle * box.sin, self.node)
            across = abs(math.sin(box.yaw - road.heading)) + abs(road.bend) * long
            room = min(road.left - road.offset, road.right + road.offset)
            if room - long * across - max(box.front, box.rear) < least:
                return self._with_edges(box, least)
        self.edge_is_nearest = False
        return least - self._padding

    def _from_discs(self, box: Box, enough: float) -> float:
        least = self.still.distance(box, enough)
        return self.berths.distance(box, least) if self.wary and self.berths.count else least

    def _with_edges(self, box: Box, least: float) -> float:
        edge = self._from_edges(box) if self.edged else _FAR
        self.edge_is_nearest = edge < least
        return min(least, edge) - self._padding

    def from_moving(self, box: Box) -> float:
        """From wherever traffic may be while the box stands there."""
        least = self.enough + self._padding
        for mover in range(self.movers):
            least = min(least, self._from_mover(box, mover, least))
        return least - self._padding

    def clearance(self, tube: Tube, first: int, elapsed: float, needed: float) -> float:
        """From box `first` on, of a tube that began `elapsed` ago. Exact down to `needed`."""
        box, least, self.node = self._box, self.enough, self.home
        edge = far = False
        for k in range(first, tube.count):
            if (k - first) % _RUN == 0:
                tube.enclose(k, min(k + _RUN, tube.count), box)
                far = self._from_discs(box, least + self._padding) >= least + self._padding
            tube.read(k, box)
            box.early, box.late = max(box.early - elapsed, 0.0), max(box.late - elapsed, 0.0)
            fixed = self._with_edges(
                box, _FAR if far else self._from_discs(box, least + self._padding)
            )
            moving = self.from_moving(box)
            if min(fixed, moving) < least:
                least, edge = min(fixed, moving), self.edge_is_nearest and fixed < moving
                if least < needed:
                    break
        self.edge_is_nearest = edge
        return least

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
