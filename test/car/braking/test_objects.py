"""A road car among whole objects: what it must brake for, and what it must leave alone."""

import math

import numpy as np
import pytest

from rcbf_ros import Motion, ParameterError, Path, Reason, SafetyFilter
from support.robots import ROUND
from support.street import ROAD_CAR, along, box, drive, on_bend

PERSON = (0.5, 0.5)
LANE = Path.through([(-50, 0), (200, 0), (600, 0)], left=1.8, right=1.8)


def braking_leader(ahead, speed, begins, deceleration):
    def place(time):
        braked = min(max(time - begins, 0), speed / deceleration)
        return ahead + speed * (min(time, begins) + braked) - deceleration * braked**2 / 2

    return lambda time: [along(1, place, time)]


def changing_lanes(ahead, speed, before, after, seconds=4.0):
    def place(time):
        share = (1 - math.cos(math.pi * min(max((time - 1) / seconds, 0), 1))) / 2
        return complex(ahead + speed * time, before + (after - before) * share)

    return lambda time: [along(1, place, time)]


@pytest.mark.parametrize("late", [0.0, 0.2])
@pytest.mark.parametrize("lost", [(), (63,), (61, 62, 63), (70, 71, 72)])
def test_a_leader_may_brake_harder_than_the_car_can_while_its_frames_are_lost(late, lost):
    world = braking_leader(50, 16, 6.0, 7.0)

    def perceive(time, _):
        return [] if round(10 * time) in lost else world(time - late), time - late

    done = drive(world, 22, 11, perceive=perceive)
    assert done.is_guaranteed
    assert done.gap > 0.09
    assert done.speeds[-1] < 0.5


def test_an_object_that_stays_missing_is_forgotten():
    done = drive(lambda time: [box(1, 25)] * (time < 4), 6, 12)
    assert min(done.speeds) < 0.5
    assert done.speeds[-1] == 6


@pytest.mark.parametrize("aside", [0.0, 1.0, 2.0, 3.0])
def test_what_comes_from_behind_keeps_its_own_distance(aside):
    done = drive(lambda time: [box(1, complex(-14 + 20.5 * time, aside), 20.5)], 20, 4)
    assert not any(answer.intervened for answer in done.answers)


def test_a_follower_that_cannot_brake_in_time_is_named():
    done = drive(lambda time: [box(7, -20 + 25 * time, 25)], 10, 0.5)
    assert not done.answers[-1].guaranteed
    assert "object 7 follows" in done.answers[-1].detail
    assert min(done.speeds) == 10


@pytest.mark.parametrize("path", [None, LANE])
@pytest.mark.parametrize("side", [1, -1])
def test_a_neighbour_that_changes_into_the_next_lane_is_left_alone(path, side):
    done = drive(changing_lanes(4, 22, 7 * side, 3.5 * side), 22, 6, path=path)
    assert min(done.speeds) == 22
    assert done.is_guaranteed


def test_one_that_cuts_in_too_near_is_named_and_the_answer_is_to_brake():
    done = drive(changing_lanes(12, 19, 3.5, 0, seconds=1.5), 22, 6)
    assert any("object 1 has left its envelope" in answer.detail for answer in done.answers)
    assert max(abs(place.imag) for place in done.places) < 0.5
    assert done.gap > 0
    assert done.answers[-1].guaranteed


@pytest.mark.parametrize("is_mapped", [False, True])
@pytest.mark.parametrize(("radius", "speed"), [(90, 12), (-90, 12), (350, 21), (-350, 21)])
def test_oncoming_traffic_on_a_bend_costs_no_speed(radius, speed, is_mapped):
    def world(time):
        return [
            along(k, lambda t, s=s: on_bend(s - speed * t, 3.5, radius), time)
            for k, s in enumerate((150, 215))
        ]

    points = np.array([on_bend(s, 0, radius) for s in range(-20, 320, 3)])
    path = Path.through(np.c_[points.real, points.imag], closed=False) if is_mapped else None
    done = drive(world, speed, 120 / speed, lane=lambda s: on_bend(s, 0, radius), path=path)
    assert min(done.speeds) > speed - 0.25
    assert done.gap > 1
    assert done.is_guaranteed or not is_mapped


@pytest.mark.parametrize("angle", [0.02, 0.05, 0.15])
@pytest.mark.parametrize("other", [-15.0, 15.0])
def test_with_no_map_the_drivers_own_swerve_is_not_taken_for_a_bend(angle, other):
    def world(time):
        starts = [0.0] if other > 0 else [120, 160, 200, 240]
        return [box(k, complex(s + other * time, 3.5), other) for k, s in enumerate(starts)]

    done = drive(world, 15, 8, lane=lambda s: complex(s, min(angle * max(s - 45, 0), 3.5)))
    assert done.gap > 0


def test_noisy_velocities_bring_no_parked_car_and_no_neighbour_into_the_lane():
    rng = np.random.default_rng(1)

    def world(time):
        parked = [box(k, complex(40 + 9 * k, -2.9)) for k in range(8)]
        return [*parked, box(20, complex(6 + 15 * time, 3.4), 15), box(21, 70 + 4.2j, size=PERSON)]

    def perceive(time, _):
        return np.array(world(time)) + np.c_[np.zeros((10, 6)), rng.normal(0, 0.5, (10, 2))], time

    assert not any(a.intervened for a in drive(world, 14, 7, perceive=perceive).answers)


