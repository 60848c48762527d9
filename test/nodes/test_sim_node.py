import subprocess
import sys

from rcbf_ros.cli.processes import MODULES
from rcbf_ros.msg import FilterStatus
from rcbf_ros.params.files import write_sections
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import load_scenario
from support.stack import Stack


def test_in_real_time_it_runs_to_its_end_and_reports_leaving_the_sector(tmp_path):
    changes = {"simulator.duration": 1.5, "simulator.output": str(tmp_path / "result.json")}
    changes |= {"simulator.nonlinearity.kind": "dead_zone", "simulator.start.e": 0.2}
    run, processes = load_scenario("highway").run(None, changes), {}
    try:
        for name, values in (
            ("filter", run.safety_filter),
            ("driver", run.simulator),
            ("sim", run.simulator),
        ):
            write_sections(tmp_path / name, {"/**": values})
            line = [sys.executable, "-m", MODULES[name], "--ros-args"]
            line += ["--params-file", tmp_path / name, "-r", "__ns:=/real_time"]
            processes[name] = subprocess.Popen(line, stderr=subprocess.PIPE, text=True)
        assert "dead_zone left the stated sector" in processes["sim"].communicate(timeout=60)[1]
    finally:
        for process in processes.values():
            process.kill()
            process.communicate()
    result = Result.load(tmp_path / "result.json")
    assert result.summary()["ticks"] == 75
    assert result.left_sector_at is not None


def test_it_does_not_wait_for_ever_on_a_stop_that_its_waiting_prolongs(tmp_path):
    write_sections(tmp_path / "sim", {"/**": load_scenario("bench").run(None).simulator})
    status = FilterStatus(stop=True, reason=FilterStatus.STATE_STALE, detail="STATE_STALE")
    with Stack(tmp_path, tmp_path / "sim", module="{}.sim.simulator", is_watched=True) as stack:
        stack.sources = {"cmd_safe": lambda: stack.command, "safety_filter/status": lambda: status}
        stack.until(lambda: "asks for a stop: STATE_STALE" in stack.log.read_text())
        assert "under way" not in stack.log.read_text()
        status.reason = FilterStatus.ACTUATOR_MISMATCH
        stack.until(lambda: "under way" in stack.log.read_text())
