"""config/f1tenth.yaml in the real F1TENTH gym, beside braking by time to collision.

Usage: gym_laps.py {good,hostile} RACETRACKS LEVINE.yaml [--tracks NAME...] [--seeds N]

It needs f110_gym on the path, a checkout of f1tenth_racetracks, and f1tenth_gym_ros's Levine map.
A hit is whatever the gym calls one.
"""

import timing  # noqa: F401  # isort: skip

import argparse
import math
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import yaml
from f110_gym.envs.base_classes import RaceCar, Simulator
from f110_gym.envs.collision_models import get_vertices
from f110_gym.envs.laser_models import ray_cast
from gym_drivers import BEAMS, follow_the_gap, hostile, pure_pursuit, time_to_collision
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter1d

from rcbf_ros import Motion, Reason, SafetyFilter

CAR = {  # F110Env's defaults
    "mu": 1.0489, "C_Sf": 4.718, "C_Sr": 5.4562, "lf": 0.15875, "lr": 0.17145, "h": 0.074,
    "m": 3.74, "I": 0.04712, "s_min": -0.4189, "s_max": 0.4189, "sv_min": -3.2, "sv_max": 3.2,
    "v_switch": 7.319, "a_max": 9.51, "v_min": -5.0, "v_max": 20.0, "width": 0.31, "length": 0.58,
}  # fmt: skip
SHIPPED = Path(__file__).parents[1] / "config/f1tenth.yaml"
TRACKS = ("Levine", "Spielberg", "BrandsHatch", "Budapest", "Catalunya", "Hockenheim")
KINDS = ("full lock", "random", "too fast", "posts", "slower car")
GUARDS = ("scan", "scan and centre line", "time to collision")
STEP, SCANNER = 0.01, 0.275


def cast_from_the_scanner(car, scan):
    """The gym casts the walls from the scanner, but other cars from the centre of gravity."""
    x, y, _, _, yaw, *_ = car.state
    pose = np.array([x + SCANNER * math.cos(yaw), y + SCANNER * math.sin(yaw), yaw])
    for other in car.opp_poses:
        scan = ray_cast(
            pose, scan, car.scan_angles, get_vertices(other, CAR["length"], CAR["width"])
        )
    return scan


RaceCar.ray_cast_agents = cast_from_the_scanner


@dataclass
class Track:
    map: Path
    rows: np.ndarray  # of the centre line: x, y, right, left
    line: np.ndarray  # the raceline, as complex points
    speeds: np.ndarray

    @property
    def centre(self):
        return self.rows[:, 0] + 1j * self.rows[:, 1]


def load_track(name, folder, levine):
    if name != "Levine":
        race = np.loadtxt(folder / name / f"{name}_raceline.csv", delimiter=";")[:-1]
        rows = np.loadtxt(folder / name / f"{name}_centerline.csv", delimiter=",")
        return Track(
            folder / name / f"{name}_map.yaml", rows, race[:, 1] + 1j * race[:, 2], race[:, 5]
        )
    # Levine has no lines of its own: take the middle of its corridors, at 5 m/s^2 in the corners.
    corners = np.array(
        [-0.125j, 9.725 - 0.125j, 9.725 + 8.675j, -13.675 + 8.675j, -13.675 - 0.125j, -0.125j]
    )
    along = np.r_[0, np.cumsum(abs(np.diff(corners)))]
    ring = np.interp(np.arange(0, along[-1], 0.2), along, corners)
    line = gaussian_filter1d(ring, 3, mode="wrap")
    steps = np.roll(line, -1) - line
    bend = abs(np.angle(steps / np.roll(steps, 1))) / abs(steps) + 1e-9
    speeds = np.minimum(np.sqrt(5 / bend), 6.0)
    for k in range(len(line) - 1, -len(line), -1):
        speeds[k - 1] = min(speeds[k - 1], math.sqrt(speeds[k] ** 2 + 2 * 3.0 * 0.2))
    return Track(levine, np.c_[line.real, line.imag, np.full((len(line), 2), 0.8)], line, speeds)


def with_posts(track, places, folder):
    """A copy of the map, with a post of 0.15 m radius at each place."""
    spec = yaml.safe_load(track.map.read_text())
    image = Image.open(track.map.with_suffix(".png")).convert("L")
    for place in (places - complex(*spec["origin"][:2])) / spec["resolution"]:
        centre = place.real, image.height - place.imag
        ImageDraw.Draw(image).circle(centre, 0.15 / spec["resolution"], fill=0)
    image.save(folder / "posts.png")
    (folder / "posts.yaml").write_text(track.map.read_text())
    return folder / "posts.yaml"


def make_guard(name, track, folder):
    """A function of (motion, scan, command, time) that gives the command and its reason."""
    if name == "time to collision":
        return lambda motion, scan, command, _: (
            time_to_collision(motion, scan, command),
            Reason.DISABLED,
        )
    values = yaml.safe_load(SHIPPED.read_text())["safety_filter"]["ros__parameters"]
    if "centre line" in name:
        header = "x_m,y_m,w_tr_right_m,w_tr_left_m"
        np.savetxt(folder / "line.csv", track.rows, "%.4f", ",", header=header)
        values["path"] = {"file": str(folder / "line.csv")}
    safety = SafetyFilter(values | {"tracking": {"enabled": "untracked" not in name}})

    def guard(motion, scan, command, time):
        safety.see_scan(scan, BEAMS[0], BEAMS[1] - BEAMS[0], 0.0, 30.0, time)
        answer = safety.step(motion, command, time)
        return answer.command, answer.reason

    return guard


