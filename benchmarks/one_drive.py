"""From sizes and a mass to a working file, on three plants that we did not write.

Usage: one_drive.py [gym] [commonroad] [irsim] [--racetracks DIR] [--seeds N] [--out DIR]

Each plant has a hidden trim or gain and a hidden delay, a noisy twist, and scans that are a tick
older than their stamps. It drives two minutes of steps and stops, and `rcbf calibrate` gets the
bag. Hostile drivers and a good one then drive with the file that came out, and with no filter.
The gym needs f110_gym on the path, and a checkout of f1tenth_racetracks.
"""

import timing  # noqa: F401  # isort: skip

import argparse
import dataclasses
import tempfile
from collections import deque
from pathlib import Path

import numpy as np
import yaml
from foreign_plants import CommonRoad, Gym, IrSim

from rcbf_ros import SafetyFilter
from rcbf_ros.cli.main import main as rcbf
from rcbf_ros.params.files import read_node
from support import bags, drives

PLANTS = {"gym": Gym, "commonroad": CommonRoad, "irsim": IrSim}
START, NOISE = 100.0, 0.01  # s; and m/s or rad/s


def ticks(plant, seconds, safety=None):
    """Yields the time, the motion, the scan, the command and whether it is guaranteed."""
    rng, faults, ranges = np.random.default_rng(0), plant.faults, plant.ranges
    queue = deque([(0.0, 0.0)] * round(faults["delay"] * plant.rate))
    for tick in range(seconds * plant.rate):
        time, m, (dv, dr) = tick / plant.rate, plant.motion, rng.normal(0, NOISE, 2).tolist()
        m = dataclasses.replace(m, forward=m.forward + dv, yaw_rate=m.yaw_rate + dr)
        command, sure = tuple(map(float, plant.driver(m, ranges, time))), False
        if safety:
            step = plant.angles[1] - plant.angles[0]
            safety.see_scan(ranges, plant.angles[0], step, 0.0, plant.reach, START + time)
            answer = safety.step(m, command, START + time)
            command, sure = answer.command, answer.guaranteed
        yield START + time, m, ranges, command, sure
        queue.append(command)
        (first, second, *_), ranges = queue.popleft(), plant.ranges
        if "trim" in faults:
            plant.advance((faults["gain"] * (first - faults["trim"]), second))
        else:
            plant.advance(np.multiply(faults["gains"], (first, second)))


def record(plant, folder):
    def events():
        for time, m, ranges, (first, second), _ in ticks(plant, 120):
            assert not plant.hit, "the calibration drive hit a wall"
            place, velocity = complex(m.x, m.y), complex(m.forward, m.sideways)
            yield "/odom", time, drives.odometry(time, place, m.yaw, velocity, m.yaw_rate)
            scan = drives.scan(time, ranges, plant.angles)
            yield "/scan", time, dataclasses.replace(scan, range_max=plant.reach)
            if "trim" in plant.faults:
                yield "/drive", time, bags.message(bags.DRIVE, time, steer=first, speed=second)
            else:
                yield "/cmd_vel", time, drives.twist(first, second)

    return bags.write(folder / "bag", events())


def run(plant, seconds, values):
    """Whether it hit, its time, the metres driven, and the share of ticks with the guarantee."""
    driven, sure = 0.0, []
    for _, m, _, _, guaranteed in ticks(plant, seconds, values and SafetyFilter(values)):
        driven += abs(m.forward) / plant.rate
        sure.append(guaranteed)
        if plant.hit or plant.left <= 0:
            break
    return plant.hit, len(sure) / plant.rate, driven, np.mean(sure)


def trial(name, args, folder):
    kind, out = PLANTS[name], (args.out or folder) / name

    def make(task, seed):
        return kind(task, seed, folder, args.racetracks)

    print(f"{name}: hidden {kind.faults}", flush=True)
    bare = kind.bare | {"rate": float(kind.rate), "scan": {"enabled": True}}
    (mine := folder / "mine.yaml").write_text(yaml.safe_dump({"/**": {"ros__parameters": bare}}))
    bag = record(make("calibrate", 0), folder)
    assert not rcbf(["calibrate", str(bag), "--params", str(mine), "--out", str(out)])
    files = {"no filter": None, "calibrated": read_node(out / "calibrated.yaml", "safety_filter")}
    alone = None
    for label, values in files.items():
        hit, time, _, sure = run(plant := make("good", 0), 200, values)
        end = "hit" if hit else "stuck" if plant.left > 0 else "through"
        alone = alone or time
        good = f"{end} in {time:.1f} s ({time / alone - 1:+.1%})"
        print(f"{name}, {label}: good driver {good}, guaranteed {sure:.1%}", flush=True)
        runs = [run(make("hostile", seed), kind.limit, values) for seed in range(args.seeds)]
        hits, _, driven, sure = np.mean(runs, axis=0)
        hostile = f"{round(hits * len(runs))} hits in {len(runs)}, {driven:.0f} m each"
        print(f"{name}, {label}: hostile drivers {hostile}, guaranteed {sure:.1%}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="+", choices=PLANTS)
    parser.add_argument("--racetracks", type=Path)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--out", type=Path, help="keep the calibrated files here")
    args = parser.parse_args()
    if "gym" in args.plants and not args.racetracks:
        parser.error("the gym needs --racetracks")
    for name in args.plants:
        with tempfile.TemporaryDirectory() as folder:
            trial(name, args, Path(folder))


if __name__ == "__main__":
    main()
