"""The escape program's rows at a range of speeds, so that a tick only has to interpolate."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.linalg import matrix_power
from scipy.linalg import expm

from rcbf_ros.car.lookahead.model import dynamics, tabulated_speeds
from rcbf_ros.car.lookahead.rows import Layout, RowBuilder
from rcbf_ros.car.lookahead.timeline import Timeline
from rcbf_ros.car.parameters import FilterParameters

AGE_STEP, AGE_PIECE = 0.002, 0.02  # s; an old state is carried forward piece by piece


class Tables:
    def __init__(self, p: FilterParameters, age: float, curved: bool) -> None:
        self.timeline = Timeline(p.lookahead.horizon, 1 / p.rate, p.actuator.delay, age, curved)
        self.layout = Layout(p, self.timeline)
        builder, speeds = RowBuilder(p, self.timeline, self.layout), tabulated_speeds(p)
        rows = [builder.build(speed) for speed in speeds]
        self.speeds = float(speeds[0]), float(speeds[-1])
        self.ratio = float(speeds[1] / speeds[0])
        # Column by column, so that the unknowns' columns and the known ones are each one block.
        self.matrices = np.array([row.matrix.ravel("F") for row in rows], dtype=np.float32)
        # What carries the state and a held input forward by each multiple of AGE_STEP.
        steps = [expm(dynamics(p, speed) * AGE_STEP) for speed in speeds]
        powers = range(round(AGE_PIECE / AGE_STEP) + 2)
        self.advances = np.array([[matrix_power(step, k)[:5] for k in powers] for step in steps])
        self.bends = np.array([row.bends for row in rows])
        self.settled = np.array([row.settled.ravel() for row in rows])
        self.gains = np.array([row.gains for row in rows])
        self.response_times = [row.response_time for row in rows]
        self.bounded = [row.bounded for row in rows]
        self.limits = rows[0].limits
        # The solver may stop a fortieth of the reserve short, on the rows that have one.
        self.leeway = rows[0].matrix[:, self.layout.solving] / 40
        self.leeway[self.layout.reaches :] = 0.0


def tabulate(p: FilterParameters, age: float, curved: bool) -> Tables:
    """Filters whose parameters differ only in what the rows do not use share their tables."""
    return _cached(_Model((p.vehicle, p.actuator, p.estimate, p.lookahead, p.rate), p), age, curved)


@dataclass(frozen=True)
class _Model:
    used: tuple[Any, ...]
    parameters: FilterParameters = field(compare=False)


@lru_cache(maxsize=4)
def _cached(model: _Model, age: float, curved: bool) -> Tables:
    return Tables(model.parameters, age, curved)
