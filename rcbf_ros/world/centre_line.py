"""A path from a CSV file of its centre line."""

import math
import re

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
    if sorted(found) not in (["x", "y"], sorted(_ORDER)) or unread:
        raise ParameterError(
            f"{source.file}: expected the columns x and y, with both or neither of right and "
            f"left, in metres; found {', '.join(header) or 'no header'}"
        )
    if odd := [
        u for n, u in zip(names, table.units, strict=False) if n in _ORDER and u in _OTHER_UNITS
    ]:
        raise ParameterError(f"{source.file}: got a column in {odd[0]}, expected metres")
    columns = table.columns([names.index(name) for name in _ORDER[: len(found)]])
    right, left = columns[:, 2:].T if len(found) == 4 else (math.inf, math.inf)
    try:
        return Path.through(columns[:, :2], left, right, CLOSED[source.shape])
    except ValueError as error:
        raise ParameterError(f"{source.file}: {error}") from None
