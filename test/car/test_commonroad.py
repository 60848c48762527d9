"""Plants that we did not write."""

import numpy as np
import pytest

pytest.importorskip("vehiclemodels", reason="needs commonroad-vehicle-models, in the `test` extra")

from rcbf_ros import Path
from rcbf_ros.sim.offline import simulate
from support.campaign import broken_promise, make_run
from support.commonroad import SERVO_LAG, CommonRoadPlant, describe


@pytest.mark.parametrize("model", ["st", "mb"])
@pytest.mark.parametrize(
    ("number", "speed", "driver", "fault"),
    [(1, 15, "ram", "worst"), (2, 30, "keep", "switching"), (3, 20, "left", "worst")],
)
def test_no_hit(model, number, speed, driver, fault):
    actuator = {"sector": [0.7, 1.3], "delay": 0.06, "lag": 0.08, "max_angle": 0.5, "max_rate": 0.3}
    run = make_run(
        {"vehicle": describe(number), "road": {"left": 6, "right": 6}, "actuator": actuator},
        {
            "start": {"speed": speed},
            "end": 9 * speed,
            "actuator": {"lag": 0.08 - SERVO_LAG},
            "obstacles": {"s": [4 * speed, 8 * speed], "e": [0, 1], "radius": [1, 1]},
            "driver": {"kind": driver, "effort": 3e4},
            "nonlinearity": {"kind": fault},
        },
    )
    result = simulate(run, CommonRoadPlant(model, number, Path(), speed))
    assert broken_promise(result) is None
    assert result.summary()["altered"] > 0.2


@pytest.mark.parametrize(("number", "driver"), [(1, "ram"), (2, "left"), (3, "keep")])
def test_no_hit_while_braking_and_steering_at_once(number, driver):
    """An obstacle to swerve round, so near a wall that the brakes are already on."""
    car = describe(number) | {"height": 0.6}
    actuator = {"sector": [0.8, 1.2], "delay": 0.06, "lag": 0.08, "max_angle": 0.5, "max_rate": 0.3}
    braking = {"deceleration": 4.0, "delay": 0.2, "acceleration": 2.0}
    filtering = {"vehicle": car, "actuator": actuator, "braking": braking}
    world = {"start.speed": 18.0, "duration": 9.0, "actuator.lag": 0.08 - SERVO_LAG}
    world |= {"obstacles": {"s": [70, 90], "e": [0, 0], "radius": [1, 6]}}
    run = make_run(
        filtering | {"road": {"left": 6, "right": 6}, "lookahead": {"reserve": 0.4}},
        world | {"driver": {"kind": driver, "effort": 3e4}},
    )
    result = simulate(run, CommonRoadPlant("mb", number, Path(), 18.0))
    assert broken_promise(result) is None
    speed, steering = np.array(result.trace["speed"]), np.abs(result.trace["command"])
    assert ((np.gradient(speed) * 50 < -2) & (speed**2 * steering / 2.6 > 1)).sum() > 10
    assert speed[-1] < 3
