import json
from pathlib import Path

import pytest

from rcbf_ros import ParameterError
from rcbf_ros.params.files import read_node
from rcbf_ros.tools.campaign.campaign import Campaign
from rcbf_ros.tools.campaign.plan import Plan
from rcbf_ros.tools.campaign.task import Task

STORED = Path(__file__).parents[2] / "released"
PLAN = Plan(read_node(STORED / "highway.yaml", "safety_filter"), 0, [20.0])
TEXT = (STORED / "runs.jsonl").read_text()
HEADER, FIRST, SECOND = TEXT.splitlines(keepends=True)
THIRD = json.loads(SECOND) | {"task": ["run", 2]}


def resumed(folder, text=None, encoding="utf-8"):
    if text is not None:
        (folder / "runs.jsonl").write_bytes(text.encode(encoding))
    campaign = Campaign(PLAN, 3, False, folder)
    campaign.resume()
    return campaign


SAVED = {
    "a mark and CRLF": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "CR alone": TEXT.replace("\n", "\r"),
    "no last line end": TEXT.rstrip(),
    "blank lines": "\n" + TEXT.replace("\n", "\n \n") + " ",
    "a repeated line": TEXT + FIRST,
    "whole numbers with a point": TEXT.replace('"run", 1', '"run", 1.0').replace("355", "355.0"),
    "a last line cut short": TEXT + '{"task": ["run", 2',
}


@pytest.mark.parametrize("name", SAVED)
def test_a_journal_reads_the_same_however_it_was_saved_and_can_go_on(tmp_path, name):
    expected = resumed(tmp_path, TEXT).findings.summary(True)
    campaign = resumed(tmp_path, SAVED[name])
    assert campaign.findings.summary(True) == expected
    assert list(campaign.left()) == [Task("run", 2)]
    campaign.keep(THIRD)
    assert resumed(tmp_path).findings.total.runs == 3


def test_a_plan_with_no_line_end_can_go_on(tmp_path):
    resumed(tmp_path, HEADER.rstrip()).keep(THIRD)
    assert resumed(tmp_path).findings.total.runs == 1


DAMAGED = {
    "is empty": "",
    "line 1 .*JSON object, got '```": f"```\n{TEXT}```",
    "line 1 .*expected the plan": FIRST + SECOND,
    "rate was '50.0', and is now 50.0": TEXT.replace("50.0", '"50.0"'),
    "line 2 .*JSON object": HEADER + FIRST[:30] + "\n" + SECOND.rstrip(),
    r"line 2 .*task: got \['RUN'": TEXT.replace('"run"', '"RUN"'),
    r"line 3 .*task: got \['run', -1": TEXT.replace('"run", 1', '"run", -1'),
    "line 2 .*clearance: got nan": TEXT.replace("0.0909297844826975", "NaN"),
    "line 2 .*ticks: got '355'": TEXT.replace("355", '"355"'),
    "line 2 .*hazard: missing": TEXT.replace('"hazard"', '"danger"'),
    "line 3 .*reasons: got": TEXT.replace("NOMINAL", "nominal"),
    "line 4 .*hit: missing": TEXT + '{"task": ["tolerance", 20.0, "delay (s)"], "severity": null}',
}


@pytest.mark.parametrize("complaint", DAMAGED)
def test_a_damaged_journal_is_refused_with_the_cause_and_left_as_it_is(tmp_path, complaint):
    with pytest.raises(ParameterError, match=complaint):
        resumed(tmp_path, DAMAGED[complaint])
    assert (tmp_path / "runs.jsonl").read_text() == DAMAGED[complaint]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_utf_16_is_refused_since_it_could_not_be_appended_to(tmp_path, encoding):
    with pytest.raises(ParameterError, match="save it as UTF-8"):
        resumed(tmp_path, TEXT, encoding)
