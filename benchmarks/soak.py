"""The node's resident memory while faults come and go. Usage: soak.py [MINUTES [PATH.csv]]"""

from probe import CAR, Odometry, Vector3, rclpy, resident, started  # isort: skip

import itertools
import math
import os
import sys
import time


def spoil(fault: str, message: object) -> bool:
    if isinstance(message, Odometry):
        pose = message.pose.pose
        pose.position.x = {"not finite": math.nan, "jump": 500.0}.get(fault, 0.0)
        pose.orientation.w = float(fault != "zero quaternion")
        message.header.stamp.sec += {"future": 9, "reversed": -9}.get(fault, 0)
    elif isinstance(message, Vector3) and fault == "bad command":
        message.x = math.nan
    return fault == f"no {type(message).__name__}"


def main(minutes: str = "10", path: str = "") -> None:
    rclpy.init()
    faults = ["not finite", "jump", "zero quaternion", "future", "reversed", "bad command"]
    faults += ["no Odometry", "no Vector3", "no LaserScan"]
    parameters = CAR | {"scan.enabled": True, "path.file": path and os.path.abspath(path)}
    with started(parameters) as (probe, pid):
        began, reported = time.monotonic(), -1
        for fault in itertools.cycle(faults):
            for name, seconds in ((fault, 1.0), ("", 2.0)):
                probe.spoil = lambda message, name=name: spoil(name, message)
                probe.run(100, seconds)
            if (minute := int((time.monotonic() - began) / 60)) > reported:
                reported = minute
                print(f"minute {minute}: {resident(pid):.1f} MB", flush=True)
            if minute >= float(minutes):
                return


if __name__ == "__main__":
    main(*sys.argv[1:])
