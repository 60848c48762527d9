from xml.etree import ElementTree

import pytest

from rcbf_ros.sim import verdict
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import load_scenario

WORLD = load_scenario("bench").run().check()[1]


def judged(clearance=1.0, lost=(), behind=0.0):
    """200 states at 50 Hz, each answered in 5 ms unless it is lost."""
    judge, result = verdict.Judge(WORLD), Result(clearance)
    for k in range(200):
        judge.sent(k / 50, 100 + k / 50)
        if k not in lost:
            judge.answered(k / 50, 100.005 + k / 50)
        result.record(nominal=0.0, command=0.0, reason="NOMINAL")
    judge.paced(4.0, 4.0 + behind, behind)
    return judge.verdict(result, 104.0 + 1e-3)


@pytest.mark.parametrize(
    ("changes", "expected", "missed", "outcomes"),
    [
        ({}, "pass", 0, []),
        ({"lost": [7, 8]}, "pass", 2, []),
        ({"lost": [7, 8, 199]}, "fail", 3, ["failure"]),
        ({"clearance": -0.01}, "fail", 0, ["failure"]),
        ({"behind": 0.2}, "void", 0, ["error"] * 4),
        ({"behind": 0.2, "clearance": -1.0}, "void", 0, ["error"] * 4),
    ],
)
def test_the_verdict_and_its_junit(tmp_path, changes, expected, missed, outcomes):
    found = judged(**changes)
    assert (found["verdict"], found["missed"], found["states"]) == (expected, missed, 200)
    assert found["round_trip"]["p50"] == pytest.approx(0.005)
    verdict.save(found, tmp_path)
    tags = [element.tag for element in ElementTree.parse(tmp_path / "junit.xml").iter()]
    assert [tag for tag in tags if tag in ("failure", "error")] == outcomes


def test_a_run_with_hardly_a_state_is_void():
    judge, result = verdict.Judge(WORLD), Result(1.0)
    judge.sent(0.0, 0.0)
    judge.answered(0.0, 0.001)
    for _ in range(100):
        result.record(nominal=0.0, command=0.0, reason="STATE_STALE")
    assert judge.verdict(result, 2.0)["verdict"] == "void"
