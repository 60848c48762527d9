"""Drives scene, driver and actuator toward the least clearance, and reduces what it finds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy.optimize import differential_evolution

from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.campaign import genes
from rcbf_ros.tools.campaign.cases import Case, Cases
from rcbf_ros.tools.campaign.task import Record

_POPULATION, _GENERATIONS = 8, 4
# A run's score is its clearance in m, less a charge for a hit or for lapses. The least is sought.
_FAR = 1e2  # m; more clearance counts as this
_HIT = 1e3  # m
_LAPSE, _ALL_LAPSES = 0.01, 1.0  # m for each tick without the guarantee, and at most for them all
_TIE = 1e-9  # m for each earlier run, so that the first of equals wins
_AFTER_HIT = 0.5  # s for which a reduced run goes on


@dataclass(frozen=True)
class _Attempt:
    score: float
    genes: list[float]
    summary: Record


def _worst(attempts: Sequence[_Attempt]) -> _Attempt:
    return min(attempts, key=lambda attempt: attempt.score)


def case_of(cases: Cases, speed: float, values: Sequence[float]) -> Case:
    return cases.draw(speed, cast(np.random.Generator, genes.Genes(values)))


def attack(cases: Cases, speed: float, seed: int) -> Record:
    """The worst run that it found, and how many it tried."""
    tried: list[_Attempt] = []

    def score(values: np.ndarray) -> float:
        case = case_of(cases, speed, values.tolist())
        if tried and (_worst(tried).summary["clearance"] or 0) < 0:
            return _HIT  # one hit is enough, so the rest are not simulated
        summary = simulate(case.run, until_hit=True).summary()
        clearance = math.inf if summary["clearance"] is None else summary["clearance"]
        lapses = (1 - summary["guaranteed"]) * summary["ticks"]
        charge = _HIT if clearance < 0 else min(_LAPSE * lapses, _ALL_LAPSES)
        value = min(clearance, _FAR) - charge
        tried.append(_Attempt(value + _TIE * len(tried), values.tolist(), summary))
        return value

    first = np.random.default_rng([seed, round(speed * 1e3)]).random((_POPULATION, genes.COUNT))
    options = {"maxiter": _GENERATIONS, "seed": seed % 2**32, "polish": False, "tol": 0}
    differential_evolution(score, [(0, 1)] * genes.COUNT, init=first, **options)
    worst = _worst(tried)
    found = {name: worst.summary[name] for name in ("clearance", "guaranteed")}
    return found | {"genes": worst.genes, "tried": len(tried)}


def reduced(run: Run) -> Run:
    """With only the obstacles that the hit needs, and ending soon after it."""
    lists = [name for name in run.simulator if name.startswith("obstacles.")]
    for k in reversed(range(len(run.simulator[lists[0]]) if lists else 0)):
        fewer = {name: [*run.simulator[name][:k], *run.simulator[name][k + 1 :]] for name in lists}
        simpler = Run(run.safety_filter, run.simulator | fewer)
        if simulate(simpler, until_hit=True).clearance < 0:
            run = simpler
    ended = simulate(run, until_hit=True).trace["time"][-1]
    return Run(run.safety_filter, run.simulator | {"duration": ended + _AFTER_HIT})
