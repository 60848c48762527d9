"""Extra clearance for a lone thing in a scan. Unlike a wall, it may well be moving."""

import math

import numpy as np

from rcbf_ros.core.types import Array

_X, _Y, _RADIUS = range(3)


def grown_lone_things(
    discs: Array, x: float, y: float, gap: float, span: float, room: float, share: float
) -> Array:
    """Of one sensor's discs, seen from (x, y): those of each short run that stands alone.

    A run ends at a `gap`, is shorter than `span`, and stands before those on each side of it. Its
    discs are grown by `room`, or by a `share` of their distance if that is less.
    """
    found, count, first = np.empty((len(discs), 3)), 0, 0
    rows = found
    for end in range(1, len(discs)):
        if _apart(discs, end - 1, discs[end, _X], discs[end, _Y]) <= gap:
            continue
        if (
            first > 0
            and _apart(discs, first, discs[end - 1, _X], discs[end - 1, _Y]) < span
            and _apart(discs, first, x, y) < _apart(discs, first - 1, x, y)
            and _apart(discs, end - 1, x, y) < _apart(discs, end, x, y)
        ):
            for k in range(first, end):
                rows[count, _X], rows[count, _Y] = discs[k, _X], discs[k, _Y]
                rows[count, _RADIUS] = discs[k, _RADIUS] + min(room, share * _apart(discs, k, x, y))
                count += 1
        first = end
    return found[:count]


def _apart(discs: Array, k: int, x: float, y: float) -> float:
    dx, dy = discs[k, _X] - x, discs[k, _Y] - y
    return math.sqrt(dx * dx + dy * dy)
