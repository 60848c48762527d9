import json
import os
from pathlib import Path

import numpy as np
import pytest

from rcbf_ros import Reason
from rcbf_ros.cli.main import main
from rcbf_ros.cli.processes import run_over_ros
from rcbf_ros.sim.scenario import load_scenario
from support.vehicles import SEDAN, parameter_file

pytest.importorskip("rclpy", reason="needs ROS 2, or the `ros` extra")
pytest.importorskip("rosbags", reason="needs the `tools` extra")
from rosbags.typesys import get_types_from_msg

from rcbf_ros.tools.logs.bag import Bag
from rcbf_ros.tools.logs.definitions import store_for
from support import bags

for name in ("Obstacle", "ObstacleArray"):
    definition = (Path(__file__).parents[2] / f"msg/{name}.msg").read_text()
    bags.STORE.register(get_types_from_msg(definition, f"rcbf_ros/msg/{name}"))

CAR = {
    "vehicle": SEDAN,
    "actuator": {"sector": [0.7, 1.3], "delay": 0.04, "max_angle": 0.2},
    "command": {"type": bags.DRIVE, "steering_field": "steer", "speed_field": "speed"},
}


def replay(bag, *options):
    out = bag.with_name(f"{bag.name}_replay")
    assert main(["replay", str(bag), "--out", str(out), *map(str, options)]) == 0
    ticks = np.genfromtxt(out / "ticks.csv", delimiter=",", names=True)
    return json.loads((out / "summary.json").read_text()), ticks


def test_a_recorded_demo_gives_the_commands_that_were_published(ros, tmp_path):
    car = load_scenario("highway").run("lookahead", {"simulator.end": 130})
    robot = load_scenario("robot").run(None, {"simulator.duration": 5})
    results = run_over_ros([car, robot], [tmp_path / "car", tmp_path / "robot"])

    summary, ticks = replay(tmp_path / "car")
    assert ticks["command"].tolist() == results[0].trace["command"]
    assert (summary["compared"], summary["differing"]) == (len(ticks), 0)
    assert [x["reason"] for x in summary["interventions"]] == ["OBSTACLE"]
    _, ticks = replay(tmp_path / "robot")
    assert ticks[["command_0", "command_1"]].tolist() == list(
        map(tuple, results[1].trace["command"])
    )

    with Bag(tmp_path / "car") as bag:  # as if the filter had died after a second
        for connection in bag._readers[0].connections:
            bags.STORE.register(store_for(connection).fielddefs)
        kept = [x for x in bag.messages(bag.types) if x[1] < 1 or "status" not in x[0]]
    cut = bags.write(tmp_path / "cut", kept)
    assert replay(cut, "--params", tmp_path / "car/params.yaml")[0]["skipped"] > 100
    assert "<error" in (tmp_path / "cut_replay/junit.xml").read_text()

    warier = parameter_file(tmp_path, car.safety_filter | {"lookahead.margin": 1.0})
    assert replay(tmp_path / "car", "--params", warier)[0]["differing"] > 0


@pytest.fixture(scope="module")
def recorded(ros, tmp_path_factory):
    """A car whose driver changes speed, which its status does not show, and a robot that scans."""
    folder = tmp_path_factory.mktemp("recorded")
    changes = {"obstacles.s": [70.0, 210.0, 320.0], "end": 80.0}
    changes |= {"driver.times": [1.0, 2.0, 2.5], "driver.speeds": [17.0, 22.0, 15.0]}
    car = load_scenario("bench").run(None, {f"simulator.{k}": v for k, v in changes.items()})
    robot = load_scenario("robot").run(None, {"simulator.duration": 8})
    run_over_ros([car, robot], [folder / "car", folder / "robot"])
    return folder


@pytest.mark.parametrize("kind", ["car", "robot"])
@pytest.mark.parametrize(("topic", "delay"), [("status", 0.03), ("status", 0.9), ("nominal", 0.3)])
def test_a_recorder_that_gets_a_topic_late_changes_nothing(recorded, tmp_path, kind, topic, delay):
    with Bag(recorded / kind) as bag:
        for connection in bag._readers[0].connections:
            bags.STORE.register(store_for(connection).fielddefs)
        events = [
            (x, time + delay * x.endswith(topic), m) for x, time, m in bag.messages(bag.types)
        ]
    late = bags.write(tmp_path / "late", sorted(events, key=lambda event: event[1]))
    summary, ticks = replay(late, "--params", recorded / kind / "params.yaml")
    statuses = [
        m for x, _, m in events if x.endswith("status") and Reason(m.reason) is not Reason.INACTIVE
    ]
    assert summary["altered"] > 0
    assert (summary["compared"], summary["differing"]) == (len(statuses), 0)
    barriers = np.array([status.barrier for status in statuses])
    assert ticks["barrier"][np.isfinite(barriers)].tolist() == list(filter(np.isfinite, barriers))


def scanned(distance, time, **header):
    ranges = {"ranges": np.float32([distance]), "range_max": 200.0, "angle_increment": 0.01}
    return "/car/scan", bags.message("sensor_msgs/msg/LaserScan", time, **ranges, **header)


def reported(distance, time, **header):
    post = bags.message("rcbf_ros/msg/Obstacle", position__x=distance, radius=0.1)
    kind = "rcbf_ros/msg/ObstacleArray"
    return "/car/obstacles", bags.message(kind, time, obstacles=[post], **header)


