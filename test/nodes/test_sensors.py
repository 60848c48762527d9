"""Clouds, range sensors and shared topics, as messages."""

import math
from array import array

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from sensor_msgs.msg import LaserScan, PointCloud2, PointField, Range
from visualization_msgs.msg import MarkerArray

from rcbf_ros import Reason
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.nodes.cloud import read_cloud
from support.robots import ROUND
from support.stack import Stack

ROBOT = ROUND | {"command.type": "geometry_msgs/msg/Twist"}
POINTS = np.arange(36.0).reshape(12, 3)


def cloud(points, kind="<f4", offsets=(0, 4, 8), step=12, height=1, padding=0):
    layout = {"names": list("xyz"), "formats": [kind] * 3, "offsets": offsets, "itemsize": step}
    table = np.zeros(len(points), np.dtype(layout))
    table["x"], table["y"], table["z"] = np.transpose(points)
    rows = np.pad(table.view(np.uint8).reshape(height, -1), ((0, 0), (0, padding)))
    code = {"f4": PointField.FLOAT32, "f8": PointField.FLOAT64, "i2": PointField.INT16}[kind[1:]]
    fields = [
        PointField(name=name, offset=offset, datatype=code, count=1)
        for name, offset in zip("xyz", offsets, strict=True)
    ]
    shape = {"height": height, "width": len(points) // height, "row_step": rows.shape[1]}
    data = array("B", rows.tobytes())
    return PointCloud2(fields=fields, point_step=step, is_bigendian=">" in kind, data=data, **shape)


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"offsets": (9, 1, 5), "step": 22},
        {"kind": ">f8", "offsets": (0, 8, 16), "step": 32},
        {"kind": "<i2", "height": 3, "padding": 7},
    ],
)
def test_any_layout_of_a_cloud_is_read(layout):
    assert np.transpose(read_cloud(cloud(POINTS, **layout))[:3]).tolist() == POINTS.tolist()


OFFSETS = np.linspace(0, 0.1, 12)


@pytest.mark.parametrize("stamp", [50, 1_700_000_000])
@pytest.mark.parametrize(
    ("name", "kind", "write", "expected"),
    [
        ("time", "f4", lambda _: OFFSETS - 0.1, OFFSETS - 0.1),
        ("t", "u4", lambda _: OFFSETS * 1e9, OFFSETS),
        ("offset_time", "u4", lambda _: OFFSETS * 1e9, OFFSETS),
        ("time_stamp", "u4", lambda _: OFFSETS * 1e9, OFFSETS),
        ("timestamp", "f8", lambda stamp: stamp + OFFSETS, OFFSETS),
        ("timestamp", "f8", lambda stamp: (stamp + OFFSETS) * 1e9, OFFSETS),
        ("timestamp", "f8", lambda _: 777 + OFFSETS, None),  # by another clock
        ("time", "f4", lambda _: 0 * OFFSETS, None),
    ],
)
def test_each_drivers_point_times_are_read(stamp, name, kind, write, expected):
    message = cloud(POINTS, step=20)
    message.header.stamp.sec = stamp
    np.ndarray(12, kind, message.data, 12, 20)[:] = write(stamp)
    code = {"u4": PointField.UINT32, "f4": PointField.FLOAT32, "f8": PointField.FLOAT64}[kind]
    message.fields.append(PointField(name=name, offset=12, datatype=code, count=1))
    times = read_cloud(message).times
    assert times is None if expected is None else times == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"width": 13}, "do not fit"),
        ({"height": 2, "width": 6, "row_step": 8}, "do not fit"),
        ({"point_step": 10}, "field z lies outside"),
        ({"fields": []}, "no numeric field x"),
        ({"height": 100_000}, "past the limit"),
    ],
)
def test_a_malformed_cloud_is_named(changes, message):
    bad = cloud(POINTS)
    for name, value in changes.items():
        setattr(bad, name, value)
    with pytest.raises(Fault, match=message):
        read_cloud(bad)


def forward():
    command = Twist()
    command.linear.x = 0.5
    return command


def test_a_cloud_in_an_optical_frame_and_a_sonar(tmp_path):
    optical = [0.1, 0.0, 0.3, -math.pi / 2, 0.0, -math.pi / 2]
    sensors = {
        "camera": {"type": "cloud", "topic": "depth/points", "mount": optical},
        "sonar": {"type": "range", "mount": [0.25, 0.0, 0.1, 0.0, 0.0, 0.0], "resolution": 0.02},
    }

    def wall(depth):
        return stack.stamped(cloud([(depth * k / 80, 0, depth) for k in range(-400, 400)]), "eye")

    def sonar(distance):
        message = Range(field_of_view=0.5, min_range=0.01, max_range=2.0, range=distance)
        return stack.stamped(message, "ear")

    with Stack(tmp_path, ROBOT | {"sensors": sensors}, forward()) as stack:
        stack.speed, stack.sources["depth/points"] = 0.0, lambda: wall(3.0)
        stack.until(lambda: stack.statuses and "no sonar" in stack.statuses[-1].detail)
        stack.sources["sonar"] = lambda: sonar(math.inf)
        stack.until(lambda: stack.outputs[-1].linear.x > 0.05)
        for topic, near, far in (
            ("sonar", sonar(0.02), sonar(2.0)),
            ("depth/points", wall(0.17), wall(3.0)),
        ):
            stack.sources[topic] = lambda m=near: stack.stamped(m)
            stack.expect(Reason.BLOCKED, lambda sent: sent.linear.x == 0)
            stack.sources[topic] = lambda m=far: stack.stamped(m)
        far.width += 1
        assert "do not fit" in stack.expect(Reason.OBSTACLES_INVALID).detail
        assert stack.change({"sensors.camera.max_height": 1.0}).successful
        assert not stack.change({"sensors.camera.topic": "other"}).successful


def test_one_of_two_scanners_on_a_topic_falls_silent(tmp_path):
    def scans():
        for frame, start in halves:
            half = LaserScan(
                angle_min=start, angle_increment=0.02, range_max=9.0, ranges=[2.0] * 158
            )
            stack.publisher("scan", LaserScan).publish(stack.stamped(half, frame))
        return stack.odometry()

    halves = [("laser", -1.57), ("base_link", 1.57)]
    with Stack(
        tmp_path, ROBOT | {"scan.enabled": True, "mount.frame": "laser"}, forward()
    ) as stack:
        shapes = stack.listen(MarkerArray, "safety_filter/markers")
        stack.speed, stack.sources["odom"], stack.command.linear.x = 0.0, scans, -0.5
        stack.expect(Reason.NOMINAL, lambda sent: sent.linear.x == -0.5)
        stack.until(
            lambda: shapes and {"footprint", "unseen"} <= {m.ns for m in shapes[-1].markers}
        )
        halves.pop()
        stack.until(lambda: "STALE: scan from base_link" in stack.statuses[-1].detail)
