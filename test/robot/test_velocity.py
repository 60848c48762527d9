import numpy as np
import pytest

from rcbf_ros import Motion, Reason
from rcbf_ros.robot.velocity import VelocityFilter
from rcbf_ros.sim.offline import simulate
from rcbf_ros.sim.scenario import load_scenario
from support.clutter import arrived, draw

WALL = np.array([(0.26, y, 0, 0, 0) for y in np.arange(-2, 2, 0.02)])  # already inside the margin


def step(nominal, discs, speed=0.0):
    safety = VelocityFilter(load_scenario("robot").run().check()[0])
    return safety.step(Motion(0, 0, 0, speed, 0, 0), 0.0, nominal, discs, 0.0)


@pytest.mark.parametrize("seed", range(12))
def test_a_driver_who_rams_hits_nothing(seed):
    result = simulate(draw(seed, "ram"))
    assert 0 < result.clearance < 0.3
    assert result.summary()["guaranteed"] == 1


def test_it_steers_through_clutter_where_the_bare_driver_hits():
    bare, filtered = (simulate(load_scenario("robot").run(name)) for name in ("none", "lookahead"))
    assert bare.clearance < 0 < filtered.clearance
    assert arrived(filtered)


@pytest.mark.parametrize("nominal", [(-0.5, 0.1), (0.0, 1.0), (0.0, 0.0)])
def test_at_a_wall_it_may_back_away_and_turn(nominal):
    verdict = step(nominal, WALL)
    assert (verdict.command, verdict.reason, verdict.stop) == (nominal, Reason.NOMINAL, False)


def test_at_a_wall_it_may_not_go_on():
    verdict = step((0.5, 0.0), WALL)
    assert (verdict.command[0], verdict.reason, verdict.stop) == (0, Reason.BLOCKED, True)


def test_what_it_cannot_vouch_for():
    assert step((1.0, 0.0), WALL + np.eye(5)[0] * 0.1, speed=1.0).reason is Reason.INFEASIBLE
    assert step((0.1, 0.0), np.array([(3, 0, 0.2, -1, 0)])).reason is Reason.UNMODELLED


def test_speed_limits():
    verdict = step((9.0, -9.0), np.zeros((0, 5)))
    assert (verdict.command, verdict.reason) == ((1.0, -1.5), Reason.ACTUATOR_LIMIT)
