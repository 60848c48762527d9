"""The filter in highway-env, from PyPI, with its IDM driver and with a reckless one.

Usage: highway.py [--seeds N] [--first N] [--scenes NAME...] [--guards NAME...]

A hit is whatever highway-env calls one. It is counted apart if the car was at rest, or was run
into from behind. The filter gets the other vehicles' boxes, and on a junction its own route.
"""

import timing  # noqa: F401  # isort: skip

import argparse
import math
import warnings
from collections import Counter
from multiprocessing import Pool

import gymnasium
import numpy as np
from highway_env.vehicle.behavior import IDMVehicle
from rivals import RIVALS

from rcbf_ros import Motion, Path, SafetyFilter

RATE, SECONDS = 15, 15
SCENES = ("highway", "merge", "two-way", "roundabout", "intersection")
GUARDS = ("none", "filter", *RIVALS)
PARAMETERS = {  # highway-env's car is kinematic, answers within a step, and never slides
    "rate": float(RATE),
    "vehicle": {
        **{"mass": 1500.0, "yaw_inertia": 3000.0, "front_axle": 2.5, "rear_axle": 2.5},
        **{"front_stiffness": 3e6, "rear_stiffness": 3e6, "length": 5.0, "width": 2.0},
    },
    "actuator": {"sector": [0.9, 1.1], "delay": 0.03, "max_angle": 0.7},
    "braking": {"deceleration": 6.0, "delay": 0.07, "acceleration": 6.0},
    "traffic": {"deceleration": 6.0},
    "lookahead": {"margin": 0.1, "reserve": 0.4, "prefer": "brake"},
    "path": {"follow_heading": True},
}


class Ego(IDMVehicle):
    """A reckless one holds the road, but ignores the traffic and changes lanes at random."""

    guard, is_reckless, time, random = None, False, 0.0, None

    def act(self, action=None):
        self.enable_lane_change &= not self.is_reckless
        if self.is_reckless and self.random.random() < 0.2 / RATE:
            lanes = self.road.network.side_lanes(self.lane_index) or [self.target_lane_index]
            self.target_lane_index = lanes[self.random.integers(len(lanes))]
        before = self.action["steering"]
        super().act()
        steering, push = float(self.action["steering"]), float(self.action["acceleration"])
        if self.is_reckless:
            push = min(1.3 * self.target_speed - self.speed, 3.0)
        slip = math.atan(math.tan(before) / 2)
        forward, sideways = self.speed * math.cos(slip), self.speed * math.sin(slip)
        motion = Motion(*self.position, self.heading, forward, sideways, sideways / 2.5)
        steering, push = self.guard(motion, self._others(), steering, push, self.time)
        self.action = {"steering": steering, "acceleration": max(push, -self.speed * RATE)}
        self.time += 1 / RATE

    def _others(self):
        rows = []
        for other in [*self.road.vehicles, *self.road.objects]:
            if other is not self and math.dist(other.position, self.position) < 200:
                course = other.heading
                course += math.atan(math.tan(getattr(other, "action", {}).get("steering", 0)) / 2)
                velocity = other.speed * math.cos(course), other.speed * math.sin(course)
                size = other.LENGTH, other.WIDTH
                rows.append((id(other), *other.position, other.heading, *size, *velocity))
        return np.reshape(rows, (-1, 8))


def route_of(ego):
    points = []
    for start, end, number in ego.route:
        lanes = ego.road.network.graph[start][end]
        lane = lanes[-1 if number is None else number]
        points += [lane.position(s, 0.0) for s in np.arange(0.0, lane.length - 1, 2.0)]
    return Path.through(points, closed=False)


def make_guard(name, ego, counts):
    safety = SafetyFilter(PARAMETERS) if name == "filter" else None
    if safety and ego.route:
        safety.set_path(route_of(ego))

    def guard(motion, rows, steering, push, time):
        sent = steering, push
        if safety:
            safety.see_objects(rows, time)
            answer = safety.step(motion, (steering, 1.0, push), time)
            sent = answer.command[0], answer.command[2]
            counts["unguaranteed"] += not answer.guaranteed
        elif name in RIVALS:
            sent = steering, min(push, RIVALS[name](motion, 5.0, 2.0, rows))
        counts.update(ticks=1, braked=push - sent[1] > 0.5)
        return sent

    return guard


def drive(scene, driver, guard, seed):
    """How it ended, and its counts."""
    warnings.filterwarnings("ignore", ".*out of date")
    config = {"vehicles_count": 20} if scene == "highway" else {}
    world = gymnasium.make(f"{scene}-v0", config=config).unwrapped
    world.reset(seed=seed)
    road, ego, counts = world.road, Ego.create_from(world.vehicle), Counter()
    road.vehicles[road.vehicles.index(world.vehicle)] = world.vehicle = ego
    ego.is_reckless, ego.random = driver == "reckless", np.random.default_rng(seed)
    ego.guard = make_guard(guard, ego, counts)
    for _ in range(SECONDS * RATE):
        road.act()
        speed = ego.speed
        road.step(1 / RATE)
        counts["metres"] += speed / RATE
        if ego.crashed:
            others = [each for each in [*road.vehicles, *road.objects] if each is not ego]
            other = min(others, key=lambda each: math.dist(each.position, ego.position))
            behind = (other.position - ego.position) @ ego.direction < -2.5
            behind &= other.direction @ ego.direction > 0.7
            return "at rest" if speed < 0.1 else "from behind" if behind else "moving", counts
    return "clear", counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--scenes", nargs="+", default=SCENES, choices=SCENES)
    parser.add_argument("--guards", nargs="+", default=GUARDS, choices=GUARDS)
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.seeds)
    with Pool() as pool:
        for scene in args.scenes:
            avoided = set(seeds)  # in which the good driver is clear with no guard
            for driver in ("IDM", "reckless"):
                for guard in args.guards:
                    runs = pool.starmap(drive, [(scene, driver, guard, seed) for seed in seeds])
                    ends, counts = (
                        dict(zip(seeds, (end for end, _ in runs), strict=True)),
                        Counter(),
                    )
                    for _, each in runs:
                        counts.update(each)
                    if (driver, guard) == ("IDM", "none"):
                        avoided = {seed for seed in seeds if ends[seed] == "clear"}
                    hits = {seed: end for seed, end in ends.items() if end != "clear"}
                    print(
                        f"{scene:13}{driver:9}{guard:18} {counts['metres'] / len(seeds):4.0f} m,"
                        f" braked {counts['braked'] / counts['ticks']:4.0%},"
                        f" unguaranteed {counts['unguaranteed'] / counts['ticks']:4.0%};"
                        f" hits {dict(Counter(hits.values()))};"
                        " avoidable, while moving:"
                        f" {[s for s in avoided if hits.get(s) == 'moving']}",
                        flush=True,
                    )


if __name__ == "__main__":
    main()
