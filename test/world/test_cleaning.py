"""Paths as loggers and maps give them."""

import numpy as np
import pytest

from rcbf_ros import ParameterError, Path, SteeringFilter
from rcbf_ros.cli.main import main
from support.vehicles import SEDAN, parameter_file

ARC = 20j - 20j * np.exp(1j * np.linspace(0, 2, 161))
NOISE = np.random.default_rng(0).normal(0, 1, (400, 2)) @ [1, 1j]
FLAWS = {
    "a repeat": np.insert(ARC, 50, ARC[50] + 1e-5),
    "a step back": np.insert(ARC, 51, ARC[50] - 0.03),
    "a step aside": np.insert(ARC, 51, ARC[50] + 0.01j),
    "a standing start": np.r_[0.02 * NOISE, ARC],
    "pixels": np.round(ARC / 0.05) * 0.05,
    "noise": ARC + 0.02 * NOISE[:161],
}


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_is_cleaned_within_the_tolerance(flaw):
    path = Path.through(np.c_[FLAWS[flaw].real, FLAWS[flaw].imag])
    s = np.linspace(0.5, path.length - 0.5, 500)
    assert np.abs(path.curvature(s) - 0.05).max() < 0.05
    assert np.abs(np.abs(path.points(s, 0 * s) @ [1, 1j] - 20j) - 20).max() < 0.15


def check(tmp_path, columns, header=""):
    np.savetxt(
        tmp_path / "line.csv", np.transpose(columns), "%.8f", ",", header=header, comments=""
    )
    return main(
        ["parameters", str(parameter_file(tmp_path, {"vehicle": SEDAN, "path.file": "line.csv"}))]
    )


ONES = np.ones(161)


@pytest.mark.parametrize(
    ("columns", "header", "complaint"),
    [
        ([ARC.real, ARC.imag, np.linspace(0, 2, 161), 5 * ONES], "", "add a header"),
        ([ARC.real, ARC.imag, ONES], "", "3 columns and no header"),
        ([48 + ARC.real / 1e5, 11 + ARC.imag / 1e5], "x,y", "latitude and longitude"),
        ([ARC.real, ARC.imag, 0.5 * ONES, 0.5 * ONES], "x,y,right,left", "wider than the vehicle"),
    ],
)
def test_what_is_no_road_is_refused_by_name(tmp_path, capsys, columns, header, complaint):
    assert check(tmp_path, columns, header) == 2
    assert complaint in capsys.readouterr().err


def test_a_bend_that_the_car_cannot_drive_is_named(tmp_path, capsys):
    assert check(tmp_path, [ARC.real / 10, ARC.imag / 10], "x,y") == 0
    valid, doubt, *_ = capsys.readouterr().out.splitlines()
    assert (valid.endswith("is valid"), "the vehicle needs" in doubt) == (True, True)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("actuator.max_angle", 30),
        ("actuator.max_rate", 25),
        ("vehicle.front_axle", 990),
        ("vehicle.front_stiffness", 2150),
        ("road.left", 3500),
        ("mount.yaw", 180),
    ],
)
def test_a_value_in_another_unit_is_refused_by_name(name, value):
    vehicle = {f"vehicle.{key}": x for key, x in SEDAN.items()}
    with pytest.raises(ParameterError, match=name):
        SteeringFilter(vehicle | {name: value})
