"""A campaign in its folder: what is done, what is left, and the scenarios that it leaves."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from rcbf_ros.params.output import make_room
from rcbf_ros.sim.scenario import save_scenario
from rcbf_ros.tools.campaign.attack import case_of, reduced
from rcbf_ros.tools.campaign.cases import CLEAR
from rcbf_ros.tools.campaign.findings import Findings, closeness, failure_file, is_hit
from rcbf_ros.tools.campaign.journal import Journal
from rcbf_ros.tools.campaign.plan import Plan, Record, Task, cases_for
from rcbf_ros.tools.report.output import REPORT_FILES

_SCENARIOS = ("closest.yaml", "unvouched.yaml", "stuck.yaml")
_TITLE = "Run {task[1]}: {hazard} at {speed:.3g} m/s, driver {driver}, actuator {actuator}"


class Campaign:
    def __init__(self, plan: Plan, runs: int, search: bool, folder: Path) -> None:
        self._plan, self._runs, self._folder = plan, runs, folder
        self._searches = list(plan.searches()) if search else []
        self._journal = Journal(folder / "runs.jsonl", plan)
        self.findings, self.size = Findings(plan, runs), runs + len(self._searches)

    def start(self) -> None:
        """Earlier output goes first, so that a crash cannot leave an old pass standing."""
        names = ("runs.jsonl", "failures", *_SCENARIOS, *REPORT_FILES)
        make_room(*(self._folder / name for name in names))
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

    def save_examples(self) -> None:
        """The closest pass of an obstacle, and the first run with a lapse, and that got stuck."""
        passes = [
            t.closest[0]
            for (_, hazard), t in self.findings.groups.items()
            if hazard not in ("edges", CLEAR)
        ]
        closest = min(passes or self.findings.total.closest, key=closeness, default=None)
        paths = [self._folder / name for name in _SCENARIOS]
        make_room(*paths)
        for path, record in zip(
            paths, (closest, self.findings.unvouched, self.findings.stuck), strict=True
        ):
            if record:
                self._save(path, record)

    def _note(self, record: Record) -> None:
        if is_hit(record):
            (path := self._folder / failure_file(record)).parent.mkdir(exist_ok=True)
            if not path.exists():
                self._save(path, record)
        self.findings.add(record)

    def _save(self, path: Path, record: Record) -> None:
        kind, number, *_ = record["task"]
        if kind == "run":
            save_scenario(path, _TITLE.format(**record), self._plan.case(number).run)
        elif kind == "attack":
            run = reduced(case_of(cases_for(self._plan.values), number, record["genes"]).run)
            save_scenario(path, f"A hit that a search found at {number:g} m/s", run)
        else:
            run = cases_for(self._plan.values).hardest(number, {})[record["hit"]]
            save_scenario(path, f"A hit at {number:g} m/s, with the actuator as configured", run)
