"""Numbers from a CSV file, as people and spreadsheets really save one."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.files import FilePath, read_text
from rcbf_ros.params.schema import ParameterError

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # what a spreadsheet writes for a failed formula
_UNIT = re.compile(r"|[(\[].*[)\]]|m|s|rad|deg|-")


@dataclass(frozen=True)
class Table:
    path: FilePath
    names: list[str]  # in lower case; empty if the file has no header
    rows: list[tuple[int, list[str]]]  # each with its line number
    decimal_comma: bool

    def column(self, index: int) -> Array:
        values = []
        for line, cells in self.rows:
            cell = cells[index] if index < len(cells) else ""
            if not _NUMBER.fullmatch(cell) or ("." if self.decimal_comma else ",") in cell:
                mark = "comma" if self.decimal_comma else "point"
                raise ParameterError(
                    f"{self.path}: line {line}, column {index + 1}: got {cell!r}, "
                    f"expected a number with a decimal {mark} and no thousands separator"
                )
            values.append(float(cell.replace(",", ".")))
        return np.array(values)


def read_table(path: FilePath, max_bytes: int) -> Table:
    """Takes commas, semicolons or tabs, decimal commas, titles, comments and blank rows."""
    lines = read_text(path, max_bytes).replace("\N{MINUS SIGN}", "-").splitlines()
    sample = [line for line in lines if line.strip(" \t,;") and not line.startswith("#")][-20:]
    delimiter = next((d for d in ";\t|," if 2 * sum(d in x for x in sample) > len(sample)), " ")
    names: list[str] = []
    rows: list[tuple[int, list[str]]] = []
    try:
        for line, row in enumerate(
            csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
        ):
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            comment = not cells or (cells[0].startswith("#") and not _ERROR.fullmatch(cells[0]))
            if not comment and (
                rows or 2 * sum(map(bool, map(_NUMBER.fullmatch, cells))) > len(cells)
            ):
                rows.append((line, cells))
            elif not rows and len(cells) > 1 and not (names and all(map(_UNIT.fullmatch, cells))):
                names = [cell.lstrip("# ").lower() for cell in cells]
    except csv.Error as error:
        raise ParameterError(f"{path}: not a CSV file: {error}") from None
    if not rows:
        raise ParameterError(f"{path}: has no rows of numbers")
    width = len(names) or Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    for line, cells in rows:
        if len(cells) > width:
            raise ParameterError(f"{path}: line {line} has {len(cells)} columns, expected {width}")
    commas = any("," in cell and _NUMBER.fullmatch(cell) for _, cells in rows for cell in cells)
    return Table(path, names, rows, commas)
