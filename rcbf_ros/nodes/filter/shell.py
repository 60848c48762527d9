"""A SafetyFilter's inputs and its command, as topics."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import Fault, Input
from rcbf_ros.nodes.command import Codec
from rcbf_ros.nodes.filter.frames import Frames
from rcbf_ros.safety.guard import Guard
from rcbf_ros.safety.hosted import HostedFilter

Sketch = Callable[[], list[Any]]  # makes markers, from data that no later tick changes


@dataclass(frozen=True)
class Topic:
    type: Any
    read: Callable[[Any, float], None]  # takes the message and the time; may raise Fault
    input: Input[Any] | None  # where that fault goes
    latched: bool = False  # it is often sent once, before this node is up
    depth: int = 1
    # From a serialised message, something that `read` takes too. It may run in another thread.
    digest: Callable[[bytes], Any] | None = None


class Shell:
    """Built from parameters alone, so that a change is tried out before it takes over."""

    parameters: Any
    safety: HostedFilter
    guard: Guard  # its inputs
    codec: Codec
    method: str
    reported: int | None = None  # how many of a command's values the status holds, if not all
    topics: dict[str, Topic]  # all but the command

    def __init__(self, parameters: Any, frames: Frames) -> None:
        self.parameters, self.safety = parameters, HostedFilter(parameters)
        self.guard = self.safety.guard
        self.frames = frames
        # Lets a tick by, while a long message is read.
        self.pause: Callable[[], None] = lambda: None

    def receive(self, name: str, message: Any, now: float) -> None:
        topic = self.topics[name]
        try:
            topic.read(message, now)
        except Exception as error:
            reason = error.reason if isinstance(error, Fault) else Reason.INTERNAL_ERROR
            if topic.input is None:
                raise
            topic.input.reject(Fault(reason, f"{name}: {error}"))

    def succeed(self, old: Any) -> None:
        self.safety.succeed(old.safety)

    def awaited(self, stamp: float) -> list[str]:
        """In lockstep: the topics, besides the state, that have not yet spoken of this instant."""
        return []

    def is_required(self, name: str) -> bool:
        source = self.topics[name].input
        return source is not None and source.required

    def doubts(self) -> list[str]:
        """About parameters that are allowed, but seldom meant."""
        return self.guard.doubts()

    def warm_up(self, old: Any = None) -> None:
        """Do now whatever would otherwise delay a tick. It may run in a thread beside `old`'s."""

    def placed(self, sketches: list[Sketch]) -> list[Sketch]:
        """From the filter's own frame to that of the odometry, where the two differ."""
        return sketches

    def sketch(self, answer: Answer, now: float) -> list[Sketch]:
        return []
