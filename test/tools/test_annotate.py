"""A calibrated file keeps all that its user wrote."""

import pytest
import yaml

from rcbf_ros.tools.calibration.annotate import annotated
from rcbf_ros.tools.calibration.findings import Findings

HEAD = "safety_filter:\n  ros__parameters:\n    robot: &r\n      radius: 0.2\n"
OTHER = "other:\n  ros__parameters:\n    robot: *r\n    path: {file: rel.csv}\n"


@pytest.mark.parametrize(
    "lines",
    [
        ["delay:", "  # why", "  0.3"],
        ["delay: 0.3  # measured by Ana, do not lower"],
        [
            "speed_sector:  # lab",
            "  - 0.5  # carpet",
            "  - 1.5  # tiles",
            "# next",
            "max_turn: 2.0",
        ],
    ],
)
def test_comments_and_other_nodes_stay_however_often_it_runs(tmp_path, lines):
    text = HEAD + "".join(f"      {line}\n" for line in lines) + OTHER
    found, file, result = Findings({}, {}), tmp_path / "mine.yaml", text
    found.measure("robot.delay", 0.4, "twice")
    found.measure("robot.speed_sector", [0.9, 1.1])
    for _ in range(2):
        file.write_text(result)
        result = annotated(file, found)
    before, after = yaml.safe_load(text), yaml.safe_load(result)
    robot = after["safety_filter"]["ros__parameters"]["robot"]
    assert (robot["delay"], robot["speed_sector"]) == (0.4, [0.9, 1.1])
    assert after["other"] == before["other"]
    assert result.count("measured: twice") == 1
    ours = result.partition("other:")[0]
    assert all(line[line.index("#") :] in ours for line in lines if "#" in line)
