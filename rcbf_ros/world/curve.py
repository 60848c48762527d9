"""A curve in the plane whose curvature is linear between nodes, and where a point is on it."""

import math

import numpy as np

from rcbf_ros.core.types import Array

_LEAST_RADIUS = 0.3  # as a share of the curve's own; nearer its centre a point has no clear foot


class Curve:
    """`locate` leaves its findings in `s`, `offset`, `heading`, `bend`, `left` and `right`."""

    def __init__(self, nodes: Array, closed: bool = False) -> None:
        """A row for each node: s, x, y, heading, curvature, and the width to the left and right.

        A closed curve ends on its first point. An open one runs straight on beyond its ends.
        """
        self.nodes, self.closed, self.last = nodes, closed, len(nodes) - 1
        self._s, self._x, self._y, self._heading, self._curvature, self._left, self._right = (
            np.ascontiguousarray(nodes.T)
        )
        self._cos, self._sin = np.empty(len(nodes)), np.empty(len(nodes))
        for node in range(self.last + 1):
            self._cos[node] = math.cos(self._heading[node])
            self._sin[node] = math.sin(self._heading[node])
        self.s = self.offset = self.heading = self.bend = self.left = self.right = 0.0

    def locate(self, x: float, y: float, node: int) -> int:
        """Walks from that node to the nearest one, which it returns for the next call."""
        node = self._descend(x, y, self._descend(x, y, node, 1), -1)
        dx, dy = x - self._x[node], y - self._y[node]
        ahead = dx * self._cos[node] + dy * self._sin[node]
        aside = dy * self._cos[node] - dx * self._sin[node]
        other = self._neighbour(node, 1 if ahead >= 0 else -1)
        bend = slope = 0.0
        if other != node:
            bend = self._curvature[node]
            apart = math.sqrt(self._squared(self._x[node], self._y[node], other))
            slope = (self._curvature[other] - bend) / math.copysign(apart, ahead)
        along = ahead / max(1 - bend * aside, _LEAST_RADIUS)
        self.s = self._s[node] + along
        self.offset = aside - along * (bend * ahead / 2 + slope * along * along / 6)
        self.heading = self._heading[node] + along * (bend + slope * along / 2)
        self.bend = bend + slope * along
        self.left = min(self._left[node], self._left[other])
        self.right = min(self._right[node], self._right[other])
        return node

    def curvature_at(self, s: float, node: int) -> float:
        """At or beyond that node."""
        while node < self.last and self._s[node + 1] < s:
            node += 1
            if self.closed and node == self.last:
                node, s = 0, s - self._s[self.last]
        if node == self.last:
            return self._curvature[node]
        if node > 0 and s < self._s[node]:
            node -= 1
        share = max(s - self._s[node], 0.0) / (self._s[node + 1] - self._s[node])
        return self._curvature[node] + share * (self._curvature[node + 1] - self._curvature[node])

    def _descend(self, x: float, y: float, node: int, way: int) -> int:
        least = self._squared(x, y, node)
        while True:
            other = self._neighbour(node, way)
            squared = self._squared(x, y, other)
            if not squared < least:
                return node
            node, least = other, squared

    def _neighbour(self, node: int, way: int) -> int:
        if self.closed:
            return (node + way + self.last) % self.last
        return min(max(node + way, 0), self.last)

    def _squared(self, x: float, y: float, node: int) -> float:
        dx, dy = x - self._x[node], y - self._y[node]
        return dx * dx + dy * dy
