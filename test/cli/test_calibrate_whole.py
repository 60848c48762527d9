import re

import pytest

from rcbf_ros import SafetyFilter
from rcbf_ros.cli.main import main
from rcbf_ros.params.files import config_folder, read_node, read_sections

pytest.importorskip("rosbags", reason="needs the `tools` extra")
from support import drives

CAR = """\
# Our car.
safety_filter:
  ros__parameters:
    vehicle: {mass: 3.5, front_axle: 0.16, rear_axle: 0.17, length: 0.55, width: 0.3}
    actuator.delay: 0.5   # by ear
    # The wiring.
    odometry: {centre_x: 0.17, reversed: true}
    scan: {enabled: true}
    mount: {frame: laser, x: 0.17}
    command: {type: other_msgs/msg/Drive, steering_field: steer, speed_field: speed}
planner:
  ros__parameters: {name: "on"}
"""
ROBOT = """\
/**:
  ros__parameters:
    system: differential_drive
    robot: {footprint: [0.2, 0.15, -0.2, 0.15, -0.2, -0.15, 0.2, -0.15]}
    sensors: {front: {type: scan, topic: scan, mount: [0.0, 0.0, 0.1, 0.0, 0.0, 0.0]}}
    command: {type: geometry_msgs/msg/Twist}
"""


@pytest.fixture(scope="module")
def car_bag(tmp_path_factory):
    return drives.car(tmp_path_factory.mktemp("car"))


@pytest.fixture
def calibrate(tmp_path, capsys):
    """Gives the values or None, the file's text, and the messages."""

    def run(bag, text, *more):
        (mine := tmp_path / "mine.yaml").write_text(text)
        arguments = [bag, "--params", mine, "--out", tmp_path, *more]
        failed, file = main(["calibrate", *map(str, arguments)]), tmp_path / "calibrated.yaml"
        assert mine.read_text() == text
        if failed:
            return None, "", capsys.readouterr().err
        SafetyFilter(values := read_node(file, "safety_filter"))
        return values, file.read_text(), capsys.readouterr().err

    return run


def mark(text, key):
    return re.search(rf"[ .]{key}: .*?# (\w+)", text)[1]


def test_a_car_from_its_sizes_and_mass(calibrate, car_bag, tmp_path):
    found, text, _ = calibrate(car_bag, CAR)
    low, high = found["actuator.sector"]
    assert 0.75 < low < 0.9 < high < 1.05
    assert found["actuator.trim"] == pytest.approx(-0.02, abs=0.002)
    assert found["actuator.offset"] < 0.005
    timing = [found[name] for name in ("actuator.delay", "actuator.lag", "scan.latency")]
    assert timing == pytest.approx([0.06, 0.05, 0.08], abs=0.012)
    tyres = found["vehicle.front_stiffness"], found["vehicle.rear_stiffness"]
    assert tyres == pytest.approx((90, 110), rel=0.15)
    assert 3.2 < found["braking.deceleration"] <= min(4, 0.7 * found["vehicle.grip"])
    assert 0.03 < found["estimate.speed"] < 0.045
    assert found["scan.mask"] == pytest.approx([1.87, 2.03], abs=0.03)
    assert (found["imu.enabled"], found["imu.scale"]) == (True, pytest.approx(-57.3, abs=0.01))
    assert [mark(text, key) for key in ("trim", "comfort")] == ["measured", "guess"]
    assert all(comment in text for comment in ("# Our car.", "# by ear", "# The wiring."))
    assert read_sections(tmp_path / "calibrated.yaml")["planner"] == {"name": "on"}


