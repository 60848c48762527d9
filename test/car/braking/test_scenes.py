"""One scene for each kind of way in which a promise can break, or a drive be made worse."""

import cmath
import math

import numpy as np
import pytest

from rcbf_ros import Motion, Path, SafetyFilter, SteeringFilter
from rcbf_ros.car.parameters import Braking
from rcbf_ros.car.pedals import Pedals
from rcbf_ros.kernel.history import History
from rcbf_ros.kernel.kernel import Proposal
from rcbf_ros.world.box import Box
from support.planar import CARS, Car, Trip, drive

TOWN, SMALL = CARS["town"], CARS["small"]
IN_LANE = {"lookahead": TOWN["lookahead"] | {"prefer": "brake"}}


def with_path(tmp_path, points, p=TOWN):
    np.savetxt(file := tmp_path / "path.csv", points, delimiter=",", header="x,y")
    return SafetyFilter(p | {"path": {"file": str(file)}})


def run(safety, car, seconds, driver, discs, age=0.0):
    """The least clearance while it moved. Every tick must be guaranteed."""
    least = math.inf
    while car.time < seconds:
        safety.see_discs(discs(car.time - age), car.time - age)
        answer = safety.step(car.motion, driver(), car.time)
        assert answer.guaranteed, (car.time, answer)
        car.advance(*answer.command)
        gap = car.clearance(discs(car.time), math.inf)
        if abs(car.speed) > 0.1:
            least = min(least, gap)
        elif gap < 0:
            break
    return least


def test_fast_traffic_from_afar_counts_for_a_slow_car(tmp_path):
    safety = with_path(tmp_path, [(x, 0) for x in range(-50, 500, 10)], TOWN | IN_LANE)
    oncoming = lambda t: [(220 - 35 * t, 0.5, 1.0, -35.0, 0.0)]  # noqa: E731
    assert run(safety, Car(TOWN, 3.0), 7, lambda: (0.0, 3.0), oncoming) > 0


def test_a_late_report_of_a_leader_allows_for_its_braking_since():
    def leader(t):
        braked = min(max(t - 2, 0), 4.0)
        return [
            (22 + 10 * (min(t, 2) + braked) - 1.25 * braked**2, 0.0, 1.0, 10 - 2.5 * braked, 0.0)
        ]

    safety = SafetyFilter(TOWN | IN_LANE)
    assert run(safety, Car(TOWN, 10.0), 9, lambda: (0.0, 14.0), leader, age=0.4) > 0


def test_traffic_inside_a_bend_is_expected_at_its_true_speed(tmp_path):
    ring = 15 * np.exp(1j * np.linspace(0, math.tau, 80))
    safety, car = (
        with_path(tmp_path, np.c_[ring.imag, 15 - ring.real], TOWN | IN_LANE),
        Car(TOWN, 0),
    )

    def oncoming(t):  # it ends up in the car's way, 4 m inside the path
        place = 11 * cmath.rect(1, 5.5 - 7 * t / 11)
        return [(place.imag, 15 - place.real, 1.0, -7 * place.real / 11, -7 * place.imag / 11)]

    car.place = 4j
    assert run(safety, car, 8, lambda: (0.24, 3.0), oncoming) > 0


def test_something_that_comes_at_the_flank_is_no_follower():
    across = cmath.rect(1, 1.45 - math.pi / 2)
    first = 8 * cmath.rect(1, 1.45) - 36 * across
    disc = first.real, first.imag, 1.0, 9 * across.real, 9 * across.imag
    outcome = drive(Trip("town", 2.0, 6, discs=[disc], yaw=1.45))
    assert (outcome.clearance > 0, outcome.lapses) == (True, 0)


def test_an_older_list_of_obstacles_does_not_replace_a_newer():
    safety = SafetyFilter(SMALL)
    safety.see_discs([(50.5, 0, 50, 0, 0)], 1.0)
    safety.see_discs([], 0.9)
    assert safety.step(Motion(0, 0, 0, 1.0, 0, 0), (0.0, 5.0), 1.0).command[1] < 2


