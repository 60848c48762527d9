"""A driver who holds the wheel straight at 8 m/s, in the F1TENTH gym, with and without the filter.

Usage: f1tenth_gym.py MAP.yaml [X Y YAW]. It needs f110_gym, from github.com/f1tenth/f1tenth_gym.
"""

import sys
from pathlib import Path

import numpy as np
from f110_gym.envs import F110Env

from rcbf_ros import Motion, SafetyFilter

PARAMETERS = Path(__file__).parents[1] / "config/f1tenth.yaml"
STATE = "poses_x", "poses_y", "poses_theta", "linear_vels_x", "linear_vels_y", "ang_vels_z"
STEP = 0.0125  # s; two to each tick of the filter
WISH = 0.0, 8.0  # steering and speed


def drive(gym: F110Env, start: list[float], safety: SafetyFilter | None) -> str:
    seen, *_ = gym.reset(np.array([start]))
    command, driven = WISH, 0.0
    for step in range(round(20 / STEP)):
        time, motion = step * STEP, Motion(*(float(seen[name][0]) for name in STATE))
        if safety and step % 2 == 0:
            safety.see_scan(seen["scans"][0], -2.35, 4.7 / 1079, 0.0, 30.0, time)
            command = safety.step(motion, WISH, time).command
        seen, *_ = gym.step(np.array([command]))
        driven += abs(motion.forward) * STEP
        if seen["collisions"][0]:
            return f"a hit after {driven:.0f} m"
    return f"no hit in {driven:.0f} m"


if __name__ == "__main__":
    start = [float(value) for value in sys.argv[2:]] or [0.0, 0.0, 0.0]
    name = str(Path(sys.argv[1]).with_suffix(""))
    gym = F110Env(map=name, map_ext=".png", num_agents=1, timestep=STEP, lidar_dist=0.275)
    print("unfiltered:", drive(gym, start, None))
    print("filtered:", drive(gym, start, SafetyFilter.from_yaml(PARAMETERS)))
