"""False alarms among recorded traffic, for the shipped road files and for two rival rules.

Usage: ngsim.py FOLDER, of CSV files with the columns id, step (of 0.1 s), x, y, yaw, speed, length
and width. Each car in turn is driven along its own recording, while the others replay theirs. An
alarm is at least 0.2 s of braking by 0.5 m/s^2 more than the driver asks, or of as much steering.
"""

import timing  # noqa: F401  # isort: skip

import math
import sys
from collections import deque
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from rivals import RIVALS
from scipy.interpolate import UnivariateSpline

from rcbf_ros import SafetyFilter
from rcbf_ros.params.files import config_folder, read_node
from support.planar import Car

GUARDS = ("carla", "autoware", *RIVALS)
KEPT = ("rate", "vehicle.", "actuator.", "braking.", "lookahead.", "traffic.")


class Recorded:
    """One car. Its places are smoothed to within 5 cm."""

    def __init__(self, rows):
        self.key, times, self.size = rows[0, 0], rows[:, 1] / 10, rows[0, 6:8]
        self.begins, self.ends, self._yaws = times[0], times[-1], (times, np.unwrap(rows[:, 4]))
        self._fits = [UnivariateSpline(times, rows[:, k], s=0.0025 * len(rows)) for k in (2, 3)]

    def at(self, time, order=0):
        """Its place or a derivative of that, as a complex number. Beyond its end it drives on."""
        inside = min(time, self.ends)
        beyond = (time - inside) * self.at(inside, 1) if order == 0 else 0.0
        return complex(*(fit(inside, order) for fit in self._fits)) + beyond

    def row(self, time):
        place, velocity = self.at(time), self.at(time, 1)
        yaw = np.angle(velocity) if abs(velocity) > 2 else np.interp(time, *self._yaws)
        return self.key, place.real, place.imag, yaw, *self.size, velocity.real, velocity.imag


def alarms(guard, own, others):
    """Their number, and the kilometres. A drive that strays by a metre unguarded does not count."""
    name = guard if guard in GUARDS[:2] else "carla"
    values = read_node(config_folder() / f"{name}.yaml", "safety_filter")
    p = {"path": {"follow_heading": True}, "rate": values.pop("rate")}
    for key in (key for key in values if key.startswith(KEPT)):
        group, _, leaf = key.partition(".")
        p.setdefault(group, {})[leaf] = values[key]
    p["vehicle"] |= {"length": own.size[0], "width": own.size[1], "centre": 0.0, "radius": 0.0}
    step, safety = 1 / p["rate"], SafetyFilter(p) if guard == name else None
    plant = p | {"braking": {"deceleration": 9.0, "delay": 0.0, "acceleration": 9.0}}
    car = Car(plant, abs(own.at(own.begins, 1)), own.row(own.begins)[3])
    car.place, pedals, felt, metres = own.at(own.begins), deque([0.0] * round(0.1 / step)), [], 0.0
    wheelbase = p["vehicle"]["front_axle"] + p["vehicle"]["rear_axle"]
    for time in np.arange(own.begins, own.ends, step):
        facing, soon = np.exp(1j * car.yaw), min(time + 0.2, own.ends)
        behind = ((own.at(time) - car.place) / facing).real
        if guard == "none" and abs(own.at(time) - car.place) > 1:
            return 0, 0.0
        preview = 1.0 + 2 * (p["actuator"]["delay"] + p["actuator"]["lag"])
        target = (own.at(time + preview) - car.place) / facing
        steering = math.atan(2 * wheelbase * target.imag / max(abs(target), 5.0) ** 2)
        push = (own.at(soon, 2) / facing).real + abs(own.at(time, 1)) - car.speed
        sent = wish = steering, 1.0, min(max(push + 0.4 * min(behind, 1.0), -4.0), 2.5)
        rows = np.reshape([o.row(time) for o in others if o.begins <= time < o.ends], (-1, 8))
        if safety:
            safety.see_objects(rows, time)
            answer = safety.step(car.motion, wish, time)
            sent, is_limit = answer.command, answer.reason.name == "ACTUATOR_LIMIT"
            swerve = abs(sent[0] - steering) * car.speed**2 / wheelbase * (not is_limit)
        elif guard in RIVALS:
            sent = steering, 1.0, min(wish[2], RIVALS[guard](car.motion, *own.size, rows))
        if wish[2] - sent[2] > 0.5 or (safety and swerve > 0.5):
            felt.append(time)
        pedals.append(sent[2])
        car.advance(sent[0], max(car.speed + pedals.popleft() * step, 0.0))
        metres += abs(own.at(time, 1)) * step
    bouts = np.split(felt, np.flatnonzero(np.diff(felt) > 1.0) + 1)
    return sum(len(bout) * step >= 0.2 - 1e-6 for bout in bouts), metres / 1e3


def main(folder):
    drives = []
    for file in sorted(Path(folder).glob("*.csv*")):
        table = np.loadtxt(file, delimiter=",", skiprows=1)
        tracks = (table[table[:, 0] == key] for key in np.unique(table[:, 0]))
        cars = [Recorded(rows) for rows in tracks if len(rows) > 6]
        for own in cars:
            is_long = own.ends - own.begins > 3 and abs(own.at(own.ends) - own.at(own.begins)) > 10
            if is_long and 3.5 < own.size[0] < 6.5:
                drives.append((own, [car for car in cars if car is not own]))
    with Pool() as pool:
        alone = pool.starmap(alarms, [("none", *drive) for drive in drives])
        drives = [drive for drive, (_, km) in zip(drives, alone, strict=True) if km]
        for guard in GUARDS:
            count, km = np.sum(pool.starmap(alarms, [(guard, *drive) for drive in drives]), 0)
            print(
                f"{guard:18} {count:3.0f} in {km:.1f} km of {len(drives)} drives:"
                f" {count / km:.1f} per km"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
