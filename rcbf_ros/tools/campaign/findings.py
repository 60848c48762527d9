"""What a campaign found. It does not depend on the records' order."""

import bisect
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from rcbf_ros.tools.campaign.plan import Plan
from rcbf_ros.tools.campaign.task import Record, Task, TaskKind, task_of

FORMAT_VERSION = 1
_CLOSEST = 10  # runs that a tally keeps
_PLOTTED = 2000  # runs
_NOT_A_HAZARD = {"NOMINAL", "ACTUATOR_LIMIT", "STANDSTILL", "DISABLED"}


def clearance_of(record: Record) -> float:
    return math.inf if record["clearance"] is None else record["clearance"]


def closeness(record: Record) -> tuple[float, Task]:
    return clearance_of(record), task_of(record)


def failure_file(record: Record) -> str:
    task = task_of(record)
    if task.kind == "run":
        return f"failures/run-{task.index}.yaml"
    return f"failures/{'attack' if task.kind == 'attack' else 'search'}-{task.speed:g}.yaml"


def is_hit(record: Record) -> bool:
    """A search's hits are its point, unless the actuator was no worse than configured."""
    if task_of(record).kind in ("run", "attack"):
        return clearance_of(record) < 0
    return "severity" in record and record["severity"] is None


def _earlier(kept: Record | None, record: Record) -> Record:
    return kept if kept and task_of(kept) < task_of(record) else record


@dataclass
class Tally:
    runs: int = 0
    hits: int = 0
    unvouched: int = 0  # runs in which the guarantee was withdrawn at some time
    intervened: int = 0  # runs in which a hazard changed the command
    stuck: int = 0  # runs with a good driver
    lost: float = 0.0  # the largest share of its time that one of the others lost
    ticks: int = 0
    altered: int = 0
    slowest: float = math.inf  # as driven, which a path's bends may keep below what was asked
    fastest: float = 0.0
    reasons: Counter[str] = field(default_factory=Counter)
    closest: list[Record] = field(default_factory=list)

    def add(self, record: Record) -> None:
        reasons = record["reasons"]
        self.runs += 1
        self.hits += clearance_of(record) < 0
        self.unvouched += record["guaranteed"] < 1
        self.intervened += record["altered"] > 0 and not _NOT_A_HAZARD.issuperset(reasons)
        self.stuck += record.get("stuck", False)
        if "stuck" in record and not record["stuck"]:
            self.lost = max(self.lost, record["lost"])
        self.ticks += int(record["ticks"])
        self.altered += round(record["altered"] * record["ticks"])
        self.slowest = min(self.slowest, record["speed"])
        self.fastest = max(self.fastest, record["speed"])
        self.reasons.update({name: int(count) for name, count in reasons.items()})
        bisect.insort(self.closest, record, key=closeness)
        del self.closest[_CLOSEST:]

    @property
    def clearance(self) -> float:
        return clearance_of(self.closest[0]) if self.closest else math.inf


class Findings:
    def __init__(self, plan: Plan, runs: int) -> None:
        self.plan = plan
        self.total = Tally()
        self.groups: dict[tuple[float, str], Tally] = defaultdict(Tally)  # by speed and hazard
        self.points: dict[int, tuple[float, float]] = {}  # speed and clearance of the first runs
        self.searches: dict[Task, Record] = {}
        self.unvouched: Record | None = None  # the first run that was not guaranteed throughout
        self.good = Tally()  # of the runs with a good driver
        self.stuck: Record | None = None  # the first of them that got stuck
        self.harmed: list[int] = []  # the runs in which one hit, but was clear with no filter
        self.escapes = 0  # runs in which the true state left the kernel's certificate
        self.escape: Record | None = None  # the first of them
        self._finished = bytearray(runs)

    def has(self, task: Task) -> bool:
        if task.kind != "run":
            return task in self.searches
        return task.index < len(self._finished) and bool(self._finished[task.index])

    def add(self, record: Record) -> None:
        task = task_of(record)
        if task.kind != "run":
            self.searches[task] = record
            return
        index = task.index
        self._finished += bytes(max(index + 1 - len(self._finished), 0))
        self._finished[index] = True
        self.total.add(record)
        self.groups[self.plan.speed_of(index), record["hazard"]].add(record)
        if "stuck" in record:
            self.good.add(record)
        if record.get("stuck"):
            self.stuck = _earlier(self.stuck, record)
        if record.get("harmed"):
            bisect.insort(self.harmed, index)
        if record.get("escape"):
            self.escapes, self.escape = self.escapes + 1, _earlier(self.escape, record)
        if record["guaranteed"] < 1:
            self.unvouched = _earlier(self.unvouched, record)
        if index < _PLOTTED:
            self.points[index] = record["speed"], clearance_of(record)

    def searches_of(self, kind: TaskKind) -> list[Record]:
        """In order of speed."""
        return [record for task, record in sorted(self.searches.items()) if task.kind == kind]

    @property
    def failed_searches(self) -> list[Record]:
        """One for each speed."""
        hits = {task.speed: x for task, x in sorted(self.searches.items()) if is_hit(x)}
        return list(hits.values())

    @property
    def lapses(self) -> int:
        """Runs that were at some time without the guarantee, and attacks that found one."""
        attacks = self.searches_of("attack")
        return self.total.unvouched + sum(x["guaranteed"] < 1 for x in attacks)

    @property
    def worst(self) -> Record | None:
        """The hit to look at first, if there is one."""
        return next(filter(is_hit, self.total.closest + self.failed_searches), None)

    def summary(self, complete: bool) -> dict[str, Any]:
        total = self.total
        return {
            "format_version": FORMAT_VERSION,
            "complete": complete,
            "seed": self.plan.seed,
            "runs": total.runs,
            "hits": total.hits + len(self.failed_searches),
            "clearance": total.clearance if total.clearance < math.inf else None,
            "intervened": total.intervened,
            "unvouched": total.unvouched,
            "stuck": total.stuck,
            "harmed": self.harmed,
            "escapes": self.escapes,
            "good": {
                "runs": self.good.runs,
                "altered": self.good.altered / max(self.good.ticks, 1),
                "lost": self.good.lost,
            },
            "altered": total.altered / max(total.ticks, 1),
            "reasons": dict(sorted(total.reasons.items())),
            "searches": [record for _, record in sorted(self.searches.items())],
        }
