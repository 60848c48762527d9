from pathlib import Path

import pytest

from rcbf_ros import ParameterError
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.cli.parameters import reference
from rcbf_ros.params.schema import build
from support.vehicles import SEDAN


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"actuator": {"secter": [1, 1]}}, "actuator.secter: .*did you mean actuator.sector"),
        ({"rate": "fast"}, "rate: got 'fast', expected a number"),
        ({"rate": "50"}, "rate: got '50', .*without quotes"),
        ({"shadow": "true"}, "shadow: .*without quotes"),
        ({"actuator": {"sector": ["0.5", "1"]}}, "actuator.sector: .*without quotes"),
        ({"command": {"speed_field": False}}, "speed_field: got False, .*put text in quotes"),
        ({"command": {"speed_field": None}}, "speed_field: got no value"),
        ({"rate": True}, "rate: got True"),
        ({"rate": float("nan")}, "rate: got nan"),
        ({"method": "mpc"}, "method: got 'mpc', expected one of"),
        ({"actuator": {"sector": [1.2, 0.8]}}, "actuator.sector: .*low <= high"),
        ({"actuator": {"sector": [0, 1]}}, "actuator.sector"),
        ({"actuator": {"sector": 0.5}}, "actuator.sector"),
        ({"barrier": {"poles": [30, 30]}}, "barrier.poles: .*negative"),
        ({"road": 6.0}, "road: is a group"),
        ({"road": {"left": 0.5, "right": 0.5}}, "wider than the vehicle"),
        ({"vehicle": {"mass": -1}}, "(?s)vehicle.mass: got -1.*vehicle.yaw_inertia: missing"),
    ],
)
def test_a_mistake_is_refused_by_name(change, complaint):
    with pytest.raises(ParameterError, match=complaint):
        build(FilterParameters, {"vehicle": SEDAN} | change)


def test_whole_numbers_pass_for_reals():
    given = {"vehicle": SEDAN, "rate": 20, "actuator.sector": [0.5, 1], "use_sim_time": True}
    parameters = build(FilterParameters, given)
    assert repr((parameters.rate, parameters.actuator.sector)) == "(20.0, (0.5, 1.0))"


def test_the_reference_page_is_current():
    page = Path(__file__).parents[2] / "docs/parameters.md"
    assert page.read_text().strip() == reference().strip(), "run `make docs`"
