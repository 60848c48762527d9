"""A closed loop of any system in one process, with no ROS."""

from typing import Any

from rcbf_ros.safety.filter import SafetyFilter
from rcbf_ros.safety.hosted import HostedFilter
from rcbf_ros.sim.custom import CustomSimulation, CustomWorld
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.plant import Plant
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.robot import RANGE, RobotSimulation, RobotWorld, drive
from rcbf_ros.sim.scenario import Run
from rcbf_ros.sim.simulation import Simulation
from rcbf_ros.sim.witness import Witness


def simulate(run: Run, plant: Plant | None = None, until_hit: bool = False) -> Result:
    """`plant` takes the place of the one that the parameters name."""
    parameters, world = run.check()
    safety = HostedFilter(parameters)
    if isinstance(world, CustomWorld):
        return _simulate_custom(safety, world)
    if isinstance(world, RobotWorld):
        return _simulate_robot(safety, world)
    simulation, driver = Simulation(world), BaselineDriver(world)
    simulation.plant = plant or simulation.plant
    witness = Witness(safety, simulation, world)
    see = safety.see_objects if world.perception.reports == "objects" else safety.see_discs
    while not (simulation.done or (until_hit and simulation.result.clearance < 0)):
        now = simulation.time
        age, motion = simulation.measure() or (0.0, None)
        if report := simulation.report():
            see(report[1], report[0])
        if scanner := simulation.scanner:
            first, second = scanner.angles[:2]
            safety.see_scan(simulation.scan(), first, second - first, 0.0, world.scanner.range, now)
        nominal = driver.command(motion, now - age) if motion else None
        answer = safety.step(motion, nominal, now, age)
        witness.after_step(answer, age)
        simulation.advance(answer)
    return simulation.result


def _simulate_robot(safety: SafetyFilter, world: RobotWorld) -> Result:
    simulation = RobotSimulation(world)
    first, second = simulation.angles[:2]
    while not simulation.done:
        now, motion = simulation.time, simulation.motion
        safety.see_scan(simulation.scan(), first, second - first, 0.0, RANGE, now)
        simulation.advance(safety.step(motion, drive(world, motion), now))
    return simulation.result


def _simulate_custom(safety: SafetyFilter, world: CustomWorld) -> Result:
    simulation = CustomSimulation(world)
    while not simulation.done:
        state: Any = tuple(simulation.state.tolist())
        simulation.advance(safety.step(state, world.nominal, simulation.time))
    return simulation.result
