"""Signals from CSV files, each with a time column of its own."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rcbf_ros.params.table import Table, read_table
from rcbf_ros.tools.logs.signal import UNITS, LogError, Request, Signal, make_signal

MAX_BYTES = 2 << 30
_TIMES = ("time", "t", "timestamp", "stamp", "__time", "s+ns", "sec+nanosec", "secs+nsecs")


class _Column(NamedTuple):
    table: Table
    position: int
    factor: float  # to SI

    @property
    def file(self) -> Path:
        return Path(self.table.path)


def read_tables(
    paths: Sequence[Path], requests: Sequence[Request], clocks: Sequence[Request]
) -> list[Signal]:
    """Each file's time is the first of `clocks` that it has. A name of `a+b` is s and ns."""
    tables = [read_table(path, MAX_BYTES) for path in paths]
    first = _choose(tables, requests[0])
    columns = [first, *(_choose(tables, request, first.table) for request in requests[1:])]
    signals: dict[int, Signal] = {}
    for table in tables:
        if own := {k: column for k, column in enumerate(columns) if column.table is table}:
            signals |= dict(zip(own, _signals(table, [*own.values()], clocks), strict=True))
    for k, request in enumerate(requests):
        if len(_candidates(tables, request)) > 1:
            signal = signals[k]
            note = (
                f"several files have {request.name}; took {signal.label}, unless given FILE:COLUMN"
            )
            signals[k] = replace(signal, notes=(*signal.notes, note))
    return [signals[k] for k in range(len(requests))]


def _signals(table: Table, columns: list[_Column], clocks: Sequence[Request]) -> list[Signal]:
    """In one pass over the file."""
    clock = _clock(table, clocks)
    rows = table.columns([column.position for column in clock + columns], gaps=True)
    times = rows[:, : len(clock)] @ np.array([part.factor for part in clock])
    signals = []
    for column, values in zip(columns, rows[:, len(clock) :].T, strict=True):
        label = f"{column.file.name}: {table.names[column.position]}"
        signals.append(make_signal(label, times, values * column.factor))
    return signals


def _candidates(tables: Sequence[Table], request: Request) -> list[_Column]:
    return [
        column
        for table in tables
        if request.source in ("", str(table.path), Path(table.path).name, Path(table.path).stem)
        for column in _matches(table, request)
    ]


def _choose(tables: Sequence[Table], request: Request, first: Table | None = None) -> _Column:
    """The one column that is meant.

    A speed or a yaw rate that several files have is taken from the first signal's, or else from an
    inertial sensor's or the largest. An angle is never guessed.
    """

    def preference(column: _Column) -> tuple[bool, bool, int]:
        return column.table is first, "imu" in column.file.name.lower(), column.file.stat().st_size

    found = _candidates(tables, request)
    if len(found) == 1:
        return found[0]
    if not found:
        raise LogError(
            f"no column {request.name}; name it with {request.option}. {_listing(tables)}"
        )
    once_in_each = len({id(column.table) for column in found}) == len(found)
    if request.kind != "angle" and first and once_in_each:
        return max(found, key=preference)
    files = ", ".join(column.file.name for column in found)
    raise LogError(
        f"the column {request.name} is there {len(found)} times, in {files}: rename one, "
        f"or give {request.option} as FILE:COLUMN"
    )


def _matches(table: Table, request: Request) -> list[_Column]:
    """Whatever the letter case and the word separators, and with a unit after the name or not."""
    wanted, exact, suffixed = _plain(request.name), [], []
    units = {_plain(unit): unit for unit in UNITS[request.kind] if unit.isascii()}
    for index, (name, unit) in enumerate(zip(table.names, table.units, strict=True)):
        stem, _, suffix = _plain(name).partition(f"{wanted} ")
        if wanted in (_plain(name), _plain(table.header[index])):
            ending = next((u for plain, u in units.items() if wanted.endswith(f" {plain}")), "")
            exact.append(_Column(table, index, request.factor(unit or ending)))
        elif not stem and suffix in units:
            suffixed.append(_Column(table, index, request.factor(units[suffix])))
    return exact or suffixed


def _clock(table: Table, clocks: Sequence[Request]) -> list[_Column]:
    """The columns whose sum is the time."""
    for clock in clocks:
        for name in (clock.name,) if clock.name else _TIMES:
            whole, plus, fraction = name.partition("+")
            parts = [replace(clock, name=whole)]
            parts += [replace(clock, name=fraction, unit="ns")] if plus else []
            if all(found := [_matches(table, part) for part in parts]):
                return [columns[0] for columns in found]
    raise LogError(f"no time column; name it with --time. {_listing([table])}")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", " ", name.lower()).strip() or name


def _listing(tables: Sequence[Table]) -> str:
    return "; ".join(
        f"{table.path} has {', '.join(filter(None, table.header)) or 'no header'}"
        for table in tables
    )