def drive(ticks=250, sense=reported):
    """At 20 m/s straight at a post 120 m off. The odometry is away from 1 s to 1.6 s."""
    link = bags.message(
        "geometry_msgs/msg/TransformStamped",
        header__frame_id="base",
        child_frame_id="laser",
        transform__translation__x=2.0,
        transform__translation__y=0.3,
        transform__rotation__w=1.0,
    )
    yield "/tf_static", 1000.0, bags.message("tf2_msgs/msg/TFMessage", transforms=[link])
    for k in range(ticks):
        time, x = 1000 + k / 50, 0.4 * k
        if not 50 <= k < 80:
            pose = {"pose__pose__position__x": x, "pose__pose__orientation__w": 1.0}
            frames = {"header__frame_id": "map", "child_frame_id": "base"}
            odometry = bags.message(
                "nav_msgs/msg/Odometry", time, twist__twist__linear__x=20.0, **pose, **frames
            )
            yield "/ekf/state", time + 0.001, odometry
        topic, seen = sense(118 - x, time, header__frame_id="laser")
        yield topic, time + 0.002, seen
        yield "/drive", time + 0.003, bags.message(bags.DRIVE, time, speed=20.0)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_drive_with_no_filter_shows_when_why_and_how_much(tmp_path, capsys, storage):
    bag, params = bags.write(tmp_path / "<b>", drive(), storage), parameter_file(tmp_path, CAR)
    for options, complaint in (([], "--params"), (["--params", str(params)], "/drive  other_msgs")):
        assert main(["replay", str(bag), *options]) == 2
        assert complaint in capsys.readouterr().err

    summary, ticks = replay(bag, "--params", params, "--topic", "cmd_nominal=/drive")
    stale, swerve = summary["interventions"][0], summary["interventions"][-1]
    assert (stale["reason"], stale["stop"]) == ("STATE_STALE", True)
    assert (stale["start"], stale["duration"]) == pytest.approx((1.2, 0.4), abs=0.03)
    assert (swerve["reason"], swerve["guaranteed"]) == ("OBSTACLE", True)
    assert 2.5 < swerve["start"] < 4.9
    assert swerve["change"] == [ticks["command"].min()]  # the post is on the left
    assert "Replay of &lt;b&gt;" in (tmp_path / "<b>_replay/report.html").read_text()


def test_odometry_that_is_late_by_a_varying_time_invents_no_stop(tmp_path):
    events = [
        (topic, time + (0.12 * (time % 1) if topic == "/ekf/state" else 0), message)
        for topic, time, message in drive(ticks=49)
    ]
    bag = bags.write(tmp_path / "bag", sorted(events, key=lambda event: event[1]))
    params = parameter_file(tmp_path, CAR)
    summary, _ = replay(bag, "--params", params, "--topic", "cmd_nominal=/drive")
    assert set(summary["reasons"]) == {"NOMINAL"}


def test_a_scan_is_placed_by_the_bags_transforms(tmp_path):
    bag = bags.write(tmp_path / "bag", drive(sense=scanned))
    params = parameter_file(tmp_path, CAR | {"scan": {"enabled": True}})
    summary, ticks = replay(bag, "--params", params, "--topic", "cmd_nominal=/drive")
    assert ticks["command"].max() == 0 > ticks["command"].min()  # the post is on the left
    assert summary["reasons"]["UNSEEN"] > 0  # one beam does not show the way round it


@pytest.mark.parametrize("speed_field", ["speed", ""])
def test_a_car_that_brakes_is_slowed_by_a_cap_or_else_asked_to_stop(tmp_path, speed_field):
    car = CAR | {"braking": {"deceleration": 5.0}, "road": {"left": 1.2, "right": 1.2}}
    car |= {"obstacles": {"x": [120], "y": [0], "radius": [0.1]}}
    car["command"] = CAR["command"] | {"speed_field": speed_field, "stop": ["speed=0"]}
    bag = bags.write(
        tmp_path / "bag", (x for x in drive(205, scanned) if x[1] > 1002 or "tf" in x[0])
    )
    summary, ticks = replay(
        bag, "--params", parameter_file(tmp_path, car), "--topic", "cmd_nominal=/drive"
    )
    first = summary["interventions"][0]
    assert first["guaranteed"]
    assert 1.5 < first["start"] < 2
    assert (ticks["slowed"].max() > 0, first["stop"]) == (bool(speed_field), not speed_field)


def test_a_guarantee_that_is_lost_during_an_intervention_is_reported_when_it_is_lost(tmp_path):
    bag = bags.write(
        tmp_path / "bag", (x for x in drive(290) if x[1] > 1002 or x[0] == "/tf_static")
    )
    summary, _ = replay(
        bag, "--params", parameter_file(tmp_path, CAR), "--topic", "cmd_nominal=/drive"
    )
    swerve, lost = (
        next(x for x in summary["interventions"] if x["guaranteed"] == g) for g in (True, False)
    )
    assert (swerve["reason"], lost["reason"]) == ("OBSTACLE", "INFEASIBLE")
    assert lost["start"] > swerve["start"] + 0.5
    assert "<failure" in (tmp_path / "bag_replay/junit.xml").read_text()


def test_a_users_system_is_recorded_and_replayed(ros, tmp_path, monkeypatch):
    pytest.importorskip("sympy", reason="needs the `symbolic` extra")
    examples = Path(__file__).parents[2] / "examples"
    monkeypatch.syspath_prepend(examples)
    monkeypatch.setenv("PYTHONPATH", str(examples), prepend=os.pathsep)
    run = load_scenario(str(examples / "cart.yaml")).run("recbf", {"simulator.duration": 2})
    (result,) = run_over_ros([run], [tmp_path / "cart"])
    assert replay(tmp_path / "cart")[1]["command"].tolist() == [
        u for (u,) in result.trace["command"]
    ]
