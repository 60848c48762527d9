"""Whole objects, reported or tracked, as a table with a row for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array

# The shape is a rectangle that is grown by a radius, so it may be a box or a disc.
X, Y, YAW, HALF_LENGTH, HALF_WIDTH, RADIUS = range(6)
# The velocity is wrong by at most ERROR, and is that of a time LAG before the place was measured.
VX, VY, ERROR, LAG, AGE = range(6, 11)
TURN, SWAY = range(11, 13)  # as in a Course
SIDE_ERROR = 13  # the part of ERROR that may be across its course
IS_PERSON, COLUMNS = 14, 15


class Objects(NamedTuple):
    """Each row has a name, for people, and the path that its source predicts, if any."""

    rows: Array
    names: Sequence[str]
    paths: Sequence[Array | None]  # rows of (x, y), from where it is

    def older(self, time: float) -> "Objects":
        if not (time and self.names):
            return self
        rows = self.rows.copy()
        rows[:, AGE] += time
        return Objects(rows, self.names, self.paths)

    def chosen(self, mask: Array) -> "Objects":
        kept = mask.nonzero()[0].tolist()
        names, paths = [self.names[k] for k in kept], [self.paths[k] for k in kept]
        return Objects(self.rows[kept], names, paths)

    def is_moving(self) -> Array:
        return (self.rows[:, VX] != 0) | (self.rows[:, VY] != 0)


NO_OBJECTS = Objects(np.zeros((0, COLUMNS)), (), ())


def joined(parts: Sequence[Objects]) -> Objects:
    parts = [part for part in parts if part.names]
    if len(parts) < 2:
        return parts[0] if parts else NO_OBJECTS
    return Objects(
        rows=np.concatenate([part.rows for part in parts]),
        names=[name for part in parts for name in part.names],
        paths=[path for part in parts for path in part.paths],
    )


def looks_like_a_person(length: float, width: float) -> bool:
    """For an object of no known class: no longer than a stride, and not slender like a car."""
    return 0.3 <= max(length, width) <= 1.0 and length <= 1.5 * width