def test_the_grip_is_kept_with_nothing_in_sight():
    turning = []
    drive(Trip("highway", 28, 2, [0.2]), lambda _, car: turning.append(car.turn * car.speed))
    assert 2 < max(turning) < CARS["highway"]["vehicle"]["grip"]


def test_the_front_of_a_disc_is_held_against_an_edge_that_narrows():
    p, xs = CARS["highway"], np.arange(-10, 40, 0.25)
    steering, car = SteeringFilter(p), Car(p, 3.0)
    widths = np.where(xs < 15, 3.0, 0.1)
    steering.path = Path.through(np.c_[xs, 0 * xs], widths, widths)
    while car.time < 8:
        decision = steering.step(steering.path.locate(car.motion), 0.0, speed=3.0)
        assert decision.guaranteed
        car.advance(decision.steering, min(decision.max_speed, 3.0))
    assert 12 < car.place.real < 15 - p["vehicle"]["radius"]


def test_creeping_into_the_unseen_does_not_lift_the_cap():
    safety, car, angles = (
        SafetyFilter(SMALL | {"scan.enabled": True}),
        Car(SMALL, 0),
        np.arange(-180, 180, 2),
    )
    for _ in range(40):
        ranges = np.where(abs(angles) < 70, np.nan, np.inf)
        safety.see_scan(ranges, -math.pi, math.radians(2), 0.05, 10.0, car.time)
        safety.see_discs([(0.0, 3 - 0.4 * car.time, 1.0, 0.0, -0.4)], car.time)
        answer = safety.step(car.motion, (0.0, 3.0), car.time)
        car.advance(*answer.command)
        assert answer.guaranteed or answer.command[1] <= 0.1
    assert 0.05 < car.place.real < 0.11 * car.time


def test_a_car_that_prefers_to_brake_stops_in_its_lane():
    outcome = drive(Trip("town", 12, 10, discs=[(70, 0, 0.3, 0, 0)], changes=IN_LANE))
    assert (outcome.clearance > 0, outcome.lapses, outcome.car.speed) == (True, 0, 0)
    assert all(answer.command[0] == 0 for answer in outcome.answers)


@pytest.mark.parametrize("changes", [{}, IN_LANE], ids=["steer", "brake"])
def test_with_no_map_it_does_not_swerve_into_traffic_that_keeps_its_lane_on_a_bend(changes):
    p = TOWN | changes | {"path": {"follow_heading": True}}
    safety, car, radius, least = SafetyFilter(p), Car(p, 11.0), 90.0, math.inf
    while car.time < 9:
        spoke = cmath.rect(1, 11 * (13 - car.time) / (radius - 3.5))
        other = radius * 1j - 1j * (radius - 3.5) * spoke
        discs = [(other.real, other.imag, 1.1, -11 * spoke.real, -11 * spoke.imag)]
        aim = radius * 1j + (car.place - radius * 1j) / abs(
            car.place - radius * 1j
        ) * radius * cmath.rect(1, 0.2)
        steering = 0.33 * cmath.phase((aim - car.place) / cmath.rect(1, car.yaw))
        safety.see_discs(discs, car.time)
        car.advance(*safety.step(car.motion, (steering, 11.0), car.time).command)
        least = min(least, car.clearance(discs, math.inf))
    assert least > 0.5


def pedal_drive(p, speed, driver, misread=0.0, tick=1.0):
    """Toward a post, on a straight line. The least gap; every tick must be guaranteed."""
    safety, post, period = SafetyFilter(p), speed * speed / 4 + 10, tick / p["rate"]
    x, in_flight = 0.0, [0.0] * int(p["braking"]["delay"] / period)
    safety.see_discs([(post, 0, 1, 0, 0)], 0.0)
    for time in np.arange(0, 12, period):
        reading = max(speed + misread, 0.0) if speed else 0.0
        answer = safety.step(Motion(x, 0, 0, reading, 0, 0), driver(time), time)
        assert answer.guaranteed, (time, answer)
        in_flight.append(answer.command[2])
        after = max(speed + in_flight.pop(0) * period, 0.0)
        x, speed = x + (speed + after) / 2 * period, after
    body = p["vehicle"]
    return post - 1 - x - body.get("centre", 0) - body.get("length", 0) / 2 - body["radius"]


