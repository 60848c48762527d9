"""The parameters of the simulator and its driver. docs/parameters.md is written from this file."""

import math
from dataclasses import MISSING, dataclass

from rcbf_ros.params.interface import SYSTEMS, Command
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
from rcbf_ros.vehicle.parameters import Actuator, Braking, Estimate, PathSource, Road, Vehicle

NONLINEARITIES = ("worst", "gain", "varying", "switching", "saturation", "dead_zone")
DRIVERS = ("keep", "ram", "left", "right", "jerk")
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
    s_dot: Numbers = parameter((), "m/s", NUMBERS, "Along the path. Empty if none moves that way.")
    e_dot: Numbers = parameter((), "m/s", NUMBERS, "To its left, likewise.")

    def __post_init__(self) -> None:
        moving = {name: x for name, x in (("s_dot", self.s_dot), ("e_dot", self.e_dot)) if x}
        same_length("obstacles", s=self.s, e=self.e, radius=self.radius, **moving)


@dataclass(frozen=True)
class Driver:
    kind: str = parameter("keep", "", one_of(*DRIVERS), "See simulator.md.")
    effort: float = parameter(5.0, "", POSITIVE, "The LQR's weight on steering; larger is gentler.")
    speed: float = parameter(0.0, "m/s", NON_NEGATIVE, "To cruise at. At 0, that of the start.")
    cornering: float = parameter(math.inf, "m/s^2", LIMIT, "It slows for bends that need more.")


@dataclass(frozen=True)
class Plant:
    model: str = parameter(
        "single_track", "", one_of("single_track", "linear"), "`linear` is the paper's."
    )
    friction: float = parameter(math.inf, "m/s^2", LIMIT, "Where `single_track` tyres saturate.")
    acceleration: float = parameter(2.0, "m/s^2", NON_NEGATIVE, "Toward a higher commanded speed.")


@dataclass(frozen=True, kw_only=True)
class RunParameters:
    """What every simulator has."""

    system: str = parameter("steering", "", TEXT, SYSTEMS)
    rate: float = parameter(50.0, "Hz", between(1, 10_000), "States published per second.")
    lockstep: bool = parameter(
        False, "", FLAG, "Publish /clock, and wait for each command. Otherwise run in real time."
    )
    duration: float = parameter(60.0, "s", POSITIVE, "The run ends after this long.")
    output: str = parameter("", "", TEXT, "A new JSON file for the result. Empty for none.")

    def __post_init__(self) -> None:
        if self.duration * self.rate > MAX_TICKS:
            raise ParameterError(f"duration: expected at most {MAX_TICKS} ticks at this rate")


@dataclass(frozen=True, kw_only=True)
class SimulatorParameters(RunParameters):
    seed: int = parameter(0, "", SEED, "For everything that is random.")
    start: Start
    end: float = parameter(math.inf, "m", LIMIT, "The run ends this far from its start.")
    plant: Plant
    nonlinearity: Nonlinearity
    obstacles: Obstacles
    driver: Driver
    vehicle: Vehicle
    actuator: Actuator
    road: Road
    path: PathSource
    estimate: Estimate
    braking: Braking
    command: Command

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.plant.model == "linear" and self.path.file:
            raise ParameterError(
                "plant.model: got 'linear', expected single_track on a curved path"
            )
        if not self.command.speed_field:
            raise ParameterError("command.speed_field: the simulator needs one")
