"""config/f1tenth.yaml in the real F1TENTH gym, against a second car that it sees only by scan.

Usage: gym_duels.py RACETRACKS [--tracks NAME...] [--seeds N]. It needs what gym_laps.py does.
"""

import timing  # noqa: F401  # isort: skip

import argparse
from collections import Counter, defaultdict
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from gym_drivers import pure_pursuit
from gym_laps import TRACKS, drive, load_track, make_guard, pose_on

KINDS = ("trailing", "overtaking", "leader brakes", "wrong way")
GUARDS = ("none", "time to collision", "scan, untracked", "scan")
SECONDS, TRAILING_GAP = 9.0, 3.0


def steady(line, speed, until=np.inf):
    """It pulls away at 2 m/s^2, and from `until` on it brakes as hard as the gym lets it."""
    pursue = pure_pursuit(line, np.zeros(len(line)))
    return lambda *seen: (pursue(*seen)[0], min(speed, 2 * seen[2]) * (seen[2] < until))


def duel(kind, line, rng):
    """The two drivers, and their poses. Only a trailing driver heeds the other car."""
    start, metre = int(rng.integers(len(line))), 1 / np.median(abs(np.diff(line)))
    left = 1j * np.exp(1j * np.angle(np.roll(line, -1) - np.roll(line, 1)))
    speed, own, other, ahead = rng.uniform(2.5, 3.5), line, line, 4.0
    drivers = [steady(line, speed + 1.5), steady(line, speed, until=rng.uniform(3, 5))]
    if kind == "trailing":
        leader, pursue, place = steady(line, speed), steady(line, speed), [0j]

        def lead(motion, *seen):
            place[0] = complex(motion.x, motion.y)
            return leader(motion, *seen)

        def trail(motion, scan, time):
            steering, pace = pursue(motion, scan, time)
            gap = abs(place[0] - complex(motion.x, motion.y)) if time else TRAILING_GAP
            return steering, max(pace + gap - TRAILING_GAP, 0.0)

        drivers, ahead = [trail, lead], TRAILING_GAP
    elif kind == "overtaking":
        own, other = line + (side := rng.choice([-0.42, 0.42]) * left), line - side
        drivers = [steady(own, speed + 0.5), steady(other, speed - 1.2)]
    elif kind == "wrong way":
        back, at = line[::-1], len(line) - 1 - (start + int(25 * metre)) % len(line)
        drivers = [steady(line, speed + 1), steady(back, speed - 0.5)]
        return drivers, [pose_on(line, start), pose_on(back, at)]
    return drivers, [pose_on(own, start), pose_on(other, start + int(ahead * metre))]


def run(folder, name, kind, guard, seed):
    track, speeds = load_track(name, folder, None), [0.0]
    drivers, poses = duel(kind, track.centre, np.random.default_rng([seed, *name.encode()]))
    decide = None if guard == "none" else make_guard(guard, track, None)

    def own(motion, *seen):
        speeds.append(motion.forward)
        return drivers[0](motion, *seen)

    end, _, metres, ticks = drive(track, track.map, [own, drivers[1]], poses, decide, SECONDS)
    is_moving = abs(speeds[-2]) > 0.1  # the gym stops both cars on the step of the hit
    altered, sure = ticks.sum(0)
    counts = {"ticks": len(ticks), "altered": altered, "guaranteed": sure, "metres": metres}
    return counts | {"runs": 1, "moving": end == "hit" and is_moving, "hits": end == "hit"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("racetracks", type=Path)
    parser.add_argument("--tracks", nargs="+", default=TRACKS[1:])
    parser.add_argument("--guards", nargs="+", default=GUARDS, choices=GUARDS)
    parser.add_argument("--seeds", type=int, default=4)
    args, totals = parser.parse_args(), defaultdict(Counter)
    runs = [
        (args.racetracks, name, kind, guard, seed)
        for name in args.tracks
        for kind in KINDS
        for guard in args.guards
        for seed in range(args.seeds)
    ]
    with Pool() as pool:
        for (_, name, kind, guard, seed), counts in zip(runs, pool.starmap(run, runs), strict=True):
            totals[kind, guard].update({key: float(count) for key, count in counts.items()})
            if guard == "scan" and counts["moving"]:
                print(f"{name}, {kind} {seed}: hit while moving")
    for (kind, guard), n in totals.items():
        print(
            f"{kind:14}{guard:18} hits {n['hits']:2.0f} of {n['runs']:.0f},"
            f" {n['moving']:2.0f} while moving;"
            f" {n['metres'] / n['runs']:4.1f} m; altered {n['altered'] / n['ticks']:5.1%};"
            f" guaranteed {n['guaranteed'] / n['ticks']:6.1%}"
        )


if __name__ == "__main__":
    main()
