"""An object that does what the promise allows stays inside its envelope."""

import cmath
import itertools
import math

import numpy as np
import pytest

from rcbf_ros.world.body import Body
from rcbf_ros.world.box import Box, Tube
from rcbf_ros.world.forecast import Forecast, Viewpoint
from rcbf_ros.world.objects import ERROR, LAG, VX, VY
from rcbf_ros.world.path import Path
from rcbf_ros.world.road import Road
from rcbf_ros.world.roster import EMPTY
from rcbf_ros.world.shapes import Shape
from rcbf_ros.world.traffic import Traffic

OWN = Viewpoint(0.0, 0.0, 0.0, 10.0, tail=2.0, half_width=1.5, leads=True, has_lanes=True)
NO_ROAD, CORNERS = Road(None, False, 0), np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j]) / 2


def traffic_of(shape, road=NO_ROAD, age=0.0):
    objects = EMPTY.after([shape], math.inf, 0.5, 0j).objects.older(age)
    forecast = Forecast(objects, OWN, road, 7.0, 0.3, 500.0, 5.0)
    return Traffic(forecast.tracks, forecast.movers, forecast.names, 7.0, 1.0)


def outside(traffic, points, time):
    box, gaps = Box(), []
    box.ahead, box.early, box.late = 1e-6, time, time
    for point in points:
        box.place(point.real, point.imag, 0.0)
        gaps.append(traffic.distance(box, 99.0))
    return max(gaps)


@pytest.mark.parametrize("guide", ["lane", "arc", "path"])
@pytest.mark.parametrize("seed", range(15))
def test_a_car_that_brakes_and_drifts_along_its_track_stays_inside(guide, seed):
    rng = np.random.default_rng(seed)
    radius, speed, age = (
        rng.choice([-1, 1]) * rng.uniform(60, 400),
        rng.uniform(3, 15),
        rng.uniform(0, 0.3),
    )
    turn = 1.2 if guide == "arc" else 0.0  # across the vehicle's own way, so that it has no lane

    def place(s, e=0.0):
        return 1j * (radius - (radius - e) * np.exp(1j * s / radius)) * cmath.rect(1, turn)

    heading, line = turn + 30 / radius, place(np.arange(-20.0, 170, 2))
    shape = Shape(place(30), heading, 4.5, 1.8, cmath.rect(speed, heading), turn=speed / radius)
    road = NO_ROAD
    if guide == "lane":
        curve = Path.through(np.c_[line.real, line.imag], closed=False).curve(0.7, 1e6, 1e6)
        road = Road(curve, False, 0)
    elif guide == "path":
        shape = shape._replace(turn=None, paths=[np.c_[line.real, line.imag][25:]])
    traffic, begins, braking = (
        traffic_of(shape, road, age),
        rng.uniform(0, 1),
        rng.choice([0.01, 3, 7]),
    )
    for time in np.linspace(age, 4, 20):
        braked = min(max(time - begins, 0), speed / braking)
        s = 30 + speed * (min(time, begins) + braked) - braking * braked**2 / 2
        drift = rng.choice([-1, 1]) * min(0.02 * (s - 30), 0.12 * time, 0.18)
        body = (CORNERS.real * 4.5 + 1.8j * CORNERS.imag) * cmath.rect(1, turn + s / radius)
        assert outside(traffic, place(s, drift) + body, time - age) < 0.02
    assert outside(traffic, [place(34, 2.0), place(34, -2.0)], 0.3) > 0.5


def test_a_person_may_stop_at_once_or_stray():
    traffic = traffic_of(Shape(10 + 0j, 0.0, 0.5, None, 1.5j))
    assert outside(traffic, [10 - 0.24j, 10 + 3.2j, 10.8 + 2j], 2.0) <= 0
    assert outside(traffic, [11.2 + 2j], 2.0) > 0.2


@pytest.mark.parametrize("seed", range(10))
def test_a_noisy_velocity_keeps_within_its_bound(seed):
    rng, roster, beyond = np.random.default_rng(seed), EMPTY, []
    for frame in range(60):
        speed = 20 - 6 * max(frame / 10 - 4, 0)
        shapes = [
            Shape(
                complex(2 * frame, 4 * k),
                0.0,
                4.5,
                1.8,
                speed + complex(*rng.normal(0, 0.4, 2)),
                identity=k,
            )
            for k in range(4)
        ]
        roster = roster.after(shapes, 0.1, 0.5, 0j)
        rows = roster.objects.rows
        beyond += list(
            np.abs(rows[:, VX] + 1j * rows[:, VY] - speed) > rows[:, ERROR] + 6 * rows[:, LAG]
        )
    assert np.mean(beyond[20:]) < 0.03


def test_exact_reports_are_taken_as_they_are():
    roster = EMPTY
    for frame in range(20):
        shape = Shape(complex(frame), 0.0, 4.5, 1.8, complex(10 - 0.3 * frame), identity=1)
        roster = roster.after([shape], 0.1, 0.5, 0j)
    assert roster.objects.rows[0, [VX, ERROR, LAG]] == pytest.approx([4.3, 0, 0], abs=1e-6)


@pytest.mark.parametrize("identity", [lambda: None, lambda: 0, itertools.count().__next__])
def test_objects_without_an_identity_or_a_velocity_are_followed_by_their_places(identity):
    roster = EMPTY
    for frame in range(20):
        places = [complex(frame, 0), complex(-frame / 2, 8)][:: (-1) ** frame]
        shapes = [Shape(place, 0.0, 4.5, 1.8, None, identity=identity()) for place in places]
        roster = roster.after(shapes, 0.1, 0.5, 0j)
    assert sorted(roster.objects.rows[:, VX]) == pytest.approx([-5, 10])


@pytest.mark.parametrize("seed", range(5))
def test_the_gap_to_a_rectangle_is_never_too_wide_and_is_negative_only_for_an_overlap(seed):
    rng, box, grid = np.random.default_rng(seed), Box(), np.linspace(-1, 1, 41)
    for _ in range(40):
        box.place(*rng.normal(0, 1, 3))
        box.ahead, box.front, box.rear = rng.uniform(0.5, 2, 3)
        box.behind, yaw, (long, wide) = (
            -rng.uniform(0.5, 2),
            rng.uniform(0, 7),
            rng.uniform(0.2, 2, 2),
        )
        centre = complex(*rng.normal(0, 3, 2))
        points = centre + (long * grid + 1j * wide * grid[:, None]).ravel() * cmath.rect(1, yaw)
        tube = Tube(1)
        tube.append(box)
        outline = Body(tube.corners()[0], 0.0)
        true = min(outline.gap(z.real, z.imag) for z in points)
        gap = box.to_rectangle(centre.real, centre.imag, math.cos(yaw), math.sin(yaw), long, wide)
        assert gap <= max(true, 0.0) + 1e-9
        assert gap > 0 or true < 0.08
