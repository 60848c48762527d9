"""A campaign in its folder: what is done, what is left, and the scenarios that it leaves."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rcbf_ros.params.output import make_room
from rcbf_ros.sim.scenario import save_scenario
from rcbf_ros.tools.campaign.attack import case_of, reduced
from rcbf_ros.tools.campaign.cases import NO_HAZARD
from rcbf_ros.tools.campaign.findings import Findings, closeness, failure_file, is_hit
from rcbf_ros.tools.campaign.journal import Journal
from rcbf_ros.tools.campaign.plan import Plan, cases_for
from rcbf_ros.tools.campaign.task import Record, Task, task_of
from rcbf_ros.tools.report.output import REPORT_FILES

_SCENARIOS = ("closest.yaml", "unvouched.yaml", "stuck.yaml", "escape.yaml")
_TITLE = "Run {index}: {hazard} at {speed:.3g} m/s, driver {driver}, actuator {actuator}"


class Campaign:
    def __init__(self, plan: Plan, runs: int, search: bool, folder: Path) -> None:
        self.plan, self._runs, self._folder = plan, runs, folder
        self._searches = list(plan.searches()) if search else []
        self._journal = Journal(folder / "runs.jsonl", plan)
        self.findings = Findings(plan, runs)
        self.size = runs + len(self._searches)

    def start(self) -> None:
        """Earlier output goes first, so that a crash cannot leave an old pass standing."""
        names = ("runs.jsonl", "failures", *_SCENARIOS, *REPORT_FILES)
        make_room(*(self._folder / name for name in names))
        self._journal.start()

    def resume(self) -> None:
        self.plan = self.findings.plan = replace(self.plan, traffic=self._journal.has_traffic())
        for record in self._journal.resume():
            if not self.findings.has(task_of(record)):  # a repeated line must not count twice
                self._note(record)

    def left(self) -> Iterator[Task]:
        runs = (Task("run", index) for index in range(self._runs))
        return itertools.filterfalse(self.findings.has, itertools.chain(runs, self._searches))

    def keep(self, record: Record) -> None:
        self._journal.append(record)
        self._note(record)

    def save_examples(self) -> None:
        """The closest pass of an obstacle, and the first run of each other kind of doubt."""
        passes = [
            tally.closest[0]
            for (_, hazard), tally in self.findings.groups.items()
            if hazard not in ("edges", NO_HAZARD)
        ]
        closest = min(passes or self.findings.total.closest, key=closeness, default=None)
        paths = [self._folder / name for name in _SCENARIOS]
        make_room(*paths)
        examples = closest, self.findings.unvouched, self.findings.stuck, self.findings.escape
        for path, record in zip(paths, examples, strict=True):
            if record:
                self._save(path, record)

    def _note(self, record: Record) -> None:
        if is_hit(record):
            path = self._folder / failure_file(record)
            path.parent.mkdir(exist_ok=True)
            if not path.exists():
                self._save(path, record)
        self.findings.add(record)

    def _save(self, path: Path, record: Record) -> None:
        task, cases = task_of(record), cases_for(self.plan.values)
        if task.kind == "run":
            title = _TITLE.format(**record | {"index": task.index})
            run = self.plan.case(task.index).run
        elif task.kind == "attack":
            title = f"A hit that a search found at {task.speed:g} m/s"
            run = reduced(case_of(cases, task.speed, record["genes"]).run)
        else:
            title = f"A hit at {task.speed:g} m/s, with the actuator as configured"
            run = cases.hardest(task.speed, {})[record["hit"]]
        save_scenario(path, title, run)
