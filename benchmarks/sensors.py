"""What it costs to take a reading in, at the usual size and at ten times that.

A cloud is timed from its serialised bytes, as the node gets it. The robot drives through a room.
"""

import timing  # noqa: F401  # isort: skip

import time
import tracemalloc
from array import array

import numpy as np
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import PointCloud2, PointField

from rcbf_ros import Motion, SafetyFilter
from rcbf_ros.nodes.cloud import read_cloud
from support.robots import ROUND, SCAN


def walls(angles):
    return 6 / np.maximum(abs(np.cos(angles)), abs(np.sin(angles)))


def room(rings, columns, scale=1.0):
    angles, slopes = np.linspace(-np.pi, np.pi, columns), np.linspace(-0.4, 0.4, rings)[:, None]
    ranges = np.minimum(scale * walls(angles), np.where(slopes < 0, -0.6, 2.4) / slopes)
    rows = np.dstack([ranges * np.cos(angles), ranges * np.sin(angles), ranges * slopes, ranges])
    fields = [PointField(name=n, offset=4 * k, datatype=7, count=1) for k, n in enumerate("xyz")]
    shape = {"height": rings, "width": columns, "point_step": 16, "row_step": 16 * columns}
    data = array("B", rows.astype("f4").tobytes())
    return PointCloud2(fields=fields, data=data, **shape)


def cloud(rings, columns):
    wire = serialize_message(room(rings, columns))
    sensor = {"sensors.top": {"type": "cloud", "mount": [0, 0, 0.6, 0, 0, 0], "resolution": 0.05}}

    def see(safety, now):
        safety._see("top", "cloud", lambda: read_cloud(deserialize_message(wire, PointCloud2)), now)

    return f"a cloud of {rings * columns} points", sensor, see


def scan(beams):
    ranges = walls(np.linspace(-2.35, 2.35, beams))

    def see(safety, now):
        safety.see_scan(ranges, -2.35, 4.7 / (beams - 1), 0.1, 30.0, now)

    return f"a scan of {beams} beams", SCAN, see


def measure(name, parameters, see):
    safety, times = SafetyFilter(ROUND | parameters), []
    for k in range(101):
        if k == 100:
            tracemalloc.start()
        began = time.perf_counter()
        see(safety, k / 20)
        answer = safety.step(Motion(k / 100, 0, 0, 0.2, 0, 0), (0.2, 0), k / 20)
        times.append(time.perf_counter() - began)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    median, most = 1e3 * np.percentile(times[:-1], [50, 100])
    reason = answer.reason.name
    print(f"{name:28} {median:5.1f} ms, at most {most:5.1f}; {peak / 1e6:5.1f} MB; {reason}")


if __name__ == "__main__":
    for case in (scan(1080), scan(10_800), cloud(16, 1630), cloud(128, 2048), cloud(128, 7800)):
        measure(*case)
