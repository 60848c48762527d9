"""Nothing here asserts on speed: each deadline is wide, or is broken on purpose."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from rcbf_ros import Reason
from rcbf_ros.cli.main import main
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import load_scenario, save_scenario

pytestmark = pytest.mark.usefixtures("ros")
PATIENT = {"verdict.deadline": 1.0, "verdict.behind": 5.0, "wheel.timeout": 5.0}
NEAR = {"obstacles.s": [70.0], "obstacles.e": [-0.4], "obstacles.radius": [1.0], "end": 80.0}


def scenario(folder, filtering=(), **changes):
    changes = {f"simulator.{k}": v for k, v in (PATIENT | NEAR | changes).items()}
    filtering = {"lookahead.margin": 0.5} | dict(filtering)
    changes |= {f"safety_filter.{k}": v for k, v in filtering.items()}
    run = load_scenario("bench").run(None, changes)
    save_scenario(folder / "bench.yaml", "test", run)
    return folder / "bench.yaml"


@contextmanager
def hil(file, *options, inside=()):
    out, namespace = file.parent / "out", f"test_hil_{os.getpid()}"
    line = [sys.executable, "-m", "rcbf_ros.cli.main", "hil", file, "--out", out, *options]
    with (file.parent / "log").open("a") as log:
        process = subprocess.Popen(
            [*inside, *line, "--namespace", namespace], stdout=log, stderr=log
        )
    try:
        yield process
    finally:
        process.terminate()
        process.wait(30)


def await_log(folder, text):
    deadline = time.monotonic() + 90
    while text not in (log := (folder / "log").read_text()):
        assert time.monotonic() < deadline, log
        time.sleep(0.02)


def stall(process, module, seconds):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    pid = next(int(c) for c in children if module in Path(f"/proc/{c}/cmdline").read_text())
    time.sleep(0.5)
    os.kill(pid, signal.SIGSTOP)
    time.sleep(seconds)
    os.kill(pid, signal.SIGCONT)


def outcome(folder):
    return json.loads((folder / "out/verdict.json").read_text())


def test_an_emulated_rack_steers_the_vehicle_through_faults_and_is_recorded(tmp_path, capsys):
    pytest.importorskip("rosbags", reason="needs the `tools` extra")
    from rcbf_ros.tools.logs.bag import Bag

    faults = {"kind": ["dropout"], "start": [0.3], "duration": [0.5], "size": [0.0]}
    rack = {"nonlinearity.kind": "gain", "nonlinearity.gain": 0.75}
    # A slow car, whose stated braking covers a busy machine's round trip.
    wary = {"rate": 20.0, "braking.delay": 0.5}
    slow = {"start.speed": 8.0, "braking.delay": 0.1, "obstacles.s": [35.0], "duration": 8.0}
    faults = {f"faults.{k}": v for k, v in faults.items()}
    file = scenario(tmp_path, wary, **rack, **slow, **faults)
    with hil(file, "--rack", "emulated", "--record") as process:
        assert process.wait(120) == 0, (tmp_path / "log").read_text()
    found = outcome(tmp_path)
    assert found["verdict"] == "pass"
    assert found["clearance"] > 0
    assert found["reasons"].keys() >= {"STATE_STALE", "OBSTACLE"}
    assert 0 < found["round_trip"]["p50"] <= found["round_trip"]["max"]
    assert ElementTree.parse(tmp_path / "out/junit.xml").getroot().get("tests") == "4"

    with Bag(tmp_path / "out/bag") as bag:
        sent = [m.x for *_, m in bag.messages(["/cmd_safe"])]
        angles = [m.data for *_, m in bag.messages(["/wheel_angle"])]
    assert 0.3 < np.abs(angles).max() / np.abs(sent).max() <= 0.75
    assert main(["replay", str(tmp_path / "out/bag"), "--out", str(tmp_path / "replay")]) == 0
    replayed = np.genfromtxt(tmp_path / "replay/ticks.csv", delimiter=",", names=True)["command"]
    assert len(replayed) > 100
    assert all(np.abs(np.subtract(sent, command)).min() < 1e-6 for command in replayed[5:-1])
    summary = json.loads((tmp_path / "replay/summary.json").read_text())
    assert (summary["compared"], summary["differing"]) == (len(replayed), 0)


def test_a_stuck_rack_is_what_steers_and_the_hit_fails_the_run(tmp_path):
    stuck = {"nonlinearity.kind": "gain", "nonlinearity.gain": 0.0, "obstacles.s": [45.0]}
    file = scenario(tmp_path, **stuck, end=45.0, duration=4.0, **{"braking.deceleration": 0.0})
    with hil(file, "--rack", "emulated") as process:
        assert process.wait(120) == 1
    assert not any(Result.load(tmp_path / "out/result.json").trace["e"])
    assert outcome(tmp_path)["clearance"] < 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_falling_behind_real_time_voids_the_verdict(tmp_path):
    with hil(scenario(tmp_path, **{"verdict.behind": 0.3})) as process:
        await_log(tmp_path, "under way")
        stall(process, "sim.simulator", 0.6)
        assert process.wait(120) == 3
    assert "behind real time" in outcome(tmp_path)["void"]
    assert "verdict: VOID" in (tmp_path / "log").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_run_in_which_each_node_stalls_replays_exactly(tmp_path):
    pytest.importorskip("rosbags", reason="needs the `tools` extra")
    speeds = {"driver.times": [1.0, 2.0, 3.0], "driver.speeds": [17.0, 19.0, 16.0]}
    with hil(
        scenario(tmp_path, {"rate": 20.0}, **speeds, end=500.0, duration=7.0), "--record"
    ) as process:
        await_log(tmp_path, "under way")
        for module in ("sim.simulator", "filter.node", "sim.driver"):
            stall(process, module, 0.4)
        process.wait(120)
    assert main(["replay", str(tmp_path / "out/bag"), "--out", str(tmp_path / "replay")]) == 0
    summary = json.loads((tmp_path / "replay/summary.json").read_text())
    times = np.genfromtxt(tmp_path / "replay/ticks.csv", delimiter=",", names=True)["time"]
    assert np.diff(times).max() > 0.3
    assert "STATE_STALE" in summary["reasons"]
    assert (summary["compared"], summary["differing"]) == (summary["ticks"], 0)


def test_with_no_filter_it_gives_up_and_says_why(tmp_path):
    with hil(scenario(tmp_path, **{"verdict.patience": 0.5}), "--role", "simulator") as process:
        assert process.wait(120) == 3
    assert "waiting for the filter" in outcome(tmp_path)["void"]


@pytest.fixture
def hosts():
    """Two network namespaces, joined by a link and to nothing else."""
    a, b = names = [f"rcbf{os.getpid()}{side}" for side in "ab"]
    steps = [f"netns add {a}", f"netns add {b}"]
    steps.append(f"-n {a} link add wire type veth peer name wire netns {b}")
    for k, name in enumerate(names, 1):
        steps += [f"-n {name} addr add 192.0.2.{k}/24 dev wire"]
        steps += [f"-n {name} link set {device} up" for device in ("lo", "wire")]
    if not shutil.which("ip"):
        pytest.skip("network namespaces need `ip`, from iproute2")
    try:
        for step in steps:
            done = subprocess.run(["ip", *step.split()], capture_output=True, text=True)
            if done.returncode:
                pytest.skip(f"cannot make network namespaces: {done.stderr.strip()}")
        if subprocess.run(["ip", "netns", "exec", a, "true"]).returncode:
            pytest.skip("cannot enter a network namespace")
        yield names
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], capture_output=True)


def test_across_two_hosts_and_then_with_the_link_cut_and_restored(tmp_path, hosts):
    def side(k, file, role):
        link = ["--address", f"192.0.2.{k + 1}", "--peer", f"192.0.2.{2 - k}"]
        # Fast DDS 3 tells hosts apart by this file. The mount ends with the process.
        (identity := tmp_path / f"id{k}").write_text(f"{k + 1:032}\n")
        own = '[ ! -e /etc/machine-id ] || mount --bind "$0" /etc/machine-id; exec "$@"'
        inside = ["ip", "netns", "exec", hosts[k], "sh", "-c", own, identity]
        return hil(file, "--role", role, *link, inside=inside)

    with side(0, scenario(tmp_path), "filter"):
        with side(1, tmp_path / "bench.yaml", "simulator") as simulator:
            assert simulator.wait(120) == 0, (tmp_path / "log").read_text()
        assert outcome(tmp_path)["reasons"]["OBSTACLE"] > 0

        (again := tmp_path / "cut").mkdir()
        file = scenario(again, **{"obstacles.s": [500.0], "end": 500.0, "duration": 9.0})
        with side(1, file, "simulator") as simulator:
            await_log(again, "under way")
            for pause, state in ((1.0, "down"), (2.0, "up")):
                time.sleep(pause)
                subprocess.run(["ip", "-n", hosts[0], "link", "set", "wire", state], check=True)
            assert simulator.wait(120) == 1, (again / "log").read_text()
    found, trace = outcome(again), Result.load(again / "out/result.json").trace
    assert found["missed"] >= 40
    assert found["round_trip"]["max"] > 1.5
    assert "STATE_STALE" in (tmp_path / "log").read_text()
    assert "COMMAND_STALE" in trace["reason"]
    assert min(trace["speed"]) < 15 < max(trace["speed"])
    assert any(Reason[name].guaranteed for name in trace["reason"][-25:])
