import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rcbf_ros.cli.main import main
from rcbf_ros.cli.processes import run_over_ros
from rcbf_ros.core.reason import Reason
from rcbf_ros.kernel.contract import Verdict
from rcbf_ros.kernel.kernel import Kernel
from rcbf_ros.params.files import config_folder, read_node
from rcbf_ros.params.schema import flatten
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario
from rcbf_ros.tools.campaign.campaign import Campaign
from rcbf_ros.tools.campaign.cases import NO_HAZARD
from rcbf_ros.tools.campaign.findings import Findings
from rcbf_ros.tools.campaign.plan import Plan, perform
from rcbf_ros.tools.campaign.report import checks
from rcbf_ros.tools.campaign.task import Task
from support.vehicles import SEDAN, parameter_file

for module in ("jinja2", "tqdm"):
    pytest.importorskip(module, reason="needs the `tools` extra")

CAR = {
    "rate": 20,
    "vehicle": SEDAN | {"grip": 7},
    "actuator": {"sector": [0.7, 1.3], "delay": 0.05, "max_angle": 0.2},
    "road": {"left": 6, "right": 6},
    "lookahead": {"horizon": 4},
    "command": {"type": "other_msgs/msg/Drive", "steering_field": "steer"},
}
QUICK = ["--speeds", "20", "--no-search", "--seed", "3"]


def verify(folder, *options, car=CAR):
    folder.mkdir(exist_ok=True)
    return ["verify", str(parameter_file(folder, car)), "--out", str(folder), *map(str, options)]


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def resumed(plan, folder):
    campaign = Campaign(plan, 0, True, folder)
    campaign.resume()
    return campaign.findings


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    assert main(verify(folder, *QUICK, "--runs", 20)) == 0
    return folder


def test_a_sound_configuration_passes_with_a_self_contained_report(reference):
    found, page = summary(reference), (reference / "report.html").read_text()
    assert (found["runs"], found["hits"], found["complete"]) == (20, 0, True)
    assert found["clearance"] > 0 < found["intervened"]
    assert page.count('src="data:image/png') == page.count("src=") == 2
    assert "href" not in page
    assert ElementTree.parse(reference / "junit.xml").getroot().get("failures") == "0"
    assert load_scenario(str(reference / "closest.yaml")).runs


def test_each_hit_is_a_scenario_that_the_nodes_play_alike(ros, tmp_path):
    (tmp_path / "failures").mkdir()
    (tmp_path / "failures/run-0.yaml").write_text("mine")
    assert (
        main(verify(tmp_path, *QUICK, "--runs", 3, "--jobs", 1, car=CAR | {"method": "none"})) == 1
    )
    assert (tmp_path / "failures.1/run-0.yaml").read_text() == "mine"
    assert len(list(tmp_path.glob("failures/*"))) == summary(tmp_path)["hits"] > 0
    assert "rcbf demo failures/" in ElementTree.parse(tmp_path / "junit.xml").find(
        ".//failure"
    ).get("message")
    records = map(json.loads, (tmp_path / "runs.jsonl").read_text().splitlines()[1:])
    hit = next(record for record in records if record["clearance"] < 0)
    run = load_scenario(str(tmp_path / f"failures/run-{hit['task'][1]}.yaml")).run()
    assert run_over_ros([run])[0].clearance == pytest.approx(hit["clearance"], abs=1e-6)


def test_a_filter_that_crashes_a_good_driver_fails_and_every_such_run_is_named(monkeypatch):
    monkeypatch.setattr(Kernel, "tick", lambda *_: Verdict((0.1, 20.0), Reason.NOMINAL, 1.0))
    plan = Plan(flatten(CAR), 3, [20.0])
    findings = Findings(plan, 30)
    good = [index for index in range(30) if plan.case(index).hazard == NO_HAZARD]
    for index in good:
        findings.add(perform(plan, Task("run", index)))
    assert findings.summary(complete=True)["harmed"] == good != []
    (harm,) = (check for check in checks(findings, True) if "good driver hit" in check.name)
    assert harm.outcome == "failure"
    assert all(f"failures/run-{index}.yaml" in harm.detail for index in good)


def test_an_interrupted_campaign_keeps_its_runs_and_resumes(reference, tmp_path, capsys):
    line = [sys.executable, "-m", "rcbf_ros.cli.main", *verify(tmp_path, *QUICK, "--runs", 9999)]
    journal, deadline = tmp_path / "runs.jsonl", time.monotonic() + 120
    with subprocess.Popen([*line, "--jobs", "1"]) as process:
        while time.monotonic() < deadline and not (
            journal.exists() and journal.read_text().count("\n") > 2
        ):
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert summary(tmp_path)["runs"] >= 1
    assert not summary(tmp_path)["complete"]
    assert "Interrupted" in (tmp_path / "report.html").read_text()

    with journal.open("a") as file:
        file.write('{"task": ["run", 1')  # as a power cut leaves it
    assert main(verify(tmp_path, *QUICK, "--seed", 4, "--resume")) == 2
    assert "its seed" in capsys.readouterr().err
    assert main(verify(tmp_path, *QUICK, "--runs", 20, "--resume")) == 0
    assert summary(tmp_path) == summary(reference)


