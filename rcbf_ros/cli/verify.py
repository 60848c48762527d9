"""Test a parameter file in a seeded campaign of simulated runs, without ROS."""

import argparse
import itertools
import sys
from concurrent.futures import BrokenExecutor
from pathlib import Path

from rcbf_ros.campaign import workers
from rcbf_ros.campaign.findings import Findings, clearance_of
from rcbf_ros.campaign.journal import Journal
from rcbf_ros.campaign.plan import Plan, Record, cases_for
from rcbf_ros.cli.errors import CommandError, require
from rcbf_ros.cli.options import number
from rcbf_ros.params.files import read_node
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.report.output import make_room, progress, write_report
from rcbf_ros.sim.scenario import save_scenario

MAX_RUNS = 1_000_000
MAX_SPEEDS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("params", type=Path, metavar="PARAMS", help="the filter's parameter file")
    add("--runs", type=number(1, MAX_RUNS, int), default=200, help="default: %(default)s")
    add("--seed", type=number(0, 2**63, int), default=0, help="default: %(default)s")
    add(
        "--speeds",
        type=number(0.05, 100),
        nargs="+",
        metavar="V",
        help="in m/s (default: to suit the vehicle's size)",
    )
    add("--no-search", action="store_true", help="skip the searches for sight and for tolerance")
    add(
        "--out",
        type=Path,
        default=Path("rcbf_out/verify"),
        metavar="DIR",
        help="default: %(default)s",
    )
    add("--resume", action="store_true", help="go on with the campaign in DIR")
    where = parser.add_mutually_exclusive_group().add_argument
    where(
        "--jobs",
        type=number(1, 1024, int),
        metavar="N",
        help="processes (default: one for each core)",
    )
    where("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def run(options: argparse.Namespace) -> int:
    plan, folder = _plan(options), options.out
    require("tools", "jinja2", "matplotlib", "tqdm")
    if options.scheduler:
        require("dask", "distributed")
    from rcbf_ros.campaign import report

    findings, journal = Findings(plan, options.runs), Journal(folder / "runs.jsonl", plan)
    searches = [] if options.no_search else list(plan.searches())

    def keep(record: Record) -> None:
        if record["task"][0] == "run" and clearance_of(record) < 0:
            (path := folder / report.failure_file(record["task"][1])).parent.mkdir(exist_ok=True)
            if not path.exists():
                _save(path, plan, record)
        findings.add(record)

    with (
        workers.cluster(options.scheduler)
        if options.scheduler
        else workers.local(options.jobs) as pool
    ):
        if options.resume:
            for record in journal.resume():
                keep(record)
        else:
            for name in ("runs.jsonl", "failures"):
                make_room(folder / name)
            journal.start()
        tasks = itertools.chain((("run", index) for index in range(options.runs)), searches)
        left = (task for task in tasks if not findings.has(task))
        done, total = findings.total.runs + len(findings.searches), options.runs + len(searches)
        stopped: BaseException | None = None
        try:
            for record in progress(workers.perform_all(pool, plan, left), total, "task", done):
                journal.append(record)
                keep(record)
        except (KeyboardInterrupt, BrokenExecutor) as error:
            stopped = error

    if findings.total.runs:
        _save(make_room(folder / "closest.yaml"), plan, findings.total.closest[0])
    page, checks = (
        report.page(findings, options.params.name, not stopped),
        report.checks(findings, not stopped),
    )
    write_report(folder, page, "rcbf verify", checks, findings.summary(not stopped))
    if findings.total.hits:
        worst = folder / report.failure_file(findings.total.closest[0]["task"][1])
        print(f"play the worst with: rcbf demo {worst}")
    if stopped:
        print("go on from here with --resume", file=sys.stderr)
        raise stopped if isinstance(stopped, KeyboardInterrupt) else CommandError("a worker died")
    return int(findings.total.hits > 0)


def _save(path: Path, plan: Plan, record: Record) -> None:
    title = "Run {task[1]}: {hazard} at {speed:.3g} m/s, driver {driver}, actuator {actuator}"
    save_scenario(path, title.format(**record), plan.case(record["task"][1]).run)


def _plan(options: argparse.Namespace) -> Plan:
    values = read_node(options.params, "safety_filter")
    try:
        speeds = sorted(set(options.speeds or cases_for(values).speeds))
        if len(speeds) > MAX_SPEEDS:
            raise CommandError(f"--speeds: got {len(speeds)}, expected at most {MAX_SPEEDS}")
        plan = Plan(values, options.seed, speeds)
        plan.case(0)  # so that a mistake shows here, and not in a worker
    except ParameterError as error:
        raise ParameterError(f"{options.params}: {error}") from None
    return plan