def pose_on(line, index):
    here, after = line.take([index, index + 1], mode="wrap")
    return here.real, here.imag, np.angle(after - here)


def motion_of(seen, car):
    fields = ("poses_x", "poses_y", "poses_theta", "linear_vels_x", "linear_vels_y", "ang_vels_z")
    return Motion(*(float(seen[field][car]) for field in fields))


def drive(track, map_file, drivers, poses, guard, limit):
    """How it ended, when, the metres driven, and for each tick: (altered, guaranteed)."""
    gym = Simulator(CAR, len(drivers), 12345, STEP, lidar_dist=SCANNER)
    if gym.agents[0].scan_simulator.__dict__.get("loaded") != map_file or map_file.stem == "posts":
        gym.agents[0].set_map(str(map_file), ".png")  # all cars share one scanner, and its map
        gym.agents[0].scan_simulator.loaded = map_file
    gym.reset(np.array(poses))
    commands, ticks, driven, centre = np.zeros((len(drivers), 2)), [], 0.0, track.centre
    first = index = int(abs(centre - complex(*poses[0][:2])).argmin())
    for step in range(round(limit / STEP)):
        seen, time = gym.step(commands), step * STEP
        motion = motion_of(seen, 0)
        near = centre.take(np.arange(index - 9, index + 10), mode="wrap")
        index += int(abs(near - complex(motion.x, motion.y)).argmin()) - 9
        driven += abs(motion.forward) * STEP
        if end := "hit" if seen["collisions"][0] else "lap" * (index - first >= len(centre)):
            return end, time, driven, np.array(ticks)
        if step % 5 in (0, 2):  # 40 Hz
            for car, driver in enumerate(drivers):
                commands[car] = driver(motion_of(seen, car), seen["scans"][car], time)
            wish = sent = tuple(commands[0].tolist())
            reason = Reason.DISABLED
            if guard:
                sent, reason = guard(motion, seen["scans"][0], wish, time)
            # The servo's own rate limit is no intervention.
            ticks.append((sent != wish and reason is not Reason.ACTUATOR_LIMIT, reason.guaranteed))
            commands[0] = sent
    return "time", limit, driven, np.array(ticks)


def good(name, track, guards, folder):
    """Pure pursuit takes the highest share of the raceline's speed, to 0.9, that laps alone."""
    poses = [pose_on(track.line, 0)]
    pursuers = [
        (f"pursuit at {share}", pure_pursuit(track.line, share * track.speeds))
        for share in (0.9, 0.8, 0.7, 0.6)
    ]
    for candidates in (pursuers, [("follow the gap", follow_the_gap)]):
        for label, driver in candidates:
            end, alone, *_ = drive(track, track.map, [driver], poses, None, 300)
            if end != "lap":
                print(f"{name:13} {label:15} does not lap unfiltered")
                continue
            for kind in guards:
                guard = make_guard(kind, track, folder)
                end, time, _, ticks = drive(track, track.map, [driver], poses, guard, 2 * alone)
                altered, sure = ticks.mean(0)
                print(
                    f"{name:13} {label:15} {kind:21} {end:4} {alone:6.1f} s"
                    f" {time / alone - 1:+6.1%}  altered {altered:5.1%}  guaranteed {sure:6.1%}",
                    flush=True,
                )
            break


def bad(name, track, guards, folder, seeds, totals):
    for seed in range(seeds):
        for number, kind in enumerate(KINDS):
            for guard in ("none", *guards):
                rng = np.random.default_rng([seed, number, *name.encode()])
                line, start = track.centre, int(rng.integers(len(track.centre)))
                metre = 1 / np.median(abs(np.diff(line)))
                drivers, poses, file = [hostile(kind, line, rng)], [pose_on(line, start)], track.map
                if kind == "posts":
                    places = start + (metre * (np.arange(8, 50, 12) + rng.uniform(0, 4, 4))).astype(
                        int
                    )
                    file = with_posts(track, line.take(places, mode="wrap"), folder)
                if kind == "slower car":
                    drivers.append(pure_pursuit(line, np.full(len(line), rng.uniform(0.8, 2))))
                    poses.append(pose_on(line, start + int(5 * metre)))
                function = None if guard == "none" else make_guard(guard, track, folder)
                end, time, driven, ticks = drive(track, file, drivers, poses, function, 15)
                lapsed = guard.startswith("scan") and not ticks[:, 1].all()
                totals[guard].update(runs=1, hits=end == "hit", lapses=lapsed, metres=round(driven))
                if guard.startswith("scan") and (end == "hit" or lapsed):
                    lapses = f"{len(ticks) - ticks[:, 1].sum()} ticks without the guarantee"
                    print(f"{name}, {kind} {seed}, {guard}: {end} at {time:.2f} s, {lapses}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("drivers", choices=("good", "hostile"))
    parser.add_argument("racetracks", type=Path)
    parser.add_argument("levine", type=Path)
    parser.add_argument("--tracks", nargs="+", default=TRACKS)
    parser.add_argument("--guards", nargs="+", default=GUARDS, choices=GUARDS)
    parser.add_argument("--seeds", type=int, default=4)
    args, totals = parser.parse_args(), {guard: Counter() for guard in ("none", *GUARDS)}
    with tempfile.TemporaryDirectory() as folder:
        for name in args.tracks:
            track = load_track(name, args.racetracks, args.levine)
            if args.drivers == "good":
                good(name, track, args.guards, Path(folder))
            else:
                bad(name, track, args.guards, Path(folder), args.seeds, totals)
    for guard, counts in totals.items():
        if counts:
            print(f"{guard:21}", dict(counts))


if __name__ == "__main__":
    main()
