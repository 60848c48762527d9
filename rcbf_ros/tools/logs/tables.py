"""Signals from CSV files, each with a time column of its own."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rcbf_ros.params.table import Table, read_table
from rcbf_ros.tools.logs.signal import UNITS, LogError, Request, Signal, make_signal

MAX_BYTES = 2 << 30
_TIMES = ("time", "t", "timestamp", "stamp", "__time", "s+ns", "sec+nanosec", "secs+nsecs")


def read_tables(
    paths: Sequence[Path], requests: Sequence[Request], clocks: Sequence[Request]
) -> list[Signal]:
    """Each file's time is the first of `clocks` that it has. A name of `a+b` is s and ns."""
    tables = [read_table(path, MAX_BYTES) for path in paths]
    places = [_place(tables, request) for request in requests[:1]]
    places += [_place(tables, request, places[0][0]) for request in requests[1:]]
    signals = {}
    for table in tables:
        own = [k for k, (found, _, _) in enumerate(places) if found is table]
        if not own:
            continue
        parts, factors = zip(*_clock(table, clocks), strict=True)
        rows = table.columns([*parts, *(places[k][1] for k in own)], gaps=True)
        times = rows[:, : len(parts)] @ np.array(factors)
        for column, k in enumerate(own, len(parts)):
            label = f"{Path(table.path).name}: {table.names[places[k][1]]}"
            signals[k] = signal = make_signal(label, times, rows[:, column] * places[k][2])
            if len(_offers(tables, requests[k])) > 1:
                note = (
                    f"several files have {requests[k].name}; took {label}, unless given FILE:COLUMN"
                )
                signals[k] = replace(signal, notes=(*signal.notes, note))
    return [signals[k] for k in range(len(requests))]


def _offers(tables: Sequence[Table], request: Request) -> list[tuple[Table, int, float]]:
    return [
        (table, *column)
        for table in tables
        if request.source in ("", str(table.path), Path(table.path).name, Path(table.path).stem)
        for column in _matches(table, request)
    ]


def _place(
    tables: Sequence[Table], request: Request, first: Table | None = None
) -> tuple[Table, int, float]:
    """The table, the column, and the factor to SI.

    A speed or a yaw rate that several files have is taken from the first signal's, or else from an
    inertial sensor's or the largest. An angle is never guessed.
    """
    found = _offers(tables, request)
    if request.kind != "angle" and first and len({id(x[0]) for x in found}) == len(found) > 1:
        return max(found, key=lambda x: (x[0] is first, *_standing(Path(x[0].path))))
    if len(found) == 1:
        return found[0]
    if found:
        files = ", ".join(Path(table.path).name for table, _, _ in found)
        raise LogError(
            f"the column {request.name} is there {len(found)} times, in {files}: rename one, "
            f"or give {request.option} as FILE:COLUMN"
        )
    raise LogError(f"no column {request.name}; name it with {request.option}. {_listing(tables)}")


def _standing(file: Path) -> tuple[bool, int]:
    return "imu" in file.name.lower(), file.stat().st_size


def _matches(table: Table, request: Request) -> list[tuple[int, float]]:
    """Whatever the letter case and the word separators, and with a unit after the name or not."""
    wanted, exact, suffixed = _plain(request.name), [], []
    units = {_plain(unit): unit for unit in UNITS[request.kind] if unit.isascii()}
    for index, (name, unit) in enumerate(zip(table.names, table.units, strict=True)):
        stem, _, suffix = _plain(name).partition(f"{wanted} ")
        if wanted in (_plain(name), _plain(table.header[index])):
            ending = [u for plain, u in units.items() if wanted.endswith(f" {plain}")]
            exact.append((index, request.factor(unit or "".join(ending[:1]))))
        elif not stem and suffix in units:
            suffixed.append((index, request.factor(units[suffix])))
    return exact or suffixed


def _clock(table: Table, clocks: Sequence[Request]) -> list[tuple[int, float]]:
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
