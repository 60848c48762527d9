"""One logged quantity: where to find it, its unit, and its samples in order of time."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rcbf_ros.core.types import Array

MAX_SAMPLES = 20_000_000
_DEGREE = math.pi / 180
UNITS = {
    "time": {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9},
    "angle": {"rad": 1.0, "radians": 1.0, "deg": _DEGREE, "degrees": _DEGREE, "°": _DEGREE},
    "speed": {"m/s": 1.0, "mps": 1.0, "km/h": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704},
    "rate": {"rad/s": 1.0, "deg/s": _DEGREE, "°/s": _DEGREE},
}
_MAX_PIECES = 20  # a log in more pieces than this is shuffled, and not several drives
_MAX_CLASHES = 0.02  # share of the samples


class LogError(ValueError):
    """A log cannot be read, or cannot answer what is asked of it."""


@dataclass(frozen=True)
class Request:
    option: str  # that names it on the command line, for messages
    kind: str  # a key of UNITS
    source: str  # the file or the topic; empty for whichever has the name
    name: str  # the column or the field
    unit: str = ""  # a name, or the factor to SI; empty for that of the header, or else SI

    def factor(self, stated: str = "") -> float:
        """To SI. `stated` is the unit that the log itself gives."""
        unit, known = (self.unit or stated).lower(), UNITS[self.kind]
        try:
            sign = -1 if unit.startswith("-") else 1
            bare = unit.removeprefix("-")
            factor = sign * known[bare] if bare in known else float(unit or 1)
        except ValueError:
            factor = math.nan
        if not 0 < abs(factor) < math.inf:
            raise LogError(
                f"{self.name} is in {unit!r}: give {self.option}-unit as one of "
                f"{', '.join(known)}, or as the factor to {next(iter(known))}"
            )
        return factor


@dataclass(frozen=True)
class Signal:
    label: str
    times: Array  # s, rising
    values: Array  # SI
    notes: tuple[str, ...] = ()  # what was left out

    @property
    def step(self) -> float:
        return float(np.median(np.diff(self.times)))


def make_signal(label: str, times: Array, values: Array) -> Signal:
    """Drops gaps and repeated rows, and sorts. Times that cannot be put in order raise LogError."""
    present = np.isfinite(times) & np.isfinite(values)
    if not present.any():
        raise LogError(f"{label}: no row has both a time and a value")
    times, values, notes = times[present], values[present], []
    if not present.all():
        notes.append(f"{label}: rows left out for a missing time or value: {(~present).sum()}")
    if len(times) > MAX_SAMPLES:
        raise LogError(f"{label}: {len(times)} samples, past the limit of {MAX_SAMPLES}")
    if (np.diff(times) <= 0).any():
        order = np.lexsort((values, times))
        same_time = np.diff(times[order], prepend=-np.inf) == 0
        fresh = order[~(same_time & (np.diff(values[order], prepend=0.0) == 0))]
        _refuse_several_drives(label, times[np.sort(fresh)])
        times, values = times[fresh], values[fresh]
        clash = np.diff(times, prepend=-np.inf) == 0
        if clash.mean() > _MAX_CLASHES:
            raise LogError(
                f"{label}: {clash.sum()} of {len(times)} samples repeat a time with another value, "
                f"first at {times[clash][0]:.6f} s; log the time with more digits"
            )
        if clash.any():  # which of them is right cannot be told
            notes.append(f"{label}: left out {clash.sum()} times that have two different values")
            keep = ~(clash | np.roll(clash, -1))
            times, values = times[keep], values[keep]
    if len(times) < 2:
        raise LogError(f"{label}: has {len(times)} samples, expected a drive")
    return Signal(label, times, values, tuple(notes))


def _refuse_several_drives(label: str, times: Array) -> None:
    """Sorting would interleave drives that each count from the same time."""
    restarts = (np.diff(times) < -1.0).nonzero()[0] + 1
    if 0 < len(restarts) < _MAX_PIECES:
        pieces = [piece for piece in np.split(times, restarts) if len(piece) > len(times) / 20]
        spans = sorted((float(np.percentile(p, 5)), float(np.percentile(p, 95))) for p in pieces)
        if any(later[0] < earlier[1] for earlier, later in pairwise(spans)):
            k = restarts[0]
            raise LogError(
                f"{label}: the time goes back from {times[k - 1]:.3f} to {times[k]:.3f} s and "
                "covers the same span again; give one drive at a time"
            )
