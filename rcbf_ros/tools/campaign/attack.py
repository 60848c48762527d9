"""Drives scene, driver and actuator toward the least clearance, and reduces what it finds."""

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from scipy.optimize import differential_evolution

from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import Run
from rcbf_ros.tools.campaign import genes
from rcbf_ros.tools.campaign.cases import Case, Cases

_POPULATION, _GENERATIONS = 8, 4
_LAPSE = 0.01  # m that a tick without the guarantee counts as


def case_of(cases: Cases, speed: float, values: Sequence[float]) -> Case:
    return cases.draw(speed, cast(np.random.Generator, genes.Genes(values)))


def attack(cases: Cases, speed: float, seed: int) -> dict[str, Any]:
    """The worst run that it found, and how many it tried."""
    tried: list[tuple[float, list[float], dict[str, Any]]] = []

    def score(values: np.ndarray) -> float:
        case = case_of(cases, speed, values.tolist())
        if tried and (min(tried)[2]["clearance"] or 0) < 0:
            return 1e3  # one hit is enough
        summary = simulate(case.run, until_hit=True).summary()
        clearance = math.inf if summary["clearance"] is None else summary["clearance"]
        lapses = (1 - summary["guaranteed"]) * summary["ticks"]
        value = min(clearance, 1e2) - (1e3 if clearance < 0 else min(_LAPSE * lapses, 1.0))
        tried.append((value + 1e-9 * len(tried), values.tolist(), summary))
        return value

    first = np.random.default_rng([seed, round(speed * 1e3)]).random((_POPULATION, genes.COUNT))
    options = {"maxiter": _GENERATIONS, "seed": seed % 2**32, "polish": False, "tol": 0}
    differential_evolution(score, [(0, 1)] * genes.COUNT, init=first, **options)
    _, values, worst = min(tried)
    found = {name: worst[name] for name in ("clearance", "guaranteed")}
    return found | {"genes": values, "tried": len(tried)}


def reduced(run: Run) -> Run:
    """With only the obstacles that the hit needs, and ending soon after it."""
    lists = [name for name in run.simulator if name.startswith("obstacles.")]
    for k in reversed(range(len(run.simulator[lists[0]]) if lists else 0)):
        fewer = {name: [*run.simulator[name][:k], *run.simulator[name][k + 1 :]] for name in lists}
        if (
            simulate(
                shorter := Run(run.safety_filter, run.simulator | fewer), until_hit=True
            ).clearance
            < 0
        ):
            run = shorter
    ended = simulate(run, until_hit=True).trace["time"][-1]
    return Run(run.safety_filter, run.simulator | {"duration": ended + 0.5})
