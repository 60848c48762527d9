import numpy as np
import pytest

from rcbf_ros.car.lookahead.corridor import ON_LEFT, ON_RIGHT, UNDECIDED, Corridor
from rcbf_ros.car.lookahead.timeline import sample_times
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.params.schema import build
from support.vehicles import SEDAN

TIMES = sample_times(6.0, 0.07)
STRAIGHT = np.zeros((2, len(TIMES)))


def corridor_of(obstacles, speed=20.0, guide=STRAIGHT, edge=50.0):
    values = {"vehicle": SEDAN, "actuator.delay": 0.07, "lookahead.horizon": 6.0}
    corridor = Corridor(build(FilterParameters, values))
    corridor.load(STRAIGHT + edge, np.array(obstacles, float), (speed, speed), guide)
    return corridor


@pytest.mark.parametrize("seed", range(20))
def test_a_line_within_the_bounds_is_clear_between_the_samples_too(seed):
    rng = np.random.default_rng(seed)
    speed, fine = rng.uniform(3, 40), np.linspace(0, TIMES[-1], 20_000)
    s, e, radius, s_dot, e_dot = obstacle = rng.uniform([0, -2, 0, -5, -1], [5 * speed, 2, 2, 2, 1])
    guide = np.outer([1, -1], rng.uniform(0, 3) * np.sin(TIMES + rng.uniform(0, 6)))
    corridor = corridor_of([obstacle], speed, guide)
    for row, side in enumerate((ON_LEFT, ON_RIGHT)):
        bound = corridor.bounds(np.array([side]))[row]
        line = side * np.interp(fine, TIMES, bound)
        distance = np.hypot(s + (s_dot - speed) * fine, e + e_dot * fine - line).min()
        assert -1e-3 < distance - radius - SEDAN["radius"] < 0.3


def still(*places):
    return [(s, e, 2.0 - SEDAN["radius"], 0, 0) for s, e in places]  # each keeps the centre 2 m off


def test_one_forced_side_forces_the_next():
    corridor = corridor_of(still((50, 2), (50, 5), (90, 0)), edge=6.0)
    assert corridor.forced(np.zeros(3, int)).tolist() == [ON_LEFT, ON_LEFT, UNDECIDED]
    assert corridor.forced(np.array([ON_RIGHT, UNDECIDED, UNDECIDED])) is None


def test_obstacles_are_met_nearest_first():
    corridor = corridor_of(still((90, 1), (30, 5), (60, -1)))
    sides = corridor.sides_of(STRAIGHT)
    assert sides.tolist() == [ON_LEFT, ON_LEFT, ON_RIGHT]
    assert (corridor.first_met(STRAIGHT), corridor.pressing(sides, STRAIGHT)) == (2, [2, 0])


def test_only_what_comes_before_a_wall_gets_a_side():
    corridor = corridor_of(still((100, 0), (70, -1.5), (70, 1.5), (20, 1)), edge=3.0)
    assert corridor.open_sides(STRAIGHT).tolist() == [UNDECIDED] * 3 + [ON_LEFT]
