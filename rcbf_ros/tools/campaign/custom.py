"""Runs for a user's own system, from starts that its own filter vouches for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rcbf_ros.custom.parameters import CustomParameters, load_system
from rcbf_ros.params.schema import ParameterError, build
from rcbf_ros.safety.hosted import HostedFilter
from rcbf_ros.sim.scenario import Run, make_run
from rcbf_ros.tools.campaign.cases import Case, Cases

_TRIES = 2000  # to find a safe start
_WIDENING = 50  # tries after which the starts are drawn from twice as far out
_TICKS = 400  # of a run


class CustomCases(Cases):
    """A "speed" is the size of the states and of the inputs that are drawn."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self._values = {k: v for k, v in values.items() if k not in ("shadow", "use_sim_time")}
        self._p = build(CustomParameters, values)
        self._system = load_system(self._p.system)
        self.speeds = (0.5, 2.0)
        self.degradations = {}
        self.notes = [
            "Each speed is the size of the states and the inputs that were drawn, and a clearance "
            "is the least value of a barrier. Starts were kept if the filter vouched for them."
        ]

    def draw(self, speed: float, rng: np.random.Generator) -> Case:
        system, random = self._system, np.random.default_rng(int(rng.integers(1 << 30)))
        nominal = rng.uniform(-speed, speed, system.inputs).tolist()
        safety = HostedFilter(build(CustomParameters, self._values | {"method": "recbf"}))
        for attempt in range(_TRIES):
            start = random.uniform(-speed, speed, system.states) * (1 + attempt / _WIDENING)
            if safety.step(start.tolist(), nominal, 0.0).guaranteed:
                world = {"start": start.tolist(), "nominal": nominal}
                run = make_run(self._values, world | {"duration": _TICKS / self._p.rate})
                return Case("barriers", "constant", "worst", speed, run)
        raise ParameterError(f"system: no safe start was found in {_TRIES} draws; try --speeds")

    def hardest(self, speed: float, changes: Mapping[str, Any]) -> list[Run]:
        return []
