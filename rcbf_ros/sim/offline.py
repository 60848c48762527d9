"""A closed loop in one process, with no ROS."""

from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import Run
from rcbf_ros.sim.simulation import Simulation
from rcbf_ros.vehicle.guard import SteeringGuard


def simulate(run: Run) -> Result:
    filtering, simulated = run.check()
    guard, driver = SteeringGuard(filtering), BaselineDriver(simulated)
    simulation = Simulation(simulated)
    while not simulation.done:
        now, motion = simulation.time, simulation.plant.motion
        nominal, _ = driver.command(motion)
        guard.state.put(motion, now, now)
        guard.obstacles.put(simulation.obstacles, now, now)
        guard.command.put(nominal, now, now)
        simulation.advance(nominal, guard.tick(now)[0])
    return simulation.result
