"""Numbers from a CSV file, as people and spreadsheets really save one.

The start of the file settles its layout. The rest is read in batches, so its size matters little.
"""

import csv
import itertools
import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from rcbf_ros.params.schema import ParameterError
from rcbf_ros.params.text import FilePath, open_text

_HEAD = 1 << 20  # characters
_BATCH = 4096  # lines; NumPy's reader lets no other thread run, so a node's ticks wait for a batch
_QUOTED = 60  # characters of a line or a cell, in a message
_MINUS = "\N{MINUS SIGN}"
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d[T ])?(\d\d?):(\d\d):(\d\d([.,]\d+)?) ?(Z|[-+]\d\d:?\d\d)?")
_ERROR = r"#(N/A|[A-Z/0]+[!?])"  # what a spreadsheet writes for a failed formula
_GAP = re.compile(rf"|-|n/?a|[-+]?(nan|inf(inity)?)|null|none|{_ERROR}", re.IGNORECASE)
_COMMENT = re.compile(rf"(?!{_ERROR})#")
_UNIT = re.compile(
    r"|[(\[].*[)\]]|([mcnuk]?[ms]|sec(onds)?|rad(ians)?|deg(rees)?|met(re|er)s|°)(/[sh])?|-"
)
_BRACKETED = re.compile(r"(.+?)\s*[(\[]\s*([^\d\s].*?)\s*[)\]]")


@dataclass(frozen=True)
class Table:
    path: FilePath
    max_bytes: int
    names: list[str]  # in lower case, without their units; empty if the file has no header
    units: list[str]  # from brackets after a name, or from a row below the names
    width: int
    header: list[str]  # as it is written
    delimiter: str
    decimal_comma: bool
    skip: int  # lines before the first row of numbers

    def columns(self, indices: Sequence[int], gaps: bool = False) -> np.ndarray:
        """One row for each of the file's. With `gaps`, a missing value is NaN and no error."""
        batches, line = [], self.skip + 1
        with open_text(self.path, self.max_bytes) as file:
            rest = itertools.islice(file, self.skip, None)
            while lines := list(itertools.islice(rest, _BATCH)):
                batch = self._quickly(lines, indices)
                if batch is None:
                    batch = self._carefully(lines, line, indices, gaps)
                batches.append(batch)
                line += len(lines)
        return np.concatenate(batches)

    def _quickly(self, lines: list[str], indices: Sequence[int]) -> np.ndarray | None:
        """By NumPy's reader, which is many times quicker; None if anything is irregular."""
        text = "".join(lines)
        even = text.count(self.delimiter) == (self.width - 1) * len(lines)
        if not even or '"' in text or "#" in text:
            return None
        if self.decimal_comma:
            if "." in text:
                return None
            lines = text.replace(",", ".").splitlines()
        try:
            values = np.loadtxt(lines, delimiter=self.delimiter, usecols=indices, ndmin=2)
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    def _carefully(
        self, lines: list[str], first: int, indices: Sequence[int], gaps: bool
    ) -> np.ndarray:
        rows = []
        for line, cells in enumerate(_split(self.path, lines, self.delimiter), first):
            if not cells or _COMMENT.match(cells[0]) or cells == self.header:
                continue
            if len(cells) > self.width:
                raise ParameterError(
                    f"{self.path}: line {line} has {len(cells)} columns, expected {self.width}"
                )
            cells += [""] * (self.width - len(cells))
            rows.append([self._value(cells[index], line, index, gaps) for index in indices])
        return np.reshape(rows, (-1, len(indices)))

    def _value(self, cell: str, line: int, index: int, gaps: bool) -> float:
        if _NUMBER.fullmatch(cell) and ("." if self.decimal_comma else ",") not in cell:
            return float(cell.replace(",", "."))
        if gaps and _GAP.fullmatch(cell):
            return math.nan
        if gaps and (moment := _seconds(cell)) is not None:
            return moment
        place = f"{self.path}: line {line}, column {index + 1}"
        if not cell:
            raise ParameterError(f"{place}: is empty, expected a number")
        if _GAP.fullmatch(cell):
            raise ParameterError(f"{place}: got {cell!r}, expected a finite number")
        mark = "comma" if self.decimal_comma else "point"
        raise ParameterError(
            f"{place}: got {cell[:_QUOTED]!r}, expected a plain number with a decimal {mark}, "
            "and no unit or other separator"
        )


