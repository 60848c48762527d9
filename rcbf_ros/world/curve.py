"""A curve in the plane whose curvature is linear between nodes, and where a point is on it."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.box import Box

_S, _X, _Y, _HEADING, _BEND, _LEFT, _RIGHT = range(7)  # the columns of the nodes
_COS, _SIN, _SLOPE = range(3)  # of the heading; and of the curvature, up to the next node
_LEAST_RADIUS = 0.3  # as a share of the curve's own; nearer its centre a point has no clear foot
_MOST_TURN = 1.0  # rad from one node to the next, beyond which `locate` cannot be trusted


class Curve:
    """`locate` leaves its findings in `s`, `offset`, `heading`, `bend`, `left` and `right`.

    It also leaves `cos` and `sin`, of the heading, which are good to a few parts in a thousand.
    """

    def __init__(self, nodes: Array, closed: bool = False, derived: Array | None = None) -> None:
        """A row for each node: s, x, y, heading, curvature, and the width to the left and right.

        A closed curve ends on its first point. An open one runs straight on beyond its ends.
        """
        self.nodes, self.closed, self.last = nodes, closed, len(nodes) - 1
        self.length = self.nodes[self.last, _S]
        self.s = self.offset = self.heading = self.bend = self.left = self.right = 0.0
        self.cos, self.sin = 1.0, 0.0
        self._x = self._y = self._yaw = self._sin = 0.0
        self._cos, self._most_left, self._most_right = 1.0, 1e300, 1e300
        self._box = Box()  # in the frame of the nodes
        if derived is None:
            self._derive()
        else:
            self._derived = derived

    def _derive(self) -> None:
        nodes = self.nodes
        self._derived = np.empty((self.last + 1, 3))
        for node in range(self.last + 1):
            after = min(node + 1, self.last)
            apart = math.sqrt(self._squared(nodes[node, _X], nodes[node, _Y], after))
            self._derived[node, _COS] = math.cos(nodes[node, _HEADING])
            self._derived[node, _SIN] = math.sin(nodes[node, _HEADING])
            self._derived[node, _SLOPE] = (nodes[after, _BEND] - nodes[node, _BEND]) / (
                apart + 1e-300
            )

    def placed(self, x: float, y: float, yaw: float, left: float, right: float) -> "Curve":
        """Turned about the origin, shifted, and no wider than that. It shares these nodes."""
        other = Curve(self.nodes, self.closed, self._derived)
        other._x, other._y, other._yaw = x, y, yaw
        other._cos, other._sin = math.cos(yaw), math.sin(yaw)
        other._most_left, other._most_right = left, right
        return other

    def locate(self, x: float, y: float, node: int) -> int:
        """Walks from that node to the nearest one, which it returns for the next call."""
        dx, dy = x - self._x, y - self._y
        x, y = dx * self._cos + dy * self._sin, dy * self._cos - dx * self._sin
        least = self._squared(x, y, node)
        ahead_of = self._descend(x, y, node, 1, least)
        node = self._descend(x, y, node, -1, least) if ahead_of == node else ahead_of
        dx, dy = x - self.nodes[node, _X], y - self.nodes[node, _Y]
        ahead = dx * self._derived[node, _COS] + dy * self._derived[node, _SIN]
        aside = dy * self._derived[node, _COS] - dx * self._derived[node, _SIN]
        other = self._neighbour(node, 1 if ahead >= 0 else -1)
        bend = slope = 0.0
        if other != node:
            bend = self.nodes[node, _BEND]
            slope = self._derived[node if ahead >= 0 else other, _SLOPE]
        along = ahead / max(1 - bend * aside, _LEAST_RADIUS)
        self.s = self.nodes[node, _S] + along
        self.offset = aside - along * (bend * ahead / 2 + slope * along * along * (1.0 / 6))
        turned = along * (bend + slope * along / 2)
        self.heading = self._yaw + self.nodes[node, _HEADING] + turned
        cos, sin = 1 - turned * turned / 2, turned - turned * turned * turned * (1.0 / 6)
        cos, sin = cos * self._cos - sin * self._sin, sin * self._cos + cos * self._sin
        self.cos = cos * self._derived[node, _COS] - sin * self._derived[node, _SIN]
        self.sin = sin * self._derived[node, _COS] + cos * self._derived[node, _SIN]
        self.bend = bend + slope * along
        self.left = min(min(self.nodes[node, _LEFT], self.nodes[other, _LEFT]), self._most_left)
        self.right = min(min(self.nodes[node, _RIGHT], self.nodes[other, _RIGHT]), self._most_right)
        return node

    def narrowing(self, box: Box, reach: float, left: float, right: float, least: float) -> float:
        """From a box to where an edge steps in, within `reach` of its node. Exact up to `least`.

        The box extends to `left` and to `right` of the curve.
        """
        x, y = box.x - self._x, box.y - self._y
        local = self._box
        local.x, local.y = x * self._cos + y * self._sin, y * self._cos - x * self._sin
        local.cos = box.cos * self._cos + box.sin * self._sin
        local.sin = box.sin * self._cos - box.cos * self._sin
        local.ahead, local.behind, local.front, local.rear = (
            box.ahead,
            box.behind,
            box.front,
            box.rear,
        )
        count = int(min(reach * self.last / self.length + 1, 1.0 * self.last))
        for direction in range(-1, 2, 2):
            here = box.node
            for _ in range(count):
                other = self._neighbour(here, direction)
                for side in range(_LEFT, _RIGHT + 1):
                    width = min(self.nodes[here, side], self.nodes[other, side])
                    is_near = width - (left if side == _LEFT else right) < least
                    if is_near and self.nodes[here, side] != self.nodes[other, side]:
                        width = width if side == _LEFT else -width
                        least = min(least, self._to_edge(here, width), self._to_edge(other, width))
                here = other
        return least

    def _to_edge(self, node: int, offset: float) -> float:
        x = self.nodes[node, _X] - offset * self._derived[node, _SIN]
        return self._box.to_point(x, self.nodes[node, _Y] + offset * self._derived[node, _COS])

    def flaw(self) -> float:
        """How far any node is, in m, from where the last one's heading and curvature lead."""
        most = 0.0
        for node in range(self.last):
            length = self.nodes[node + 1, _S] - self.nodes[node, _S]
            before, after = self.nodes[node, _BEND], self.nodes[node + 1, _BEND]
            heading, turned = self.nodes[node, _HEADING], length * (before + after) / 2
            chord, share = heading + length * (2 * before + after) / 6, 1 - turned * turned / 24
            dx = self.nodes[node + 1, _X] - self.nodes[node, _X] - length * share * math.cos(chord)
            dy = self.nodes[node + 1, _Y] - self.nodes[node, _Y] - length * share * math.sin(chord)
            kink = self.nodes[node + 1, _HEADING] - heading - turned
            error = abs(dx) + abs(dy) + abs(kink) * max(length, 1.0)
            if not (length > 0 and abs(turned) < _MOST_TURN and error < math.inf):
                return math.inf
            most = max(most, error)
        return most

    def curvature_at(self, s: float, node: int) -> float:
        """At or beyond that node."""
        while node < self.last and self.nodes[node + 1, _S] < s:
            node += 1
            if self.closed and node == self.last:
                node, s = 0, s - self.length
        if node == self.last:
            return self.nodes[node, _BEND]
        if node > 0 and s < self.nodes[node, _S]:
            node -= 1
        begins, bend = self.nodes[node, _S], self.nodes[node, _BEND]
        share = max(s - begins, 0.0) / (self.nodes[node + 1, _S] - begins)
        return bend + share * (self.nodes[node + 1, _BEND] - bend)

    def _descend(self, x: float, y: float, node: int, direction: int, least: float) -> int:
        while True:
            other = self._neighbour(node, direction)
            squared = self._squared(x, y, other)
            if not squared < least:
                return node
            node, least = other, squared

    def _neighbour(self, node: int, direction: int) -> int:
        other = node + direction
        if other < 0:
            return self.last - 1 if self.closed else 0
        if other >= self.last:
            return other - self.last if self.closed else self.last
        return other

    def _squared(self, x: float, y: float, node: int) -> float:
        dx, dy = x - self.nodes[node, _X], y - self.nodes[node, _Y]
        return dx * dx + dy * dy
