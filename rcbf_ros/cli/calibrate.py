"""Measure a whole parameter file from one drive, or the steering or the brakes from a log."""

import argparse
import dataclasses
import importlib.util
import json
import sys
from pathlib import Path
from typing import NamedTuple

from rcbf_ros.car.bicycle import understeer
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.cli.errors import CommandError, require
from rcbf_ros.cli.options import add_out, number
from rcbf_ros.params.files import read_node, spell
from rcbf_ros.params.output import make_room
from rcbf_ros.params.schema import build
from rcbf_ros.tools.calibration import COVERAGE, YAW_COVERAGE
from rcbf_ros.tools.logs import is_bag
from rcbf_ros.tools.logs.signal import UNITS, Request, Signal
from rcbf_ros.tools.logs.tables import read_tables


class _SignalOption(NamedTuple):
    kind: str  # a key of UNITS
    help: str


_SIGNALS = {
    "command": _SignalOption("angle", "the commanded steering (default: command)"),
    "measured": _SignalOption("angle", "the wheel angle (default: measured)"),
    "speed": _SignalOption("speed", "with --yaw-rate, where no wheel angle was logged"),
    "speed-command": _SignalOption(
        "speed", "with --speed: find `braking`, in place of the steering"
    ),
    "yaw-rate": _SignalOption("rate", "positive to the left"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("logs", nargs="+", type=Path, metavar="LOG", help="CSV files, their folder, or a ROS 2 bag")
    add(
        "--params",
        metavar="FILE",
        help="your parameters. With a bag and no signals, all that the drive shows is measured; "
        "with --yaw-rate, they give the wheelbase and the understeer",
    )
    add(
        "--topic",
        action="append",
        default=[],
        metavar="NAME=TOPIC",
        help="the bag's topic for one of the node's, such as cmd_safe=/drive; empty for none",
    )
    add("--json", action="store_true", help="print the result as JSON")
    add_out(parser, "calibrate")
    add(
        "--coverage",
        type=number(0.5, 1),
        help=f"share of samples to hold (default: {COVERAGE}; from a yaw rate, {YAW_COVERAGE})",
    )
    add(
        "--margin",
        type=number(0, 0.5),
        default=0.05,
        help="added to each end of the sector (default: %(default)s)",
    )
    add = parser.add_argument_group(
        "signals",
        "NAME is COLUMN, FILE:COLUMN, or in a bag TOPIC:FIELD. UNIT may be the factor to SI.",
    ).add_argument
    add(
        "--time",
        action="append",
        metavar="NAME",
        help="the time column, or SECONDS+NANOSECONDS; once for each file that differs. "
        "In a bag, `recorded` ignores the messages' own stamps",
    )
    add("--time-unit", default="", metavar="UNIT", help="s, ms, us or ns")
    for name, (kind, meaning) in _SIGNALS.items():
        add(f"--{name}", metavar="NAME", help=meaning)
        units = ", ".join(unit for unit in UNITS[kind] if unit.isascii())
        add(f"--{name}-unit", default="", metavar="UNIT", help=units)
    add("--wheelbase", type=number(0.01, 100), metavar="M", help="for --yaw-rate")


def run(options: argparse.Namespace) -> int:
    named = any(getattr(options, name.replace("-", "_")) for name in _SIGNALS)
    if options.params and not named and any(map(is_bag, options.logs)):
        return _whole(options)
    if options.topic:
        raise CommandError("--topic goes with a bag and --params, and with no signal's option")
    return _brakes(options) if options.speed_command else _steering(options)


def _whole(options: argparse.Namespace) -> int:
    mine, file = Path(options.params), options.out / "calibrated.yaml"
    units = [getattr(options, f"{name}_unit".replace("-", "_")) for name in ("time", *_SIGNALS)]
    if len(options.logs) > 1 or options.time or options.wheelbase or any(units):
        raise CommandError(
            "give one bag; --params has the units and the sizes, and stamps the time"
        )
    if wrong := [text for text in options.topic if "=" not in text]:
        raise CommandError(f"--topic: got {wrong[0]!r}, expected NAME=TOPIC")
    if mine.resolve() == file.resolve():
        raise CommandError(f"{mine} would be replaced; give another --out")
    require("tools", "rosbags")
    from rcbf_ros.tools.calibration.annotate import annotated
    from rcbf_ros.tools.calibration.fit import FORMAT_VERSION
    from rcbf_ros.tools.calibration.whole import calibrate_all
    from rcbf_ros.tools.logs.bag import Bag

    remappings = dict(text.replace(":=", "=").split("=", 1) for text in options.topic)
    with Bag(options.logs[0]) as bag:
        found, notes = calibrate_all(bag, mine, remappings, options.coverage, options.margin)
    text = annotated(mine, found)
    make_room(file).write_text(text, encoding="utf-8")
    if read_node(file, "safety_filter") != {**found.stated, **found.changes}:
        file.unlink()
        raise CommandError(f"{mine}: cannot be rewritten faithfully; write out its YAML aliases")

    values = {name: x._asdict() for name, x in sorted(found.values.items())}
    if options.json:
        lists = {"advice": found.advice, "warnings": found.warnings, "notes": notes}
        print(json.dumps({"format_version": FORMAT_VERSION, "values": values, **lists}))
    else:
        for name, x in sorted(found.values.items()):
            print(f"{name:28} {'default' if x.value is None else spell(x.value):16} {x.comment}")
    for kind, lines in (
        ("note:", notes),
        ("warning:", found.warnings),
        ("to measure", found.advice),
    ):
        for line in lines:
            print(kind, line, file=sys.stderr)
    print(f"wrote {file}", file=sys.stderr)
    return 0


def _steering(options: argparse.Namespace) -> int:
    from rcbf_ros.tools.calibration.drive import align, from_yaw_rate
    from rcbf_ros.tools.calibration.fit import FORMAT_VERSION, calibrate

    if from_yaw := bool(options.speed or options.yaw_rate):
        geometry = _geometry(options)
        command, speed, yaw_rate = signals = _read(options, "command", "speed", "yaw-rate")
        measured = from_yaw_rate(speed, yaw_rate, *geometry)
        notes = ["from the yaw rate: the lag and the bounds include the tyres' and the body's own"]
    else:
        command, measured = signals = _read(options, "command", "measured")
        notes = []
    coverage = options.coverage or (YAW_COVERAGE if from_yaw else COVERAGE)
    found, drive, samples = calibrate(align(command, measured), coverage, options.margin, from_yaw)
    notes += [note for signal in signals for note in signal.notes]

    block = found.block()
    as_json = {"format_version": FORMAT_VERSION, **dataclasses.asdict(found), "notes": notes}
    print(json.dumps(as_json) if options.json else block, flush=True)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    if options.json or not sys.stdout.isatty():  # otherwise the block has just shown them
        for warning in found.warnings:
            print(f"warning: {warning}", file=sys.stderr)
    file, plot = options.out / "actuator.yaml", options.out / "actuator.png"
    make_room(file, plot)
    file.write_text(block + "\n", encoding="utf-8")
    if importlib.util.find_spec("matplotlib"):
        from rcbf_ros.tools.calibration.figure import draw

        draw(found, drive, samples, f"{measured.label} against {command.label}", plot)
        print(f"wrote {file} and {plot}", file=sys.stderr)
    else:
        print(f"note: the plot needs the `tools` extra\nwrote {file}", file=sys.stderr)
    return 0


def _brakes(options: argparse.Namespace) -> int:
    from rcbf_ros.tools.calibration.brakes import find_brakes
    from rcbf_ros.tools.calibration.fit import FORMAT_VERSION

    found = find_brakes(*_read(options, "speed-command", "speed"))
    as_json = {"format_version": FORMAT_VERSION, **dataclasses.asdict(found)}
    print(json.dumps(as_json) if options.json else found.block(), flush=True)
    file = make_room(options.out / "braking.yaml")
    file.write_text(found.block() + "\n")
    print(f"wrote {file}", file=sys.stderr)
    return 0


def _geometry(options: argparse.Namespace) -> tuple[float, float]:
    """The wheelbase and the understeer gradient."""
    if options.measured:
        raise CommandError("give either --measured, or --speed and --yaw-rate")
    if bool(options.wheelbase) == bool(options.params):
        raise CommandError("a yaw rate needs one of --wheelbase and --params")
    if options.wheelbase:
        return options.wheelbase, 0.0
    vehicle = build(FilterParameters, read_node(options.params, "safety_filter")).vehicle
    return vehicle.wheelbase, understeer(vehicle)


def _read(options: argparse.Namespace, *names: str) -> list[Signal]:
    requests = []
    for name in names:
        key = name.replace("-", "_")
        source, _, column = (getattr(options, key) or key).rpartition(":")
        unit = getattr(options, f"{key}_unit")
        requests.append(Request(f"--{name}", _SIGNALS[name].kind, source, column, unit))

    if any(map(is_bag, options.logs)):
        if len(options.logs) > 1 or options.time not in (None, ["recorded"]):
            raise CommandError("give one bag at a time, and no --time but `recorded`")
        require("tools", "rosbags")
        from rcbf_ros.tools.logs.bag import Bag
        from rcbf_ros.tools.logs.topics import read_topics

        with Bag(options.logs[0]) as bag:
            return read_topics(bag, requests, recorded=bool(options.time))
    files = [
        file
        for log in options.logs
        for file in (sorted(log.glob("*.[cC][sS][vV]")) if log.is_dir() else [log])
    ]
    if not files:
        raise CommandError(f"{options.logs[0]}: holds neither a CSV file nor a bag")
    clocks = [Request("--time", "time", "", x, options.time_unit) for x in options.time or [""]]
    return read_tables(files, requests, clocks)
