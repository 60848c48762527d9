"""The simulated scanner, the driver's changes of speed, and obstacles that brake."""

import math

import numpy as np
import pytest

from rcbf_ros import Motion, ParameterError
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scanner import scan_walls
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.sim.simulation import Simulation


def changed(name, **values):
    changes = {f"simulator.{key.replace('__', '.')}": value for key, value in values.items()}
    return load_scenario(name).run("none", changes)


@pytest.mark.parametrize("yaw", [0.0, 1.0, math.pi])
def test_walls_are_seen_all_round(yaw):
    corners = np.array([[2, 2], [-2, 2], [-2, -2], [2, -2]], float)
    walls, angles = np.stack([corners, np.roll(corners, 1, 0)], 1), np.linspace(-3.1, 3.1, 200)
    expected = 2 / np.maximum(np.abs(np.cos(angles + yaw)), np.abs(np.sin(angles + yaw)))
    assert scan_walls(walls, Motion(0, 0, yaw, 0, 0, 0), angles, 9.0) == pytest.approx(expected)


def test_the_scanner_sees_from_its_mount_and_still_obstacles_go_unreported():
    scanner = {"scanner__noise": 0.0, "scanner__beams": 3, "scanner__span": math.pi}
    straight = {"path__file": "", "road__left": 0.8, "road__right": 0.8}
    run = changed("track", obstacles__e=[0, 0], **scanner, **straight)
    simulation = Simulation(run.check()[1])
    assert simulation.scan() == pytest.approx([0.8, 6 - 0.12 - 0.275, 0.8], abs=0.1)
    assert len(simulation.report()[1]) == 0


def test_an_obstacle_brakes_to_rest():
    world = Simulation(changed("traffic").check()[1]).world
    assert world.obstacles(27.0)[3, 3] == pytest.approx(7 - 2.4)
    assert world.obstacles(99.0)[3, [0, 3]] == pytest.approx([120 + 7 * 26 + 49 / 4.8, 0])


def test_the_driver_changes_speed_and_reverses():
    run = changed("traffic", driver__times=[4.0], driver__speeds=[-2.0], duration=12.0)
    speeds = simulate(run).trace["speed"]
    assert (max(speeds), speeds[-1]) == pytest.approx((10, -2), abs=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"driver__times": [2, 1], "driver__speeds": [1, 1]}, "in order"),
        ({"obstacles__braking": []}, "braking"),
        ({"scanner__beams": 100}, "scan.enabled"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ParameterError, match=message):
        changed("traffic", **changes)
