"""The room that a body may take up during some interval, and its distance from simple shapes."""

import math

import numpy as np

from rcbf_ros.core.types import Array

_X, _Y, _YAW, _COS, _SIN, _AHEAD, _BEHIND, _FRONT, _REAR, _EARLY, _LATE, _COLUMNS = range(12)
_CORNERS = 4  # of a box: the first two are at its front


class Box:
    """A trapezium about an axis. It stands somewhere from the time `early` to the time `late`."""

    def __init__(self) -> None:
        self.place(0.0, 0.0, 0.0)
        self.ahead = self.behind = 0.0  # where its ends are, along the axis
        self.front = self.rear = 0.0  # half its width at each end
        self.early = self.late = 0.0
        self.node = 0  # of the road, near it: where a search for its place on the road begins
        self._xs, self._ys = [0.0] * 8, [0.0] * 8  # the corners of two boxes

    def place(self, x: float, y: float, yaw: float) -> None:
        self.x, self.y, self.yaw, self.cos, self.sin = x, y, yaw, math.cos(yaw), math.sin(yaw)

    def reach(self) -> float:
        """Nothing of it is further from (x, y)."""
        long, wide = max(abs(self.ahead), abs(self.behind)), max(self.front, self.rear)
        return math.sqrt(long * long + wide * wide)

    def half_width(self, along: float) -> float:
        share = (along - self.behind) / (self.ahead - self.behind + 1e-12)
        return self.rear + min(max(share, 0.0), 1.0) * (self.front - self.rear)

    def to_point(self, x: float, y: float) -> float:
        """Negative inside."""
        along = (x - self.x) * self.cos + (y - self.y) * self.sin
        aside = abs((y - self.y) * self.cos - (x - self.x) * self.sin) - self.half_width(along)
        flare, length = self.front - self.rear, self.ahead - self.behind + 1e-12
        aside *= length / math.sqrt(length * length + flare * flare)
        beyond = max(along - self.ahead, self.behind - along)
        if aside > 0 and beyond > 0:
            return math.sqrt(aside * aside + beyond * beyond)
        return max(aside, beyond)

    def to_segment(self, x0: float, y0: float, x1: float, y1: float) -> float:
        """At most zero if they meet."""
        least = min(self.to_point(x0, y0), self.to_point(x1, y1))
        dx, dy = x1 - x0, y1 - y0
        squared = dx * dx + dy * dy + 1e-18
        for corner in range(4):
            along = self.ahead if corner < 2 else self.behind
            aside = (self.front if corner < 2 else self.rear) * (1 - 2 * (corner % 2))
            x = self.x + along * self.cos - aside * self.sin
            y = self.y + along * self.sin + aside * self.cos
            # The nearest point of the segment is an end, or the foot of a corner. If the segment
            # passes through, it crosses the axis or cuts off a corner, whose foot is inside.
            share = min(max(((x - x0) * dx + (y - y0) * dy) / squared, 0.0), 1.0)
            least = min(least, self.to_point(x0 + share * dx, y0 + share * dy))
        before = (y0 - self.y) * self.cos - (x0 - self.x) * self.sin
        after = (y1 - self.y) * self.cos - (x1 - self.x) * self.sin
        if before * after < 0:
            share = before / (before - after)
            least = min(least, self.to_point(x0 + share * dx, y0 + share * dy))
        return least

    def to_rectangle(
        self, x: float, y: float, cos: float, sin: float, half_length: float, half_width: float
    ) -> float:
        """To the one with that centre, direction, half length and half width.

        It is the widest gap along a side of either, so it is too low where corners face each other.
        """
        dx, dy = x - self.x, y - self.y
        x, y = dx * self.cos + dy * self.sin, dy * self.cos - dx * self.sin
        cos, sin = cos * self.cos + sin * self.sin, sin * self.cos - cos * self.sin
        half = half_length * abs(cos) + half_width * abs(sin)
        gap = max(x - half - self.ahead, self.behind - x - half)
        flare = (self.front - self.rear) / (self.ahead - self.behind + 1e-12)
        for side in range(-1, 2, 2):  # along the normals (-flare, side) of its own flanks
            half = half_length * abs(side * sin - flare * cos) + half_width * abs(
                side * cos + flare * sin
            )
            beyond = side * y - flare * (x - self.behind) - self.rear - half
            gap = max(gap, beyond / math.sqrt(1 + flare * flare))
        gap = max(gap, self._beyond(x, y, cos, sin) - half_length)
        return max(gap, self._beyond(x, y, -sin, cos) - half_width)

    def _beyond(self, x: float, y: float, cos: float, sin: float) -> float:
        """How far a point in its own frame is beyond it, either way along that direction."""
        front, rear, point = self.front * abs(sin), self.rear * abs(sin), x * cos + y * sin
        highest = max(self.ahead * cos + front, self.behind * cos + rear)
        return max(point - highest, min(self.ahead * cos - front, self.behind * cos - rear) - point)

    def cover(self, other: "Box") -> None:
        """Grow, and shift its axis, until it holds another box that points much the same way."""
        self._note_corners(self, 0)
        self._note_corners(other, _CORNERS)
        front, rear = self._middle_of_end(0), self._middle_of_end(2)
        length = max(self.ahead - self.behind, self.front + self.rear)
        slope, middle = (front - rear) / (length + 1e-12), (self.ahead + self.behind) / 2
        shift, cos = (front + rear) / 2 - slope * middle, 1 / math.sqrt(1 + slope * slope)
        sin = slope * cos
        self.x, self.y = self.x - shift * self.sin, self.y + shift * self.cos
        self.cos, self.sin = self.cos * cos - self.sin * sin, self.sin * cos + self.cos * sin
        self.yaw += math.atan(slope)

        self.ahead, self.behind, self.front, self.rear = -math.inf, math.inf, 0.0, 0.0
        for k in range(2 * _CORNERS):
            along, aside = self._xs[k], self._ys[k] - shift
            self._xs[k], self._ys[k] = along * cos + aside * sin, abs(aside * cos - along * sin)
            self.ahead, self.behind = max(self.ahead, self._xs[k]), min(self.behind, self._xs[k])
            if k % _CORNERS < 2:
                self.front = max(self.front, self._ys[k])
            else:
                self.rear = max(self.rear, self._ys[k])
        excess = 0.0  # of a corner that is short of its end, over a side that tapers
        for k in range(2 * _CORNERS):
            excess = max(excess, self._ys[k] - self.half_width(self._xs[k]))
        self.front, self.rear = self.front + excess, self.rear + excess

    def _note_corners(self, box: "Box", first: int) -> None:
        """Put a box's corners, in this one's frame, into `_xs` and `_ys`."""
        dx, dy = box.x - self.x, box.y - self.y
        x, y = dx * self.cos + dy * self.sin, dy * self.cos - dx * self.sin
        cos, sin = box.cos * self.cos + box.sin * self.sin, box.sin * self.cos - box.cos * self.sin
        for corner in range(_CORNERS):
            along = box.ahead if corner < 2 else box.behind
            aside = (box.front if corner < 2 else box.rear) * (1 - 2 * (corner % 2))
            self._xs[first + corner] = x + along * cos - aside * sin
            self._ys[first + corner] = y + along * sin + aside * cos

    def _middle_of_end(self, left: int) -> float:
        """Halfway between the outermost corners at one end of the two noted boxes."""
        leftmost = max(self._ys[left], self._ys[left + _CORNERS])
        return (leftmost + min(self._ys[left + 1], self._ys[left + 1 + _CORNERS])) / 2


