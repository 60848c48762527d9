"""A path from a CSV file of its centre line."""

import math
import re

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.interface import PathSource
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.params.table import Table, read_table
from rcbf_ros.world.path import Path

MAX_BYTES = 16 << 20
CLOSED = {"auto": None, "open": False, "closed": True}
_ORDER = ("x", "y", "right", "left")  # with no header: that of TUM's and F1TENTH's tracks
_FILLER = {"m", "metres", "meters", "w", "tr", "width", ""}
_OTHER_UNITS = {"mm", "cm", "km", "ft", "in", "deg", "degrees", "°"}
# In degrees of latitude and longitude, steps are smaller than this, and places nearer to zero.
_DEGREE_STEP, _DEGREE_PLACE = 2e-3, 400


def load_path(source: PathSource) -> Path:
    if not source.file:
        return Path()
    table = read_table(source.file, MAX_BYTES)
    columns = table.columns(_positions(table))
    right, left = columns[:, 2:].T if columns.shape[1] == len(_ORDER) else (math.inf, math.inf)
    if doubt := _doubt(columns, bool(table.header)):
        raise ParameterError(f"{source.file}: {doubt}")
    try:
        return Path.through(columns[:, :2], left, right, CLOSED[source.shape])
    except ValueError as error:
        raise ParameterError(f"{source.file}: {error}") from None


def _positions(table: Table) -> list[int]:
    """Of the columns x and y, and then of right and left if it has them."""
    header = [cell.lstrip("# ").lower() for cell in table.header]
    names = [" ".join(w for w in re.split(r"[\W_]+", n) if w not in _FILLER) for n in header]
    if not names and table.width in (2, 4):
        names = list(_ORDER[: table.width])
    found = [name for name in names if name in _ORDER]
    # A width that went unrecognised would silently take the road's edges away.
    unread = len(found) == 2 and any(re.search("left|right|width|^w", name) for name in header)
    if sorted(found) not in (["x", "y"], sorted(_ORDER)) or unread:
        nameless = f"{table.width} columns and no header, so add one"
        raise ParameterError(
            f"{table.path}: expected the columns x and y, with both or neither of right and "
            f"left, in metres; found {', '.join(header) or nameless}"
        )
    for name, unit in zip(names, table.units, strict=False):
        if name in _ORDER and unit in _OTHER_UNITS:
            raise ParameterError(f"{table.path}: got a column in {unit}, expected metres")
    return [names.index(name) for name in _ORDER[: len(found)]]


def _doubt(columns: Array, named: bool) -> str:
    """Why these numbers are not metres of x, y, right and left."""
    points = columns[:, :2] @ [1, 1j]
    steps = np.diff(points)
    if len(steps) < 3:
        return ""
    tiny = 0 < np.percentile(np.abs(steps), 90) < _DEGREE_STEP
    if tiny and 10 * np.abs(points - points[0]).max() < abs(points[0]) < _DEGREE_PLACE:
        return "looks like latitude and longitude, expected x and y in metres"
    if named or columns.shape[1] < 4:
        return ""
    for column in columns[:-1, 2:].T:
        for yaw in (column, np.radians(column)):
            follows = np.median(np.abs(np.angle(steps * np.exp(-1j * yaw)))) < 0.1
            if follows and (np.ptp(yaw) > 0.3 or np.median(column) <= 0.01):
                return "has no header, and a column looks like a yaw and not a width; add a header"
    return ""
