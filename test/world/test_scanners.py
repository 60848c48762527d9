"""What real scanners write: codes, masks, mixed pixels, dropped beams and blindness."""

import math

import numpy as np
import pytest

from rcbf_ros import Motion, ParameterError, Reason, SafetyFilter
from rcbf_ros.world.sight import SEEN, UNSEEN
from support.robots import ROUND, SCAN, Robot, room

ANGLES = np.radians(np.arange(-135, 135, 0.25))  # of a scanner at the centre of a body of 0.25 m
AHEAD = 540


class Parked:
    def __init__(self, **settings):
        self.safety, self.time = SafetyFilter(ROUND | SCAN | {"scan": settings}), 0.0
        self.memory = self.safety._guard.memory

    def see(self, ranges, farthest=12.0):
        """Gives the beams that are taken for returns, and the range of each."""
        self.time += 0.05
        self.safety.see_scan(ranges, ANGLES[0], math.radians(0.25), 0.02, farthest, self.time)
        self.answer = self.safety.step(Motion(0, 0, 0, 0, 0, 0), (0, 0), self.time)
        [(view, _)] = self.memory.latest.values()
        return dict(zip(view.beams.tolist(), np.hypot(*view.returns.T[:2]), strict=True))

    def why(self):
        return self.safety._guard.sensors["scan"].why_unseen()


def around(distance, first=AHEAD, values=()):
    ranges = np.full(len(ANGLES), distance)
    ranges[first : first + len(values)] = values
    return ranges


@pytest.mark.parametrize("farthest", [2.0, 5.6, 8.1])
def test_range_max_is_no_obstacle_and_a_little_less_is(farthest):
    ranges = np.float32(around(farthest, values=[farthest - 0.001]))
    assert list(Parked().see(ranges, farthest)) == [AHEAD]


@pytest.mark.parametrize("code", [65.533, 0.006, 0.0, 1.0])
def test_a_drivers_code_is_open_space(code):
    robot = Parked(no_return=[9.0, code])
    assert robot.see(np.float32(around(code))) == {}
    assert (robot.memory.sight(5, 0), robot.answer.reason) == (SEEN, Reason.NOMINAL)


def test_many_beams_with_no_reading_are_explained():
    robot = Parked()
    robot.see(around(3.0, values=[0.006] * 20))
    assert robot.why() == ""
    robot.see(around(3.0, values=[0.006] * 220))
    assert "no reading on 20 % of its beams" in robot.why()


@pytest.mark.parametrize("meaning", ["unseen", "clear"])
@pytest.mark.parametrize("half", [0.002, 0.3])
def test_masked_beams_are_neither_returns_nor_free(meaning, half):
    robot = Parked(mask=[-half, half, 2.0, -2.0], no_reading=meaning)
    kept = np.flatnonzero((abs(ANGLES) > half) & (abs(ANGLES) < 2))
    assert list(robot.see(around(3.0))) == kept.tolist()
    assert (robot.memory.sight(1, 0), robot.memory.sight(0, 1)) == (UNSEEN, SEEN)


def test_a_mask_has_pairs():
    with pytest.raises(ParameterError, match=r"scan\.mask"):
        Parked(mask=[0.1, 0.2, 0.3])


@pytest.mark.parametrize("power", [1, 2, 3])
def test_the_veil_off_its_own_part_is_no_obstacle(power):
    rng, robot = np.random.default_rng(power), Parked()
    ramp = 0.2 + 0.7 * np.linspace(0, 1, 12) ** power
    for _ in range(20):
        veil = np.r_[ramp[::-1], ramp] + rng.normal(0, 0.005, 24)
        assert min(robot.see(around(4.0, values=veil)).values()) == pytest.approx(4)


OWN = [0.2] * 8


@pytest.mark.parametrize("foot", [[0.0, 0.0], [0.32, 0.27]])
def test_a_veil_may_have_a_ragged_foot(foot):
    found = Parked().see(around(4.0, values=[*OWN, *foot, 0.35, 0.45, 0.6, 0.8]))
    assert min(found.values()) == pytest.approx(4)


