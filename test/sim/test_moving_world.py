"""The simulator's people, its traffic on bends, and its imperfect perception."""

import numpy as np
import pytest

from rcbf_ros.params.files import config_folder, read_node
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.sim.simulation import Simulation
from rcbf_ros.tools.campaign.plan import Plan


def test_in_the_crowd_scenario_only_tracking_keeps_the_robot_off_peoples_legs():
    scenario = load_scenario("crowd")
    results = {name: simulate(scenario.run(name)) for name in scenario.runs}
    assert [name for name in results if results[name].clearance > 0] == ["lookahead"]
    assert results["lookahead"].trace["x"][-1] > 9.6


def test_a_long_obstacle_takes_the_bends_at_the_velocity_that_it_reports():
    given = {
        "s": [5.0],
        "e": [0.3],
        "radius": [0.15],
        "length": [0.6],
        "s_dot": [2.0],
        "follow_path": True,
    }
    changes = {f"simulator.obstacles.{name}": value for name, value in given.items()}
    world = Simulation(load_scenario("track").run("lookahead", changes).check()[1]).world
    for time in np.arange(0.0, 15.0, 1.3):
        now, soon = world.objects(time)[0], world.objects(time + 1e-3)[0]
        assert world.path.project(*now[1:3])[1] == pytest.approx(0.3, abs=0.01)
        assert (soon - now)[1:3] / 1e-3 == pytest.approx(now[6:], abs=0.1)
    assert np.hypot(*np.ptp(world.obstacles(3.0)[:, :2], axis=0)) == pytest.approx(0.3)


def test_perception_is_late_and_noisy_and_loses_objects():
    spec = {"reports": "objects", "period": 0.1, "delay": 0.2, "noise": 0.5, "loss": 0.2}
    changes = {f"simulator.perception.{name}": value for name, value in spec.items()}
    changes["safety_filter.objects.type"] = "rcbf_ros/msg/ObjectArray"
    world = load_scenario("traffic").run("lookahead", changes).check()[1]
    simulation, frames = Simulation(world), []
    for tick in range(300):
        if frame := simulation._perception.read(tick / 30, simulation.plant.motion):
            frames.append((tick / 30 - frame[0], frame[1]))
    ages, rows = [age for age, _ in frames], np.concatenate([rows for _, rows in frames])
    assert ages == pytest.approx([0.2] * 99)
    assert 0.7 < len(rows) / 5 / 99 < 0.9
    assert rows[rows[:, 0] == 0, 6:].std() == pytest.approx(0.5, abs=0.1)
    assert world.needs_real_time == "perception.period"


@pytest.mark.parametrize(("name", "speed"), [("carla", 12.0), ("f1tenth", 3.0), ("nav2", 0.5)])
def test_a_campaign_has_runs_in_traffic_unless_it_began_without(name, speed):
    values = read_node(config_folder() / f"{name}.yaml", "safety_filter")
    case = Plan(values, 0, [speed]).case(2)
    assert case.hazard in ("traffic", "person", "people")
    assert simulate(case.run).clearance > 0
    assert Plan(values, 0, [speed], traffic=False).case(2).hazard != case.hazard
