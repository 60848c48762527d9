"""Calibration of known actuators, and of long logs. Usage: calibrate.py [SEEDS [HOURS...]]"""

import timing  # noqa: F401  # isort: skip

import dataclasses
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from rcbf_ros.tools.calibration.drive import align
from rcbf_ros.tools.calibration.fit import calibrate
from rcbf_ros.tools.logs.signal import make_signal
from support import bags
from support.logs import ACTUATORS, COMMANDS, draw, misses, save


def accuracy(seeds: int) -> None:
    for command in COMMANDS:
        failed, kinds = 0, Counter()
        for actuator in ACTUATORS:
            for seed in range(100, 100 + seeds):
                rows, truth = draw(command, actuator, seed)
                signals = (make_signal("", rows[:, 0], column) for column in rows[:, 1:].T)
                found = dataclasses.asdict(calibrate(align(*signals), 0.999, 0.05)[0])
                broken = misses(found, truth)
                failed += bool(broken)
                kinds.update(f"{actuator}: {name}" for name in broken)
        print(f"{command}: {failed} of {seeds * len(ACTUATORS)} miss {dict(kinds)}", flush=True)


def as_bag(folder: str, rows: np.ndarray) -> list:
    def events() -> Iterator[tuple]:
        drive, wheel = bags.message(bags.DRIVE), bags.message("std_msgs/msg/Float64")
        for stamp, drive.steer, wheel.data in rows:
            yield from (("/command", stamp, drive), ("/measured", stamp, wheel))

    return [bags.write(Path(folder, "bag"), events()), "--command", "command:steer"]


def size(hours: float) -> None:
    rows, truth = draw("steps", "varying", 0, duration=3600 * hours)
    for kind in ("CSV", "MCAP"):
        with tempfile.TemporaryDirectory() as folder:
            log = [save(Path(folder, "log.csv"), rows)] if kind == "CSV" else as_bag(folder, rows)
            line = [sys.executable, "-m", "rcbf_ros.cli.main", "calibrate", *log, "--json"]
            began = time.perf_counter()
            child = subprocess.Popen(
                line, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
            found, peak = json.load(child.stdout), os.wait4(child.pid, 0)[2].ru_maxrss * 1024
            took = f"{time.perf_counter() - began:.0f} s, {peak / 1e6:.0f} MB"
            print(f"{hours:g} h as {kind}: {took}", *misses(found, truth), flush=True)


if __name__ == "__main__":
    seeds, *lengths = sys.argv[1:] or ["10", "1", "10"]
    for length in lengths:
        size(float(length))
    accuracy(int(seeds))
