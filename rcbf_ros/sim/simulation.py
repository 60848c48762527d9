"""One vehicle among its hazards. The simulator node and the offline runner both step this."""

import math
from collections import deque

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.types import Array
from rcbf_ros.sim.actuator import FaultyActuator
from rcbf_ros.sim.faults import FaultyOdometry, strength
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.perception import Perception
from rcbf_ros.sim.plant import LinearPlant, Plant, SingleTrackPlant
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scanner import CarScanner
from rcbf_ros.sim.world import World
from rcbf_ros.world.motion import LateralState, Motion

MAX_STEP = 0.004  # s between looks at the clearance, and between changes of the fault
_AT_REST = 1e-9  # m/s


class Simulation:
    def __init__(self, parameters: SimulatorParameters) -> None:
        self._parameters = p = parameters
        self.world = World(p)
        # Its wheel is straight, so it is not yet turning with the path.
        psi_dot = 0.0 - self.world.path.bend(p.start.s, p.start.e) * p.start.speed
        start = LateralState(p.start.s, p.start.e, 0.0, 0.0, psi_dot, p.start.speed)
        self.plant: Plant = (
            LinearPlant(p.vehicle, self.world.path, start)
            if p.plant.model == "linear"
            else SingleTrackPlant(p.vehicle, self.world.path, start, p.plant.friction)
        )
        self.actuator = FaultyActuator(p.actuator, p.nonlinearity, p.seed)
        self.rack: float | None = None  # a measured wheel angle, in place of that actuator
        self._odometry = FaultyOdometry(p, self.world.path)
        self._perception = Perception(p, self.world)
        self.scanner = CarScanner(p, self.world.walls()) if p.scanner.beams else None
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

    def measure(self) -> tuple[float, Motion] | None:
        """The odometry that arrives on this tick, if any, and its age."""
        return self._odometry.read(self.time, self.plant.state, self.plant.motion)

    def report(self) -> tuple[float, Array] | None:
        """The obstacles or objects that are reported on this tick, if any, and their stamp."""
        return self._perception.read(self.time, self.plant.motion)

    def scan(self) -> Array:
        assert self.scanner is not None
        return self.scanner.read(self.world.obstacles(self.time), self.plant.motion)

    def advance(self, answer: Answer, latency: float = 0.0) -> None:
        """Hold the filter's command for one tick. It is sent `latency` into that tick."""
        time, state, (steering, speed) = self.time, self.plant.state, answer.command
        self.result.record(
            time=time,
            s=state.s,
            e=state.e,
            speed=state.speed,
            nominal=answer.nominal[0],
            command=steering,
            speed_command=speed,
            barrier=answer.barrier,
            reason=answer.reason.name,
        )
        self.actuator.strength = share = strength(self._parameters.faults, time)
        if self.rack is None:
            self.actuator.send(time + latency, steering)
        elif share != 1 and self.actuator.left_sector_at is None:
            self.actuator.left_sector_at = time  # it may have, and the filter's monitor cannot tell
        self._speeds.append((time + latency + self._parameters.braking.delay, speed))
        plant, result = self.plant, self.result
        for step in self._steps:
            clearance, side = self.world.nearest_hazard(plant.motion, plant.state, time)
            if clearance < result.clearance:
                result.clearance = clearance
            wheel = (
                self.actuator.advance(time, step, side) if self.rack is None else share * self.rack
            )
            plant.advance(wheel, self._next_speed(time, step), step)
            time += step
        result.left_sector_at = self.actuator.left_sector_at
        self._ticks += 1

    def _next_speed(self, time: float, step: float) -> float:
        while len(self._speeds) > 1 and self._speeds[1][0] <= time:
            self._speeds.popleft()
        p, speed, command = self._parameters, self.plant.speed, self._speeds[0][1]
        if speed == command:
            return speed
        way = math.copysign(1.0, speed if abs(speed) > _AT_REST else command)
        slowest = way * speed - p.braking.deceleration * step
        fastest = way * speed + min(p.plant.acceleration, p.braking.acceleration) * step
        return way * min(max(way * command, slowest, 0.0), fastest) + 0.0


def split_tick(period: float, delay: float, longest: float = MAX_STEP) -> list[float]:
    """Steps that fill a tick, with a boundary where each delayed command arrives."""
    arrival, steps = delay % period, []
    for part in (arrival, period - arrival):
        if part > 1e-9:
            count = math.ceil(part / longest)
            steps += [part / count] * count
    return steps
