"""A path from a CSV file of its centre line."""

import math
import re

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.interface import PathSource
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.params.table import read_table
from rcbf_ros.world.path import Path

MAX_BYTES = 16 << 20
CLOSED = {"auto": None, "open": False, "closed": True}
_ORDER = ("x", "y", "right", "left")  # with no header: that of TUM's and F1TENTH's tracks
_FILLER = {"m", "metres", "meters", "w", "tr", "width", ""}
_OTHER_UNITS = {"mm", "cm", "km", "ft", "in", "deg", "degrees", "°"}


def load_path(source: PathSource) -> Path:
    if not source.file:
        return Path()
    table = read_table(source.file, MAX_BYTES)
    header = [cell.lstrip("# ").lower() for cell in table.header]
    names = [" ".join(w for w in re.split(r"[\W_]+", n) if w not in _FILLER) for n in header]
    if not names and table.width in (2, 4):
        names = list(_ORDER[: table.width])
    found = [name for name in names if name in _ORDER]
    # A width that went unrecognised would silently take the road's edges away.
    unread = [n for n in header if re.search("left|right|width|^w", n)] if len(found) == 2 else []
    nameless = f"{table.width} columns and no header, so add one"
    if sorted(found) not in (["x", "y"], sorted(_ORDER)) or unread:
        raise ParameterError(
            f"{source.file}: expected the columns x and y, with both or neither of right and "
            f"left, in metres; found {', '.join(header) or nameless}"
        )
    if odd := [
        u for n, u in zip(names, table.units, strict=False) if n in _ORDER and u in _OTHER_UNITS
    ]:
        raise ParameterError(f"{source.file}: got a column in {odd[0]}, expected metres")
    columns = table.columns([names.index(name) for name in _ORDER[: len(found)]])
    right, left = columns[:, 2:].T if len(found) == 4 else (math.inf, math.inf)
    if doubt := _doubt(columns, bool(header)):
        raise ParameterError(f"{source.file}: {doubt}")
    try:
        return Path.through(columns[:, :2], left, right, CLOSED[source.shape])
    except ValueError as error:
        raise ParameterError(f"{source.file}: {error}") from None


def _doubt(columns: Array, named: bool) -> str:
    """Why these numbers are not metres of x, y, right and left."""
    points = columns[:, :2] @ [1, 1j]
    steps = np.diff(points)
    if len(steps) < 3:
        return ""
    tiny = 0 < np.percentile(np.abs(steps), 90) < 2e-3
    if tiny and 10 * np.abs(points - points[0]).max() < abs(points[0]) < 400:
        return "looks like latitude and longitude, expected x and y in metres"
    if named or columns.shape[1] < 4:
        return ""
    for column in columns[:-1, 2:].T:
        for yaw in (column, np.radians(column)):
            follows = np.median(np.abs(np.angle(steps * np.exp(-1j * yaw)))) < 0.1
            if follows and (np.ptp(yaw) > 0.3 or np.median(column) <= 0.01):
                return "has no header, and a column looks like a yaw and not a width; add a header"
    return ""
