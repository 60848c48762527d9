"""What a campaign needs to know of the kind of system that it tests."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rcbf_ros.sim.scenario import Run, make_run

NO_HAZARD = "none"  # the hazard of a run with a good driver
# At the worst that is tried: the shares by which a value falls or grows, and the added delay in s.
_WEAKER, _STRONGER, _LATER = 0.9, 2.0, 0.64
_LONGEST_DELAY = 1.0  # s, as the parameters allow
# How a node meets its stack, which the simulator stands in for.
_WIRING = (
    *("command.", "obstacles.", "scan.enabled", "detections.", "mount.", "wheel.", "path.topic"),
    *("odometry.centre_", "odometry.twist_frame", "shadow", "use_sim_time", "qos_overrides"),
    *("sensors.", "objects.", "odometry.reversed", "imu.", "scan.latency"),
)


@dataclass(frozen=True)
class Case:
    hazard: str
    driver: str
    actuator: str
    speed: float
    run: Run


@dataclass(frozen=True)
class Degradation:
    """One way for the real vehicle to be worse than the filter was told."""

    parameter: str
    value: Callable[[float], float | list[float]]  # of the severity: 0 as stated, 1 the worst tried
    shown: Callable[[float], float]  # likewise, the one number that changes
    besides: Mapping[str, Any] = field(default_factory=dict)  # that the simulator needs for it

    def changes(self, severity: float) -> dict[str, Any]:
        return {**self.besides, self.parameter: self.value(severity)}


def weaker(parameter: str, stated: float) -> Degradation:
    def value(severity: float) -> float:
        return stated * (1 - _WEAKER * severity)

    return Degradation(parameter, value, value)


def later(parameter: str, delay: float) -> Degradation:
    def value(severity: float) -> float:
        return min(delay + _LATER * severity, _LONGEST_DELAY)

    return Degradation(parameter, value, value)


def larger(parameter: str, stated: float, more: float) -> Degradation:
    def value(severity: float) -> float:
        return stated + more * severity

    return Degradation(parameter, value, value)


def slower_odometry() -> Degradation:
    share = weaker("", 1.0).shown
    fault = {"faults.kind": ["misread"], "faults.start": [0.0], "faults.duration": [1e6]}
    return Degradation("faults.size", lambda severity: [share(severity)], share, fault)


def lower_gain(parameter: str, low: float, high: float) -> Degradation:
    least = weaker(parameter, low).shown
    return Degradation(parameter, lambda severity: [least(severity), high], least)


def higher_gain(parameter: str, low: float, high: float) -> Degradation:
    def greatest(severity: float) -> float:
        return high * (1 + _STRONGER * severity)

    return Degradation(parameter, lambda severity: [low, greatest(severity)], greatest)


class Cases(ABC):
    """Each run depends on the parameters and its random generator alone."""

    degradations: dict[str, Degradation]
    speeds: tuple[float, ...]  # where the user names none
    notes: list[str]  # what the user should know of this campaign's reach

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = {k: v for k, v in values.items() if not k.startswith(_WIRING)}

    @abstractmethod
    def draw(self, speed: float, rng: np.random.Generator) -> Case: ...

    def good(self, speed: float, rng: np.random.Generator) -> Case:
        """A run with a good driver, where there is such a thing."""
        return self.draw(speed, rng)

    def in_traffic(self, speed: float, rng: np.random.Generator, is_good: bool) -> Case | None:
        """A run among people or other cars, if this kind of vehicle can cope with them."""
        return None

    @abstractmethod
    def hardest(self, speed: float, changes: Mapping[str, Any]) -> list[Run]:
        """A few runs that press on the filter, with these changes to the simulated vehicle."""

    def horizon(self, speed: float) -> float | None:
        """The farthest that it is worth seeing; None if sight cannot be varied."""
        return None

    def surprise(self, speed: float, sight: float) -> Run:
        """An obstacle dead ahead that comes into view at this distance."""
        raise NotImplementedError

    def _run(self, world: Mapping[str, Any], filtering: Mapping[str, Any] | None = None) -> Run:
        return make_run(self._values | dict(filtering or {}), world)
