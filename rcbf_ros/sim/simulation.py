"""One vehicle among its hazards. The simulator node and the offline runner both step this."""

import math
from collections import deque
from dataclasses import astuple

import numpy as np

from rcbf_ros.sim.actuator import FaultyActuator
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.plant import LinearPlant, Plant, SingleTrackPlant
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.world import World
from rcbf_ros.vehicle.state import Decision, LateralState, Motion

MAX_STEP = 0.004  # s between looks at the clearance, and between changes of the fault


class Simulation:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._parameters = p = parameters
        self.world = World(p)
        start = LateralState(p.start.s, p.start.e, 0.0, 0.0, 0.0, p.start.speed)
        self.plant: Plant = (
            LinearPlant(p.vehicle, self.world.path, start)
            if p.plant.model == "linear"
            else SingleTrackPlant(p.vehicle, self.world.path, start, p.plant.friction)
        )
        self.actuator = FaultyActuator(p.actuator, p.nonlinearity, p.seed)
        self._random = np.random.default_rng([p.seed, 1])
        self._speeds = deque([(0.0, p.start.speed)])  # when each speed command takes effect
        self._steps = split_tick(1 / p.rate, p.actuator.delay)
        self._ticks = 0
        self.result = Result()

    @property
    def time(self) -> float:
        return self._ticks / self._parameters.rate

    @property
    def done(self) -> bool:
        p = self._parameters
        return self.time >= p.duration or self.plant.state.s - p.start.s >= p.end

    def measure(self) -> Motion:
        """The motion as odometry gives it: each component wrong by all that `estimate` allows."""
        bounds = astuple(self._parameters.estimate)
        if not any(bounds):
            return self.plant.motion
        errors = np.multiply(bounds, self._random.choice([-1, 1], len(bounds)))
        return self.world.path.motion(LateralState(*(astuple(self.plant.state) + errors).tolist()))

    def advance(self, nominal: float, decision: Decision, speed: float) -> None:
        """Hold the filter's command for one tick."""
        time, state = self.time, self.plant.state
        self.result.record(
            time=time,
            s=state.s,
            e=state.e,
            speed=state.speed,
            nominal=nominal,
            command=decision.steering,
            barrier=decision.barrier,
            reason=decision.reason.name,
        )
        self.actuator.send(time, decision.steering)
        self._speeds.append((time + self._parameters.braking.delay, speed))
        for step in self._steps:
            clearance, side = self.world.nearest_hazard(self.plant.motion, self.plant.state, time)
            self.result.clearance = min(self.result.clearance, clearance)
            wheel = self.actuator.advance(time, step, side)
            self.plant.advance(wheel, self._next_speed(time, step), step)
            time += step
        self.result.left_sector_at = self.actuator.left_sector_at
        self._ticks += 1

    def _next_speed(self, time: float, step: float) -> float:
        while len(self._speeds) > 1 and self._speeds[1][0] <= time:
            self._speeds.popleft()
        p, speed = self._parameters, self.plant.speed
        slowest, fastest = (
            speed - p.braking.deceleration * step,
            speed + p.plant.acceleration * step,
        )
        return min(max(self._speeds[0][1], slowest, 0.0), fastest)


def split_tick(period: float, delay: float, longest: float = MAX_STEP) -> list[float]:
    """Steps that fill a tick, with a boundary where each delayed command arrives."""
    arrival, steps = delay % period, []
    for part in (arrival, period - arrival):
        if part > 1e-9:
            count = math.ceil(part / longest)
            steps += [part / count] * count
    return steps
