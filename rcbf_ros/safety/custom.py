"""A user's system behind the watchdogs."""

import numpy as np

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.custom.filter import SystemFilter
from rcbf_ros.custom.parameters import CustomParameters, load_system
from rcbf_ros.safety.guard import Guard


class CustomGuard(Guard):
    """With no good command the nominal input is zero, and with no good state so is the output."""

    def __init__(self, p: CustomParameters) -> None:
        super().__init__(p)
        self.system = system = load_system(p.system)
        self._filter, self.command_sizes = SystemFilter(system, p), (system.inputs,)
        zero = np.clip(
            np.zeros(system.inputs), p.actuator.lower or -np.inf, p.actuator.upper or np.inf
        )
        self._zero = tuple(zero.tolist())

    def halt(self, now: float) -> Answer:
        return Answer(self.command.value or self._zero, self._zero, Reason.INACTIVE, stop=True)

    def _decide(self, now: float, stopping: bool) -> Answer:
        if self.state.value is None or self.state.fault(now):
            return self.halt(now)
        nominal = self.command.value or self._zero
        d = self._filter.step(self.state.value, self._zero if self.command.fault(now) else nominal)
        return Answer(nominal, tuple(d.command.tolist()), d.reason, d.stop, d.barrier, d.margin)
