"""Returns that move become objects, and walls never do."""

import math

import numpy as np
import pytest

from rcbf_ros import Motion, SafetyFilter
from rcbf_ros.world.objects import ERROR, LAG, VX, VY
from support.planar import CARS, Car
from support.robots import JACKAL, ROUND, SCAN, Robot, room

BEAMS = np.linspace(-2.3, 2.3, 900)
RACER = CARS["small"] | {
    "scan": {"enabled": True, "resolution": 0.04},
    "path": {"follow_heading": True},
}


def legs(x, y, vx, vy):
    return [(x - 0.1, y - 0.08, 0.06, vx, vy), (x + 0.1, y + 0.08, 0.06, vx, vy)]


def tracks_of(safety, time):
    return safety._guard.perception.snapshot(time).objects


def scanning(span=360, noise=0.005):
    rng = np.random.default_rng(0)
    return lambda robot: (
        robot.ticks % 2 or robot.scan(span, change=lambda r: r + rng.normal(0, noise, span))
    )


@pytest.mark.parametrize("offset", [-0.4, 0.0, 0.4])
@pytest.mark.parametrize("pace", [0.8, 1.6])
def test_a_robot_neither_runs_into_someone_who_crosses_nor_stops_in_their_way(offset, pace):
    def cross(changes):
        robot, least = (
            Robot(ROUND | SCAN | changes, legs(3, -pace * (3.2 + offset), 0, pace), scanning()),
            9.0,
        )
        for _ in range(160):
            robot.drive(0.05, (0.8, 0.0))
            least = min(least, robot._gap())
        return least, robot.x

    assert cross({"method": "none"})[0] < 0.1
    least, reached = cross({})
    assert least > 0.05
    assert reached > 4.5


def test_no_wall_and_no_post_is_ever_taken_to_move():
    posts = [(x, y, 0.04, 0, 0) for x in (-1.5, 0.3, 1.1, 2.0) for y in (-2.2, -0.7, 2.4)]
    robot = Robot(JACKAL | SCAN, room() + posts, scanning(noise=0.01))
    for tick in range(240):
        robot.drive(0.05, (0.7, 0.8 * (tick > 10)))
        assert not tracks_of(robot.safety, robot.time).names


def test_someone_who_has_walked_out_of_view_leaves_no_ghost():
    robot = Robot(ROUND | SCAN, room() + legs(2.5, 0.45, -1.2, 0), scanning(span=180))
    robot.drive(4, (0.0, 0.0))
    assert len(robot.safety._guard.memory.remembered(2.0)) == 0


def test_a_cart_that_was_parked_in_view_is_remembered():
    robot = Robot(ROUND | SCAN, [*room(), (2.4, 0.6, 0.2, -1.0, 0)], scanning(span=180))
    robot.drive(1.5, (0.0, 0.0))
    robot.discs[-1, 3] = 0.0
    robot.drive(2, (0.0, 0.0))
    robot.drive(2.5, (0.6, 0.0))
    assert robot.x > 1.3
    assert len(robot.safety._guard.memory.remembered(1.0)) > 0


def test_under_unseen_speed_walls_stay_still_and_a_post_is_still_feared():
    walls = [(x, y, 0.5, 0, 0) for x in np.arange(-2, 14, 0.05) for y in (-1.3, 1.3)]
    reached = []
    for posts in ([], [(2.5, 0.5, 0.08, 0, 0)]):
        robot = Robot(ROUND | SCAN | {"unseen.speed": 1.5}, walls + posts, scanning())
        robot.drive(4, (0.7, 0.0))
        reached.append(robot.x)
    assert reached[0] > 3 > 2.3 > reached[1]


def race(leader, seconds, speed, every=1, is_reported=False, **changes):
    """On a straight track 2.4 m wide, behind a round car whose x is `leader(time)`."""
    safety, car, rng, log = (
        SafetyFilter(RACER | changes),
        Car(RACER, 0.0),
        np.random.default_rng(0),
        [],
    )
    for tick in range(round(40 * seconds)):
        time, rays = tick / 40, np.exp(1j * (BEAMS + car.yaw))
        x, pace = leader(time), (leader(time + 1e-4) - leader(time)) / 1e-4
        if tick % every == 0:
            local = (x - car.place) / rays
            inside = np.sqrt(
                np.where((abs(local.imag) < 0.2) & (local.real > 0), 0.04 - local.imag**2, np.nan)
            )
            ranges = np.fmin(
                (1.2 * np.sign(rays.imag) - car.place.imag) / rays.imag, local.real - inside
            )
            ranges = np.where(ranges < 25, ranges + rng.normal(0, 0.01, len(rays)), np.inf)
            safety.see_scan(ranges, BEAMS[0], BEAMS[1] - BEAMS[0], 0.05, 25.0, time)
        if is_reported:
            safety.see_objects([(1, x, 0, 0, 0.62, 0.4, pace, 0)], time)
        answer = safety.step(car.motion, (-0.3 * car.place.imag - 0.5 * car.yaw, speed(time)), time)
        log.append((answer, car.clearance([(x, 0, 0.2)], 1.2), pace, tracks_of(safety, time).rows))
        car.advance(*answer.command)
    return log


def pulling_away(time):
    return min(time, 2) ** 2 + 4 * max(time - 2, 0)


@pytest.mark.parametrize("is_reported", [False, True])
def test_a_car_trails_a_leader_nearer_than_it_would_a_wall(is_reported):
    def altered(**changes):
        log = race(lambda t: 1.4 + pulling_away(t), 5, lambda t: min(2 * t, 4.0), **changes)
        return np.mean([answer.intervened for answer, *_ in log[100:]])

    assert altered(is_reported=is_reported) == 0
    assert altered(tracking={"enabled": False}) > 0.5


@pytest.mark.parametrize("every", [1, 4])
def test_a_tracked_leader_may_brake_at_any_time_and_its_velocity_keeps_its_bound(every):
    def leader(time):
        braked = min(max(time - 5, 0), 1.0)
        return 2 + pulling_away(min(time, 5)) + 4 * braked - 2 * braked**2

    log = race(leader, 7, lambda t: 6.0, every, lookahead=RACER["lookahead"] | {"prefer": "brake"})
    assert all(answer.guaranteed and gap > 0 for answer, gap, *_ in log)
    errors = [
        abs(row[VX] + 1j * row[VY] - pace) - row[ERROR] - 4 * (row[LAG] + every / 40)
        for *_, pace, rows in log[:235]
        for row in rows
    ]
    assert len(errors) > 150
    assert max(errors) < 0


def test_someone_is_tracked_in_a_cloud():
    sensors = {"sensors.top.type": "cloud", "sensors.top.mount": [0, 0, 0.5, 0, 0, 0]}
    safety, angles = SafetyFilter(ROUND | sensors), np.linspace(-math.pi, math.pi, 1500)
    for tick in range(12):
        person = complex(2.5, -1 + 0.12 * tick) * np.exp(-1j * angles)
        is_hit = (abs(person.imag) < 0.2) & (person.real > 0)
        ranges = np.where(is_hit, person.real - np.sqrt(abs(0.04 - person.imag**2)), 6.0)
        ring = ranges * np.exp(1j * angles)
        points = [(z.real, z.imag, height) for z in ring for height in (-0.2, 0.0, 0.3)]
        safety.see_cloud(points, tick / 10, sensor="top")
        safety.step(Motion(0, 0, 0, 0, 0, 0), (0.0, 0.0), tick / 10)
    assert tracks_of(safety, 1.1).rows[:, [VX, VY]].tolist() == [pytest.approx([0, 1.2], abs=0.15)]
