import math

import pytest

from rcbf_ros.car.parameters import Actuator
from rcbf_ros.sim.actuator import FaultyActuator
from rcbf_ros.sim.parameters import Nonlinearity


def drive(fault, command=0.2, seed=0, side=1.0, **stated):
    actuator = FaultyActuator(Actuator(**{"sector": (0.5, 1.5)} | stated), fault, seed)
    actuator.send(0.0, command)
    return actuator, [actuator.advance(k / 100, 0.01, side) for k in range(200)]


@pytest.mark.parametrize(
    ("fault", "command", "extremes", "leaves"),
    [
        (Nonlinearity("worst"), 0.2, (0.3, 0.3), False),
        (Nonlinearity("worst"), -0.2, (-0.1, -0.1), False),
        (Nonlinearity("gain", gain=0.7), 0.2, (0.14, 0.14), False),
        (Nonlinearity("gain", gain=0.4), 0.2, (0.08, 0.08), True),
        (Nonlinearity("varying", period=1.0), 0.2, (0.1, 0.3), False),
        (Nonlinearity("switching"), 0.2, (0.1, 0.3), False),
        (Nonlinearity("saturation", limit=0.15), 0.2, (0.15, 0.15), False),
        (Nonlinearity("saturation", limit=0.05), 0.2, (0.05, 0.05), True),
        (Nonlinearity("dead_zone", width=0.01), 0.005, (0.0, 0.0), True),
    ],
)
def test_each_nonlinearity_and_whether_it_leaves_the_sector(fault, command, extremes, leaves):
    actuator, wheel = drive(fault, command)
    assert (min(wheel), max(wheel)) == pytest.approx(extremes)
    assert (actuator.left_sector_at is not None) == leaves


def test_an_offset_covers_a_dead_zone():
    assert drive(Nonlinearity("dead_zone"), 0.005, offset=0.01)[0].left_sector_at is None


def test_switching_follows_its_seed():
    first, again, other = (drive(Nonlinearity("switching"), seed=s)[1] for s in (1, 1, 2))
    assert first == again != other


def test_delay_then_lag():
    actuator, wheel = drive(Nonlinearity("gain"), 1.0, delay=0.5, lag=1.0)
    assert wheel[49] == 0 < wheel[50]
    assert actuator.wheel == pytest.approx(1 - math.exp(-1.5))
