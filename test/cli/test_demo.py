import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rcbf_ros.cli.main import main
from rcbf_ros.cli.processes import run_over_ros
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario

DEMO = [sys.executable, "-m", "rcbf_ros.cli.main", "demo"]


def test_the_demo_shows_the_papers_result_and_keeps_earlier_output(ros, tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    printed = subprocess.check_output([*DEMO, "--out", tmp_path], text=True)
    runs = json.loads((tmp_path / "summary.json").read_text())
    clearances = {name: run["clearance"] for name, run in runs.items()}
    expected = {"none": -2.81, "ecbf": -0.069, "recbf": 0.036}
    assert clearances == pytest.approx(expected, rel=0.002, abs=0.002)
    assert printed.count("HIT") == 2
    assert (tmp_path / "paper.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "summary.1.json").read_text() == "mine"


def test_lockstep_repeats_exactly_and_matches_the_offline_runner(ros):
    changes = {"safety_filter.rate": 200, "simulator.nonlinearity.kind": "switching"}
    run = load_scenario("paper").run("recbf", changes)
    first, second = run_over_ros([run, run])
    assert first == second
    assert first.trace["e"] == pytest.approx(simulate(run).trace["e"], abs=1e-6)


def nodes_of(demo):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if f"__ns:=/rcbf_demo_{demo.pid}/" in (process / "cmdline").read_text():
                found.append(process)
        except OSError:
            continue
    return found


def udp_addresses(process):
    sockets = {os.readlink(descriptor) for descriptor in (process / "fd").iterdir()}
    tables = ((process / "net" / name) for name in ("udp", "udp6"))
    rows = [row.split() for t in tables if t.exists() for row in t.read_text().splitlines()[1:]]
    return {row[1].split(":")[0] for row in rows if f"socket:[{row[9]}]" in sockets}


def eventually(condition):
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        try:
            if condition():
                return True
        except (FileNotFoundError, ProcessLookupError):  # a descriptor closed while it was listed
            continue
        time.sleep(0.05)
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_demo_stays_on_loopback_and_leaves_no_process(ros, tmp_path, number):
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("FAST", "ROS_AUTO"))}
    with subprocess.Popen([*DEMO, "--out", tmp_path], env=plain, stderr=subprocess.PIPE) as demo:
        try:
            seen = {}  # on a busy machine, the first run ends before the last has begun

            def all_were_seen():
                seen.update({n: found for n in nodes_of(demo) if (found := udp_addresses(n))})
                return len(seen) >= 3 and nodes_of(demo)

            assert eventually(all_were_seen)
            assert set().union(*seen.values()) == {"0100007F"}
        finally:
            demo.send_signal(number)
        assert b"Traceback" not in demo.stderr.read()
    assert eventually(lambda: not nodes_of(demo))


def test_an_unknown_scenario_lists_the_shipped_ones(capsys):
    assert main(["demo", "papr"]) == 2
    assert "paper" in capsys.readouterr().err
