"""Cuts a sweep's returns into segments, and says which are walls and which may be moving."""

import math

from rcbf_ros.core.types import Array
from rcbf_ros.world.view import View

_NEIGHBOURS = 3  # beams within which two returns may be of one surface
_FACING, _GRAZING = 3.0, 12.0  # how much wider than the beams' spacing a step along it may be
_STRAIGHT = 0.04  # m by which a return may be off a straight surface
_WALL, _WALL_RETURNS = 0.8, 4  # m, and returns: the least that is a wall
_CLEARLY, _CLEARLY_ANGLE = (
    0.06,
    0.01,
)  # m and rad by which beams must pass a place, for it to be free
_SAMPLES = 5  # of a segment's returns, which are held against earlier views


def mark_walls(view: View) -> None:
    """Set `view.walls` on each beam that meets a long, straight surface."""
    points, beams, first = view.returns, view.beams, 0
    while first < len(points):
        last = first
        while (
            last + 1 < len(points)
            and _are_neighbours(view, points, beams, last, _STRAIGHT, _GRAZING)
            and _is_straight(points, first, last, last + 1)
            and _is_straight(points, first, (first + last + 1) // 2, last + 1)
        ):
            last += 1
        if last - first + 1 >= _WALL_RETURNS and _apart(points, first, last) >= _WALL:
            for beam in range(beams[first], beams[last] + 1):
                view.walls[beam] = 1.0
        first = max(last, first + 1)


def candidates(view: View, earlier: list[View], size: float, gap: float) -> list[tuple[int, int]]:
    """The first return and the end of each segment that may be a moving thing.

    Such a one is no larger than `size`, stands before its background, and was not there in all of
    the `earlier` views. A step of more than `gap` ends a segment.
    """
    points, beams, found, first = view.returns, view.beams, [], 0
    for last in range(len(points)):
        if last + 1 < len(points) and _continues(view, points, beams, last, gap):
            continue
        is_small = (
            max(_apart(points, first, last), _apart(points, first, (first + last) // 2)) <= size
        )
        is_behind = _is_hidden(view, beams[first], -1, gap) and _is_hidden(
            view, beams[last], 1, gap
        )
        if is_small and not is_behind and not _has_stood(points, first, last, earlier):
            found.append((first, last + 1))
        first = last + 1
    return found


def were_free(points: Array, views: list[View]) -> bool:
    """Whether one of the views saw clean through the places of at least half of these returns."""
    count = min(len(points), _SAMPLES)
    for view in views:
        free = 0
        for sample in range(count):
            k = (2 * sample + 1) * len(points) // (2 * count)
            away = math.hypot(points[k, 0] - view.x, points[k, 1] - view.y)
            free += view.passes(points[k, 0], points[k, 1], _CLEARLY + _CLEARLY_ANGLE * away)
        if 2 * free >= count:
            return True
    return False


def _has_stood(points: Array, first: int, last: int, earlier: list[View]) -> bool:
    """All its samples but one had a return at their place in each of those views."""
    count = min(last - first + 1, _SAMPLES)
    for view in earlier:
        missing = 0
        for sample in range(count):
            k = first + sample * (last - first) // max(count - 1, 1)
            missing += not view.ends_at(points[k, 0], points[k, 1], _CLEARLY)
        if missing > (count > 2):
            return False
    return len(earlier) > 0


def _is_hidden(view: View, beam: int, side: int, gap: float) -> bool:
    """Whether the beam on that side of this one ends well before it."""
    beside = beam + side
    return 0 <= beside < view.count and 0 < view.through[beside] < view.through[beam] - gap


def _continues(view: View, points: Array, beams: Array, k: int, gap: float) -> bool:
    """Whether the next return is of the same surface. On a straight one it may be further off."""
    if _are_neighbours(view, points, beams, k, gap, _FACING):
        return True
    return (
        k > 0
        and k + 2 < len(points)
        and _are_neighbours(view, points, beams, k, gap, _GRAZING)
        and _is_straight(points, k - 1, k, k + 1)
        and _is_straight(points, k, k + 1, k + 2)
    )


def _are_neighbours(
    view: View, points: Array, beams: Array, k: int, gap: float, widening: float
) -> bool:
    between = beams[k + 1] - beams[k]
    spacing = view.through[beams[k]] * abs(view.step) * between
    return between <= _NEIGHBOURS and _apart(points, k, k + 1) <= gap + widening * spacing


def _is_straight(points: Array, first: int, middle: int, last: int) -> bool:
    dx, dy = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    area = dx * (points[middle, 1] - points[first, 1]) - dy * (points[middle, 0] - points[first, 0])
    return area * area <= _STRAIGHT * _STRAIGHT * (dx * dx + dy * dy)


def _apart(points: Array, first: int, last: int) -> float:
    dx, dy = points[last, 0] - points[first, 0], points[last, 1] - points[first, 1]
    return math.sqrt(dx * dx + dy * dy)


def extent(points: Array, cos: float, sin: float) -> tuple[float, float, float, float]:
    """The least and the greatest of the points along that direction, and then to its left."""
    back, ahead, right, left = math.inf, -math.inf, math.inf, -math.inf
    for k in range(len(points)):
        along = points[k, 0] * cos + points[k, 1] * sin
        aside = points[k, 1] * cos - points[k, 0] * sin
        back, ahead = min(back, along), max(ahead, along)
        right, left = min(right, aside), max(left, aside)
    return back, ahead, right, left
