"""What is known must survive a gap in the odometry, a wrong stamp, a long wait and a jump."""

import math

import numpy as np
import pytest

from rcbf_ros import Motion, Reason, SafetyFilter

ROBOT = {
    "system": "differential_drive",
    "rate": 10.0,
    "robot": {"radius": 0.25, "deceleration": 1.5, "max_speed": 0.5},
    "avoidance": {"preview": 0.0},
    "unseen": {"policy": "stop"},
}
EYE = 0.8  # m, the lidar's height


def at(x, speed=0.0):
    return Motion(x, 0, 0, speed, 0, 0)


def test_a_scan_from_a_gap_in_the_odometry_is_not_placed_by_a_guess():
    safety = SafetyFilter(ROBOT | {"scan": {"enabled": True}})
    safety.step(at(0, 0.5), (0.5, 0.0), 0.0)
    safety.see_scan(np.full(360, math.inf), 0.0, math.tau / 360, 0.05, 10.0, 1.0)
    answer = safety.step(at(0.2), (0.5, 0.0), 1.5)
    assert (answer.reason, answer.command[0]) == (Reason.UNKNOWN_FRAME, 0)


def test_obstacles_from_the_future_are_a_fault_and_hide_no_later_ones():
    safety = SafetyFilter(ROBOT)
    safety.see_discs([], 1000.0)
    assert safety.step(at(0), (0.5, 0.0), 0.0).reason is Reason.OBSTACLES_FUTURE
    safety.see_discs([(0.46, 0, 0.2, 0, 0)], 0.1)
    assert safety.step(at(0), (0.5, 0.0), 0.1).reason is Reason.BLOCKED


def cloud_with_a_drum(ahead, radius=0.2, height=0.3):
    bearing, tilt = np.meshgrid(np.radians(np.arange(0, 360, 0.5)), np.linspace(-0.52, 0.17, 21))
    cos, sin, slope = np.cos(bearing).ravel(), np.sin(bearing).ravel(), np.tan(tilt).ravel()
    half_chord = np.sqrt(np.maximum(radius**2 - (ahead * sin) ** 2, 0))
    near, far = ahead * cos - half_chord, ahead * cos + half_chord
    onto_drum = np.maximum(near, (height - EYE) / slope)
    distance = np.where(slope < 0, -EYE / slope, 15.0).clip(max=15)
    meets = (slope < 0) & (near > 0) & (onto_drum < np.minimum(far, distance))
    distance = np.where(meets, onto_drum, distance)
    return np.column_stack([cos, sin, slope]) * distance[:, None]


@pytest.mark.parametrize("upset", ["wait", "jump", "glitch", "overtaken", "clock"])
def test_what_has_passed_below_a_cloud_is_not_forgotten(upset):
    changes = {"memory": {"time": 1.0}} if upset == "wait" else {}
    lidar = {"type": "cloud", "mount": [0, 0, EYE, 0, 0, 0], "min_height": 0.05, "max_height": 1.2}
    safety, x, speed = SafetyFilter(ROBOT | changes | {"sensors": {"top": lidar}}), 0.0, 0.0
    for k in range(90):
        time = 0.1 * k - (0.15 if upset == "clock" and k >= 60 else 0.0)
        jumped = 2.0 * {"jump": k >= 60, "glitch": k == 60}.get(upset, False)
        if k != 60:
            safety.see_cloud(cloud_with_a_drum(2.5 - x), time, sensor="top")
        age = 0.18 if upset == "overtaken" and k == 60 else 0.0
        answer = safety.step(at(x + jumped, speed), (0.5, 0.0), time, age)
        speed = max(answer.command[0], speed - 0.15)
        x += 0.1 * speed
    assert answer.reason is Reason.BLOCKED
    assert 1.8 < x < 2.5 - 0.45
