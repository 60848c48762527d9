import numpy as np
import pytest

from rcbf_ros.tools.calibration.brakes import find_brakes
from rcbf_ros.tools.logs.signal import LogError, make_signal


def log(seed, deceleration, delay, acceleration):
    rng, times = np.random.default_rng(seed), np.arange(0, 80, 0.02)
    asked = np.repeat(rng.uniform(0, 1, 10) * 3 * deceleration * (np.arange(10) % 2), 400)
    speeds = [0.0]
    for target in np.r_[np.zeros(round(delay / 0.02)), asked][: len(times) - 1]:
        speeds.append(
            speeds[-1] + np.clip(target - speeds[-1], -deceleration / 50, acceleration / 50)
        )
    noisy = speeds + rng.normal(0, 0.003 * deceleration, len(times))
    return make_signal("", times, asked), make_signal("", times, noisy)


@pytest.mark.parametrize("seed", range(6))
def test_the_brakes_that_it_finds_stop_no_sooner_than_the_real_ones(seed):
    deceleration, delay, acceleration = np.random.default_rng(seed).uniform([1, 0, 1], [7, 0.8, 5])
    found = find_brakes(*log(seed, deceleration, delay, acceleration))
    assert 0.75 * deceleration < found.deceleration <= deceleration
    assert delay <= found.delay < delay + 0.2
    assert acceleration <= found.acceleration < 1.5 * acceleration


def test_a_log_with_no_stop_is_refused():
    steady = make_signal("", np.arange(999) / 50, np.full(999, 3.0))
    with pytest.raises(LogError, match="never falls"):
        find_brakes(steady, steady)
