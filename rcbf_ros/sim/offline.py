"""A closed loop of a car or a robot in one process, with no ROS."""

from rcbf_ros.car.decision import Decision
from rcbf_ros.robot.parameters import RobotParameters
from rcbf_ros.safety.car import CarGuard
from rcbf_ros.safety.robot import RobotGuard
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.plant import Plant
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.robot import ANGLES, RANGE, RobotSimulation, RobotWorld, drive
from rcbf_ros.sim.scenario import Run
from rcbf_ros.sim.simulation import Simulation
from rcbf_ros.world import discs


def simulate(run: Run, plant: Plant | None = None, until_hit: bool = False) -> Result:
    """`plant` takes the place of the one that the parameters name."""
    filtering, simulated = run.check()
    if isinstance(simulated, RobotWorld):
        return _simulate_robot(filtering, simulated)
    guard, driver = CarGuard(filtering), BaselineDriver(simulated)
    simulation, nominal, speed = Simulation(simulated), 0.0, 0.0
    simulation.plant = plant or simulation.plant
    while not (simulation.done or (until_hit and simulation.result.clearance < 0)):
        now = simulation.time
        if reading := simulation.measure():
            stamp, motion = now - reading[0], reading[1]
            nominal, speed = driver.command(motion, stamp)
            guard.odometer.put(motion, stamp, now)
            guard.command.put((nominal, speed), now, now)
        guard.sources["obstacles"].put(simulation.visible(), now, now)
        answer = guard.tick(now)
        decision = Decision(answer.command[0], False, answer.reason, answer.stop, answer.barrier)
        simulation.advance(nominal, decision, 0.0 if answer.stop else speed)
    return simulation.result


def _simulate_robot(filtering: RobotParameters, world: RobotWorld) -> Result:
    guard, simulation = RobotGuard(filtering), RobotSimulation(world)
    while not simulation.done:
        now, m = simulation.time, simulation.motion
        seen = discs.from_scan(
            simulation.scan(), ANGLES[0], ANGLES[1] - ANGLES[0], 0.0, RANGE, filtering.scan
        )
        guard.odometer.put(m, now, now)
        guard.sources["scan"].put(discs.transformed(seen, discs.planar(m.x, m.y, m.yaw)), now, now)
        guard.command.put(drive(world, m), now, now)
        simulation.advance(guard.tick(now))
    return simulation.result
