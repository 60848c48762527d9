"""Run a scenario with the filter, the simulator and a driver as ROS 2 nodes."""

import argparse
import json
from pathlib import Path

from rcbf_ros.cli.errors import require
from rcbf_ros.cli.processes import run_over_ros
from rcbf_ros.params.output import make_room
from rcbf_ros.sim.result import Result
from rcbf_ros.sim.scenario import load_scenario, shipped_scenarios


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choices = f"a scenario file, or one of {', '.join(shipped_scenarios())} (default: paper)"
    parser.add_argument("scenario", nargs="?", default="paper", metavar="SCENARIO", help=choices)
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: rcbf_out/SCENARIO")
    parser.add_argument("--record", action="store_true", help="write an MCAP bag of each run")


def run(options: argparse.Namespace) -> int:
    scenario = load_scenario(options.scenario)
    require("ros", "rclpy", "matplotlib", *(["rosbags"] if options.record else []))
    from rcbf_ros.tools.report.figure import draw

    folder = options.out or Path("rcbf_out", scenario.name)
    folder.mkdir(parents=True, exist_ok=True)
    print(scenario.title, flush=True)
    runs = [scenario.run(name) for name in scenario.runs]
    bags = [folder / f"bag_{name}" for name in scenario.runs if options.record]
    results = dict(zip(scenario.runs, run_over_ros(runs, bags), strict=True))
    width = max(len(name) for name in ("run", *results))
    print(f"\n{'run':{width}}  clearance  peak command  altered  guaranteed")
    for name, result in results.items():
        print(f"{name:{width}}  {_row(result)}")

    summary, figure = folder / "summary.json", folder / f"{scenario.name}.png"
    make_room(summary, figure)
    summaries = {name: result.summary() for name, result in results.items()}
    summary.write_text(json.dumps(summaries, indent=2) + "\n")
    _, world = runs[0].check()
    draw(scenario.title, world, results, figure)
    print(f"\nin SI units; wrote {', '.join(map(str, [*bags, summary]))} and {figure}")
    return 0


def _row(result: Result) -> str:
    summary = result.summary()
    notes = ["HIT"] if result.clearance < 0 else []
    if result.left_sector_at is not None:
        notes.append(f"the actuator left its sector at {result.left_sector_at:.3f} s")
    return (
        f"{result.clearance:+9.3f}  {summary['peak_command']:12.3f}  "
        f"{summary['altered']:7.0%}  {summary['guaranteed']:10.0%}  {'; '.join(notes)}"
    ).rstrip()
