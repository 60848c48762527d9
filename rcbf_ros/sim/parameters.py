"""The parameters of the simulator and its driver. docs/parameters.md is written from this file."""

import math
from dataclasses import MISSING, dataclass

from rcbf_ros.params.interface import Command
from rcbf_ros.params.schema import (
    FINITE,
    FLAG,
    LIMIT,
    NON_NEGATIVE,
    NUMBERS,
    POSITIVE,
    SIZES,
    TEXT,
    Numbers,
    ParameterError,
    Rule,
    between,
    one_of,
    parameter,
    same_length,
)
from rcbf_ros.vehicle.parameters import Actuator, Road, Vehicle

NONLINEARITIES = ("worst", "gain", "varying", "switching", "saturation", "dead_zone")
MAX_TICKS = 2_000_000  # every tick of a run is kept in memory
SEED = Rule("a whole number, 0 or more", lambda x: x >= 0)


@dataclass(frozen=True, kw_only=True)
class Start:
    s: float = parameter(0.0, "m", FINITE, "Along the path.")
    e: float = parameter(0.0, "m", FINITE, "Left of the path.")
    speed: float = parameter(MISSING, "m/s", NON_NEGATIVE, "At the start.")


@dataclass(frozen=True)
class Nonlinearity:
    kind: str = parameter("worst", "", one_of(*NONLINEARITIES), "See simulator.md.")
    gain: float = parameter(1.0, "", NON_NEGATIVE, "For `gain`.")
    period: float = parameter(0.5, "s", POSITIVE, "For `varying` and `switching`.")
    limit: float = parameter(0.6, "rad", POSITIVE, "For `saturation`.")
    width: float = parameter(0.01, "rad", NON_NEGATIVE, "For `dead_zone`, to each side of zero.")


@dataclass(frozen=True)
class Obstacles:
    s: Numbers = parameter((), "m", NUMBERS, "Along the path, one entry per obstacle.")
    e: Numbers = parameter((), "m", NUMBERS, "Left of the path.")
    radius: Numbers = parameter((), "m", SIZES, "Without the vehicle's own size.")

    def __post_init__(self) -> None:
        same_length("obstacles", s=self.s, e=self.e, radius=self.radius)


@dataclass(frozen=True)
class Driver:
    effort: float = parameter(5.0, "", POSITIVE, "The LQR's weight on steering; larger is gentler.")


@dataclass(frozen=True, kw_only=True)
class SimulatorParameters:
    rate: float = parameter(50.0, "Hz", between(1, 10_000), "States published per second.")
    lockstep: bool = parameter(
        False, "", FLAG, "Publish /clock, and wait for each command. Otherwise run in real time."
    )
    seed: int = parameter(0, "", SEED, "For everything that is random.")
    start: Start
    end: float = parameter(math.inf, "m", LIMIT, "The run ends this far from its start.")
    duration: float = parameter(60.0, "s", POSITIVE, "The run ends after this long.")
    nonlinearity: Nonlinearity
    obstacles: Obstacles
    driver: Driver
    output: str = parameter("", "", TEXT, "A new JSON file for the result. Empty for none.")
    vehicle: Vehicle
    actuator: Actuator
    road: Road
    command: Command

    def __post_init__(self) -> None:
        if self.duration * self.rate > MAX_TICKS:
            raise ParameterError(f"duration: expected at most {MAX_TICKS} ticks at this rate")
