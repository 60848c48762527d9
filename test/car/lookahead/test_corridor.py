import numpy as np
import pytest

from rcbf_ros.car.lookahead.corridor import obstacle_bounds
from rcbf_ros.car.lookahead.timeline import Timeline
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.params.schema import build
from support.vehicles import SEDAN


@pytest.mark.parametrize("seed", range(20))
def test_a_line_within_the_bounds_is_clear_between_the_samples_too(seed):
    rng, timeline = np.random.default_rng(seed), Timeline(6.0, 0.02, 0.07, 0.0, False)
    speed, fine = rng.uniform(3, 40), np.linspace(0, timeline.end, 20_000)
    s, e, radius, s_dot, e_dot = obstacle = rng.uniform([0, -2, 0, -5, -1], [5 * speed, 2, 2, 2, 1])
    guide = np.outer([1, -1], rng.uniform(0, 3) * np.sin(timeline.samples + rng.uniform(0, 6)))
    p = build(FilterParameters, {"vehicle": SEDAN})
    bounds = obstacle_bounds(obstacle[None], (speed, speed), guide, timeline, p)[:, 0]
    for bound, side in zip(bounds, (1, -1), strict=True):
        line = side * np.interp(fine, timeline.samples, np.minimum(bound, 50))
        distance = np.hypot(s + (s_dot - speed) * fine, e + e_dot * fine - line).min()
        assert -1e-3 < distance - radius - SEDAN["radius"] < 0.3