@pytest.mark.parametrize("speed", [0.29, 10.0])
def test_a_pedal_car_whose_speed_reads_low_stops_short(speed):
    p = TOWN | IN_LANE | {"estimate": {"speed": 0.3}}
    assert pedal_drive(p, speed, lambda _: (0.0, speed, 0.0), misread=-0.297) > 0


@pytest.mark.parametrize("pedal", [0.0, -0.05])
def test_a_pedal_car_is_braked_in_any_gear(pedal):
    assert pedal_drive(TOWN | IN_LANE, 10.0, lambda t: (0.0, 10.0 if t < 0.3 else -1.0, pedal)) > 0


@pytest.mark.parametrize("speed", [5.0, 8.0, 11.0])
def test_a_pedal_that_is_held_for_a_long_tick_stops_short(speed):
    p = TOWN | IN_LANE | {"rate": 10.0, "braking": TOWN["braking"] | {"deceleration": 4.0}}
    p["braking"]["delay"] = 0.15
    gap = pedal_drive(p, speed, lambda _: (0.0, 30.0, p["braking"]["acceleration"]), tick=1.49)
    assert gap >= p["lookahead"].get("margin", 0)


def test_pose_errors_within_the_estimate_do_not_walk_the_memory_away():
    p = SMALL | {"scan": {"enabled": True}, "estimate": {"s": 0.05, "e": 0.05}}
    safety, ranges = SafetyFilter(p), np.full(181, np.inf)
    for k in range(200):
        ranges[90], time = 3.0, k / p["rate"]
        # The scanner looks to the left once, and ever after to the right.
        safety.see_scan(ranges, 0 if k == 0 else -math.pi, math.radians(1), 0.05, 10.0, time)
        safety.step(Motion(0.02 * (k % 5) - 0.04, 0, 0, 0, 0, 0), (0.0, 0.0), time)
    x, y, *_ = safety._guard.memory.remembered(10.0).T
    assert x[y > 2] == pytest.approx([-0.04], abs=0.01)


def test_a_car_that_takes_only_a_stop_is_stopped_before_it_reverses():
    safety = SafetyFilter(TOWN | {"command": {"cap": "stop"}})
    safety.see_discs([(-20, 0, 1, 0, 0)], 0.0)
    answer = safety.step(Motion(0, 0, 0, 2.0, 0, 0), (0.0, -3.0), 0.0)
    assert (answer.command[1], answer.guaranteed) == (0, True)


def test_a_start_that_needs_the_full_brakes_is_guaranteed():
    p = TOWN | IN_LANE | {"road": {"left": 2.0, "right": 2.0}}
    answers = []
    for ahead in np.arange(60, 20, -0.25):
        safety = SafetyFilter(p)
        safety.see_discs([(ahead, 0, 1, 0, 0)], 0.0)
        answers.append(safety.step(Motion(0, 0, 0, 14.0, 0, 0), (0.0, 14.0, 0.0), 0.0))
    nearest = [answer for answer in answers if answer.guaranteed][-1]
    assert nearest.command[1:] == (0, -p["braking"]["deceleration"])


