"""Test a parameter file in a seeded campaign of simulated runs, without ROS."""

import argparse
import sys
from pathlib import Path

from rcbf_ros.cli.errors import CommandError, require
from rcbf_ros.cli.options import add_out, number
from rcbf_ros.params.files import read_node
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.tools.campaign import workers
from rcbf_ros.tools.campaign.campaign import Campaign
from rcbf_ros.tools.campaign.findings import failure_file
from rcbf_ros.tools.campaign.plan import Plan, cases_for
from rcbf_ros.tools.campaign.task import MAX_RUNS
from rcbf_ros.tools.report.output import progress, write_report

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
    add("--no-search", action="store_true", help="skip the searches")
    add(
        "--strict", action="store_true", help="fail on a lapse too, and if a good driver gets stuck"
    )
    add_out(parser, "verify")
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
    from rcbf_ros.tools.campaign import report

    campaign = Campaign(plan, options.runs, not options.no_search, folder)
    stopped = _carry_out(campaign, options)
    findings = campaign.findings
    campaign.save_examples()
    complete = stopped is None
    page = report.page(findings, options.params.name, complete)
    checks = report.checks(findings, complete, options.strict)
    write_report(folder, page, "rcbf verify", checks, findings.summary(complete))
    if findings.worst:
        print(f"play the worst with: rcbf demo {folder / failure_file(findings.worst)}")
    if stopped:
        print("to go on from here, run the same command with --resume", file=sys.stderr)
        raise stopped
    doubtful = findings.lapses or findings.total.stuck or findings.escapes
    return 1 if findings.worst or (options.strict and doubtful) else 0


def _carry_out(campaign: Campaign, options: argparse.Namespace) -> BaseException | None:
    """Gives what stopped it early, if anything."""
    where = workers.cluster(options.scheduler) if options.scheduler else workers.local(options.jobs)
    with where as pool:
        if options.resume:
            campaign.resume()
        else:
            campaign.start()
        done = campaign.size - sum(1 for _ in campaign.left())
        records = workers.perform_all(pool, campaign.plan, campaign.left())
        try:
            for record in progress(records, campaign.size, "task", done):
                campaign.keep(record)
        except KeyboardInterrupt as interrupt:
            return interrupt
        except Exception as error:  # what was finished is worth a report all the same
            return CommandError(f"a worker failed: {type(error).__name__}: {error}")
    return None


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
