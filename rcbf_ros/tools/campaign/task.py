"""One piece of a campaign's work, and the record of how it came out."""

from dataclasses import dataclass
from typing import Any, Literal

MAX_RUNS = 1_000_000
Record = dict[str, Any]  # a task and its outcome, as JSON
TaskKind = Literal["run", "attack", "sight", "tolerance"]


@dataclass(frozen=True, order=True)
class Task:
    """A run, or one of the three searches."""

    kind: TaskKind
    number: float  # a run's index, or a search's speed
    degradation: str = ""  # what a search for the tolerance makes worse

    @property
    def index(self) -> int:
        return int(self.number)

    @property
    def speed(self) -> float:
        return self.number

    def stored(self) -> list[str | float]:
        """As a record holds it."""
        if self.degradation:
            return [self.kind, self.number, self.degradation]
        return [self.kind, self.number]


def task_of(record: Record) -> Task:
    return Task(*record["task"])
