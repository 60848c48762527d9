"""The node's logic in closed loop, with no ROS."""

import math

import numpy as np
import pytest

from rcbf_ros import Motion, Reason
from rcbf_ros.params.files import config_folder, read_node
from rcbf_ros.safety.car import CarGuard
from rcbf_ros.sim.driver import BaselineDriver
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import Scenario, load_scenario
from rcbf_ros.sim.simulation import Simulation


def loop(guard, world, sense):
    simulation, driver = Simulation(world), BaselineDriver(world)
    while not simulation.done:
        now, motion = simulation.time, simulation.plant.motion
        sense(simulation, motion, now)
        nominal, speed = driver.command(motion, now)
        guard.command.put((nominal, speed), now, now)
        simulation.advance(guard.tick(now))
        if guard._p.wheel.type:
            guard.monitor.measure(simulation.actuator.wheel, simulation.time)
    return simulation.result


def test_with_odometry_lost_in_a_bend_it_stops_on_the_road():
    filtering, world = load_scenario("circuit").run(None, {"simulator.duration": 6}).check()
    guard = CarGuard(filtering)
    result = loop(guard, world, lambda _, m, now: now < 2 and guard.odometer.put(m, now, now))
    assert result.trace["reason"][-1] == "STATE_STALE"
    assert result.trace["speed"][-1] == pytest.approx(0, abs=1e-6)
    assert result.clearance > 1


@pytest.mark.parametrize(
    ("truth", "noticed"),
    [
        ({"nonlinearity.kind": "switching"}, False),
        ({"nonlinearity.kind": "worst"}, False),
        ({"nonlinearity.kind": "gain", "nonlinearity.gain": 0.3}, True),
        ({"actuator.delay": 0.25}, True),
        ({"actuator.offset": 0.01}, True),
    ],
)
def test_the_monitor_notices_an_actuator_that_is_worse_than_stated(truth, noticed):
    changes = {f"simulator.{name}": value for name, value in (truth | {"duration": 6}).items()}
    changes["safety_filter.wheel.type"] = "std_msgs/msg/Float64"
    filtering, world = load_scenario("highway").run(None, changes).check()
    guard = CarGuard(filtering)

    def sense(simulation, motion, now):
        guard.odometer.put(motion, now, now)
        guard.sources["obstacles"].put(simulation.world.obstacles(now), now, now)

    reasons = loop(guard, world, sense).trace["reason"][1:]
    assert ("ACTUATOR_MISMATCH" in reasons) == noticed


@pytest.mark.parametrize("driver", ["keep", "left"])
def test_the_f1tenth_file_guards_a_corridor_with_only_a_scan(driver):
    given = read_node(config_folder() / "f1tenth.yaml", "safety_filter")
    walls = [(s, e, 0.2) for s in np.arange(-2, 24, 0.25).tolist() for e in (-1.4, 1.4)]
    s, e, radius = zip(*walls, (7.0, 0.1, 0.2), (14.0, -0.2, 0.2), strict=True)
    world = {
        "start.speed": 3,
        "end": 17,
        "duration": 8,
        "driver.kind": driver,
        "driver.effort": 300,
    }
    world |= {"obstacles.s": s, "obstacles.e": e, "obstacles.radius": radius}
    common = {f"safety_filter.{name}": value for name, value in given.items()}
    common |= {f"simulator.{name}": value for name, value in world.items()}
    changes = {"safety_filter.odometry.centre_x": 0, "simulator.path.follow_heading": False}
    changes |= {"simulator.scanner.beams": 1080, "simulator.scanner.range": 10.0}
    result = simulate(Scenario("", "", common, {}).run(None, changes))
    assert result.clearance > 0
    assert result.summary()["guaranteed"] > 0.95
    assert result.trace["s"][-1] > 16.9


def test_odometry_at_the_rear_axle_is_moved_to_the_centre():
    changes = {"safety_filter.odometry.centre_x": 1.7}
    guard = CarGuard(load_scenario("highway").run(None, changes).check()[0])
    guard.odometer.put(Motion(0.0, 0.0, math.pi / 2, 10.0, 0.0, 0.2), 0.0, 0.0)
    centre = guard.state.value
    assert (centre.x, centre.y, centre.sideways) == pytest.approx((0, 1.7, 0.34))
    assert guard.tick(0.0).reason is Reason.COMMAND_MISSING