@pytest.mark.parametrize(
    "beside",
    [
        [0.6],  # a pole
        [0.6, 0.6],
        [0.255] * 40,  # a box that touches the body
        [0.26] * 3,
        0.252 / np.cos(np.radians(np.arange(0, 86, 0.25))),  # a wall that does, out to a graze
        0.1 / np.sin(np.radians(np.arange(23, 2, -0.25))),  # a wall that points at the body
    ],
)
def test_what_stands_beside_its_own_part_is_kept(beside):
    robot, ranges = Parked(), around(4.0, AHEAD - 8, [*OWN, *beside])
    for _ in range(2):
        found = robot.see(ranges)
        assert [found[AHEAD + k] for k in range(len(beside))] == pytest.approx(beside)


@pytest.mark.parametrize("beams", [4, 12, 60])
def test_noise_does_not_make_a_veil_of_something_at_the_body(beams):
    rng, robot = np.random.default_rng(beams), Parked()
    for _ in range(50):
        thing = 0.26 + rng.normal(0, 0.01, beams)
        found = robot.see(around(4.0, AHEAD - 8, [*OWN, *thing]))
        assert set(AHEAD + np.flatnonzero(thing > 0.25)) <= set(found)


def test_a_pole_at_the_end_of_a_veil_is_kept():
    found = Parked().see(around(4.0, AHEAD - 12, [*OWN, 0.3, 0.4, 0.5, 0.6, 0.7, 0.7]))
    assert [k for k, distance in found.items() if distance < 3] == [AHEAD, AHEAD + 1]


def test_a_mixed_pixel_joins_the_nearer_surface_and_a_pole_at_an_edge_stays():
    robot, box = Parked(), [1.0] * 30
    ranges = [around(3.0, AHEAD - 30, [*box, edge]) for edge in (2.0, 1.4, 2.6, 1.8, 1.81, 1.8)]
    assert [robot.see(r)[AHEAD] for r in ranges] == pytest.approx([2.0, 1, 1, 1, 1.81, 1.8])


def test_a_new_pole_and_a_new_grazing_wall_are_seen_at_once():
    robot, wall = Parked(), 0.3 / np.sin(np.radians(np.arange(12, 1.6, -0.25)))
    robot.see(around(11.0))
    ranges = around(11.0, values=wall)
    ranges[100] = 2.0
    assert list(robot.see(ranges).values()) == pytest.approx(ranges)


@pytest.mark.parametrize(("value", "meaning"), [(math.inf, "unseen"), (math.nan, "clear")])
@pytest.mark.parametrize("span", [60, 360])
def test_a_blinded_scanner_keeps_its_walls_and_recovers(value, meaning, span):
    def covered(ranges):
        return np.full_like(ranges, value) if 1 < robot.time < 9 else ranges

    parameters = ROUND | SCAN | {"scan.no_reading": meaning, "unseen.policy": "go"}
    robot = Robot(
        parameters | {"avoidance.preview": 0}, room(2), lambda r: r.scan(span, change=covered)
    )
    robot.drive(8, (0.5, 0))
    assert 0.02 < robot.clearance < 0.15
    assert any("blind" in answer.detail for answer in robot.answers)
    robot.drive(2, (0, 0))
    assert robot.safety._guard.sensors["scan"].why_unseen() == ""


def test_a_cover_that_comes_down_within_a_sweep_blinds_it():
    robot = Parked()
    for ranges in (around(2.0), around(math.inf, 0, [2.0] * 50), around(math.inf)):
        robot.see(ranges)
    assert len(robot.memory.remembered(3)) > 100
    assert robot.memory.sight(3, 0) == UNSEEN


@pytest.mark.parametrize("value", [math.inf, 0.0])
def test_dropped_beams_open_no_hole(value):
    rng = np.random.default_rng(0)

    def dropping(ranges):
        return np.where(rng.random(360) < 0.15, value, ranges)

    robot = Robot(ROUND | SCAN, room(1.5), lambda r: r.scan(change=dropping))
    beyond = 2.5 * np.exp(1j * np.radians(np.arange(0, 360, 0.5)))
    for _ in range(20):
        assert robot.drive(0.05, (0.2, 0))[0].guaranteed
        assert {robot.safety._guard.memory.sight(z.real, z.imag) for z in beyond} == {UNSEEN}


