"""The compiled inner loops against the same source as plain Python."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rcbf_ros
from rcbf_ros import Reason
from rcbf_ros.world import grid

CAR = """
from support.planar import Trip, drive

discs = [(2.6, 0.1, 0.15, 0, 0), (4.0, 2.0, 0.1, 0, -1.0)]
answers = drive(Trip("small", 3, 0.4, [0.0, 0.3], [6], discs=discs, edge=0.8)).answers
"""
# Along a bend, by a noisy scan and a cloud of the walls beside it.
SENSED = """
import numpy as np
from rcbf_ros import Motion, Path, SafetyFilter
from support.planar import CARS
from support.robots import ROUND

rng, answers, angles = np.random.default_rng(5), [], np.linspace(-2.35, 2.35, 181)
sensing = {{"scan.enabled": True, "sensors.top": {{"type": "cloud"}}, "unseen.speed": {unknown}}}
safety = SafetyFilter({vehicle} | sensing)
if hasattr(safety._guard, "route"):
    bend = np.linspace(0, 1, 50)
    safety._guard.route.put(Path.through(9 * np.c_[np.sin(bend), 1 - np.cos(bend)], 1, 1), 0, 0)
for tick in range(10):
    time, x = tick / 40, tick / 40 * {speed}
    ranges = np.minimum(0.9 / np.abs(np.sin(angles) + 1e-9), {wall} - x) + rng.normal(0, 0.01, 181)
    points = np.c_[ranges * np.cos(angles), ranges * np.sin(angles), rng.uniform(-0.2, 3, 181)]
    safety.see_scan(ranges, -2.35, 4.7 / 180, 0.05, 10.0, time)
    safety.see_cloud(points, time, sensor="top")
    answers.append(safety.step(Motion(x, 0, 0, {speed}, 0, 0), {command}, time))
"""
CASES = {
    "car": CAR,
    "sensing car": SENSED.format(
        vehicle='CARS["small"]', speed=2.0, wall=2.2, command=(0.05, 4.0), unknown=0.0
    ),
    "robot": SENSED.format(vehicle="ROUND", speed=0.2, wall=1.0, command=(2.0, 0.3), unknown=0.1),
}
REPORT = """
import json
from rcbf_ros.world import grid
rows = [[a.intervened, *a.command, a.reason.value, a.margin] for a in answers]
print(json.dumps([grid.__file__, rows]))
"""


@pytest.mark.skipif(grid.__file__.endswith(".py"), reason="nothing was compiled")
@pytest.mark.parametrize("case", CASES)
def test_both_give_the_same_answers(tmp_path, case):
    package, found = Path(rcbf_ros.__file__).parent, {}
    shutil.copytree(package, tmp_path / "rcbf_ros", ignore=shutil.ignore_patterns("*.so"))
    for folder in (package.parent, tmp_path):
        start = f"import sys; sys.path[:0] = {[str(folder), str(Path(__file__).parent)]!r}"
        script = start + CASES[case] + REPORT
        file, rows = json.loads(subprocess.check_output([sys.executable, "-c", script]))
        found[Path(file).suffix] = np.array(rows)
    assert found[".so"] == pytest.approx(found[".py"], abs=1e-9)
    intervened, *_, reasons, _ = found[".so"].T
    assert intervened.any()
    assert not any(Reason(reason).is_fault for reason in reasons)
