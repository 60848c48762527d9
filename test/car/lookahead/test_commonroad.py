"""Plants that we did not write."""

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