def test_it_can_always_stop_within_the_range():
    def perceive(time, car):
        return [box(1, 200)] * (200 - car.place.real < 40), time

    done = drive(
        lambda _: [box(1, 200)], 30, 16, perceive=perceive, start=5, traffic={"range": 40.0}
    )
    assert 14 < max(done.speeds) < 20
    assert done.gap > 0.09
    assert done.is_guaranteed


def test_a_person_gets_more_room_than_a_post_and_more_at_speed():
    def is_slowed(size, aside, speed):
        done = drive(lambda _: [box(1, complex(4 * speed, aside), size=size)], speed, 4)
        return min(done.speeds) < speed - 0.1

    assert not is_slowed((0.5, 0.2), 1.7, 14)
    assert is_slowed(PERSON, 1.85, 14)
    assert not is_slowed(PERSON, 1.85, 3)
    assert not is_slowed(PERSON, 2.6, 14)


def test_braking_builds_up_where_there_is_time():
    done = drive(lambda _: [box(1, 90)], 18, 9)
    braking = -20 * np.diff([answer.command[1] for answer in done.answers])
    first = (braking > 0).argmax()
    assert braking[first : first + 4].max() < 2.5 < braking.max()
    assert done.gap > 0.09


def test_the_speed_does_not_saw_between_frames():
    done = drive(lambda time: [box(1, 35 + 12 * time, 12)], 16, 25)
    caps = [answer.command[1] for answer in done.answers[-100:]]
    assert np.abs(np.diff(caps)).sum() < 2.0
    assert abs(caps[-1] - 12) < 0.3


def test_a_path_and_its_edges_can_be_set_while_running():
    safety, motion = SafetyFilter(ROAD_CAR), Motion(0, 0, 0, 15, 0, 0)
    assert safety.step(motion, (0.0, 15.0), 0.0).reason is Reason.NOMINAL
    safety.set_path(Path.through([(0, 0), (12, 0), (14, 0), (40, 0)], [2, 2, 0.5, 0.5], 2.0))
    assert safety.step(motion.after(0.05), (0.0, 15.0), 0.05).intervened
    with pytest.raises(ParameterError, match="system"):
        SafetyFilter(ROUND).set_path(LANE)


def test_bad_objects_give_a_stop_that_names_them():
    safety, motion = SafetyFilter(ROAD_CAR), Motion(0, 0, 0, 5, 0, 0)
    with pytest.raises(ValueError, match="id, x, y, yaw"):
        safety.see_objects([(1, 2, 3)], 0.0)
    safety.see_objects([box(4, math.nan)], 0.0)
    answer = safety.step(motion, (0.0, 5.0), 0.0)
    assert answer.reason is Reason.OBSTACLES_INVALID
    assert "object 4" in answer.detail


@pytest.mark.parametrize(
    "changes", [{"timeout": {"obstacles": 0.3}}, {"objects": {"type": "rcbf_ros/msg/ObjectArray"}}]
)
@pytest.mark.parametrize("see", ["see_objects", "see_discs"])
def test_discs_and_objects_meet_each_others_timeouts(changes, see):
    safety, motion = SafetyFilter(ROAD_CAR | changes), Motion(0, 0, 0, 0, 0, 0)
    getattr(safety, see)([], 0.0)
    assert safety.step(motion, (0.0, 0.0), 0.0).guaranteed
    assert safety.step(motion, (0.0, 0.0), 0.6).reason is Reason.OBSTACLES_STALE


def aside(s, begins, length=25.0):
    return 3.5j * (1 - math.cos(math.pi * min(max((s - begins) / length, 0), 1))) / 2


def path_of(lane):
    return Path.through([(lane(s).real, lane(s).imag) for s in np.arange(-20.0, 300.0, 2.0)])


def overtaking(s):
    return s + aside(s, 30, 30) - aside(s, 80, 30)


@pytest.mark.parametrize("far", range(130, 260, 15))
def test_a_turn_across_oncoming_traffic_waits_for_its_gap_or_carries_on(far):
    def lane(s):
        return on_bend(min(s, 38.8), 0, 12, straight=20) + 1j * max(s - 38.8, 0)

    def world(time):
        return [box(1, complex(far - 13 * time, 3.5), -13)]

    done = drive(world, 6, 20, lane=lane, path=path_of(lane))
    waits = [place for place, speed in zip(done.places, done.speeds, strict=True) if speed < 0.1]
    assert done.is_guaranteed
    assert done.places[-1].imag > 10
    assert all(place.imag < 1.0 for place in waits)


@pytest.mark.parametrize("far", [120, 150, 240, 270, 300])
def test_a_car_that_passes_a_parked_one_is_never_left_in_the_way_of_oncoming_traffic(far):
    def world(time):
        return [box(1, complex(far - 10 * time, 3.5), -10), box(2, 70)]

    done = drive(world, 10, 16, lane=overtaking, path=path_of(overtaking))
    assert done.is_guaranteed
    assert done.nearest > 0.09


def test_a_neighbour_is_not_expected_to_copy_a_lane_change_of_the_path():
    def lane(s):
        return s + aside(s, 40, 40)

    done = drive(
        lambda t: [box(1, complex(1 + 15 * t, 3.5), 15)], 15, 8, lane=lane, path=path_of(lane)
    )
    assert done.is_guaranteed
    assert done.nearest > 0.09


def test_a_cyclist_who_passes_close_by_is_no_follower():
    done = drive(lambda time: [box(1, complex(7 * time - 12, -1.8), 7, (1.8, 0.6))], 4, 6)
    assert done.is_guaranteed
