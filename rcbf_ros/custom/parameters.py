"""The parameters of a user's own system. docs/parameters.md is written from this file."""

import importlib
import math
from dataclasses import dataclass

from rcbf_ros.core.solver import SOLVERS
from rcbf_ros.custom.system import System
from rcbf_ros.params.interface import ASSIGNMENTS, NodeParameters
from rcbf_ros.params.schema import (
    POSITIVE,
    TEXT,
    Names,
    Numbers,
    ParameterError,
    Rule,
    one_of,
    parameter,
)

MAX_UNCERTAIN = 8  # the exact bound takes a row for each corner of their box


def _are_sectors(ends: Numbers) -> bool:
    if not ends or len(ends) % 2:
        return False
    return all(0 < low <= high < math.inf for low, high in zip(ends[::2], ends[1::2], strict=True))


SECTORS = Rule("pairs of low, high with 0 < low <= high", _are_sectors)
POLES = Rule("negative numbers", lambda x: bool(x) and all(-math.inf < p < 0 for p in x))
BOUNDS = Rule("a list of numbers, or .inf", lambda x: not any(map(math.isnan, x)))
RANGES = Rule(
    f"up to {MAX_UNCERTAIN} numbers, 0 or more",
    lambda x: len(x) <= MAX_UNCERTAIN and all(0 <= d < math.inf for d in x),
)
FIELDS = Rule("a list of dotted paths", all)


@dataclass(frozen=True)
class Actuator:
    sector: Numbers = parameter(
        (1.0, 1.0), "", SECTORS, "One pair couples the inputs; or a pair for each, in one list."
    )
    lower: Numbers = parameter((), "", BOUNDS, "On each input. Empty for none.")
    upper: Numbers = parameter((), "", BOUNDS, "Likewise.")


@dataclass(frozen=True)
class Uncertainty:
    ranges: Numbers = parameter((), "", RANGES, "The largest size of each d_i in `uncertain_g`.")
    bound: str = parameter("exact", "", one_of("exact", "norm"), "`norm` is the paper's.")


@dataclass(frozen=True)
class Barriers:
    poles: Numbers = parameter((-1.0,), "1/s", POLES, "One per derivative; the last is repeated.")


@dataclass(frozen=True)
class Lyapunov:
    rate: float = parameter(1.0, "1/s", POSITIVE, "At which V should decay.")
    weight: float = parameter(10.0, "", POSITIVE, "On the square of the shortfall in that decay.")


@dataclass(frozen=True)
class State:
    type: str = parameter("sensor_msgs/msg/JointState", "", TEXT, "The message on `state`.")
    fields: Names = parameter((), "", FIELDS, "One for each state; `position.0` for an array.")


@dataclass(frozen=True)
class Command:
    type: str = parameter("std_msgs/msg/Float64MultiArray", "", TEXT, "Any installed message type.")
    fields: Names = parameter((), "", FIELDS, "One for each input.")
    stop: Names = parameter((), "", ASSIGNMENTS, "Fields to set in a stop.")


@dataclass(frozen=True, kw_only=True)
class CustomParameters(NodeParameters):
    method: str = parameter(
        "recbf", "", one_of("recbf", "ecbf", "none"), "`ecbf` ignores uncertainty."
    )
    solver: str = parameter("auto", "", one_of(*SOLVERS), "`auto` is the fastest exact route.")
    actuator: Actuator
    uncertainty: Uncertainty
    barrier: Barriers
    lyapunov: Lyapunov
    state: State
    command: Command


def load_system(path: str) -> System:
    """`package.module:name`. Importing it runs the user's own code."""
    module, _, name = path.rpartition(":" if ":" in path else ".")
    try:
        system = getattr(importlib.import_module(module), name)
    except Exception as error:
        raise ParameterError(
            f"system: cannot load {path!r}: {type(error).__name__}: {error}"
        ) from None
    if not isinstance(system, System):
        raise ParameterError(f"system: {path} is a {type(system).__name__}, expected a System")
    return system


def check_count(name: str, items: tuple[object, ...], *allowed: int) -> None:
    if len(items) not in allowed:
        expected = " or ".join(map(str, sorted(set(allowed))))
        raise ParameterError(
            f"{name}: got {len(items)} entries, expected {expected} for this system"
        )
