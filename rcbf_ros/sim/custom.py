"""A user's own system, under the worst case of all its stated uncertainty."""

from dataclasses import dataclass

import numpy as np

from rcbf_ros.core.answer import Answer
from rcbf_ros.custom.filter import SystemFilter
from rcbf_ros.custom.parameters import (
    Actuator,
    Command,
    State,
    Uncertainty,
    check_count,
    load_system,
)
from rcbf_ros.params.schema import NUMBERS, Numbers, parameter
from rcbf_ros.sim.parameters import RunParameters
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.simulation import split_tick


@dataclass(frozen=True, kw_only=True)
class CustomWorld(RunParameters):
    start: Numbers = parameter((), "", NUMBERS, "The first state.")
    nominal: Numbers = parameter((), "", NUMBERS, "The input that the driver keeps asking for.")
    actuator: Actuator
    uncertainty: Uncertainty
    state: State
    command: Command


class CustomSimulation:
    """Its clearance is the least value of any barrier."""

    def __init__(self, p: CustomWorld) -> None:
        self._p, self.system = p, load_system(p.system)
        check_count("start", p.start, self.system.states)
        check_count("nominal", p.nominal, self.system.inputs)
        stated = {"actuator.sector": p.actuator.sector, "uncertainty.ranges": p.uncertainty.ranges}
        self._rate = SystemFilter(self.system, stated).worst_case
        self.state, self.result = np.array(p.start), Result()
        self._steps, self._ticks = split_tick(1 / p.rate, 0.0), 0

    @property
    def time(self) -> float:
        return self._ticks / self._p.rate

    @property
    def done(self) -> bool:
        return self.time >= self._p.duration

    def advance(self, answer: Answer) -> None:
        self.result.record_tick(self.time, answer, state=self.state.tolist())
        for step in self._steps:  # by the midpoint rule
            middle = self.state + step / 2 * self._rate(self.state, answer.command)
            self.state = self.state + step * self._rate(middle, answer.command)
            least = min(barrier.derivatives(self.state)[0] for barrier in self.system.barriers)
            self.result.clearance = min(self.result.clearance, float(least))
        self._ticks += 1
