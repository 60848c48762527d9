"""What a campaign needs to know of the kind of system that it tests."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rcbf_ros.sim.scenario import Run, make_run

CLEAR = "none"  # the hazard of a run with a good driver
# How a node meets its stack, which the simulator stands in for.
_WIRING = (
    *("command.", "obstacles.", "scan.enabled", "detections.", "mount.", "wheel.", "path.topic"),
    *("odometry.centre_", "odometry.twist_frame", "shadow", "use_sim_time", "qos_overrides"),
    *("sensors.", "objects.", "odometry.reversed"),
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
    """One way for the real actuator to be worse than the filter was told."""

    parameter: str
    value: Callable[[float], Any]  # for a severity from 0, as stated, to 1, the worst that is tried
    end: int | None = None  # of a sector, the one that moves

    def shown(self, severity: float) -> float:
        value = self.value(severity)
        return value if self.end is None else value[self.end]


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
