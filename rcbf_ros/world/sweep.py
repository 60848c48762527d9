"""A sensor's readings as a fan of beams, and where they were taken."""

import math
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.params.schema import Numbers
from rcbf_ros.world.discs import check_count

MAX_BEAMS = 100_000
OVERSHOOT = 1.02  # of range_max: a reading within this is that limit, and noise
ROUNDING = 1e-6  # of a range, that float32 may have lost
_CONE = 9  # beams that stand for a range sensor's


class Sweep(NamedTuple):
    """As REP 117 has it: -inf is too near to measure, +inf is clear, and NaN is no reading."""

    ranges: Array
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    time_increment: float = 0.0
    wide: bool = False  # a return may be anywhere across its beam's share of the fan
    # Of a cloud, for each beam: how far it is free if it has no return, negative if that is only
    # presumed; the return's height above the sensor; and the lowest and the highest slope.
    relief: Array | None = None
    masked: Array | None = None  # for each beam, whether it is to be ignored

    @property
    def duration(self) -> float:
        """From the first beam to the last. Some drivers fill the increment with nonsense."""
        duration = self.time_increment * (len(self.ranges) - 1)
        return duration if abs(duration) < 1 else 0.0

    def decoded(self, no_return: Numbers, mask: Numbers) -> "Sweep":
        """A scan with +inf for each of its driver's codes, and no reading where it is masked."""
        ranges, masked = self.ranges, None
        for code in no_return:
            ranges = np.where(np.abs(ranges - code) <= ROUNDING * abs(code), np.inf, ranges)
        if mask and math.isfinite(self.angle_min + self.angle_increment):
            masked = within(self.angle_min + self.angle_increment * np.arange(len(ranges)), mask)
            ranges = np.where(masked, np.nan, ranges)
        return self._replace(ranges=ranges, masked=masked)

    def check(self, may_be_blank: bool) -> None:
        ranges, start, step, nearest, farthest = self[:5]
        check_count(len(ranges), MAX_BEAMS, "beams")
        if not (abs(start) + abs(step) < 100 and 0 <= nearest <= farthest > 0 and nearest < 1e9):
            raise Fault(Reason.OBSTACLES_INVALID, "its angles or its range limits make no sense")
        if len(ranges) and max(nearest, 1e-9) <= ranges[len(ranges) // 2] <= farthest:
            return  # one valid reading is enough
        if self.relief is not None:
            valid = (self.relief[:, 0] != 0) | (ranges > 0)
        else:
            valid = (ranges >= max(nearest, 1e-9)) & (ranges <= OVERSHOOT * farthest)
            valid |= np.isinf(ranges)
        if not (np.count_nonzero(valid) or (may_be_blank and len(ranges))):
            raise Fault(Reason.OBSTACLES_INVALID, "it has no valid reading")


def within(angles: Array, sectors: Numbers) -> Array:
    """Whether each angle is in a sector. Each runs anticlockwise, from one number to the next."""
    found = np.zeros(len(angles), bool)
    for start, end in zip(sectors[::2], sectors[1::2], strict=True):
        width = end - start if end >= start else (end - start) % math.tau
        found |= (angles - start + ROUNDING) % math.tau <= width + 2 * ROUNDING
    return found


def cone(distance: float, field_of_view: float, nearest: float, farthest: float) -> Sweep:
    """A range sensor's one reading, which may come from anywhere across its cone."""
    if not 0 <= field_of_view <= math.pi:
        raise Fault(Reason.OBSTACLES_INVALID, "its field of view is not from 0 to pi")
    step = field_of_view / _CONE
    ranges = np.full(_CONE, math.inf if distance >= farthest else distance, dtype=float)
    return Sweep(ranges, (step - field_of_view) / 2, step, nearest, farthest, wide=True)


class Place(NamedTuple):
    """Where a sweep was taken, in the fixed frame."""

    sensor: Array  # 4 by 4, at the first beam
    vehicle: tuple[float, float, float]  # the (x, y, yaw) of its centre, then
    shift: tuple[float, float, float] = (0.0, 0.0, 0.0)  # of the sensor, by the last beam
