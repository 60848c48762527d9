import math
import subprocess
import sys

import pytest

from rcbf_ros import Obstacle, Reason, SteeringFilter
from rcbf_ros.params.interface import MAX_OBSTACLES
from support.vehicles import SEDAN, cruising, parameter_file


@pytest.fixture(params=["lookahead", "recbf", "ecbf", "none"])
def steering(request, tmp_path):
    limits = {"max_angle": 0.02, "max_rate": 0.4}
    parameters = {"method": request.param, "vehicle": SEDAN, "actuator": limits}
    return SteeringFilter.from_yaml(parameter_file(tmp_path, parameters))


def test_the_library_imports_nothing_of_ros():
    code = "from rcbf_ros import *; import sys; assert not {'rclpy', 'matplotlib'} & {*sys.modules}"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_commands_start_from_zero_and_keep_to_the_limits(steering):
    sent = [steering.step(cruising(), 1.0).steering for _ in range(4)]
    assert sent == pytest.approx([0.008, 0.016, 0.02, 0.02])


def test_the_rate_limit_follows_the_given_times(steering):
    sent = [steering.step(cruising(), 1.0, time=t).steering for t in (7.0, 7.005, 7.005)]
    assert sent == pytest.approx([0.008, 0.010, 0.010])


def test_steering_passes_at_standstill(steering):
    decision = steering.step(cruising(speed=0.0), 0.005, [Obstacle(9.0, 0.0, 1.0)])
    assert (decision.steering, decision.intervened) == (0.005, False)


@pytest.mark.parametrize(
    ("state", "nominal", "obstacles", "reason"),
    [
        (cruising(e=math.nan), 0.0, [], Reason.STATE_INVALID),
        (cruising(), math.inf, [], Reason.COMMAND_INVALID),
        (cruising(), 0.0, [Obstacle(math.nan, 0, 1)], Reason.OBSTACLES_INVALID),
        (cruising(), 0.0, [Obstacle(50, 0, -1)], Reason.OBSTACLES_INVALID),
        (cruising(), 0.0, [Obstacle(50, 9, 1)] * (MAX_OBSTACLES + 1), Reason.TOO_MANY_OBSTACLES),
    ],
)
def test_bad_numbers_give_a_stop_and_do_not_stick(steering, state, nominal, obstacles, reason):
    decision = steering.step(state, nominal, obstacles)
    assert (decision.reason, decision.guaranteed, decision.stop) == (reason, False, True)
    assert math.isfinite(decision.steering)
    after = steering.step(cruising(), 0.001)
    assert (after.steering, after.stop) == (0.001, False)


@pytest.mark.parametrize("size", [1e-300, 1e30, 1e300])
def test_absurd_numbers_give_a_finite_command(steering, size):
    for name in ("s", "e", "e_dot", "psi", "psi_dot", "speed"):
        for obstacle in (Obstacle(30, 0.1, 1), Obstacle(size, size, size, size, size)):
            assert abs(steering.step(cruising(**{name: size}), size, [obstacle]).steering) <= 0.02
