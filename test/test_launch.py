"""The launch files, under the real launch_ros."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rcbf_ros.params.files import config_folder
from rcbf_ros.sim.scenario import load_scenario, save_scenario

pytest.importorskip("launch_ros", reason="launch_ros is not on PyPI; see docs/development.md")

RUNNER = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import IncludeLaunchDescription
service = LaunchService(noninteractive=True)
arguments = [argument.split(":=") for argument in sys.argv[2:]]
include = IncludeLaunchDescription(sys.argv[1], launch_arguments=arguments)
service.include_launch_description(LaunchDescription([include]))
sys.exit(service.run())
"""


@pytest.fixture
def launch(ros, tmp_path):
    started = []

    def start(file, *arguments):
        path = Path(__file__).parents[1] / "launch" / file
        environment = {"AMENT_PREFIX_PATH": sys.prefix} | os.environ
        environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
        process = subprocess.Popen(
            [sys.executable, "-c", RUNNER, path, *arguments],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            process.send_signal(signal.SIGINT)
            process.communicate(timeout=30)


@pytest.mark.parametrize(
    ("arguments", "clearance"),
    [
        ([], 0.036),
        (["method:=ecbf"], -0.069),
        (["sector:=[0.8, 1.2]", "nonlinearity:=gain"], 0.099),
        (["scenario:=sweep", "run:=theta_06"], 0.211),
    ],
)
def test_the_simulation(launch, tmp_path, arguments, clearance):
    process = launch("simulation.launch.py", f"output:={tmp_path / 'result.json'}", *arguments)
    printed = process.communicate(timeout=120)[0]
    assert process.returncode == 0, printed
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["clearance"] == pytest.approx(clearance, abs=0.002)


def test_a_bad_argument_is_refused_by_name(launch):
    process = launch("simulation.launch.py", "method:=mpc")
    assert "method: got 'mpc'" in process.communicate(timeout=60)[0]
    assert process.returncode != 0


def test_a_node_that_fails_fails_the_launch(launch, tmp_path):
    process = launch("simulation.launch.py", f"output:={tmp_path / 'missing/result.json'}")
    printed = process.communicate(timeout=120)[0]
    assert "ended with status" in printed
    assert process.returncode != 0


def test_the_filter_alone_takes_a_file_a_namespace_and_remappings(ros, launch):
    file = config_folder() / "paper.yaml"
    launch("filter.launch.py", f"params_file:={file}", "namespace:=car", "cmd_safe:=/drive")
    node, deadline = ros.create_node("observer"), time.monotonic() + 30
    found = []
    while time.monotonic() < deadline and found != [("/car", "safety_filter")]:
        time.sleep(0.1)
        publishers = node.get_publishers_info_by_topic("/drive")
        found = [(info.node_namespace, info.node_name) for info in publishers]
    node.destroy_node()
    assert found == [("/car", "safety_filter")]


def filter_process(launched):
    for _ in range(600):
        for task in Path(f"/proc/{launched.pid}/task").iterdir():
            if children := (task / "children").read_text().split():
                return int(children[0])
        time.sleep(0.1)
    raise AssertionError("the filter was not started")


def test_when_the_filter_dies_launch_says_so_and_fails(launch):
    process = launch("filter.launch.py", "params_file:=paper")
    os.kill(filter_process(process), signal.SIGKILL)
    assert "the safety filter ended with status -9" in process.communicate(timeout=60)[0]
    assert process.returncode != 0


def test_the_include_in_the_docs_takes_sim_time_and_leaks_nothing(launch, tmp_path):
    page = (Path(__file__).parents[1] / "docs/stacks.md").read_text()
    snippet = page.split("```python\n")[1].split("```")[0].replace("my_car.yaml", "highway")
    (tmp_path / "parent.launch.py").write_text(f"""
from launch import LaunchDescription
from launch.actions import *
from launch.substitutions import *
from launch_ros.substitutions import FindPackageShare
def report(context):
    print("parent has", sorted(context.launch_configurations.items()), flush=True)
def generate_launch_description():
    return LaunchDescription([{snippet}, OpaqueFunction(function=report)])
""")
    process = launch(
        tmp_path / "parent.launch.py", "params_file:=nav2_params", "use_sim_time:=true"
    )
    seen = next(line for line in process.stdout if "parent has" in line)
    assert ("'nav2_params'" in seen, "cmd_safe" in seen) == (True, False)
    assert any("nothing has come on /clock" in line for line in process.stdout)


@pytest.mark.parametrize(("distro", "kind"), [("humble", "Twist"), ("kilted", "TwistStamped")])
def test_after_nav2(ros, launch, monkeypatch, distro, kind):
    monkeypatch.setenv("ROS_DISTRO", distro)
    launch("nav2.launch.py", f"namespace:={distro}")
    node, deadline = ros.create_node("observer"), time.monotonic() + 60
    while not (found := node.get_publishers_info_by_topic(f"/{distro}/cmd_vel_safe")):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    node.destroy_node()
    assert found[0].topic_type == f"geometry_msgs/msg/{kind}"


def test_a_list_in_a_users_own_launch_file_reaches_the_node(launch, tmp_path):
    (tmp_path / "own.launch.py").write_text("""
from launch import LaunchDescription
from launch_ros.actions import Node
def generate_launch_description():
    given = {"actuator.sector": [1.5, 0.5]}
    node = Node(package="rcbf_ros", executable="rcbf_filter", parameters=[given], output="screen")
    return LaunchDescription([node])
""")
    printed = launch(tmp_path / "own.launch.py").communicate(timeout=60)[0]
    assert "not valid YAML" not in printed
    assert "actuator.sector" in printed


@pytest.mark.parametrize(
    ("file", "method", "verdict"),
    [
        ("hil_computer.launch.py", "lookahead", "pass"),
        ("hil_rack.launch.py", "lookahead", "pass"),
        ("hil_computer.launch.py", "none", "fail"),
    ],
)
def test_hardware_in_the_loop_exits_with_its_verdict(launch, tmp_path, file, method, verdict):
    changes = {"verdict.deadline": 1.0, "verdict.behind": 5.0, "wheel.timeout": 5.0, "end": 110.0}
    changes = {f"simulator.{name}": value for name, value in changes.items()}
    run = load_scenario("bench").run(None, changes | {"safety_filter.method": method})
    save_scenario(tmp_path / "mine.yaml", "test", run)
    process = launch(file, f"scenario:={tmp_path / 'mine.yaml'}", f"out:={tmp_path}")
    printed = process.communicate(timeout=120)[0]
    assert json.loads((tmp_path / "verdict.json").read_text())["verdict"] == verdict, printed
    assert (process.returncode == 0) == (verdict == "pass")
    assert ("rcbf_rack" in printed) == ("rack" in file)
