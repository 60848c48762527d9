"""A closed loop of any system in one process, with no ROS."""

from rcbf_ros.safety.custom import CustomGuard
from rcbf_ros.safety.filter import SafetyFilter
from rcbf_ros.sim.custom import CustomSimulation, CustomWorld
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.plant import Plant
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.robot import RANGE, RobotSimulation, RobotWorld, drive
from rcbf_ros.sim.scenario import Run
from rcbf_ros.sim.simulation import Simulation


def simulate(run: Run, plant: Plant | None = None, until_hit: bool = False) -> Result:
    """`plant` takes the place of the one that the parameters name."""
    parameters, world = run.check()
    if isinstance(world, CustomWorld):
        return _simulate_custom(CustomGuard(parameters), world)
    guard = SafetyFilter(run.safety_filter)
    if isinstance(world, RobotWorld):
        return _simulate_robot(guard, world)
    simulation, driver = Simulation(world), BaselineDriver(world)
    simulation.plant = plant or simulation.plant
    while not (simulation.done or (until_hit and simulation.result.clearance < 0)):
        now = simulation.time
        age, motion = simulation.measure() or (0.0, None)
        guard.see_discs(simulation.visible(), now)
        if scanner := simulation.scanner:
            first, second = scanner.angles[:2]
            guard.see_scan(simulation.scan(), first, second - first, 0.0, world.scanner.range, now)
        nominal = driver.command(motion, now - age) if motion else None
        simulation.advance(guard.step(motion, nominal, now, age))
    return simulation.result


def _simulate_robot(guard: SafetyFilter, world: RobotWorld) -> Result:
    simulation = RobotSimulation(world)
    first, second = simulation.angles[:2]
    while not simulation.done:
        now, motion = simulation.time, simulation.motion
        guard.see_scan(simulation.scan(), first, second - first, 0.0, RANGE, now)
        simulation.advance(guard.step(motion, drive(world, motion), now))
    return simulation.result


def _simulate_custom(guard: CustomGuard, world: CustomWorld) -> Result:
    simulation = CustomSimulation(world)
    while not simulation.done:
        now = simulation.time
        guard.state.put(tuple(simulation.state.tolist()), now, now)
        guard.command.put(world.nominal, now, now)
        simulation.advance(guard.tick(now))
    return simulation.result
