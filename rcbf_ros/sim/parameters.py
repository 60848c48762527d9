"""The parameters of the simulator and its driver. docs/parameters.md is written from this file."""

import math
from collections.abc import Iterator
from dataclasses import MISSING, dataclass

from rcbf_ros.car.parameters import Actuator, Braking, Estimate, Vehicle, Wheel
from rcbf_ros.params.interface import SYSTEMS, Command, Mount, PathSource, Road
from rcbf_ros.params.schema import (
    FINITE,
    FLAG,
    LIMIT,
    NON_NEGATIVE,
    NUMBERS,
    POSITIVE,
    SIZES,
    TEXT,
    Names,
    Numbers,
    ParameterError,
    Rule,
    between,
    one_of,
    parameter,
    same_length,
)

NONLINEARITIES = ("worst", "gain", "varying", "switching", "saturation", "dead_zone")
DRIVERS = ("keep", "ram", "left", "right", "jerk")
FAULTS = ("dropout", "delay", "noise", "weaken", "misread")
MAX_TICKS = 2_000_000  # every tick of a run is kept in memory
SEED = Rule("a whole number, 0 or more", lambda x: x >= 0)
BEAMS = Rule("0, or a whole number from 2 to 10000", lambda x: x == 0 or 2 <= x <= 10_000)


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
    brakes_at: Numbers = parameter((), "s", SIZES, "When each starts to brake. Empty if none does.")
    braking: Numbers = parameter((), "m/s^2", SIZES, "How hard, to rest. 0 for one that does not.")
    length: Numbers = parameter(
        (), "m", SIZES, "Of each that is longer than it is wide, like a car."
    )
    follow_path: bool = parameter(
        False, "", FLAG, "They take its bends. Otherwise they go straight."
    )

    def __post_init__(self) -> None:
        moving = {name: x for name in ("s_dot", "e_dot", "length") if (x := getattr(self, name))}
        if self.brakes_at or self.braking:
            moving |= {"brakes_at": self.brakes_at, "braking": self.braking}
        same_length("obstacles", s=self.s, e=self.e, radius=self.radius, **moving)


@dataclass(frozen=True)
class Reporting:
    reports: str = parameter(
        "discs", "", one_of("discs", "objects", "nothing"), "Beside a scanner, only what moves."
    )
    period: float = parameter(0.0, "s", between(0, 5), "Between frames. At 0, one on each tick.")
    delay: float = parameter(0.0, "s", between(0, 5), "From a frame's stamp to its arrival.")
    noise: float = parameter(0.0, "m/s", NON_NEGATIVE, "The deviation of a velocity, on each axis.")
    loss: float = parameter(0.0, "", between(0, 1), "The chance that a frame lacks an obstacle.")


@dataclass(frozen=True)
class Scanner:
    beams: int = parameter(0, "", BEAMS, "Of a car's laser scanner, at `mount`. 0 for none.")
    span: float = parameter(4.7, "rad", between(0.1, 6.28), "From the first beam to the last.")
    range: float = parameter(30.0, "m", POSITIVE, "Nothing further gives a return.")
    noise: float = parameter(0.0, "m", NON_NEGATIVE, "The standard deviation of a range.")


@dataclass(frozen=True)
class Driver:
    kind: str = parameter("keep", "", one_of(*DRIVERS), "See simulator.md.")
    effort: float = parameter(5.0, "", POSITIVE, "The LQR's weight on steering; larger is gentler.")
    speed: float = parameter(0.0, "m/s", NON_NEGATIVE, "To cruise at. At 0, that of the start.")
    cornering: float = parameter(math.inf, "m/s^2", LIMIT, "It slows for bends that need more.")
    times: Numbers = parameter((), "s", SIZES, "When it changes its cruising speed, in order.")
    speeds: Numbers = parameter((), "m/s", NUMBERS, "What it changes to. Negative is reverse.")

    def __post_init__(self) -> None:
        same_length("driver", times=self.times, speeds=self.speeds)
        if list(self.times) != sorted(self.times):
            raise ParameterError(f"driver.times: got {list(self.times)}, expected them in order")


