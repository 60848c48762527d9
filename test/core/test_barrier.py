import numpy as np
import pytest

from rcbf_ros.core.barrier import exponential_barrier
from rcbf_ros.core.sector import Sector


def test_the_poles_give_the_coefficients():
    assert exponential_barrier([1, 2, 3], [-2, -5]) == (3 + 7 * 2 + 10 * 1, True)


def test_a_positive_barrier_that_falls_too_fast_is_outside_the_invariant_set():
    assert not exponential_barrier([1, -3, 0], [-2, -5])[1]


def test_an_asymmetric_sector_scales_g():
    assert (Sector(0.6, 1.0).gain, Sector(0.6, 1.0).theta) == pytest.approx((0.8, 0.25))


def test_no_input_in_the_sector_is_worse_than_the_worst_case():
    rng, sector = np.random.default_rng(0), Sector(0.4, 1.2)
    for u, g, direction in rng.normal(size=(200, 3, 3)):
        worst = sector.worst_case(u, g)
        other = sector.worst_case(u, direction)
        assert (worst - 0.4 * u) @ (1.2 * u - worst) == pytest.approx(0, abs=1e-12)
        assert g @ worst <= g @ other + 1e-12


def test_the_worst_case_is_finite_where_the_input_has_no_effect():
    assert Sector(0.5, 1.5).worst_case(2.0, 0.0) == 2.0
