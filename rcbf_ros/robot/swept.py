"""Holds the footprint, wherever a `Reach` can take it, against discs and against the memory."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.robot.reach import Reach
from rcbf_ros.world.body import Body, squared_to_segment
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.sight import SEEN

SLACK = 0.002  # m that the footprint may stick out between two headings that are tried
_SIGHTS = 0.05  # m between the places at which it must be seen
_BACK, _AHEAD, _RIGHT, _LEFT, _LOW, _HIGH, _EARLY, _LATE = range(8)  # as in a Reach's rows
_X, _Y, _RADIUS, _VX, _VY = range(5)  # of a disc


class SweptBody:
    def __init__(self, body: Body, reach: Reach) -> None:
        self._body, self._reach, self._turned = body, reach, np.array(body.corners)
        self._angle = 2 * SLACK / body.lever if body.lever else 1e9
        self._spacing = max(_SIGHTS, body.reach / 6)
        self._outline = _outline(np.array(body.corners), body.radius, self._spacing)
        self._near = self._candidates = np.zeros(0, "l")

    def standing(self, discs: Array) -> Array:
        """Each disc's gap from the body where it is."""
        found = np.empty(len(discs))
        gaps = found
        for k in range(len(discs)):
            gaps[k] = self._body.gap(discs[k, _X], discs[k, _Y]) - discs[k, _RADIUS]
        return found

    def gaps(self, discs: Array, enough: float, growth: float) -> Array:
        """Each disc's least gap until rest, exact up to `enough`.

        Rows are (x, y, radius, vx, vy), in the robot's frame. Each radius grows at `growth`.
        """
        found, reach, body = np.full(len(discs), enough), self._reach, self._body
        gaps, rows = found, reach.rows
        candidates = self._gather(discs, enough + growth * max(reach.duration, 0.0))
        for k in range(reach.count):
            held = reach.nested <= k < reach.count - 1  # by the last step
            middle = (rows[k, _EARLY] + rows[k, _LATE]) / 2
            half, near = (rows[k, _LATE] - rows[k, _EARLY]) / 2, 0
            for candidate in range(candidates):
                i = self._candidates[candidate]
                speed = math.sqrt(discs[i, _VX] * discs[i, _VX] + discs[i, _VY] * discs[i, _VY])
                if held and speed == 0:
                    continue
                # Beside the robot's centre, the disc's centre is somewhere in this box.
                x, y = discs[i, _X] + middle * discs[i, _VX], discs[i, _Y] + middle * discs[i, _VY]
                left, right = x - rows[k, _AHEAD], x - rows[k, _BACK]
                bottom, top = y - rows[k, _LEFT], y - rows[k, _RIGHT]
                radius = discs[i, _RADIUS] + speed * half + growth * max(rows[k, _LATE], 0.0)
                radius += body.radius
                dx, dy = max(max(left, -right), 0.0), max(max(bottom, -top), 0.0)
                limit = max(gaps[i] + radius + body.lever, 0.0)
                if dx * dx + dy * dy < limit * limit:
                    self._boxes[near, 0], self._boxes[near, 1] = left, right
                    self._boxes[near, 2], self._boxes[near, 3] = bottom, top
                    self._boxes[near, 4], self._near[near] = radius, i
                    near += 1
            if near > 0:
                self._narrow(
                    gaps, near, rows[k, _LOW], min(rows[k, _HIGH], rows[k, _LOW] + math.tau)
                )
        return found

    def _gather(self, discs: Array, enough: float) -> int:
        """Into `_candidates`, those that move or that some step may come this near: how many?"""
        if len(discs) > len(self._near):
            self._near, self._candidates = np.empty((2, 2 * len(discs)), "l")
            self._boxes = np.empty((2 * len(discs), 5))
        rows, back, ahead, right, left, count = self._reach.rows, 0.0, 0.0, 0.0, 0.0, 0
        for k in range(self._reach.count):
            back, ahead = min(back, rows[k, _BACK]), max(ahead, rows[k, _AHEAD])
            right, left = min(right, rows[k, _RIGHT]), max(left, rows[k, _LEFT])
        for i in range(len(discs)):
            x, y = discs[i, _X], discs[i, _Y]
            away = max(max(back - x, x - ahead), max(right - y, y - left))
            moves = discs[i, _VX] != 0 or discs[i, _VY] != 0
            if moves or away < enough + discs[i, _RADIUS] + self._body.reach:
                self._candidates[count] = i
                count += 1
        return count

    def _narrow(self, gaps: Array, near: int, low: float, high: float) -> None:
        """The headings that are tried are the two ends, and a fixed grid between them."""
        body, first = self._body, math.floor(low / self._angle)
        between = int(high / self._angle - first)
        for j in range(between + 2 if body.lever > 0 else 1):
            heading = min(max((first + j) * self._angle, low), high)
            cos, sin = math.cos(heading), math.sin(heading)
            for k in range(body.count):
                x, y = body.corners[k, 0], body.corners[k, 1]
                self._turned[k, 0], self._turned[k, 1] = x * cos - y * sin, x * sin + y * cos
            for n in range(near):
                distance = self._to_box(n)
                gap = distance - self._boxes[n, 4] if distance > 0 else -1e9
                gaps[self._near[n]] = min(gaps[self._near[n]], gap)

    def _to_box(self, n: int) -> float:
        """From the turned polygon. Zero if they meet."""
        left, right = self._boxes[n, 0], self._boxes[n, 1]
        bottom, top = self._boxes[n, 2], self._boxes[n, 3]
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

    def sight(self, memory: OccupancyMemory, at: Motion) -> int:
        """How well the outline's way is known to be free."""
        reach, level, rows, last = self._reach, SEEN, self._reach.rows, 0
        self._x, self._y, self._cos, self._sin = at.x, at.y, math.cos(at.yaw), math.sin(at.yaw)
        for k in range(reach.count):
            moved = 0.0
            for column in range(_EARLY):
                lever = self._body.lever if column >= _LOW else 1.0
                moved = max(moved, lever * abs(rows[k, column] - rows[last, column]))
            if moved < self._spacing / 2 and 0 < k < reach.count - 1:
                continue
            last, span = k, min(rows[k, _HIGH] - rows[k, _LOW], math.tau) * (self._body.lever > 0)
            parts = int(span * self._body.lever / self._spacing + 1 - 1e-9)
            for j in range(parts + 1):
                heading = rows[k, _LOW] + span * j / max(parts, 1)
                level = min(level, self._sight(memory, k, heading))
                if level == 0:
                    return level
        return level

    def _sight(self, memory: OccupancyMemory, k: int, heading: float) -> int:
        """Each point of the outline goes to the corner of the centre's box that it faces."""
        cos, sin, level, rows = math.cos(heading), math.sin(heading), SEEN, self._reach.rows
        for n in range(len(self._outline)):
            x, y = self._outline[n, 0], self._outline[n, 1]
            out_x, out_y = self._outline[n, 2], self._outline[n, 3]
            ahead = rows[k, _AHEAD] if out_x * cos > out_y * sin else rows[k, _BACK]
            aside = rows[k, _LEFT] if out_x * sin > -out_y * cos else rows[k, _RIGHT]
            ahead, aside = x * cos - y * sin + ahead, x * sin + y * cos + aside
            x = self._x + ahead * self._cos - aside * self._sin
            level = min(level, memory.sight(x, self._y + ahead * self._sin + aside * self._cos))
            if level == 0:
                break
        return level


def _outline(corners: Array, radius: float, spacing: float) -> Array:
    """Rows of a point and the direction that it faces."""
    ring = corners @ [1, 1j]
    if len(ring) == 1:
        facing = np.exp(1j * np.linspace(0, math.tau, int(math.tau * radius / spacing) + 8)[1:])
        points = radius * facing
    else:
        edges = [edge for edge in zip(ring, np.roll(ring, -1), strict=True) if edge[0] != edge[1]]
        sides = [np.linspace(a, b, int(abs(b - a) / spacing) + 2) for a, b in edges]
        points = np.concatenate(sides)
        facing = np.concatenate([0 * side - 1j * (side[1] - side[0]) for side in sides])
    return np.column_stack([points.real, points.imag, facing.real, facing.imag])
