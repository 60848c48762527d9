"""Holds the footprint, wherever a `Reach` can take it, against discs and against the unseen."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.robot.columns import AHEAD, BACK, EARLY, HIGH, LATE, LEFT, LOW, RIGHT
from rcbf_ros.robot.reach import Reach
from rcbf_ros.world.body import Body, squared_to_segment
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.sight import SEEN, UNSEEN

_SLACK = 0.002  # m that a polygon may stick out between two headings that are tried
_SIGHTS = 0.05  # m between the places at which it must be seen
_X, _Y, _RADIUS, _VX, _VY = range(5)  # of a disc


class SweptBody:
    """Each edge that is measured, and each point that is looked at, takes one from `work`.

    Once that is spent nothing is clear and nothing is seen, which bounds the time of a tick.
    """

    def __init__(self, body: Body, margin: float) -> None:
        self._body, self._turned, self.work = body, np.array(body.corners), 0
        self.slack = _SLACK if body.lever else 0.0  # by which `least` may be too high
        self._spacing = max(_SIGHTS, body.reach / 6)
        self._rim = body.rim(self._spacing, margin)

    def standing(self, discs: Array) -> Array:
        """Each disc's gap from the body where it is."""
        found = np.empty(len(discs))
        gaps = found
        for k in range(len(discs)):
            gaps[k] = self._body.gap(discs[k, _X], discs[k, _Y]) - discs[k, _RADIUS]
        return found

    def least(
        self,
        reach: Reach,
        discs: Array,
        floors: Array,
        growth: float,
        since: float,
        at_least: float,
        enough: float,
    ) -> float:
        """The least by which any disc's gap exceeds its floor, from the time `since` until rest.

        Rows are (x, y, radius, vx, vy) in the reach's frame, and each radius grows at `growth`.
        The result is exact between `at_least` and `enough`.
        """
        rows, last, least = reach.rows, reach.count - 1, enough
        for k in range(last, -1, -1):
            if rows[k, LATE] < since:
                break
            middle, half = (
                (rows[k, EARLY] + rows[k, LATE]) / 2,
                (rows[k, LATE] - rows[k, EARLY]) / 2,
            )
            grown = growth * max(rows[k, LATE], 0.0) + self._body.radius
            is_held = reach.nested <= k < last  # by the last step
            for i in range(len(discs)):
                vx, vy = discs[i, _VX], discs[i, _VY]
                if is_held and vx == 0 and vy == 0:
                    continue
                # Beside the robot's centre, the disc's centre is somewhere in this box.
                x, y = discs[i, _X] + middle * vx, discs[i, _Y] + middle * vy
                self._left, self._right = x - rows[k, AHEAD], x - rows[k, BACK]
                self._bottom, self._top = y - rows[k, LEFT], y - rows[k, RIGHT]
                needed = floors[i] + discs[i, _RADIUS] + grown + math.sqrt(vx * vx + vy * vy) * half
                distance = self._to_turning_body(rows[k, LOW], rows[k, HIGH], least + needed)
                if distance < least + needed:
                    least = distance - needed
                    if least < at_least:
                        return least
        return least

    def _to_turning_body(self, low: float, high: float, enough: float) -> float:
        """From the box to the polygon, at any of those headings. It is exact up to `enough`.

        No point of the polygon moves faster than its lever, so the further the box is beyond
        `enough`, the more headings can be skipped.
        """
        body, dx = self._body, max(self._left, -self._right, 0.0)
        dy = max(self._bottom, -self._top, 0.0)
        from_centre = math.sqrt(dx * dx + dy * dy)
        if body.lever == 0 or from_centre - body.lever >= max(enough, 1e-12):
            return from_centre - body.lever
        heading, high, least = low, min(high, low + math.tau), enough
        while True:
            self.work -= body.count
            distance = self._to_body(heading) if self.work > 0 else 0.0
            if distance == 0:
                return -math.inf
            least = min(least, distance)
            if heading >= high:
                return least
            heading = min(heading + (distance - max(least, 0.0) + _SLACK) / body.lever, high)

    def _to_body(self, heading: float) -> float:
        """From the box to the polygon at that heading. It is zero if they meet."""
        left, right, bottom, top = self._left, self._right, self._bottom, self._top
        cos, sin = math.cos(heading), math.sin(heading)
        for k in range(self._body.count):
            x, y = self._body.corners[k, 0], self._body.corners[k, 1]
            self._turned[k, 0], self._turned[k, 1] = x * cos - y * sin, x * sin + y * cos
        least, inside, count = 1e300, False, self._body.count
        for k in range(count):
            x0, y0 = self._turned[k, 0], self._turned[k, 1]
            x1, y1 = self._turned[(k + 1) % count, 0], self._turned[(k + 1) % count, 1]
            dx, dy = max(max(left - x0, x0 - right), 0.0), max(max(bottom - y0, y0 - top), 0.0)
            least = min(least, dx * dx + dy * dy)
            lowest, highest = 1e300, -1e300  # of the corners' sides of this edge
            for corner in range(4):
                x, y = (left if corner < 2 else right), (bottom if corner % 2 == 0 else top)
                least = min(least, squared_to_segment(x0 - x, y0 - y, x1 - x, y1 - y))
                side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
                lowest, highest = min(lowest, side), max(highest, side)
            across = min(x0, x1) <= right and max(x0, x1) >= left
            if lowest < 0 < highest and across and min(y0, y1) <= top and max(y0, y1) >= bottom:
                return 0.0
            if (y0 > top) != (y1 > top) and x0 + (x1 - x0) * (top - y0) / (y1 - y0) > left:
                inside = not inside
        return 0.0 if inside else math.sqrt(least)

    def tube(self, reach: Reach) -> Tube:
        """A box for each step, in the odometry's frame, round the polygon without its radius."""
        rows, at, body, tube, box = reach.rows, reach.origin, self._body, Tube(reach.count), Box()
        east, north, yaw = at.x, at.y, at.yaw
        for k in range(reach.count):
            heading = (rows[k, LOW] + rows[k, HIGH]) / 2 if body.lever > 0 else 0.0
            cos, sin = abs(math.cos(heading)), abs(math.sin(heading))
            x, y = (rows[k, AHEAD] + rows[k, BACK]) / 2, (rows[k, LEFT] + rows[k, RIGHT]) / 2
            along, aside = rows[k, AHEAD] - x, rows[k, LEFT] - y
            x, y = x * math.cos(yaw) - y * math.sin(yaw), x * math.sin(yaw) + y * math.cos(yaw)
            box.place(east + x, north + y, yaw + heading)
            turned = min((rows[k, HIGH] - rows[k, LOW]) / 2, 2.0)
            ahead, behind, side = -math.inf, math.inf, 0.0
            for corner in range(body.count):  # a turn moves it each way by no more than this
                x, y = body.corners[corner, 0], abs(body.corners[corner, 1])
                moved = turned * (y + turned * abs(x) / 2)
                ahead, behind = max(ahead, x + moved), min(behind, x - moved)
                side = max(side, y + turned * abs(x))
            box.ahead = min(ahead, body.lever) + along * cos + aside * sin
            box.behind = max(behind, -body.lever) - along * cos - aside * sin
            box.front = box.rear = min(side, body.lever) + aside * cos + along * sin
            box.early, box.late = rows[k, EARLY], rows[k, LATE]
            tube.append(box)
        return tube

    def sight(self, reach: Reach, memory: OccupancyMemory) -> int:
        """How well all that the outline sweeps, with its margin, is known to be free."""
        level, rows, last, at = SEEN, reach.rows, 0, reach.origin
        self._x, self._y, self._cos, self._sin = at.x, at.y, math.cos(at.yaw), math.sin(at.yaw)
        for k in range(reach.count):
            moved = 0.0
            for column in range(EARLY):
                lever = self._body.lever if column >= LOW else 1.0
                moved = max(moved, lever * abs(rows[k, column] - rows[last, column]))
            if moved < self._spacing / 2 and 0 < k < reach.count - 1:
                continue
            last, span = k, min(rows[k, HIGH] - rows[k, LOW], math.tau) * (self._body.lever > 0)
            parts = int(span * self._body.lever / self._spacing + 1 - 1e-9)
            for j in range(parts + 1):
                heading = rows[k, LOW] + span * j / max(parts, 1)
                level = min(level, self._sight(reach, memory, k, heading))
                if level == UNSEEN:
                    return level
        return level

    def _sight(self, reach: Reach, memory: OccupancyMemory, k: int, heading: float) -> int:
        """Each point of the outline goes to the corner of the centre's box that it faces."""
        cos, sin, rows = math.cos(heading), math.sin(heading), reach.rows
        self.work -= len(self._rim)
        level = SEEN if self.work > 0 else UNSEEN
        for n in range(len(self._rim)):
            if level == UNSEEN:
                break
            x, y, out_x, out_y = self._rim[n, 0], self._rim[n, 1], self._rim[n, 2], self._rim[n, 3]
            ahead = rows[k, AHEAD] if out_x * cos > out_y * sin else rows[k, BACK]
            aside = rows[k, LEFT] if out_x * sin > -out_y * cos else rows[k, RIGHT]
            ahead, aside = x * cos - y * sin + ahead, x * sin + y * cos + aside
            x = self._x + ahead * self._cos - aside * self._sin
            level = min(level, memory.sight(x, self._y + ahead * self._sin + aside * self._cos))
        return level
