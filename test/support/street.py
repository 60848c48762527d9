"""A road car among other cars, which are reported as whole objects. Places are complex."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np

from rcbf_ros import SafetyFilter
from support.planar import CARS, Car

ROAD_CAR = CARS["town"] | {
    "rate": 20.0,
    "vehicle": CARS["town"]["vehicle"] | {"grip": 8.0},
    "actuator": {"sector": [0.85, 1.1], "delay": 0.1, "lag": 0.1, "max_angle": 0.6},
    "braking": {"deceleration": 5.5, "delay": 0.25, "acceleration": 3.0},
    "traffic": {"deceleration": 7.0},
    "lookahead": {"margin": 0.1, "reserve": 0.5, "prefer": "brake"},
    "path": {"follow_heading": True},
}


def box(key, place, velocity=0j, size=(4.5, 1.8)):
    place, velocity = complex(place), complex(velocity)
    return key, place.real, place.imag, cmath.phase(velocity), *size, velocity.real, velocity.imag


def along(key, place_at, time, size=(4.5, 1.8)):
    """Something whose place is that function of the time."""
    return box(key, place_at(time), (place_at(time + 1e-4) - place_at(time - 1e-4)) / 2e-4, size)


def on_bend(s, e, radius, straight=60.0):
    """The road is straight at first. A negative radius bends to the right."""
    angle = max(s - straight, 0.0) / radius
    return min(s, straight) + 1j * (radius - (radius - e) * cmath.rect(1, angle))


def gap_to(car, row):
    """By separating axes."""
    _, x, y, yaw, length, width, _, _ = row
    half = complex(length, width) / 2
    theirs = complex(x, y) + np.array(
        [half, half.conjugate(), -half, -half.conjugate()]
    ) * cmath.rect(1, yaw)
    axes = np.exp(-1j * (np.array([yaw, car.yaw])[:, None] + np.arange(4) * math.pi / 2)).ravel()
    return (
        (theirs[:, None] * axes).real.min(0) - (car.corners()[:, None] * axes).real.max(0)
    ).max()


@dataclass
class Drive:
    answers: list = field(default_factory=list)
    speeds: list = field(default_factory=list)
    places: list = field(default_factory=list)
    gap: float = math.inf  # the least, while it moved
    nearest: float = math.inf  # and at any time

    @property
    def is_guaranteed(self):
        return all(answer.guaranteed for answer in self.answers)


def drive(world, speed, seconds, *, lane=complex, perceive=None, path=None, start=None, **changes):
    """The driver holds `speed` along `lane(s)`. Objects come at 10 Hz, through `perceive`."""
    p = ROAD_CAR | {group: ROAD_CAR.get(group, {}) | values for group, values in changes.items()}
    safety, car, found, s = SafetyFilter(p), Car(p, speed if start is None else start), Drive(), 0.0
    if path:
        safety.set_path(path)
    for tick in range(round(seconds * 20)):
        rows, time = world(tick / 20), tick / 20
        if tick % 2 == 0:
            safety.see_objects(*(perceive(time, car) if perceive else (rows, time)))
        target = (lane(s + 4 + 0.7 * car.speed) - car.place) * cmath.rect(1, -car.yaw)
        steering = 2 * (2.7 + 0.002 * car.speed**2) * target.imag / abs(target) ** 2
        found.answers.append(answer := safety.step(car.motion, (steering, speed), time))
        found.speeds.append(car.speed)
        found.places.append(car.place)
        gap = min((gap_to(car, row) for row in rows), default=math.inf)
        found.nearest = min(found.nearest, gap)
        if car.speed > 0.1:
            found.gap = min(found.gap, gap)
        car.advance(*answer.command)
        s += car.speed / 20
    return found
