import math
import pickle
from dataclasses import astuple

import numpy as np
import pytest
from scipy.ndimage import minimum_filter1d

from rcbf_ros import LateralState, Motion, Obstacle, ParameterError, Path, SteeringFilter
from rcbf_ros.params.files import config_folder
from rcbf_ros.params.interface import PathSource
from rcbf_ros.world.centre_line import load_path
from rcbf_ros.world.path import _least_within
from support.vehicles import SEDAN, cruising

ANGLES = np.linspace(0, math.tau, 80, endpoint=False)
CIRCLE = Path.through(np.c_[100 * np.cos(ANGLES), 100 * np.sin(ANGLES)], 5, 5)
EIGHT = Path.through(np.c_[100 * np.sin(ANGLES), 50 * np.sin(2 * ANGLES)])
CSV = (config_folder() / "circuit.csv").read_text()


def test_a_circle_has_its_length_and_curvature():
    assert CIRCLE.length == pytest.approx(math.tau * 100, rel=1e-4)
    assert CIRCLE.curvature(np.linspace(-50, 700, 99)) == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize("path", [CIRCLE, EIGHT, Path.through([(0, 0), (9, 1), (20, 6)]), Path()])
def test_s_runs_on_through_laps_crossings_and_ends(path):
    near = -30.0
    for s in np.arange(-30, 1400, 1.7).tolist():
        state = LateralState(s, 1.5, 0.2, 0.1, 0.03, 9.0)
        found = path.locate(path.motion(state), near)
        assert astuple(found) == pytest.approx(astuple(state), abs=1e-3)
        near = found.s


def test_the_heading_tells_the_two_passes_of_a_crossing_apart():
    for s in (1.0, EIGHT.length / 2 + 1):
        x, y, yaw = EIGHT.pose(s, 1.5)
        assert EIGHT.locate(Motion(x, y, yaw, 5, 0, 0)).s == pytest.approx(s, abs=0.01)


def test_an_obstacle_on_a_crossing_is_met_on_both_passes():
    placed = EIGHT.place(np.array([[0.0, 0.0, 1.0, 0.0, 0.0]]), -20, EIGHT.length / 2 + 20)
    assert placed[:, :2] == pytest.approx(np.array([[0, 0], [EIGHT.length / 2, 0]]), abs=0.01)


def test_an_obstacle_past_the_laps_end_is_seen_before_it():
    steering, decisions = SteeringFilter({"vehicle": SEDAN}), []
    for s in (200.0, CIRCLE.length - 10):
        steering.path = CIRCLE
        obstacle = Obstacle((s + 25) % CIRCLE.length, 0.0, 1.0)
        decisions.append(steering.step(cruising(s, speed=15.0), 0.03, [obstacle], time=s))
    assert [decision.intervened for decision in decisions] == [True, True]


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "track.csv").write_bytes(text.encode(encoding))
    path = load_path(PathSource(str(tmp_path / "track.csv")))
    return path.length, path.widths_at(100.0)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CSV.replace("\n", "\r\n\r\n"), "utf-16"),
        (CSV.replace(",", ";").replace(".", ","), "utf-8-sig"),
        ("My track\n" + CSV.upper().replace(",", "\t"), "utf-8"),
        ("My track, north loop\n2026-05-01 10:30:00\n" + CSV, "utf-8"),
        ("x (metres),y,width (right),width (left)\n" + CSV.split("\n", 1)[1], "utf-8"),
        (CSV.split("\n", 1)[1], "utf-8"),
        ("x (m), y (m), right, left\n" + CSV.split("\n", 1)[1] + CSV.split("\n")[1], "utf-8"),
    ],
    ids=[
        "windows",
        "decimal commas",
        "title",
        "two titles",
        "brackets",
        "no header",
        "first point repeated",
    ],
)
def test_a_centre_line_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == read(tmp_path, CSV)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "no rows"),
        ("lat,lon\n1,2\n3,4", "found lat, lon"),
        ("x,y,width\n0,0,4\n9,0,4", "right and left"),
        ("x,y\n0,0\n1,oops", "line 3, column 2"),
        ("x,y\n0,oops\n1,0\n2,0", "line 2, column 2: got 'oops'"),
        ("x,y\n0,0\n1,\n2,0", "line 3, column 2: is empty"),
        ("x,y\n0,0\n1,NaN\n2,0", "line 3, column 2: got 'NaN', expected a finite number"),
        ("x,y\n0,0\n0,0", "too few distinct"),
        ("x,y\n0,0\n5,0\n1,0", "doubles back"),
        ("x,y,right,left\n0,0,1,1\n9,0,-1,1", "point 2"),
    ],
)
def test_a_bad_centre_line_is_refused_with_the_cause(tmp_path, text, complaint):
    with pytest.raises(ParameterError, match=complaint):
        read(tmp_path, text)


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("count", [0, 1, 2, 7, 16, 49, 50, 400])
def test_the_least_width_within_reach_is_scipys(count, closed):
    widths = np.random.default_rng(count).uniform(1, 9, 50)
    expected = minimum_filter1d(widths, 2 * count + 1, mode="wrap" if closed else "nearest")
    assert np.array_equal(_least_within(widths, count, closed), expected)


@pytest.mark.parametrize("closed", [False, True])
def test_a_moved_path_is_the_path_through_the_moved_points(closed):
    angles = np.linspace(0, 6, 400)
    points, turn = 40 * np.cos(angles) + 25j * np.sin(angles), np.exp(0.7j)
    first, expected = (
        Path.through(np.c_[z.real, z.imag], 3, 2, closed) for z in (points, points * turn + 5 - 9j)
    )
    first.curve(0.5, 9, 9)
    moved = pickle.loads(pickle.dumps(first.moved(0, 0, 0.3).moved(5, -9, 0.4)))
    for s in (-4.0, 10.0, 150.0, 300.0):
        x, y, heading = expected.pose(s, 1.0)
        assert moved.pose(s, 1.0) == pytest.approx((x, y, heading))
        assert moved.points(np.array(s), np.array(1.0)) == pytest.approx((x, y))
        assert moved.project(x, y, heading) == pytest.approx(expected.project(x, y, heading))
    road = moved.curve(0.5, 2.5, 9)
    road.locate(*expected.pose(10.0, 1.0)[:2], 0)
    assert (road.s, road.offset, road.left, road.right) == pytest.approx((10, 1, 2.5, 2), abs=0.01)
