"""The steering-only methods, compiled, against the same source as plain Python."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rcbf_ros
from rcbf_ros import Reason
from rcbf_ros.car.lookahead import program

SCRIPT = """
import json
import numpy as np
from rcbf_ros import LateralState, Obstacle, Path, SteeringFilter
from rcbf_ros.car.lookahead import program
from support.vehicles import SEDAN

rng, answers = np.random.default_rng(0), []
car = {
    "vehicle": SEDAN | {"radius": 0.0, "length": 4.0, "width": 1.8},
    "road": {"left": 6.0, "right": 6.0},
    "actuator": {"sector": [0.8, 1.2], "delay": 0.05, "lag": 0.04, "max_angle": 0.3},
}
arc = Path.through([(300 * np.sin(a), 300 - 300 * np.cos(a)) for a in np.linspace(0, 2, 50)])
for scene in range(24):
    steering = SteeringFilter(car | {"method": "recbf" if scene % 6 == 5 else "lookahead"})
    curved, speed = scene % 4 == 3, 2.0 if scene % 8 == 0 else rng.uniform(8, 25)
    if curved:
        steering.path = arc
    rows = rng.uniform((0, -6, 0.2, -2, -0.3), (4 * speed, 6, 1.5, 2, 0.3), (scene % 7 * 2, 5))
    e = rng.uniform(-4.5, 4.5)
    psi, nominal = e * rng.uniform(0, (0.3 / speed, 0.06))  # toward the nearer edge
    for tick in range(4):
        state = LateralState(speed * tick / 50, e, speed * psi, psi, 0.0, speed + tick / 50)
        obstacles = [Obstacle(*row) for row in rows.tolist()]
        d = steering.step(state, nominal, obstacles, age=0.03 * (scene % 2))
        answers.append([d.reason.value, d.stop, d.steering, d.margin])
print(json.dumps([program.__file__, answers]))
"""


@pytest.mark.skipif(program.__file__.endswith(".py"), reason="nothing was compiled")
def test_both_give_the_same_answers(tmp_path):
    package, found = Path(rcbf_ros.__file__).parent, {}
    shutil.copytree(package, tmp_path / "rcbf_ros", ignore=shutil.ignore_patterns("*.so"))
    for folder in (package.parent, tmp_path):
        start = f"import sys; sys.path[:0] = {[str(folder), str(Path(__file__).parents[2])]!r}"
        file, rows = json.loads(subprocess.check_output([sys.executable, "-c", start + SCRIPT]))
        found[Path(file).suffix] = np.array(rows)
    assert found[".so"] == pytest.approx(found[".py"], abs=1e-9)
    reasons = {Reason(int(value)) for value in found[".so"][:, 0]}
    assert reasons >= {Reason.NOMINAL, Reason.OBSTACLE, Reason.ROAD_EDGE, Reason.INFEASIBLE}