@pytest.mark.parametrize(("stamp", "back_to"), [(0.0, 1.0), (5.0, 4.8)])
def test_a_clock_that_goes_back_does_not_clear_the_way(stamp, back_to):
    safety, at_rest = SafetyFilter(SMALL), Motion(0, 0, 0, 0, 0, 0)
    safety.see_discs([(SMALL["vehicle"]["length"] / 2 + 5.01, 0, 5, 0, 0)], stamp)
    answers = [safety.step(at_rest, (0.0, 3.0), time) for time in (5.0, back_to, back_to + 0.02)]
    assert [answer.reason.name for answer in answers[1:]] == ["TIME_REVERSED", "BLOCKED"]
    assert answers[-1].command[1] == 0


def test_a_step_of_the_cap_is_braked_for_until_all_of_it_is_gone():
    history, sent = History(2.0, 0.0), []
    pedals = Pedals(Braking(deceleration=4.0, delay=0.15, acceleration=3.0), history, 0.05, 0.075)
    history.append(-1.0, 0.0, 6.0, 0.0)
    for time in np.arange(1, 9) * 0.05:
        history.append(time, 0.0, 5.0, 0.0)
        sent.append(pedals.acceleration_for(5.0, 6.0, stamp=0.0, now=time))
        pedals.record(time, sent[-1])
    assert sent == pytest.approx([-4.0] * 5 + [0.0] * 3, abs=1e-9)


def test_without_odometry_a_car_keeps_to_its_stored_stop_whatever_the_driver_steers():
    safety, car = SafetyFilter(TOWN), Car(TOWN, 8.0)
    safety.see_discs([(12, 6, 1, 0, 0)], 0.0)
    while car.time < 6:
        is_out = car.time > 0.3
        steering = 0.3 if car.time > 0.3 + 0.25 else 0.0
        answer = safety.step(None if is_out else car.motion, (steering, 8.0), car.time)
        car.advance(*answer.command)
    assert (car.speed, answer.reason.name) == (0, "STATE_STALE")
    assert abs(car.place.imag) < 0.05


def test_a_crosser_that_heads_for_the_centre_of_a_bend_is_no_wider_where_it_crosses(tmp_path):
    angles = np.arange(0, 1.6, 0.05)
    bend = np.column_stack([20 * np.sin(angles), 20 * (1 - np.cos(angles))])
    points = np.concatenate([[(x, 0) for x in range(-60, 0)], bend])
    safety, inward = with_path(tmp_path, points), cmath.rect(1, 0.1 + math.pi / 2)
    place = 20j - 28 * inward
    velocity = 6 * inward * cmath.rect(1, 0.001)
    safety.see_discs([(place.real, place.imag, 1, velocity.real, velocity.imag)], 0.0)
    scenes, kernel = [], safety._guard.filter.kernel
    kernel.propose = lambda now, _: scenes.append(now.scene) or Proposal(None)
    safety.step(Motion(-15, 0, 0, 5, 0, 0), (0.0, 5.0), 0.0)
    box = Box()
    box.place(20 * math.sin(0.1) - 3, 0.0, 0.0)
    box.early, box.late = 0.0, 2.0
    assert scenes[0].hazards.traffic.distance(box, 5.0) == pytest.approx(2, abs=0.05)


def test_a_scan_that_was_placed_by_a_wrong_pose_does_not_lead_into_the_wall():
    p = SMALL | {"scan": {"enabled": True}, "estimate": {"s": 0.3}}
    p["lookahead"] = SMALL["lookahead"] | {"prefer": "brake"}
    safety, car, angles = SafetyFilter(p), Car(p, 0), np.radians(np.arange(-180, 180, 1))
    for k in range(200):
        if is_scanned := k % 4 == 0:
            ranges = (5 - car.place.real) / np.maximum(np.cos(angles), 1e-9)
            ranges = np.where(ranges < 10, ranges, np.inf)
            safety.see_scan(ranges, -math.pi, math.radians(1), 0.05, 10.0, car.time)
        measured = Motion(car.place.real + (0.3 if is_scanned else -0.3), 0, 0, car.speed, 0, 0)
        car.advance(*safety.step(measured, (0.0, 2.0), car.time).command)
    assert 3.5 < car.corners().real.max() < 5
