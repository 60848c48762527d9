"""A filter behind watchdogs: all of a node that is not ROS. Time is always an argument."""

import math
from abc import ABC, abstractmethod
from typing import Any

from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import Fault, Input
from rcbf_ros.params.interface import NodeParameters


class Guard(ABC):
    is_silent = False  # the last tick's command is not to be sent, so that a mux can move on
    command_sizes: tuple[int, ...] = (2,)  # how many values a command may have

    def __init__(self, parameters: NodeParameters) -> None:
        self.state: Input[Any] = Input("state", parameters.timeout.state)
        self.command: Input[Values] = Input("command", parameters.timeout.command)
        self.inputs: list[Input[Any]] = [self.state, self.command]  # faults rank in this order
        self._last_tick = -math.inf
        self._rewound: Fault | None = None

    def see_state(self, state: Any, stamp: float, now: float) -> None:
        """It may raise Fault."""
        self.state.put(state, stamp, now)

    def set_clock(self, now: float) -> None:
        """A clock that goes back starts another run, to which nothing received so far belongs."""
        if (back := self._last_tick - now) > 0:
            self._rewind(back, now)
        self._last_tick = now

    def _rewind(self, back: float, now: float) -> None:
        self.forget()
        self._rewound = Fault(Reason.TIME_REVERSED, f"the clock went back by {back:.3f} s")

    def tick(self, now: float) -> Answer:
        """Never raises: whatever goes wrong becomes a stop."""
        self.set_clock(now)
        fault, self._rewound = self._rewound, None
        for source in self.inputs:
            fault = fault or source.fault(now)
        try:
            answer = self._decide(now, stopping=fault is not None)
            if not math.isfinite(sum(answer.command)):
                raise ArithmeticError(f"the filter gave {answer.command}")
        except Exception as error:
            answer = self.halt(now)
            fault = Fault(Reason.INTERNAL_ERROR, f"{type(error).__name__} in a tick: {error}")
        if fault:
            answer.reason, answer.stop, answer.detail = fault.reason, True, fault.detail
        return answer

    @property
    def wider_bounds(self) -> dict[str, Any]:
        """Those that it drives by in place of the stated ones, by dotted name."""
        return {}

    def doubts(self) -> list[str]:
        """About parameters that are allowed, but seldom meant."""
        return []

    def forget(self) -> None:
        """Drop all that was received: it belongs to another run."""
        for source in self.inputs:
            source.clear()

    def overrule(self, now: float, command: Values) -> None:  # noqa: B027
        """The actuator got this on the last tick, and not what the filter decided."""

    def succeed(self, old: Any) -> None:
        """Take over, on the move, from a guard of the same kind with other parameters."""
        self._last_tick = old._last_tick
        for source, before in zip(self.inputs, old.inputs, strict=True):
            source.copy(before)

    @abstractmethod
    def halt(self, now: float) -> Answer:
        """A stop that needs no computing."""

    @abstractmethod
    def _decide(self, now: float, stopping: bool) -> Answer:
        """The best command for the inputs at hand, even if some are stale or missing.

        With `stopping`, an input has failed, and the command must bring the vehicle to rest.
        """
