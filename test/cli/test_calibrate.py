import json
import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml

from rcbf_ros import SteeringFilter
from rcbf_ros.cli.main import main
from support.logs import draw, misses, save
from support.vehicles import SEDAN

pytest.importorskip("rosbags", reason="needs the `tools` extra")
from support import bags

ROWS, TRUTH = draw("steps", "sides", seed=5, duration=30)
TOPICS = ["--command", "drive:steer", "--measured", "/joints:position.1"]


@pytest.fixture
def calibrate(tmp_path, capsys):
    def run(*arguments):
        status = main(["calibrate", *map(str, arguments), "--json", "--out", str(tmp_path / "out")])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


def make_bag(folder, storage):
    def events():
        for time, command, angle in (ROWS + np.array([1.7e9, 0, 0])).tolist():
            yield "/car/drive", time + 0.3, bags.message(bags.DRIVE, time, steer=command)
            joints = bags.message("sensor_msgs/msg/JointState", time, position=np.array([0, angle]))
            yield "/joints", time + 0.305, joints

    return bags.write(folder / "bag", events(), storage)


def test_its_block_goes_into_a_parameter_file_and_earlier_output_is_kept(tmp_path, calibrate):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/actuator.yaml").write_text("mine")
    found = calibrate(save(tmp_path / "$log$.csv", ROWS))
    assert misses(found, TRUTH) == []
    block = yaml.safe_load((tmp_path / "out/actuator.yaml").read_text())
    assert block == {"actuator": {key: found[key] for key in ("sector", "offset", "delay", "lag")}}
    SteeringFilter(block | {"vehicle": SEDAN, "method": "recbf"})
    assert (tmp_path / "out/actuator.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "out/actuator.1.yaml").read_text() == "mine"


def test_from_a_yaw_rate_with_a_stop_and_a_stall(tmp_path, calibrate):
    rows, truth = draw("steps", "constant", seed=4)
    time, command, wheel = rows.T
    speed = np.where((time > 20) & (time < 25), 0.0, 3 + np.sin(time))
    rate = np.degrees(speed * np.tan(wheel) / 0.33) * ((time < 40) | (time > 45))
    save(tmp_path / "car.csv", np.column_stack([time, command, 3.6 * speed]), "t,delta,V [km/h]")
    save(tmp_path / "imu.csv", np.column_stack([time, rate])[::2], "time,wz")
    options = ["--command", "delta", "--speed", "v", "--yaw-rate", "wz"]
    assert "--wheelbase" in calibrate(tmp_path, *options)
    assert "deg/s" in calibrate(tmp_path, *options, "--wheelbase", 0.33)
    found = calibrate(tmp_path, *options, "--wheelbase", 0.33, "--yaw-rate-unit", "deg/s")
    assert misses(found, truth) == []
    assert "did not turn" in found["warnings"][0]


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_bag_whole_and_truncated(tmp_path, calibrate, storage):
    bag = make_bag(tmp_path, storage)
    assert misses(calibrate(bag, *TOPICS), TRUTH) == []
    assert "/car/drive  other_msgs/msg/Drive  3000 messages" in calibrate(bag)
    assert "expected one of steer, speed" in calibrate(bag, *TOPICS, "--command", "drive:angle")

    file = next(path for path in bag.iterdir() if path.name != "metadata.yaml")
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 2 // 3])
    for _ in ("with its metadata", "as a killed recorder leaves it"):
        complaint = calibrate(bag, *TOPICS)
        assert "truncated or damaged" in complaint
        assert "/joints" in complaint
        (bag / "metadata.yaml").unlink(missing_ok=True)


def test_the_guides_log(tmp_path, capsys, calibrate):
    runpy.run_path(str(Path(__file__).parents[2] / "examples/make_log.py"))
    (tmp_path / "log.csv").write_text(capsys.readouterr().out)
    found = calibrate(tmp_path / "log.csv")
    assert misses(found, {"sector": (0.8, 1.15), "delay": 0.06, "lag": 0.08}) == []
    assert found["warnings"] == []
