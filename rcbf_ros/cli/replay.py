"""Run a recorded drive through the filter offline, and report where it would have stepped in."""

import argparse
from pathlib import Path
from typing import Any

from rcbf_ros.cli.errors import CommandError, require
from rcbf_ros.cli.options import add_out
from rcbf_ros.kinds import kind_of
from rcbf_ros.params.files import read_node
from rcbf_ros.params.output import make_room
from rcbf_ros.params.schema import ParameterError, build
from rcbf_ros.sim.recording import PARAMS_IN_BAG
from rcbf_ros.tools.logs import is_bag
from rcbf_ros.tools.report.output import REPORT_FILES, progress, write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("bag", type=Path, metavar="BAG", help="a ROS 2 bag, MCAP or SQLite")
    add("--params", type=Path, metavar="FILE", help="default: those in a bag that rcbf recorded")
    add(
        "--topic",
        action="append",
        default=[],
        metavar="NAME=TOPIC",
        help="the bag's topic for one of the node's, such as cmd_nominal=/drive; empty for none",
    )
    add_out(parser, "replay")


def run(options: argparse.Namespace) -> int:
    path = options.bag
    if not (path.exists() and is_bag(path)):
        raise CommandError(f"{path}: expected a bag's folder, or a .mcap, .db3 or .bag file")
    if wrong := [text for text in options.topic if "=" not in text]:
        raise CommandError(f"--topic: got {wrong[0]!r}, expected NAME=TOPIC")
    remappings = dict(text.replace(":=", "=").split("=", 1) for text in options.topic)
    require("ros", "rclpy", "rosbags", "jinja2", "matplotlib", "tqdm")
    from rcbf_ros.tools.logs.bag import Bag
    from rcbf_ros.tools.replay import report
    from rcbf_ros.tools.replay.feeder import Feeder
    from rcbf_ros.tools.replay.player import Player

    with Bag(path) as bag:
        values, parameters = _parameters(options.params, path)
        feeder = Feeder(parameters, bag, remappings)
        events = progress(feeder.events(), bag.count(feeder.topics.values()), "message")
        ticks = Player(feeder).play(events)
    notes = [f"Read {', '.join(feeder.topics.values())}."]
    if not feeder.has_hazards:
        notes.append("Neither the bag nor the parameters hold a hazard to guard against.")
    summary = ticks.summary()
    page = report.page(ticks, summary, path.absolute().name, values, notes)
    ticks.save(make_room(*(options.out / name for name in ("ticks.csv", *REPORT_FILES))))
    write_report(options.out, page, "rcbf replay", report.checks(summary), summary)
    return 0


def _parameters(file: Path | None, bag: Path) -> tuple[dict[str, Any], Any]:
    if file is None:
        file = (bag if bag.is_dir() else bag.parent) / PARAMS_IN_BAG
        if not file.exists():
            raise CommandError(f"{bag} holds no {PARAMS_IN_BAG}: give the filter's with --params")
    values = read_node(file, "safety_filter")
    try:
        return values, build(kind_of(values).load("parameters"), values)
    except ParameterError as error:
        raise ParameterError(f"{file}: {error}") from None