@dataclass(frozen=True)
class Plant:
    model: str = parameter(
        "single_track", "", one_of("single_track", "linear"), "`linear` is the paper's."
    )
    friction: float = parameter(math.inf, "m/s^2", LIMIT, "Where `single_track` tyres saturate.")
    acceleration: float = parameter(2.0, "m/s^2", NON_NEGATIVE, "Toward a higher commanded speed.")


@dataclass(frozen=True)
class Faults:
    kind: Names = parameter(
        (),
        "",
        Rule(f"a list of {', '.join(FAULTS)}", set(FAULTS).issuperset),
        "One entry per fault; see simulator.md.",
    )
    start: Numbers = parameter((), "s", SIZES, "From the start of the run.")
    duration: Numbers = parameter((), "s", SIZES, "How long each lasts.")
    size: Numbers = parameter(
        (), "", SIZES, "In s for `delay`, m for `noise`, a share for `weaken` and `misread`."
    )

    def __post_init__(self) -> None:
        same_length(
            "faults", kind=self.kind, start=self.start, duration=self.duration, size=self.size
        )

    def rows(self) -> Iterator[tuple[str, float, float, float]]:
        return zip(self.kind, self.start, self.duration, self.size, strict=True)


@dataclass(frozen=True)
class Judging:
    folder: str = parameter(
        "", "", TEXT, "Where a run in real time leaves its verdict. Empty for none."
    )
    deadline: float = parameter(
        0.0, "s", NON_NEGATIVE, "For the answer to a state. At 0, one period."
    )
    missed: float = parameter(0.01, "", between(0, 1), "The share of deadlines that may be missed.")
    behind: float = parameter(
        0.1, "s", POSITIVE, "Falling further behind real time voids the verdict."
    )
    patience: float = parameter(120.0, "s", LIMIT, "So does waiting longer for the other nodes.")


@dataclass(frozen=True)
class Recording:
    folder: str = parameter(
        "", "", TEXT, "A new folder for an MCAP bag of the run. Empty for none."
    )
    params: str = parameter(
        "", "", TEXT, "The filter's parameter file, to keep a copy of in the bag."
    )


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
    watchdog: float = parameter(
        0.5, "s", LIMIT, "In real time, the vehicle brakes when the filter is silent for this long."
    )
    verdict: Judging
    record: Recording

    @property
    def needs_real_time(self) -> str:
        """The parameter that rules lockstep out, if any."""
        return "verdict.folder" if self.verdict.folder else ""

    def __post_init__(self) -> None:
        if self.duration * self.rate > MAX_TICKS:
            raise ParameterError(f"duration: expected at most {MAX_TICKS} ticks at this rate")


@dataclass(frozen=True, kw_only=True)
class SimulatorParameters(RunParameters):
    seed: int = parameter(0, "", SEED, "For everything that is random.")
    start: Start
    end: float = parameter(math.inf, "m", LIMIT, "The run ends this far from its start.")
    sight: float = parameter(
        math.inf, "m", LIMIT, "Obstacles further from the centre of gravity go unreported."
    )
    rack: bool = parameter(
        False, "", FLAG, "Steer by the angle on `wheel_angle`, which `wheel` describes."
    )
    plant: Plant
    faults: Faults
    nonlinearity: Nonlinearity
    obstacles: Obstacles
    perception: Reporting
    scanner: Scanner
    mount: Mount
    driver: Driver
    vehicle: Vehicle
    actuator: Actuator
    road: Road
    path: PathSource
    estimate: Estimate
    braking: Braking
    command: Command
    wheel: Wheel

    @property
    def needs_real_time(self) -> str:
        """In lockstep the filter ticks once for each state, so it could not miss one."""
        uneven = {
            "rack": self.rack,
            "faults.kind": {"dropout", "delay"}.intersection(self.faults.kind),
            "perception.period": self.perception.period,
            "perception.delay": self.perception.delay,
        }
        return next((name for name in uneven if uneven[name]), super().needs_real_time)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.plant.model == "linear" and self.path.file:
            raise ParameterError(
                "plant.model: got 'linear', expected single_track on a curved path"
            )
        if not self.command.speed_field:
            raise ParameterError("command.speed_field: the simulator needs one")
        if self.scanner.beams and not self.mount.frame and self.mount != Mount():
            raise ParameterError("mount.frame: expected a name for the simulated scanner's frame")
        if self.rack and not self.wheel.type:
            raise ParameterError("wheel.type: expected the type of the rack's measured angle")