def read_table(path: FilePath, max_bytes: int) -> Table:
    """Takes commas, semicolons or tabs, decimal commas, titles, comments and blank rows."""
    with open_text(path, max_bytes) as file:
        lines = file.read(_HEAD).split("\n")
        if file.read(1):
            lines.pop()  # it is cut short
    delimiter = _delimiter(lines)
    rows = _split(path, lines, delimiter)
    skip = next((k for k, cells in enumerate(rows) if _is_data(cells)), None)
    if skip is None:
        if not any(line.strip() for line in lines):
            raise ParameterError(f"{path}: is empty, so it has no rows of numbers")
        number, last = [(k, line) for k, line in enumerate(lines, 1) if line.strip()][-1]
        raise ParameterError(
            f"{path}: has no rows of plain numbers; line {number} is {last[:_QUOTED]!r}"
        )
    usual = statistics.mode(len(cells) for cells in rows[skip:] if cells)
    # A row with a bad cell must be refused as that, and not pass for the header.
    while skip and len(rows[skip - 1]) == usual and _NUMBER.fullmatch(rows[skip - 1][0]):
        skip -= 1
    header, units = _heading(rows[:skip], usual)
    names = [cell.lstrip("# ").lower() for cell in header]
    units += [""] * (len(names) - len(units))
    for index, name in enumerate(names):
        if match := _BRACKETED.fullmatch(name):
            names[index], units[index] = match.groups()
    width = len(names) or usual
    commas = any("," in cell and _NUMBER.fullmatch(cell) for row in rows[skip:] for cell in row)
    return Table(path, max_bytes, names, units, width, header, delimiter, commas, skip)


def _delimiter(lines: list[str]) -> str:
    """The first that most of the last lines have. The comma comes last: it may be a decimal one."""
    sample = [line for line in lines if line.strip(" \t,;") and not line.startswith("#")][-20:]
    return next((d for d in ";\t|," if 2 * sum(d in line for line in sample) > len(sample)), " ")


def _heading(rows: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """Of the rows above the numbers, that of the names and that of the units. Either may lack."""
    header: list[str] = []
    units: list[str] = []
    for cells in rows:
        if header and len(cells) > 1 and all(_UNIT.fullmatch(cell.lower()) for cell in cells):
            units = [cell.strip("()[]- ").lower() for cell in cells]
        elif len(cells) > 1 and (len(cells) >= width or len(header) < width):
            header, units = cells, []
    return header, units


def _split(path: FilePath, lines: list[str], delimiter: str) -> list[list[str]]:
    """Trimmed cells, with no empty ones at the end of a row."""
    rows = []
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            cells = [cell.strip().replace(_MINUS, "-") for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            rows.append(cells)
    except csv.Error as error:
        raise ParameterError(f"{path}: not a CSV file: {error}") from None
    return rows


def _is_data(cells: list[str]) -> bool:
    if len(cells) < 2 or _COMMENT.match(cells[0]):
        return False
    numbers = sum(bool(_NUMBER.fullmatch(cell) or _MOMENT.fullmatch(cell)) for cell in cells)
    if not any(map(_NUMBER.fullmatch, cells)):
        return False
    return numbers > 2 or 2 * numbers > sum(not _GAP.fullmatch(cell) for cell in cells)


def _seconds(cell: str) -> float | None:
    """A time of day, or an ISO 8601 date and time, which is in UTC unless it says."""
    if not (match := _MOMENT.fullmatch(cell)):
        return None
    date, hours, minutes, seconds, _, zone = match.groups()
    try:
        day = datetime.strptime(date[:10] + (zone or "Z"), "%Y-%m-%d%z") if date else None
    except ValueError:
        return None
    midnight = day.timestamp() if day else 0.0
    return midnight + 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))