@pytest.mark.parametrize("wheel", ["", "    wheel.type: std_msgs/msg/Float64\n"])
def test_a_working_file_and_a_wheel_that_meets_its_stops(calibrate, tmp_path, wheel):
    shipped = (config_folder() / "f1tenth_car.yaml").read_text()
    shipped = shipped.replace("drive.steering_angle", "steer").replace("drive.speed", "speed")
    shipped = shipped.replace("{follow_heading: true}", "{file: line.csv}").replace("3.74", "3.5")
    (tmp_path / "line.csv").write_text("x,y\n0,0\n5,0\n10,0\n15,0\n")
    bag = drives.car(tmp_path, lock=0.2)
    found, text, _ = calibrate(bag, shipped.replace("    rate:", wheel + "    rate:"))
    assert found["actuator.max_angle"] == pytest.approx(0.2, abs=0.01)
    assert found["actuator.sector"] == pytest.approx([0.85, 0.95], abs=0.06)
    assert found["actuator.trim"] == pytest.approx(-0.02, abs=0.002)
    assert f"file: {tmp_path / 'line.csv'}" in text
    assert all(comment in text for comment in re.findall("#.*", shipped))
    assert "# guess" not in text


def test_what_the_drive_does_not_show_is_kept(calibrate, tmp_path):
    bag = drives.car(tmp_path, weaves=False, seconds=14)
    found, text, said = calibrate(bag, CAR + "/**:\n  ros__parameters: {imu.scale: -57.3}\n")
    assert found["actuator.delay"] == 0.5
    assert "actuator.delay: 0.5   # kept" in text
    assert [mark(text, key) for key in ("sector", "front_stiffness")] == ["guess", "guess"]
    assert "scan.latency" not in found
    assert "weave in quick steps" in said


def test_a_robot(calibrate, tmp_path):
    found, text, _ = calibrate(drives.robot(tmp_path), ROBOT)
    assert found["robot.speed_sector"] == pytest.approx([0.84, 0.96], abs=0.03)
    assert found["robot.turn_sector"] == pytest.approx([1.14, 1.26], abs=0.03)
    assert found["robot.delay"] == pytest.approx(0.2, abs=0.03)
    assert 0.8 < found["robot.deceleration"] <= 1
    assert 2.4 < found["robot.turn_deceleration"] <= 3
    assert found["sensors.front.latency"] == pytest.approx(0.12, abs=0.012)
    assert found["sensors.front.mask"] == pytest.approx([1.87, 2.03], abs=0.03)
    assert "robot.max_speed" not in found
    assert mark(text, "turn_deceleration") == "measured"


def test_a_robots_top_speed_is_no_weak_gain(calibrate, tmp_path):
    found = calibrate(drives.robot(tmp_path, top=0.55), ROBOT)[0]
    assert found["robot.max_speed"] == pytest.approx(0.55, abs=0.02)
    assert found["robot.speed_sector"] == pytest.approx([0.84, 0.96], abs=0.03)


def test_one_speed_cannot_tell_the_two_apart(calibrate, tmp_path):
    _, text, said = calibrate(drives.robot(tmp_path, top=0.3), ROBOT)
    assert mark(text, "speed_sector") == "guess"
    assert "may be its top speed" in said


def test_open_loop_odometry_is_refused(calibrate, tmp_path):
    assert "only echoes" in calibrate(drives.robot(tmp_path, True, 25), ROBOT)[2]


@pytest.mark.parametrize(
    ("text", "more", "complaint"),
    [
        (CAR, ["--topic", "imu="], "the yaw rate only echoes the command"),
        (CAR.replace("reversed: true", "reversed: false"), [], "set odometry.reversed to true"),
        (CAR.replace("mass: 3.5, ", ""), [], "vehicle.mass"),
        (CAR.replace("field: steer", "field: angle"), [], "expected one of steer, speed"),
        (CAR, ["--topic", "odom=/scan"], "expected nav_msgs/msg/Odometry"),
        (CAR, ["--topic", "gyro=/imu"], "expected one of cmd_safe"),
        (CAR, ["--topic", "imu"], "NAME=TOPIC"),
    ],
    ids=["echo", "reversed", "mass", "field", "type", "name", "form"],
)
def test_bad_input_is_refused_with_its_cause(calibrate, car_bag, text, more, complaint):
    found, _, said = calibrate(car_bag, text, *more)
    assert found is None
    assert complaint in said


def test_the_users_file_is_never_replaced(car_bag, tmp_path):
    (mine := tmp_path / "calibrated.yaml").write_text(CAR)
    assert main(["calibrate", str(car_bag), "--params", str(mine), "--out", str(tmp_path)]) == 2
    assert mine.read_text() == CAR
