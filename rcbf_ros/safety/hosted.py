"""The SafetyFilter of the node, the simulator, replay and campaigns. It is not public."""

from typing import Any

from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.safety.filter import SafetyFilter

SWITCHED_OFF = "guarding is switched off by ~/enable"


class HostedFilter(SafetyFilter):
    """It guards any kind of system. Its host may feed `guard` each input as that arrives."""

    def __init__(self, checked_parameters: Any) -> None:
        self._set_up(checked_parameters)
        self.guard = self._guard
        self.guarding = True  # otherwise every valid command passes unchecked

    def tick(self, time: float) -> Answer:
        """A step on the inputs that have arrived so far."""
        return self.step(None, None, time)

    def halt(self, time: float) -> Answer:
        """A stop that needs no computing."""
        return self.guard.halt(time)

    def overrule(self, time: float, command: Values) -> None:
        """The actuator got this on the last tick, and not what the filter decided."""
        self.guard.overrule(time, command)

    def succeed(self, old: "HostedFilter") -> None:
        """Take over on the move, certificate and all, from a filter with other parameters."""
        self.guard.succeed(old.guard)
        self.guarding = old.guarding

    def _answer(self, time: float) -> Answer:
        answer = self.guard.tick(time)
        if not self.guarding and self.guard.command.fault(time) is None:
            answer = Answer(answer.nominal, answer.nominal, Reason.DISABLED, detail=SWITCHED_OFF)
            self.overrule(time, answer.nominal)
        return answer
