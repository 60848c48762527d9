"""A user's own system, as the node shell sees it."""

import math
from typing import Any

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.custom.parameters import CustomParameters, check_count
from rcbf_ros.nodes.command import Channel, Codec
from rcbf_ros.nodes.fields import Field, message_type, stamp_field
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.nodes.filter.shell import Shell, Topic
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.safety.custom import CustomGuard


def codecs(p: Any, states: int, inputs: int) -> tuple[Codec, Codec]:
    """For the state and for the command. `p` is the filter's parameters or the simulator's."""
    check_count("state.fields", p.state.fields, states)
    check_count("command.fields", p.command.fields, inputs)
    state = message_type(p.state.type, "state.type")
    command = message_type(p.command.type, "command.type")
    if p.lockstep and not (stamp_field(state) and hasattr(state, "header")):
        raise ParameterError(f"state.type: lockstep needs a header, and {p.state.type} has none")
    lower, upper = (
        (given or (default,)) * (inputs // len(given or (default,)))
        for given, default in ((p.actuator.lower, -math.inf), (p.actuator.upper, math.inf))
    )
    channels = [
        Channel(Field(command, path, "command.fields"), 1.0, low, high)
        for path, low, high in zip(p.command.fields, lower, upper, strict=False)
    ]
    readings = [Channel(Field(state, path, "state.fields")) for path in p.state.fields]
    return Codec(state, readings, ()), Codec(command, channels, p.command.stop)


class CustomShell(Shell):
    guard: CustomGuard

    def __init__(self, p: CustomParameters, frames: Frames) -> None:
        super().__init__(p, frames)
        system, self.method = self.guard.system, p.method
        self._state, self.codec = codecs(p, system.states, system.inputs)
        self.topics = {"state": Topic(self._state.type, self._read_state, self.guard.state)}

    def _read_state(self, message: Any, now: float) -> None:
        try:
            values = self._state.read(message)
        except Fault:
            raise Fault(Reason.STATE_INVALID, "a field is missing or not finite") from None
        self.guard.state.put(values, self._state.stamp(message, now), now)
