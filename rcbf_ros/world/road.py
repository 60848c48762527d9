"""The path near the vehicle as a curve, and how far a box is from its edges."""

import math

import numpy as np

from rcbf_ros.world.box import Box
from rcbf_ros.world.curve import Curve

_STATIONS = 4  # along a box, at which it is held against the edges
NOWHERE = Curve(np.zeros((1, 7)))


class Road:
    """Without a `curve` there is no map. `home` is a node of the curve near the vehicle."""

    def __init__(self, curve: Curve | None, edged: bool, home: int) -> None:
        self.curve, self.mapped = NOWHERE if curve is None else curve, curve is not None
        self.edged, self.home = edged and self.mapped, home

    def distance(self, box: Box, enough: float) -> float:
        """From a box to the nearer edge. It is exact up to `enough`, and updates `box.node`."""
        if not self.edged:
            return enough
        curve, least, left, right = self.curve, enough, -math.inf, -math.inf
        spacing, node = (box.ahead - box.behind) / (_STATIONS - 1), box.node
        for station in range(_STATIONS):
            along = box.behind + station * spacing
            node = curve.locate(box.x + along * box.cos, box.y + along * box.sin, node)
            if station == 0:
                box.node = node
            facing = min(abs(box.cos * curve.cos + box.sin * curve.sin), 1.0)
            # Between two stations a straight side cuts across the inside of a bend.
            cut, wide = curve.bend * spacing * spacing / 8, box.half_width(along) * facing
            to_left = curve.offset + max(cut, 0.0) + wide
            to_right = wide - curve.offset - min(cut, 0.0)
            least = min(least, curve.left - to_left, curve.right - to_right)
            left, right = max(left, to_left), max(right, to_right)
        reach = box.ahead - box.behind + max(box.front, box.rear) + max(least, 0.0)
        return curve.narrowing(box, reach, left, right, least)

    def rough_distance(self, box: Box, enough: float) -> float:
        """A quicker estimate of that, which may miss a short narrowing of the road."""
        if not self.edged:
            return enough
        curve, half = self.curve, (box.ahead - box.behind) / 2
        middle = box.behind + half
        curve.locate(box.x + middle * box.cos, box.y + middle * box.sin, box.node)
        across = abs(box.sin * curve.cos - box.cos * curve.sin) + abs(curve.bend) * half
        room = min(curve.left - curve.offset, curve.right + curve.offset)
        if room - half * across - max(box.front, box.rear) < enough:
            return self.distance(box, enough)
        return enough
