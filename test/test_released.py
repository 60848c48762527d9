"""What format version 1 wrote, at commit a466a76, still opens."""

import json
import shutil
from pathlib import Path

import pytest

from rcbf_ros import SafetyFilter
from rcbf_ros.cli.main import main
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import load_scenario

STORED = Path(__file__).parent / "released"


@pytest.mark.parametrize("name", ["autoware", "f1tenth", "carla", "nav2"])
def test_a_parameter_file(name):
    assert SafetyFilter.from_yaml(STORED / f"{name}.yaml").step(None, None, 0.0).stop


@pytest.mark.parametrize("name", ["closest", "robot"])
def test_a_scenario(name):
    assert simulate(load_scenario(str(STORED / f"{name}.yaml")).run()).clearance > 0


def test_a_result():
    assert Result.load(STORED / "result.json").summary()["guaranteed"] == 1


def test_a_journal_is_resumed(tmp_path):
    pytest.importorskip("jinja2", reason="needs the `tools` extra")
    shutil.copy(STORED / "runs.jsonl", tmp_path)
    options = ["--runs", "3", "--speeds", "20", "--no-search", "--jobs", "1", "--resume"]
    assert main(["verify", str(STORED / "highway.yaml"), *options, "--out", str(tmp_path)]) == 0
    assert (tmp_path / "runs.jsonl").read_text().startswith((STORED / "runs.jsonl").read_text())
    assert json.loads((tmp_path / "summary.json").read_text())["runs"] == 3


def test_a_bag(tmp_path):
    pytest.importorskip("rclpy", reason="needs ROS 2, or the `ros` extra")
    assert main(["replay", str(STORED / "bag"), "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (
        summary["compared"]
        == summary["ticks"]
        == Result.load(STORED / "result.json").summary()["ticks"]
    )
