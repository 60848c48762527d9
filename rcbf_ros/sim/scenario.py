"""A scenario file: parameters for the filter and the simulator, and named variations of them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcbf_ros.kinds import kind_of
from rcbf_ros.params.files import anchor_files, config_folder, read_sections, write_sections
from rcbf_ros.params.interface import OBJECTS
from rcbf_ros.params.schema import ParameterError, build, flatten, leaves

FORMAT_VERSION = 1
MAX_RUNS = 32
NODES = ("safety_filter", "simulator")


@dataclass(frozen=True)
class Run:
    """Each node's parameters, by dotted name."""

    safety_filter: dict[str, Any]
    simulator: dict[str, Any]

    def check(self) -> tuple[Any, Any]:
        """The filter's parameters and the simulator's."""
        kind = kind_of(self.safety_filter)
        filtering = build(kind.load("parameters"), self.safety_filter)
        world = build(kind.load("world"), self.simulator)
        if self.simulator.get("scanner.beams") and not filtering.scan.enabled:
            raise ParameterError("scan.enabled: expected true, since the simulator has a scanner")
        if (
            self.simulator.get("perception.reports") == "objects"
            and filtering.objects.type != OBJECTS[0]
        ):
            raise ParameterError(f"objects.type: expected {OBJECTS[0]}, which the simulator sends")
        if self.safety_filter.get("imu.enabled"):
            raise ParameterError("imu.enabled: expected false, since the simulator has no gyro")
        return filtering, world


def make_run(safety_filter: Mapping[str, Any], simulator: Mapping[str, Any]) -> Run:
    """The simulated vehicle is the one that the filter was told of, unless `simulator` says."""
    filtering = flatten(safety_filter)
    shared = {leaf.name for leaf in leaves(kind_of(filtering).load("world"))}
    shared -= {name for name in shared if name.startswith("obstacles.")}
    run = Run(filtering, {k: v for k, v in filtering.items() if k in shared} | flatten(simulator))
    run.check()
    return run


@dataclass(frozen=True)
class Scenario:
    name: str
    title: str
    common: dict[str, Any]  # by `node.parameter`
    runs: dict[str, dict[str, Any]]  # what each run changes, likewise

    def run(self, name: str | None = None, changes: Mapping[str, Any] | None = None) -> Run:
        """One of the named runs, or the common parameters alone, with further changes."""
        if name is not None and name not in self.runs:
            raise ParameterError(f"run: got {name!r}, expected one of {', '.join(self.runs)}")
        nodes: dict[str, dict[str, Any]] = {node: {} for node in NODES}
        for key, value in {
            **self.common,
            **self.runs.get(name or "", {}),
            **(changes or {}),
        }.items():
            node, _, parameter = key.partition(".")
            if node not in nodes:
                raise ParameterError(f"{key}: expected a parameter under {' or '.join(NODES)}")
            nodes[node][parameter] = value
        return make_run(*nodes.values())


def shipped_scenarios() -> dict[str, Path]:
    files = sorted(config_folder().glob("*.yaml"))
    return {path.stem: path for path in files if "scenario" in read_sections(path)}


def load_scenario(name_or_path: str) -> Scenario:
    """Read a shipped scenario or a file, and check every run in it."""
    shipped = shipped_scenarios()
    path = shipped.get(name_or_path, Path(name_or_path))
    if not path.is_file():
        raise ParameterError(
            f"scenario: got {name_or_path!r}, expected a file or one of {', '.join(shipped)}"
        )
    sections = {key.lstrip("/"): values for key, values in read_sections(path).items()}
    try:
        scenario = _parse(path, sections)
        for name in scenario.runs:
            scenario.run(name)
    except ParameterError as error:
        raise ParameterError(f"{path}: {error}") from None
    return scenario


def save_scenario(path: Path, title: str, run: Run) -> None:
    """The simulator's section holds only what it would not inherit."""
    own = {k: v for k, v in run.simulator.items() if run.safety_filter.get(k) != v}
    header = {"format_version": FORMAT_VERSION, "title": title}
    write_sections(path, {"scenario": header, "safety_filter": run.safety_filter, "simulator": own})


def _parse(path: Path, sections: dict[str, dict[str, Any]]) -> Scenario:
    if set(sections) != {"scenario", *NODES}:
        raise ParameterError(
            f"expected the sections scenario, {' and '.join(NODES)}; found {', '.join(sections)}"
        )
    header = anchor_files(sections.pop("scenario"), path)
    if (version := header.pop("format_version", None)) != FORMAT_VERSION:
        quotes = ", with no quotes" * isinstance(version, str)
        raise ParameterError(f"format_version: got {version!r}, expected {FORMAT_VERSION}{quotes}")
    title = str(header.pop("title", None) or path.stem)
    runs: dict[str, dict[str, Any]] = {}
    for key, value in header.items():
        if not (match := re.fullmatch(r"runs\.([\w-]+)\.(.+)", key)):
            raise ParameterError(
                f"{key}: expected format_version, title or runs.NAME.NODE.PARAMETER"
            )
        runs.setdefault(match[1], {})[match[2]] = value
    if len(runs) > MAX_RUNS:
        raise ParameterError(f"runs: got {len(runs)}, expected at most {MAX_RUNS}")
    common = {f"{node}.{k}": v for node in NODES for k, v in sections[node].items()}
    only = str(
        common.get(
            "safety_filter.method", kind_of(sections["safety_filter"]).load("parameters").method
        )
    )
    return Scenario(path.stem, title, anchor_files(common, path), runs or {only: {}})
