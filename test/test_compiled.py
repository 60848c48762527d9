"""The compiled inner loops against the same source as plain Python."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rcbf_ros
from rcbf_ros.car.manoeuvre import verifier

SCRIPT = """
import json
from rcbf_ros.car.manoeuvre import verifier
from support.planar import Trip, drive

discs = [(2.6, 0.1, 0.15, 0, 0), (4.0, 2.0, 0.1, 0, -1.0)]
answers = drive(Trip("small", 3, 0.4, [0.0, 0.3], [6], discs=discs, edge=0.8)).answers
print(json.dumps([verifier.__file__, [[*a.command, a.reason.value, a.margin] for a in answers]]))
"""


@pytest.mark.skipif(verifier.__file__.endswith(".py"), reason="nothing was compiled")
def test_both_give_the_same_answers(tmp_path):
    package, found = Path(rcbf_ros.__file__).parent, {}
    shutil.copytree(package, tmp_path / "rcbf_ros", ignore=shutil.ignore_patterns("*.so"))
    for folder in (package.parent, tmp_path):
        start = f"import sys; sys.path[:0] = {[str(folder), str(Path(__file__).parent)]!r}"
        file, rows = json.loads(subprocess.check_output([sys.executable, "-c", start + SCRIPT]))
        found[Path(file).suffix] = np.array(rows)
    assert found[".so"] == pytest.approx(found[".py"], abs=1e-9)
    assert (found[".so"][:, 1] < 6).any()
