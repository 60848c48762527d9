"""A vehicle's outline: a polygon, grown by a radius. With one corner it is a disc."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core.types import Array


class Body:
    """In its own frame. The corners run anticlockwise."""

    def __init__(self, corners: ArrayLike, radius: float) -> None:
        points = np.array(corners, dtype=float).reshape(-1, 2)
        x, y = points.T
        clockwise = x @ np.roll(y, -1) < y @ np.roll(x, -1)
        self.corners = np.ascontiguousarray(points[::-1] if clockwise else points)
        self.count, self.radius = len(points), radius
        self.lever = float(np.hypot(x, y).max())  # of the furthest corner
        self.reach = self.lever + radius

    def gap(self, x: float, y: float) -> float:
        """From a point to the outline; negative inside."""
        least, inside = 1e300, False
        for k in range(self.count):
            after = (k + 1) % self.count
            x0, y0 = self.corners[k, 0] - x, self.corners[k, 1] - y
            x1, y1 = self.corners[after, 0] - x, self.corners[after, 1] - y
            least = min(least, squared_to_segment(x0, y0, x1, y1))
            if (y0 > 0) != (y1 > 0) and x0 + (x1 - x0) * y0 / (y0 - y1) > 0:
                inside = not inside
        return (-math.sqrt(least) if inside else math.sqrt(least)) - self.radius

    def covers(self, dx: float, dy: float, cos: float, sin: float, grown: float) -> bool:
        """Whether a point at (dx, dy) from its centre is inside, at that heading."""
        reach = self.reach + grown
        if reach < 0 or dx * dx + dy * dy > reach * reach:
            return False
        return self.gap(dx * cos + dy * sin, dy * cos - dx * sin) <= grown

    def rim(self, spacing: float, grown: float) -> Array:
        """Points round the outline, grown by that much: rows of (x, y) and where it faces."""
        ring = np.asarray(self.corners) @ [1, 1j]
        edges = [edge for edge in zip(ring, np.roll(ring, -1), strict=True) if edge[0] != edge[1]]
        if edges:
            sides = [np.linspace(a, b, int(abs(b - a) / spacing) + 2) for a, b in edges]
            points = np.concatenate(sides)
            facing = np.concatenate([0 * side - 1j * (side[1] - side[0]) for side in sides])
            facing /= abs(facing)
        else:
            count = int(math.tau * self.radius / spacing) + 8
            points, facing = ring[0], np.exp(1j * np.linspace(0, math.tau, count)[1:])
        points = points + (self.radius + grown) * facing
        return np.column_stack([points.real, points.imag, facing.real, facing.imag])

    def outline(self, x: float, y: float, yaw: float) -> Array:
        """A closed line to draw, at that pose."""
        points = corners = np.asarray(self.corners) @ [1, 1j]
        if self.radius:  # such a body is convex
            facing = np.exp(1j * np.linspace(0, 2 * np.pi, 48, endpoint=False))
            points = corners[(corners[:, None] / facing).real.argmax(0)] + self.radius * facing
        points = complex(x, y) + np.append(points, points[0]) * np.exp(1j * yaw)
        return np.column_stack([points.real, points.imag])


def squared_to_segment(x0: float, y0: float, x1: float, y1: float) -> float:
    """From the origin."""
    dx, dy = x1 - x0, y1 - y0
    share = min(max(-(x0 * dx + y0 * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return (x0 + share * dx) * (x0 + share * dx) + (y0 + share * dy) * (y0 + share * dy)
