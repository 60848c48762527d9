"""A campaign in its folder: what is done, what is left, and the scenarios that it leaves."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from rcbf_ros.campaign.findings import Findings, clearance_of, failure_file
from rcbf_ros.campaign.journal import Journal
from rcbf_ros.campaign.plan import Plan, Record, Task
from rcbf_ros.report.output import make_room
from rcbf_ros.sim.scenario import save_scenario

_TITLE = "Run {task[1]}: {hazard} at {speed:.3g} m/s, driver {driver}, actuator {actuator}"


class Campaign:
    def __init__(self, plan: Plan, runs: int, search: bool, folder: Path) -> None:
        self._plan, self._runs, self._folder = plan, runs, folder
        self._searches = list(plan.searches()) if search else []
        self._journal = Journal(folder / "runs.jsonl", plan)
        self.findings, self.size = Findings(plan, runs), runs + len(self._searches)

    def start(self) -> None:
        make_room(self._folder / "failures")
        make_room(self._journal.path)
        self._journal.start()

    def resume(self) -> None:
        for record in self._journal.resume():
            self._note(record)

    def left(self) -> Iterator[Task]:
        tasks = itertools.chain((("run", index) for index in range(self._runs)), self._searches)
        return itertools.filterfalse(self.findings.has, tasks)

    def keep(self, record: Record) -> None:
        self._journal.append(record)
        self._note(record)

    def save_closest(self) -> None:
        for record in self.findings.total.closest[:1]:
            self._save(make_room(self._folder / "closest.yaml"), record)

    def _note(self, record: Record) -> None:
        if record["task"][0] == "run" and clearance_of(record) < 0:
            (path := self._folder / failure_file(record)).parent.mkdir(exist_ok=True)
            if not path.exists():
                self._save(path, record)
        self.findings.add(record)

    def _save(self, path: Path, record: Record) -> None:
        save_scenario(path, _TITLE.format(**record), self._plan.case(record["task"][1]).run)
