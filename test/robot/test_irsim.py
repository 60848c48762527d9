"""A simulator that we did not write: a rectangular robot crosses a hall in which people walk."""

import math

import numpy as np
import pytest
import yaml

from rcbf_ros import Motion, SafetyFilter
from support.robots import JACKAL, SCAN

irsim = pytest.importorskip("irsim", reason="needs ir-sim, in the `test` extra")
STEP, WALK = 0.05, 0.8


def hall(folder, seed):
    rng, circle = np.random.default_rng(seed), {"name": "circle", "radius": 0.2}
    lidar = {"name": "lidar2d", "range_max": 8.0, "angle_range": 6.27, "number": 360}
    robot = {
        "kinematics": {"name": "diff"},
        "shape": {"name": "rectangle", "length": 0.42, "width": 0.33},
        "state": [1, 5, 0],
        "goal": [50, 50, 0],
        "vel_min": [-1.5, -2],
        "vel_max": [1.5, 2],
        "acce": [1.6, 6.5],
        "sensors": [lidar | {"noise": True, "std": 0.005}],
    }
    people = [
        {
            "kinematics": {"name": "omni"},
            "shape": circle,
            "state": [x, 5 + side * (x - 1 + float(rng.uniform(-0.3, 0.3))) * WALK, 0],
            "goal": [x, 5 - side * 30, 0],
            "vel_max": [WALK, WALK],
            "vel_min": [-WALK, -WALK],
            "behavior": {"name": "dash"},
        }
        for x, side in ((3, 1), (4.5, -1), (6, 1))
    ]
    crate = {"shape": {"name": "rectangle", "length": 0.5, "width": 0.5}, "state": [8, 5.1, 0.5]}
    world = {"height": 10, "width": 12, "step_time": STEP, "collision_mode": "unobstructed"}
    scene = {"world": world, "robot": [robot], "obstacle": [*people, crate]}
    (file := folder / "hall.yaml").write_text(yaml.safe_dump(scene))
    return irsim.make(str(file), display=False, disable_all_plot=True, log_level="ERROR", seed=seed)


def cross(env, told):
    """The highest speed at a touch, whether one came under the guarantee, and how far it got."""
    bound = {"unseen.speed": WALK} if told == "a bound" else {}
    safety, robot = SafetyFilter(JACKAL | SCAN | bound | {"robot.delay": 0.0}), env.robot
    fastest, broken = 0.0, False
    for tick in range(400):
        now, scan = tick * STEP, env.get_lidar_scan()
        (x, y, yaw), (speed, turn) = (
            robot.state.ravel()[:3].tolist(),
            robot.velocity.ravel().tolist(),
        )
        command = 1.0, 2 * math.remainder(math.atan2(5 - y, 12 - x) - yaw, math.tau)
        if x > 9.5:
            break
        guaranteed = False
        if told:
            step = (scan["angle_max"] - scan["angle_min"]) / 359
            safety.see_scan(scan["ranges"], scan["angle_min"], step, 0.0, 7.9, now)
            if told == "velocities":
                walking = env.obstacle_list[:3]
                rows = [(*o.state.ravel()[:2], 0.25, *o.velocity_xy.ravel()) for o in walking]
                safety.see_discs(rows, now)
            answer = safety.step(Motion(x, y, yaw, speed, 0.0, turn), command, now)
            command, guaranteed = answer.command, answer.guaranteed
        if any(robot.geometry.intersects(other.geometry) for other in env.obstacle_list):
            fastest, broken = max(fastest, abs(speed)), broken or (guaranteed and abs(speed) > 0.05)
        env.step(np.array(command))
    return fastest, broken, x


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("told", ["a bound", "velocities"])
def test_it_hits_nobody_while_it_moves_and_gets_across(tmp_path, seed, told):
    fastest, broken, x = cross(hall(tmp_path, seed), told)
    assert (fastest <= 0.101, broken) == (True, False)
    assert x > (7.5 if told == "a bound" else 9.5)  # it creeps past the crate, which might move


def test_unfiltered_it_does(tmp_path):
    assert cross(hall(tmp_path, 0), None)[0] > 0.9
