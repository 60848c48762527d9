import dataclasses

import numpy as np
import pytest
from scipy.signal import lfilter

from rcbf_ros.tools.calibration.drive import align
from rcbf_ros.tools.calibration.fit import calibrate
from rcbf_ros.tools.logs.signal import LogError, make_signal
from support.logs import ACTUATORS, COMMANDS, draw, misses

TIME = np.arange(0, 40, 0.01)


def fit(time, command, measured, every=1):
    signals = make_signal("u", time, command), make_signal("y", time[::every], measured[::every])
    return dataclasses.asdict(calibrate(align(*signals), 0.999, 0.05)[0])


# A narrow dip at zero is at the method's limit: benchmarks/calibrate.py counts its misses.
@pytest.mark.parametrize("actuator", [name for name in ACTUATORS if name != "dip"])
@pytest.mark.parametrize("command", COMMANDS)
def test_it_finds_a_known_actuator(command, actuator):
    rows, truth = draw(command, actuator, seed=0)
    found = fit(*rows.T)
    assert misses(found, truth) == []
    assert found["coverage"] > 0.98
    assert found["warnings"] == ()
    assert (found["trim"], found["max_angle"]) == (0, None)


def test_a_slower_sensor_and_a_pause_of_hours():
    rows, truth = draw("steps", "varying", seed=1, duration=120)
    rows = np.delete(rows, np.s_[6000:6500], axis=0)
    rows[6000:, 0] += 36_000
    assert misses(fit(*rows.T, every=3), truth) == []


def distorted(distort):
    time, command, _ = draw("sines", "constant", seed=2)[0].T
    command *= 0.3 / np.abs(command).max()
    noise = np.random.default_rng(0).normal(0, 3e-4, len(time))
    found = fit(time, command, np.roll(distort(command), 5) + noise)
    assert 0.9 < found["sector"][0] < 1 < found["sector"][1] < 1.1
    return found


def test_a_dead_zone_is_an_offset():
    found = distorted(lambda u: np.sign(u) * np.maximum(np.abs(u) - 0.01, 0))
    assert 0.009 < found["offset"] < 0.014
    assert (found["trim"], found["max_angle"]) == (0, None)


@pytest.mark.parametrize("trim", [-0.01, 0.04])
def test_a_trim_has_its_sign_and_leaves_no_offset(trim):
    found = distorted(lambda u: u - trim)
    assert found["trim"] == pytest.approx(trim, abs=3e-4)
    assert found["offset"] < 0.002


def test_end_stops_are_no_weak_gain():
    found = distorted(lambda u: np.clip(u + 0.02, -0.15, 0.15))
    assert (found["max_angle"], found["trim"]) == pytest.approx((0.13, -0.02), abs=0.002)


def test_an_echo_is_refused_and_a_noiseless_actuator_is_not():
    time, command, _ = draw("steps", "constant", seed=2)[0].T
    with pytest.raises(LogError, match="echoes the command"):
        fit(time, command, 0.9 * command)
    found = fit(time, command, lfilter([0.2], [1, -0.8], np.roll(command, 5)))
    assert (found["delay"], found["lag"]) == pytest.approx((0.04, 0.045), abs=0.005)
    assert found["warnings"] == ()


def test_samples_that_were_held_out_are_a_real_test():
    time, command, measured = draw("sines", "constant", seed=3)[0].T
    measured[(time > 31) & (time < 33)] *= 1.8  # inside one held-out block
    found = fit(time, command, measured)
    assert found["coverage"] < 0.95
    assert any("cover only" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("command", "noise", "warning"),
    [
        (0.2 * np.sin(TIME), 1e-3, "delay cannot be told from the lag"),
        (0.2 * (np.sin(3 * TIME) > 0), 1e-3, "one side only"),
        (0.005 * np.sign(np.sin(3 * TIME)), 1e-4, "stays within 0.0050"),
        (0.1 * np.sign(np.sin(3 * TIME)), 0.1, "poor fit"),
    ],
    ids=["one tone", "one side", "small", "noisy"],
)
def test_it_warns(command, noise, warning):
    measured = np.roll(command, 8) + np.random.default_rng(0).normal(0, noise, len(TIME))
    assert warning in " ".join(fit(TIME, command, measured)["warnings"])


@pytest.mark.parametrize(
    ("scales", "complaint"),
    [
        ((1, 0, 1), "never changes"),
        ((1, 1, -1), "left is positive"),
        ((1000, 1, 1), "--time-unit"),
        ((1, 57.3, 57.3), "degrees"),
    ],
)
def test_a_log_that_cannot_answer_is_refused(scales, complaint):
    with pytest.raises(LogError, match=complaint):
        fit(*(draw("steps", "constant", seed=0)[0] * scales).T)


def test_a_long_log_whose_liveliest_part_is_held_out():
    rows, truth = draw("steps", "sides", seed=6, duration=4200, rate=25)
    rows[:, 1:] *= np.where(np.abs(rows[:, :1] - 525) < 100, 1.0, 0.6)
    assert misses(fit(*rows.T), truth) == []


def test_a_spike_a_gap_in_the_commands_and_commands_logged_on_change():
    rows, truth = draw("steps", "sides", seed=7)
    time, command, measured = rows.T
    measured[1234] = 1.0
    for kept in ((time < 20) | (time > 22), np.diff(command, prepend=9) != 0):
        signals = make_signal("u", time[kept], command[kept]), make_signal("y", time, measured)
        found = dataclasses.asdict(calibrate(align(*signals), 0.999, 0.05)[0])
        assert misses(found, truth) == []


def test_times_of_arrival_do_not_blow_the_bounds_up():
    rows, truth = draw("sines", "varying", seed=8)
    time, command, measured = rows.T
    arrived = np.maximum.accumulate(time + np.random.default_rng(0).exponential(0.006, len(time)))
    signals = make_signal("u", time, command), make_signal("y", arrived + 1e-5 * time, measured)
    found = calibrate(align(*signals), 0.999, 0.05)[0]
    assert found.sector == pytest.approx(truth["sector"], abs=0.2)