@pytest.mark.parametrize(("rest", "beams"), [(2.0, 100), (math.inf, 100), (math.inf, 4)])
def test_a_door_that_opens_and_a_person_who_leaves_a_field_are_cleared(rest, beams):
    robot, first = Parked(), AHEAD - beams // 2
    for distance in (2.0, 2.0, math.inf):
        robot.see(around(rest, first, [distance] * beams))
    assert (robot.memory.sight(5, 0), robot.why()) == (SEEN, "")
    assert not any(abs(row[1]) < 0.3 < row[0] for row in robot.memory.remembered(9))


def test_turning_from_a_wall_to_a_field_is_no_blindness():
    wall = [(2.0, y, 0.08, 0, 0) for y in np.arange(-3, 3, 0.1)]
    robot = Robot(ROUND | SCAN, wall, lambda r: r.scan(60))
    for _ in range(60):
        robot.drive(0.05, (0, 1.5))
        assert robot.safety._guard.sensors["scan"].why_unseen() == ""
    assert robot.yaw > 2


def test_a_range_may_be_a_whole_number():
    safety = SafetyFilter(ROUND | {"sensors.sonar": {"type": "range", "dust": True}})
    safety.see_range(2, 0.5, 0.02, 4.0, 0.0, sensor="sonar")
    assert not safety.step(Motion(0, 0, 0, 0, 0, 0), (0, 0), 0.0).reason.is_fault


@pytest.mark.parametrize("seconds", [0.4, 2.0])
def test_a_cover_that_slides_across_erases_no_wall(seconds):
    def covered(ranges):
        return np.where(np.arange(360) < 360 * (robot.time - 1) / seconds, math.inf, ranges)

    robot = Robot(
        ROUND | SCAN | {"avoidance.preview": 0}, room(3), lambda r: r.scan(change=covered)
    )
    robot.drive(10, (0.5, 0))
    assert robot.clearance > 0.02


def test_a_wide_door_that_opens_on_something_far_is_no_blindness():
    door = [(1.5, y, 0.06, 0, 0) for y in np.arange(-2, 2, 0.05)]
    robot = Robot(ROUND | SCAN, [(9, 4, 0.3, 0, 0), *door], Robot.scan)
    robot.drive(1, (0, 0))
    robot.discs = robot.discs[:1]
    assert robot.drive(8, (0.5, 0))[-1].guaranteed
    assert robot.x > 3


@pytest.mark.parametrize(("height", "ahead"), [(0.5, 5.0), (0.8, 5.0), (0.5, 4.0)])
def test_a_ring_that_slides_over_a_low_box_is_not_taken_for_something_that_leaves(height, ahead):
    up, round_ = np.meshgrid(np.radians(np.linspace(-15, 15, 16)), np.linspace(-0.6, 0.6, 240))
    rays = np.stack([np.cos(up) * np.cos(round_), np.cos(up) * np.sin(round_), np.sin(up)], -1)
    rays = rays.reshape(-1, 3)

    def sense(robot):
        box = np.array([[ahead, -0.5, 0], [ahead + 0.4, 0.5, 0.15]]) - (robot.x, 0, height)
        near, far = np.sort(box[:, None] / rays, axis=0)
        reach = np.where((near.max(1) < far.min(1)) & (near.max(1) > 0), near.max(1), np.inf)
        reach = np.minimum(reach, np.where(rays[:, 2] < 0, -height / rays[:, 2], np.inf))
        if robot.ticks % 2 == 0:
            points = rays[reach < 30] * reach[reach < 30, None]
            robot.safety.see_cloud(points, robot.time, sensor="lidar")

    lidar = {"type": "cloud", "mount": [0, 0, height, 0, 0, 0], "min_height": 0.1}
    lidar |= {"resolution": 0.05, "no_reading": "clear"}
    robot = Robot(ROUND | {"sensors": {"lidar": lidar}, "avoidance.preview": 0}, sense=sense)
    robot.drive(9, (1.0, 0))
    assert ahead - 0.6 < robot.x < ahead - 0.25