class Tube:
    """Boxes, one after another, that hold a body for as long as it moves."""

    def __init__(self, capacity: int) -> None:
        self._rows, self.count = np.empty((capacity, _COLUMNS)), 0

    def append(self, box: Box) -> None:
        self.count += 1
        self.write(self.count - 1, box)

    def write(self, k: int, box: Box) -> None:
        self._rows[k, _X], self._rows[k, _Y], self._rows[k, _YAW] = box.x, box.y, box.yaw
        self._rows[k, _COS], self._rows[k, _SIN] = box.cos, box.sin
        self._rows[k, _AHEAD], self._rows[k, _BEHIND] = box.ahead, box.behind
        self._rows[k, _FRONT], self._rows[k, _REAR] = box.front, box.rear
        self._rows[k, _EARLY], self._rows[k, _LATE] = box.early, box.late

    def read(self, k: int, box: Box) -> None:
        box.x, box.y, box.yaw = self._rows[k, _X], self._rows[k, _Y], self._rows[k, _YAW]
        box.cos, box.sin = self._rows[k, _COS], self._rows[k, _SIN]
        box.ahead, box.behind = self._rows[k, _AHEAD], self._rows[k, _BEHIND]
        box.front, box.rear = self._rows[k, _FRONT], self._rows[k, _REAR]
        box.early, box.late = self._rows[k, _EARLY], self._rows[k, _LATE]

    def enclose(self, first: int, end: int, box: Box) -> None:
        """Make `box` a rectangle that holds all of these boxes, for all their times."""
        self.read((first + end) // 2, box)
        for k in range(first, end):
            dx, dy = self._rows[k, _X] - box.x, self._rows[k, _Y] - box.y
            along, aside = dx * box.cos + dy * box.sin, dy * box.cos - dx * box.sin
            cos = self._rows[k, _COS] * box.cos + self._rows[k, _SIN] * box.sin
            sin = self._rows[k, _SIN] * box.cos - self._rows[k, _COS] * box.sin
            middle = (self._rows[k, _AHEAD] + self._rows[k, _BEHIND]) / 2
            long = self._rows[k, _AHEAD] - middle
            wide = max(self._rows[k, _FRONT], self._rows[k, _REAR])
            half = long * abs(cos) + wide * abs(sin)
            box.ahead = max(box.ahead, along + middle * cos + half)
            box.behind = min(box.behind, along + middle * cos - half)
            half = long * abs(sin) + wide * abs(cos)
            box.front = box.rear = max(box.front, abs(aside + middle * sin) + half)
            box.early = min(box.early, self._rows[k, _EARLY])
            box.late = max(box.late, self._rows[k, _LATE])

    def nearest(self, x: float, y: float) -> int:
        """The first of the boxes whose origin is nearest to a point."""
        found, least = 0, math.inf
        for k in range(self.count):
            dx, dy = self._rows[k, _X] - x, self._rows[k, _Y] - y
            if dx * dx + dy * dy < least:
                found, least = k, dx * dx + dy * dy
        return found

    def protrusion(self, body: Box) -> float:
        """How far a body sticks out of the box that holds it best. It is negative inside."""
        box, least = Box(), math.inf
        for k in range(self.count):
            self.read(k, box)
            most = -math.inf
            for corner in range(_CORNERS):
                along = body.ahead if corner < 2 else body.behind
                aside = (body.front if corner < 2 else body.rear) * (1 - 2 * (corner % 2))
                x = body.x + along * body.cos - aside * body.sin
                most = max(most, box.to_point(x, body.y + along * body.sin + aside * body.cos))
                if most >= least:
                    break
            least = min(least, most)
        return least

    def corners(self, radius: float = 0.0) -> Array:
        """(boxes, 4, 2), each from its front left corner, clockwise, and grown by `radius`."""
        x, y, _, cos, sin, ahead, behind, front, rear = np.asarray(self._rows)[
            : self.count, :_EARLY
        ].T
        along = np.array([ahead + radius, ahead + radius, behind - radius, behind - radius])
        aside = np.array([front + radius, -front - radius, -rear - radius, rear + radius])
        return np.transpose([x + along * cos - aside * sin, y + along * sin + aside * cos])
