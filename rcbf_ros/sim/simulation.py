"""One vehicle among its hazards. The simulator node and the offline runner both step this."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.sim.actuator import FaultyActuator
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.plant import LinearPlant
from rcbf_ros.sim.result import Result
from rcbf_ros.vehicle.path import Path
from rcbf_ros.vehicle.state import Decision, LateralState

MAX_STEP = 0.004  # s between looks at the clearance, and between changes of the fault


class Simulation:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._parameters = p = parameters
        self.path = Path()
        start = LateralState(p.start.s, p.start.e, 0.0, 0.0, 0.0, p.start.speed)
        self.plant = LinearPlant(p.vehicle, self.path, start)
        self.actuator = FaultyActuator(p.actuator, p.nonlinearity, p.seed)
        discs = zip(p.obstacles.s, p.obstacles.e, p.obstacles.radius, strict=True)
        self.obstacles: Array = np.array([(*disc, 0.0, 0.0) for disc in discs]).reshape(-1, 5)
        self._steps = _split_tick(1 / p.rate, p.actuator.delay)
        self._ticks = 0
        self.result = Result()

    @property
    def time(self) -> float:
        return self._ticks / self._parameters.rate

    @property
    def done(self) -> bool:
        p = self._parameters
        return self.time >= p.duration or self.plant.state.s - p.start.s >= p.end

    def advance(self, nominal: float, decision: Decision) -> None:
        """Hold the filter's command for one tick."""
        time, state = self.time, self.plant.state
        self.result.record(
            time=time,
            s=state.s,
            e=state.e,
            nominal=nominal,
            steering=decision.steering,
            barrier=decision.barrier,
            reason=decision.reason.name,
        )
        self.actuator.send(time, decision.steering)
        for step in self._steps:
            clearance, side = self._nearest_hazard()
            self.result.clearance = min(self.result.clearance, clearance)
            self.plant.advance(self.actuator.advance(time, step, side), state.speed, step)
            time += step
        self.result.left_sector_at = self.actuator.left_sector_at
        self._ticks += 1

    def _nearest_hazard(self) -> tuple[float, float]:
        """Its distance from the body, and its side: +1 is left."""
        x, road = self.plant.state, self._parameters.road
        hazards = [(road.left - x.e, 1.0), (road.right + x.e, -1.0)]
        for s, e, radius, _, _ in self.obstacles.tolist():
            hazards.append((math.hypot(s - x.s, e - x.e) - radius, 1.0 if e > x.e else -1.0))
        distance, side = min(hazards)
        return distance - self._parameters.vehicle.radius, side


def _split_tick(period: float, delay: float) -> list[float]:
    """Steps that fill a tick, with a boundary where each delayed command arrives."""
    arrival, steps = delay % period, []
    for part in (arrival, period - arrival):
        if part > 1e-9:
            count = math.ceil(part / MAX_STEP)
            steps += [part / count] * count
    return steps
