"""Clouds whose points have their own times, and ground that slopes."""

import math

import numpy as np
import pytest

from rcbf_ros import Motion, SafetyFilter
from rcbf_ros.world.sight import SEEN, UNSEEN
from support.robots import ROUND

UP, ROUND_ABOUT = np.meshgrid(
    np.radians(np.linspace(-25.1, 5.9, 32)), np.radians(np.arange(0.2, 360, 0.5))
)
RAYS = np.dstack([np.cos(ROUND_ABOUT), np.sin(ROUND_ABOUT), np.tan(UP)]).reshape(-1, 3)
REST = Motion(0, 0, 0, 0, 0, 0)


def seen(points, motion=REST, times=None, **settings):
    """The places of the returns, and the memory."""
    top = {"type": "cloud", "mount": [0, 0, 1.0, 0, 0, 0]} | settings
    safety = SafetyFilter(ROUND | {"sensors.top": top})
    safety.see_cloud(points, 0.0, sensor="top", times=times)
    safety.step(motion, (0, 0), 0.0)
    [(view, _)] = safety._guard.memory.latest.values()
    return view.returns[:, :2] @ [1, 1j], safety._guard.memory


def hillside(grade, at=0.0, height=0.0, depth=0.4):
    """The ground slopes from x = 4. A box 1 m wide stands on it at x = `at`."""
    level = -1 / RAYS[:, 2]
    hill = (1 + 4 * grade) / (grade * RAYS[:, 0] - RAYS[:, 2])
    reach = np.where(
        (level > 0) & (level * RAYS[:, 0] < 4),
        level,
        np.where((hill > 0) & (RAYS[:, 0] > 0), hill, 99),
    )
    top = grade * max(at - 4, 0) + height - 1
    for hit in (at / RAYS[:, 0], top / RAYS[:, 2]) if height else ():
        x, y, z = RAYS.T * hit
        is_on = (abs(x - at - depth / 2) < depth / 2 + 1e-6) & (abs(y) < 0.5) & (z < top + 1e-6)
        reach = np.where(is_on & (hit > 0), np.minimum(hit, reach), reach)
    return (RAYS * reach[:, None])[reach < 25]


@pytest.mark.parametrize("grade", [-0.08, 0.0, 0.05, 0.12])
def test_a_slope_is_ground(grade):
    places, memory = seen(hillside(grade), max_slope=0.15, min_height=0.08)
    assert not np.any(abs(places) < 12)
    assert memory.sight(10, 0) == SEEN


@pytest.mark.parametrize(("grade", "max_slope"), [(0.1, 0.0), (0.3, 0.15)])
def test_a_steeper_one_is_an_obstacle(grade, max_slope):
    assert 4 < abs(seen(hillside(grade), max_slope=max_slope)[0]).min() < 5


@pytest.mark.parametrize("grade", [-0.08, 0.0, 0.1])
@pytest.mark.parametrize(("height", "depth"), [(0.15, 0.4), (0.2, 5.0), (0.5, 0.4), (3.0, 0.2)])
@pytest.mark.parametrize("at", [3.0, 5.0, 6.5])
def test_a_box_a_platform_and_a_wall_on_a_slope_are_seen(grade, height, depth, at):
    places, _ = seen(hillside(grade, at, height, depth), max_slope=0.15, min_height=0.05)
    assert abs(places - at).min() < 0.45


@pytest.mark.parametrize("start", [-0.1, 0.0])
def test_points_are_placed_at_their_own_times(start):
    """A wall at x = 2, and a part of the body, from a robot that drives and turns."""
    motion, times = Motion(0, 0, 0, 1.0, 0, 1.5), start + np.linspace(0, 0.1, 91)
    poses = [motion.after(time) for time in times]
    walls = [(2 - m.x) * (1 + 1j * math.tan(m.yaw + 0.02 * k - 0.9)) for k, m in enumerate(poses)]
    local = np.array(walls) * np.exp([-1j * m.yaw for m in poses])
    local[[0, -1]] = -0.24, 0.24
    points = np.c_[local.real, local.imag, 0 * times]
    assert seen(points, motion, times)[0].real == pytest.approx(2, abs=0.015)
    assert abs(seen(points, motion, times, point_times=False)[0].real - 2).max() > 0.1
    assert len(seen(points, motion, times + np.nan)[0]) == 89


def test_each_point_needs_a_time():
    with pytest.raises(ValueError, match="one for each of 2 points"):
        seen([[1, 0, 0], [2, 0, 0]], times=[0.0])


@pytest.mark.parametrize(("roll", "side"), [(0.0, 1), (math.pi, -1)])
def test_a_clouds_mask_is_in_its_sensors_frame(roll, side):
    points = hillside(0.0) * (1, side, side)
    _, memory = seen(points, mask=[1.0, 2.0], mount=[0, 0, 1.0, roll, 0, 0], no_reading="clear")
    assert (memory.sight(0, 3 * side), memory.sight(0, -3 * side)) == (UNSEEN, SEEN)
