"""A closed loop in one process, with no ROS."""

from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.plant import Plant
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import Run
from rcbf_ros.sim.simulation import Simulation
from rcbf_ros.vehicle.guard import SteeringGuard
from rcbf_ros.vehicle.state import Decision


def simulate(run: Run, plant: Plant | None = None) -> Result:
    """`plant` takes the place of the one that the parameters name."""
    filtering, simulated = run.check()
    guard, driver = SteeringGuard(filtering), BaselineDriver(simulated)
    simulation = Simulation(simulated)
    simulation.plant = plant or simulation.plant
    while not simulation.done:
        now, motion = simulation.time, simulation.measure()
        nominal, speed = driver.command(motion, now)
        guard.odometer.put(motion, now, now)
        guard.sources["obstacles"].put(simulation.world.obstacles(now), now, now)
        guard.command.put((nominal, speed), now, now)
        verdict = guard.tick(now)
        decision = Decision(
            verdict.command[0], False, verdict.reason, verdict.stop, verdict.barrier
        )
        simulation.advance(nominal, decision, 0.0 if verdict.stop else speed)
    return simulation.result
