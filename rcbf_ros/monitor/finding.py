"""What a monitor has found to be wrong, and the parameters that follow from all such findings."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from rcbf_ros.core.reason import Reason


class Finding(NamedTuple):
    """It withdraws the guarantee, and never makes the filter bolder."""

    parameter: str  # that is wrong
    detail: str
    wider: Mapping[str, Any] = {}  # bounds to drive on with, by dotted name
    cap: float = math.inf  # m/s
    reason: Reason = Reason.ACTUATOR_MISMATCH


def value_of(p: Any, name: str) -> Any:
    """By its dotted name."""
    for part in name.split("."):
        p = p.get(part) if isinstance(p, Mapping) else getattr(p, part, None)
    return p


def widened(p: Any, wider: Mapping[str, Any]) -> Any:
    for name, value in wider.items():
        group, field = name.split(".")
        p = replace(p, **{group: replace(getattr(p, group), **{field: value})})
    return p


def round_up(value: float, digits: int) -> float:
    return math.ceil(round(value * 10**digits, 6)) / 10**digits


def round_down(value: float, digits: int) -> float:
    return -round_up(-value, digits)
