"""A laser scan, and the discs that stand for it."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.params.interface import Scan
from rcbf_ros.world.discs import NO_DISCS, check_count

MAX_BEAMS = 100_000


class Sweep(NamedTuple):
    """As REP 117 has it: -inf is too near to measure, +inf is clear, and NaN is no reading."""

    ranges: Array
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float


class View(NamedTuple):
    """How far each beam saw, from (x, y) in the fixed frame, from the bearing `first` on."""

    free: Array
    x: float
    y: float
    first: float
    step: float


def view(sweep: Sweep, settings: Scan, pose: Array) -> View | None:
    """A beam with no reading, or one that meets the vehicle itself, hides nothing."""
    ranges, start, step, nearest, farthest = sweep
    if abs(step) < 1e-9:
        return None
    read = (ranges >= max(nearest, settings.min_range)) & (ranges > 0)
    free = np.where(read, np.minimum(ranges, farthest), np.inf).astype(float)
    (cos, _, x), (sin, other_cos, y) = pose[:2].tolist()
    turn = math.copysign(1.0, cos * other_cos - sin * pose[0, 1])  # -1 if it is upside down
    return View(free, x, y, math.atan2(sin, cos) + turn * start, turn * step)


def returns(sweep: Sweep, settings: Scan) -> Array:
    """Discs that cover every return, in the scanner's frame."""
    ranges, start, step, nearest, farthest = sweep
    check_count(len(ranges), MAX_BEAMS, "beams")
    if not (math.isfinite(start + step + nearest) and 0 <= nearest < farthest):
        raise Fault(Reason.OBSTACLES_INVALID, "its angles or its range limits make no sense")
    ranges = np.where(ranges == -np.inf, nearest, ranges)
    if not np.count_nonzero(ranges >= nearest):
        raise Fault(Reason.OBSTACLES_INVALID, "it has no valid reading")
    least, most = max(nearest, settings.min_range), min(farthest, 1e300)
    beams = ((ranges >= least) & (ranges <= most)).nonzero()[0]
    if not len(beams):
        return NO_DISCS
    points = ranges.take(beams) * _directions(start, step, len(ranges)).take(beams, 1)

    # Neighbouring returns in one cell of a grid share the disc round their bounding box.
    cells, fresh = np.floor(points / settings.resolution), np.ones(len(beams), bool)
    moved = cells[:, 1:] != cells[:, :-1]
    fresh[1:] = moved[0] | moved[1]
    first = fresh.nonzero()[0]
    low, high = np.minimum.reduceat(points, first, 1), np.maximum.reduceat(points, first, 1)
    discs = np.zeros((len(first), 5))
    discs[:, :2], discs[:, 2] = (low + high).T / 2, np.hypot(*(high - low)) / 2
    return discs


@lru_cache(maxsize=4)
def _directions(start: float, step: float, count: int) -> Array:
    angles = start + step * np.arange(count)
    return np.array([np.cos(angles), np.sin(angles)])
