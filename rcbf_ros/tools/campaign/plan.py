"""A campaign's tasks. Each is a pure function of the plan, so it may run anywhere, in any order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rcbf_ros.kinds import kind_of
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.campaign.attack import attack
from rcbf_ros.tools.campaign.cases import NO_HAZARD, Case, Cases
from rcbf_ros.tools.campaign.task import Record, Task

_HALVINGS = 6
_GOOD = 7  # one run in this many has a good driver
_TRAFFIC = 3  # one round of the speeds in this many is in traffic
_MONITORED = {"ACTUATOR_MISMATCH", "UNMODELLED"}
_TIME_UP = 0.5  # s; a drive that ends this near its duration did not arrive


def cases_for(values: dict[str, Any]) -> Cases:
    return kind_of(values).load("cases")(values)


@dataclass(frozen=True)
class Plan:
    values: dict[str, Any]  # the filter's parameters
    seed: int
    speeds: list[float]
    traffic: bool = True  # some runs are among traffic. A campaign begun without them stays so.

    def case(self, index: int) -> Case:
        """Runs take the speeds in turn, so a longer campaign extends a shorter one."""
        rng = np.random.default_rng([self.seed, index])
        cases = cases_for(self.values)
        speed, is_good = self.speed_of(index), index % _GOOD == _GOOD - 1
        is_in_traffic = self.traffic and index // len(self.speeds) % _TRAFFIC == _TRAFFIC - 1
        if is_in_traffic and (case := cases.in_traffic(speed, rng, is_good)):
            return case
        return cases.good(speed, rng) if is_good else cases.draw(speed, rng)

    def speed_of(self, index: int) -> float:
        return self.speeds[index % len(self.speeds)]

    def searches(self) -> Iterator[Task]:
        cases, speeds = cases_for(self.values), sorted(self.speeds)
        if cases.horizon(speeds[0]):
            yield from (Task("sight", speed) for speed in speeds)
        for speed in sorted({speeds[0], speeds[len(speeds) // 2], speeds[-1]}):
            yield Task("attack", speed)
            yield from (Task("tolerance", speed, name) for name in cases.degradations)


def perform(plan: Plan, task: Task) -> Record:
    match task.kind:
        case "run":
            outcome = _run(plan, task.index)
        case "attack":
            outcome = attack(cases_for(plan.values), task.speed, plan.seed)
        case "sight":
            outcome = _sight(plan, task.speed)
        case "tolerance":
            outcome = _tolerance(plan, task.speed, task.degradation)
    return {"task": task.stored(), **outcome}


def _run(plan: Plan, index: int) -> Record:
    case = plan.case(index)
    labels = {name: value for name, value in vars(case).items() if name != "run"}
    result = simulate(case.run)
    record = labels | result.summary() | ({"escape": result.escape} if result.escape else {})
    return record | (_nuisance(case.run, result) if case.hazard == NO_HAZARD else {})


def _nuisance(run: Run, result: Result) -> Record:
    """The harm done and the time lost, against the same drive with no filter, if that goes well."""
    alone = simulate(Run(run.safety_filter | {"method": "none"}, run.simulator))
    limit = run.simulator["duration"] - _TIME_UP
    taken, needed = result.trace["time"][-1], alone.trace["time"][-1]
    if alone.clearance < 0:
        return {}
    harm = {"harmed": result.clearance < 0}
    return harm if needed > limit else harm | {"lost": taken / needed - 1, "stuck": taken > limit}


def _sight(plan: Plan, speed: float) -> Record:
    """The least distance that avoids a hit, and the least that also keeps the guarantee."""
    cases = cases_for(plan.values)
    farthest = cases.horizon(speed) or 0.0

    def least(guaranteed: float) -> float | None:
        def enough(nearness: float) -> bool:
            result = simulate(cases.surprise(speed, farthest * (1 - nearness)))
            return result.clearance >= 0 and result.summary()["guaranteed"] >= guaranteed

        return farthest * (1 - _most(enough, _HALVINGS + 1)) if enough(0.0) else None

    return {"clear": least(0.0), "guaranteed": least(1.0)}


def _tolerance(plan: Plan, speed: float, name: str) -> Record:
    """The greatest severity with no hit; None if the actuator as stated gives one."""
    cases = cases_for(plan.values)
    worse = cases.degradations[name]

    warnings: list[bool] = []  # for each hit, whether a monitor spoke before it

    def survives(severity: float) -> bool:
        for run in cases.hardest(speed, worse.changes(severity)):
            if (result := simulate(run, until_hit=True)).clearance < 0:
                warnings.append(not _MONITORED.isdisjoint(result.trace["reason"]))
                return False
        return True

    for index, run in enumerate(cases.hardest(speed, {})):
        if simulate(run, until_hit=True).clearance < 0:
            return {"severity": None, "hit": index}
    severity = _most(survives, _HALVINGS)
    if severity == 1 - 0.5**_HALVINGS and survives(1.0):
        return {"severity": 1.0}
    return {"severity": severity, "warned": warnings[-1]}


def _most(holds: Callable[[float], bool], halvings: int) -> float:
    """The greatest value below 1 that was seen to hold, by bisection; 0 if none was."""
    low, high = 0.0, 1.0
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
