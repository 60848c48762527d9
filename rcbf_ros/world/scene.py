"""One tick's snapshot, indexed so that a tube of boxes is quickly held against it."""

import math

from rcbf_ros.core.reason import Reason
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.grid import Grid
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.road import Road
from rcbf_ros.world.sight import SEEN, UNSEEN
from rcbf_ros.world.traffic import Traffic

_RUN = 5  # boxes of a tube that are first tried as one
_SIGHTS = 0.15  # of a body's reach: how far it moves before its leading end must be seen again
_FLANKS = 0.45  # likewise, for its sides
_FLANK_POINTS = 3  # the most along each side
_DIAGONAL = math.sqrt(0.5)


class Hazards:
    """The discs, the edges and the traffic. A box stands for the body, less its `padding`."""

    def __init__(self, still: Grid, road: Road, traffic: Traffic, padding: float) -> None:
        self.still, self.road, self.traffic, self.padding = still, road, traffic, padding

    def clearance(
        self, tube: Tube, first: int, elapsed: float, at_least: float, enough: float, surely: bool
    ) -> tuple[float, Reason, int]:
        """The least gap from box `first` on, what it is to, and which mover that is, or else -1.

        The tube began `elapsed` ago. The gap is exact between `at_least` and `enough`.
        `surely` is as in `Traffic.clearance`.
        """
        box, least, limit = Box(), enough + self.padding, at_least + self.padding
        box.node, is_edge, is_far = self.road.home, False, False
        for k in range(first, tube.count):
            if (k - first) % _RUN == 0:
                tube.enclose(k, min(k + _RUN, tube.count), box)
                is_far = self.still.distance(box, least) >= least
            tube.read(k, box)
            from_discs = least if is_far else self.still.distance(box, least)
            from_edges = self.road.distance(box, from_discs)
            if from_edges < least:
                least, is_edge = from_edges, from_edges < from_discs
                if least < limit:
                    break
        mover = -1
        if least >= limit:
            least = self.traffic.clearance(tube, first, elapsed, limit, least, surely)
            mover = self.traffic.nearest
        hazard = Reason.ROAD_EDGE if is_edge and mover < 0 else Reason.OBSTACLE
        return least - self.padding, hazard, mover


class Unseen:
    """What no sensor has shown to be free, and the frontier from which something may come."""

    def __init__(
        self,
        memory: OccupancyMemory | None,
        frontier: Grid,
        speed: float,
        radius: float,
        margin: float,
        direction: float,
    ) -> None:
        """Things come at up to `speed`. A box is grown by `radius`, and then keeps `margin`."""
        self._memory, self._frontier, self._speed = memory, frontier, speed
        self._radius, self._margin, self._direction = radius, margin, direction

    def sight(self, tube: Tube) -> int:
        """How well all that a tube sweeps is known to be free. It is tried at points."""
        if self._memory is None:
            return SEEN
        level, box, x, y, moved = SEEN, Box(), math.inf, math.inf, 0.0
        for k in range(tube.count):
            tube.read(k, box)
            if self._may_be_reached(box):
                return UNSEEN
            step = abs(box.x - x) + abs(box.y - y) if k < tube.count - 1 else math.inf
            if step < _SIGHTS * (box.reach() + self._radius):
                continue
            x, y, moved, level = box.x, box.y, moved + step, self._of_leading_end(box, level)
            if moved >= _FLANKS * (box.reach() + self._radius):
                moved, level = 0.0, self._of_flanks(box, level)
            if level == UNSEEN:
                break
        return level

    def sight_ahead(self, box: Box) -> int:
        """A quick estimate for one box, by its leading end alone."""
        if self._memory is None:
            return SEEN
        return UNSEEN if self._may_be_reached(box) else self._of_leading_end(box, SEEN)

    def _may_be_reached(self, box: Box) -> bool:
        reach = self._radius + self._margin + self._speed * max(box.late, 0.0)
        return self._frontier.count > 0 and self._frontier.distance(box, reach) < reach

    def _of_leading_end(self, box: Box, level: int) -> int:
        along, wide = (box.ahead, box.front) if self._direction > 0 else (box.behind, box.rear)
        padding = self._radius + self._margin
        level = self._at(box, along + self._direction * padding, 0.0, level)
        along, wide = along + self._direction * _DIAGONAL * padding, wide + _DIAGONAL * padding
        return self._at(box, along, -wide, self._at(box, along, wide, level))

    def _of_flanks(self, box: Box, level: int) -> int:
        """A tail swings out, and a flank cuts the corner."""
        length, spacing = box.ahead - box.behind, _FLANKS * (box.reach() + self._radius)
        points = int(min(1 + length / (spacing + 1e-9), 1.0 * _FLANK_POINTS))
        trailing = box.behind if self._direction > 0 else box.ahead
        for point in range(points):
            along = trailing + self._direction * point * length / points
            wide = box.half_width(along) + self._radius + self._margin
            level = self._at(box, along, -wide, self._at(box, along, wide, level))
        return level

    def _at(self, box: Box, along: float, aside: float, most: int) -> int:
        """The sight of a point in the box's frame, but no better than `most`."""
        if most == UNSEEN or self._memory is None:
            return most
        x, y = box.x + along * box.cos - aside * box.sin, box.y + along * box.sin + aside * box.cos
        return min(most, self._memory.sight(x, y))
