"""Which returns belong to something that moves, and what a leader shows of the ground it hides."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.objects import (
    AGE,
    ERROR,
    HALF_LENGTH,
    HALF_WIDTH,
    IS_PERSON,
    LAG,
    RADIUS,
    VX,
    VY,
    YAW,
    X,
    Y,
)
from rcbf_ros.world.view import View

_BESIDE = 2  # beams from a shadow's edge to the one that shows its background


def owners(points: Array, objects: Array, since: float, slack: float) -> Array:
    """For each row of (x, y, ...), which was measured that long ago: the object that it lies in,
    within `slack`, or else -1."""
    found = np.full(len(points), -1, "l")
    owner = found
    for k in range(len(objects)):
        ahead = objects[k, AGE] - since
        x, y = objects[k, X] + ahead * objects[k, VX], objects[k, Y] + ahead * objects[k, VY]
        cos, sin, grown = (
            math.cos(objects[k, YAW]),
            math.sin(objects[k, YAW]),
            objects[k, RADIUS] + slack,
        )
        for i in range(len(points)):
            dx, dy = points[i, 0] - x, points[i, 1] - y
            along = max(abs(dx * cos + dy * sin) - objects[k, HALF_LENGTH], 0.0)
            aside = max(abs(dy * cos - dx * sin) - objects[k, HALF_WIDTH], 0.0)
            if along * along + aside * aside <= grown * grown:
                owner[i] = k
    return found


def see_past_leaders(view: View, owner: Array, objects: Array, deceleration: float) -> None:
    """What a leader hides counts as free for as far as it needs to stop, since it is going there.

    It does not count beyond the background that shows on both sides of the leader.
    """
    beams, first = view.beams, 0
    for last in range(len(owner)):
        k = owner[last]
        if last + 1 < len(owner) and owner[last + 1] == k:
            continue
        if k >= 0 and objects[k, IS_PERSON] == 0:
            speed = math.hypot(objects[k, VX], objects[k, VY])
            slowest = max(speed - objects[k, ERROR] - deceleration * objects[k, LAG], 0.0)
            stop = slowest * slowest / (2 * deceleration)
            course = math.atan2(objects[k, VY], objects[k, VX])
            _deepen(view, beams[first], beams[last], course, stop)
        first = last + 1


def _deepen(view: View, first: int, last: int, course: float, stop: float) -> None:
    before, after = max(first - _BESIDE, 0), min(last + _BESIDE, view.count - 1)
    if not (view.known[before] > 0 and view.known[after] > 0):
        return
    for beam in range(first, last + 1):
        # A straight wall between two returns is linear in the inverse of the range.
        share = (beam - before) / (after - before + 1e-9)
        background = 1 / ((1 - share) / view.known[before] + share / view.known[after])
        beyond = view.through[beam] + stop * math.cos(course - view.first - beam * view.step)
        if view.known[beam] > 0:
            view.known[beam] = max(view.known[beam], min(beyond, background))
            view.hoped[beam] = max(view.hoped[beam], view.known[beam])
