"""A whole parameter file, from one bag and a file with at least sizes, a mass and the wiring."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.kinds import kind_of
from rcbf_ros.params.files import read_node
from rcbf_ros.params.schema import ParameterError, build
from rcbf_ros.tools.calibration.car import measure_car
from rcbf_ros.tools.calibration.findings import Findings
from rcbf_ros.tools.calibration.guesses import guess
from rcbf_ros.tools.calibration.movement import find_movement
from rcbf_ros.tools.calibration.recording import Parameters, read_recording
from rcbf_ros.tools.calibration.robot import measure_robot
from rcbf_ros.tools.calibration.scanner import measure_scanners
from rcbf_ros.tools.logs.bag import Bag
from rcbf_ros.tools.logs.signal import LogError


def calibrate_all(
    bag: Bag, file: Path, remappings: Mapping[str, str], coverage: float | None, margin: float
) -> tuple[Findings, list[str]]:
    """The findings, which are known to give valid parameters, and notes on what was read."""
    stated = read_node(file, "safety_filter")
    try:
        found = Findings(stated, guess(stated))
        p = _built(stated | found.changes)
    except ParameterError as error:
        raise ParameterError(f"{file}: {error}") from None
    recording = read_recording(bag, p, remappings)
    moved = find_movement(recording, p, found)
    if isinstance(p, FilterParameters):
        measure_car(recording, moved, p, found, coverage, margin)
    else:
        measure_robot(recording, moved, p, found, margin)
    measure_scanners(recording, moved, p, found)
    try:
        _built(stated | found.changes)
    except ParameterError as error:
        raise LogError(f"the drive gives values that the filter refuses: {error}") from None
    return found, [f"read {', '.join(recording.topics.values())}", *recording.notes]


def _built(values: Mapping[str, Any]) -> Parameters:
    return build(kind_of(values).load("parameters"), values)
