import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from rcbf_ros.world.spline import sample


@pytest.mark.parametrize(
    ("count", "closed"), [(2, False), (3, False), (200, False), (4, True), (200, True)]
)
def test_it_is_scipys_spline(count, closed):
    rng = np.random.default_rng(count)
    knots, points = np.cumsum(10 ** rng.uniform(-2, 1, count)), rng.normal(size=(count, 2))
    points[-1] = points[0] if closed else points[-1]
    along = np.linspace(knots[0], knots[-1], 1000)
    theirs = CubicSpline(knots, points, bc_type="periodic" if closed else "natural")
    expected = np.hstack([theirs(along), theirs(along, 1)]).T
    assert np.array(sample(knots, points, closed, along)) == pytest.approx(expected, abs=1e-9)