def test_a_dask_cluster_gives_the_same_results(reference, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the `dask` extra")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        address = cluster.scheduler_address
        assert main(verify(tmp_path, *QUICK, "--runs", 20, "--scheduler", address)) == 0
    assert summary(tmp_path) == summary(reference)
    assert (tmp_path / "report.html").read_text() == (reference / "report.html").read_text()


def test_the_searches_agree_with_the_physics():
    from rcbf_ros.tools.campaign.report import page

    plan = Plan(flatten(CAR), 0, [20.0])
    findings = Findings(plan, 0)
    findings.add(sight := perform(plan, Task("sight", 20.0)))
    findings.add(tolerance := perform(plan, Task("tolerance", 20.0, "least gain")))
    # Two metres aside, at no more than the tyres' 8.75 m/s^2, takes 0.68 s.
    assert 0.68 * 20 - 2 < sight["clear"] < sight["guaranteed"] < 60
    assert 0 < tolerance["severity"] < 1
    assert f"{sight['guaranteed']:.1f} m" in page(findings, "car", False).text()
    unguarded = Plan(flatten(CAR | {"method": "none"}), 0, [20.0])
    assert perform(unguarded, Task("sight", 20.0))["clear"] is None


@pytest.mark.parametrize("name", ["f1tenth", "autoware", "carla", "nav2", "circuit"])
def test_each_shipped_file_can_be_verified(name):
    values = read_node(config_folder() / f"{name}.yaml", "safety_filter")
    speed = {"f1tenth": 3.0, "nav2": 0.5}.get(name, 15.0)
    assert perform(Plan(values, 0, [speed]), Task("run", 1))["clearance"] > 0


def test_a_changed_centre_line_is_not_resumed_and_slowed_runs_say_so(tmp_path, capsys):
    (line := tmp_path / "line.csv").write_text((config_folder() / "circuit.csv").read_text())
    arguments = verify(
        tmp_path, *QUICK, "--runs", 1, "--jobs", 1, car=CAR | {"path": {"file": "line.csv"}}
    )
    assert main(arguments) == 0
    assert "slowed from 20" in (tmp_path / "junit.xml").read_text()
    line.write_text(line.read_text().replace("5.00", "4.50"))
    assert main([*arguments, "--resume"]) == 2
    assert "centre_line" in capsys.readouterr().err


def test_a_search_that_hits_as_configured_fails_the_campaign(tmp_path):
    plan = Plan(flatten(CAR | {"method": "none"}), 0, [20.0])
    campaign = Campaign(plan, 0, True, tmp_path)
    campaign.start()
    campaign.keep(perform(plan, Task("tolerance", 20.0, "delay (s)")))
    assert campaign.findings.summary(True)["hits"] == 1
    assert resumed(plan, tmp_path).summary(True) == campaign.findings.summary(True)
    assert simulate(load_scenario(str(tmp_path / "failures/search-20.yaml")).run()).clearance < 0


def test_a_search_finds_a_hit_and_reduces_it(tmp_path):
    plan = Plan(flatten(CAR | {"method": "none"}), 0, [20.0])
    campaign = Campaign(plan, 0, True, tmp_path)
    campaign.start()
    campaign.keep(record := perform(plan, Task("attack", 20.0)))
    assert record == perform(plan, Task("attack", 20.0))
    campaign.keep(perform(plan, Task("sight", 20.0)))
    assert resumed(plan, tmp_path).summary(True) == campaign.findings.summary(True)
    run = load_scenario(str(tmp_path / "failures/attack-20.yaml")).run()
    assert simulate(run).clearance < 0
    assert len(run.simulator.get("obstacles.s", [])) <= 1


def test_a_good_driver_who_gets_stuck_is_in_the_headline_and_fails_only_if_strict(tmp_path, capsys):
    timid = CAR | {"braking": {"deceleration": 5}, "lookahead": {"margin": 5.2}}
    assert main(verify(tmp_path, *QUICK, "--runs", 12, car=timid)) in (0, 1)
    assert "a good driver got stuck" in capsys.readouterr().out
    assert summary(tmp_path)["stuck"] > 0
    assert ElementTree.parse(tmp_path / "junit.xml").find(".//skipped") is not None
    assert main(verify(tmp_path, *QUICK, "--runs", 12, "--resume", "--strict", car=timid)) == 1
    assert ElementTree.parse(tmp_path / "junit.xml").find(".//skipped") is None


@pytest.mark.parametrize(("method", "status"), [("none", 1), ("recbf", 0)])
def test_a_users_own_system_gets_a_campaign(tmp_path, monkeypatch, method, status):
    pytest.importorskip("sympy", reason="needs the `symbolic` extra")
    examples = Path(__file__).parents[2] / "examples"
    monkeypatch.syspath_prepend(examples)
    monkeypatch.setenv("PYTHONPATH", str(examples), prepend=":")
    cart = read_node(examples / "cart.yaml", "safety_filter") | {"method": method}
    assert main(verify(tmp_path, "--runs", 6, "--no-search", car=cart)) == status
