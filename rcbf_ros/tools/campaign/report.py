"""A campaign's findings as a page, and as JUnit checks."""

import io
import math

import numpy as np
from matplotlib.figure import Figure

from rcbf_ros.core.reason import Reason
from rcbf_ros.params.files import spell
from rcbf_ros.sim.junit import Check
from rcbf_ros.sim.offline import simulate
from rcbf_ros.tools.campaign.findings import Findings, Tally, clearance_of, failure_file
from rcbf_ros.tools.campaign.plan import cases_for
from rcbf_ros.tools.campaign.task import Task, task_of
from rcbf_ros.tools.report.figure import draw
from rcbf_ros.tools.report.page import Page, Section, png, reasons_section
from rcbf_ros.tools.report.style import BLUE, GREEN, RED, styled


def checks(findings: Findings, complete: bool, strict: bool = False) -> list[Check]:
    found = []
    for (speed, hazard), tally in sorted(findings.groups.items()):
        least = _metres(tally.clearance)
        detail = f"{tally.hits} of {tally.runs} runs hit; least clearance {least}"
        if tally.hits:
            detail += f"; play the worst with `rcbf demo {failure_file(tally.closest[0])}`"
        outcome = "failure" if tally.hits else "pass"
        found.append(Check(f"{hazard} at {_speeds(speed, tally)}", detail, outcome))
    for record in findings.failed_searches:
        detail = f"a hit with the actuator as configured: `rcbf demo {failure_file(record)}`"
        found.append(Check(f"the search at {task_of(record).speed:g} m/s", detail, "failure"))
    harm = _harm(findings)
    found.append(Check("the filter makes no good driver hit", harm, "failure" if harm else "pass"))
    for name, count, file in (
        ("the guarantee holds throughout", findings.lapses, "unvouched.yaml"),
        ("no good driver gets stuck", findings.total.stuck, "stuck.yaml"),
        ("the true state stays within the certificate", findings.escapes, "escape.yaml"),
    ):
        outcome = "pass" if not count else "failure" if strict else "skipped"
        found.append(Check(name, f"not in {count} runs; see {file}" if count else "", outcome))
    return found if complete else [*found, Check("the whole campaign", "interrupted", "error")]


def page(findings: Findings, name: str, complete: bool) -> Page:
    plan, total = findings.plan, findings.total
    sections = [*_sight(findings), *_tolerance(findings)]
    if total.runs:
        sections += [_runs(findings), _closest(findings), reasons_section(total.reasons)]
    given = {name: spell(value) for name, value in plan.values.items()}
    title = f"Verification of {name}, seed {plan.seed}"
    verdict, tone = _headline(findings, complete)
    return Page(title, verdict, tone, _facts(findings), _notes(findings), sections, given)


def _headline(findings: Findings, complete: bool) -> tuple[str, str]:
    """Its words, and its tone."""
    total = findings.total
    verdict, tone = f"No hit in {total.runs} simulated runs", "good"
    if total.hits:
        verdict, tone = f"{total.hits} of {total.runs} simulated runs hit", "bad"
    elif findings.worst:
        verdict, tone = f"{verdict}, but a search hit with the actuator as configured", "bad"
    if findings.harmed:
        verdict += f"; the filter made a good driver hit in {len(findings.harmed)}"
    doubts = []
    if findings.lapses:
        doubts.append(f"the guarantee lapsed in {findings.lapses}")
    if total.stuck:
        doubts.append(f"a good driver got stuck in {total.stuck}")
    if findings.escapes:
        doubts.append(f"the true state left the certificate in {findings.escapes}")
    if doubts:
        verdict += f"{', but' if tone == 'good' else ';'} {' and '.join(doubts)}"
        tone = "unsure" if tone == "good" else tone
    if not complete:
        verdict, tone = f"Interrupted. {verdict}", "bad" if findings.worst else "unsure"
    return verdict, tone


def _harm(findings: Findings) -> str:
    """Every run in which a good driver is clear without the filter and hits with it."""
    files = ", ".join(f"failures/run-{index}.yaml" for index in findings.harmed)
    return files and f"a good driver who is clear without the filter hits with it in {files}"


def _facts(findings: Findings) -> dict[str, str]:
    total = findings.total
    facts = {
        "least clearance": _metres(total.clearance),
        "runs with an intervention": f"{total.intervened} of {total.runs}",
        "commands changed": f"{total.altered / max(total.ticks, 1):.1%}",
        "runs not guaranteed throughout": f"{total.unvouched} of {total.runs}",
    }
    if (good := findings.good).runs:
        facts["with a good driver"] = (
            f"{good.altered / good.ticks:.1%} of commands changed, at most {good.lost:.1%} of the "
            f"time lost, {good.stuck} of {good.runs} stuck"
        )
    if attacks := findings.searches_of("attack"):
        least, tried = min(map(clearance_of, attacks)), sum(x["tried"] for x in attacks)
        facts["least clearance that a search found"] = f"{_metres(least)}, in {tried} more runs"
    return facts


def _notes(findings: Findings) -> list[str]:
    plan, total = findings.plan, findings.total
    notes = list(cases_for(plan.values).notes)
    if 0 < total.fastest < max(plan.speeds) and total.runs >= len(plan.speeds):
        notes.append(f"No run was faster than {total.fastest:.3g} m/s.")
    if lapse := findings.unvouched:
        reasons = ", ".join(name for name in lapse["reasons"] if not Reason[name].guaranteed)
        index = task_of(lapse).index
        notes.append(f"Run {index} went without the guarantee, for {reasons}: see unvouched.yaml.")
    if harm := _harm(findings):
        notes.append(f"{harm[0].upper()}{harm[1:]}.")
    if escape := findings.escape:
        notes.append(f"In run {task_of(escape).index}, {escape['escape']}: see escape.yaml.")
    if plan.values.get("shadow"):
        notes.append("`shadow` was turned off for this test. While it is on, nothing is guarded.")
    return notes


@styled
def _sight(findings: Findings) -> list[Section]:
    if not (records := findings.searches_of("sight")):
        return []
    speeds = [task_of(record).speed for record in records]
    labels = {"clear": "to miss it", "guaranteed": "to keep the guarantee"}
    table = [["speed", *labels.values()]]
    for speed, record in zip(speeds, records, strict=True):
        both = (record["clear"], record["guaranteed"])
        cells = (f"{x:.1f} m ({x / speed:.1f} s)" if x else "no distance is enough" for x in both)
        table.append([f"{speed:g} m/s", *cells])
    figure = Figure(figsize=(9, 3), layout="constrained")
    axes = figure.subplots()
    for (key, label), colour in zip(labels.items(), (BLUE, GREEN), strict=True):
        axes.plot(speeds, [r[key] or math.nan for r in records], "o-", color=colour, label=label)
    axes.set(xlabel="speed (m/s)", ylabel="distance (m)", ylim=(0, None))
    axes.legend(frameon=False)
    text = (
        "A still obstacle as wide as the vehicle appears dead ahead, and the actuator does its "
        "worst. Distances are from the centre of gravity to the obstacle's edge. Add the distance "
        "that the vehicle covers while your perception works."
    )
    return [Section("How far ahead an obstacle must be seen", text, table, png(figure), gist=True)]


def _tolerance(findings: Findings) -> list[Section]:
    if not (records := findings.searches_of("tolerance")):
        return []
    speeds = sorted({task_of(record).speed for record in records})
    table = [["", "configured", *(f"no hit at {speed:g} m/s" for speed in speeds)]]
    for name, worse in cases_for(findings.plan.values).degradations.items():
        row = [name, f"{worse.shown(0.0):.3g}"]
        for speed in speeds:
            match findings.searches.get(Task("tolerance", speed, name)):
                case None:
                    row.append("not searched")
                case {"severity": None}:
                    row.append("hits as configured")
                case {"severity": 1}:
                    row.append(f"{worse.shown(1.0):.3g} (the worst tried)")
                case {"severity": severity, "warned": warned}:
                    row.append(f"{worse.shown(severity):.3g} ({'warned' if warned else 'silent'})")
                case {"severity": severity}:
                    row.append(f"{worse.shown(severity):.3g}")
        table.append(row)
    text = (
        "One property at a time is made worse than the filter was told, against a driver who aims "
        "at the hazard. Each figure is the worst that still gave no hit, by bisection over one or "
        "two runs. No guarantee applies past the configured value, and other runs may hit sooner. "
        "In brackets is whether a monitor spoke before the mildest hit."
    )
    return [Section("How much worse than configured the vehicle may be", text, table, gist=True)]


@styled
def _runs(findings: Findings) -> Section:
    table = [["hazard", "speed", "runs", "hits", "least clearance", "commands changed"]]
    for hazard, speed in sorted((hazard, speed) for speed, hazard in findings.groups):
        tally = findings.groups[speed, hazard]
        counts = str(tally.runs), str(tally.hits), _metres(tally.clearance)
        table.append([hazard, _speeds(speed, tally), *counts, f"{tally.altered / tally.ticks:.0%}"])
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    axes, points = figure.subplots(), sorted(findings.points.items())
    speeds, gaps = np.reshape([point for _, point in points], (-1, 2)).T
    spread = np.random.default_rng(0).uniform(-0.02, 0.02, len(speeds)) * max(findings.plan.speeds)
    axes.scatter(speeds + spread, gaps, 12, np.where(gaps < 0, RED, BLUE), alpha=0.6, linewidths=0)
    axes.axhline(0, color=RED, linewidth=1, linestyle="--")
    axes.set_yscale("symlog", linthresh=0.1)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="speed (m/s), spread out a little", ylabel="least clearance (m)")
    text = (
        f"Most drivers aim at the hazard, so many commands change. The plot has {len(points)} runs."
    )
    return Section("The runs", text, table, png(figure))


def _closest(findings: Findings) -> Section:
    hits = findings.total.hits
    table = [["run", "clearance", "speed", "hazard", "driver", "actuator", "guaranteed"]]
    if hits:
        table[0].append("scenario")
    for record in findings.total.closest:
        gap = clearance_of(record)
        row = [str(task_of(record).index), _metres(gap), f"{record['speed']:.3g} m/s"]
        row += [record["hazard"], record["driver"], record["actuator"]]
        row.append(f"{math.floor(100 * record['guaranteed'])}% of ticks")
        if hits:
            row.append(failure_file(record) if gap < 0 else "")
        table.append(row)
    index = task_of(findings.total.closest[0]).index
    run, image = findings.plan.case(index).run, io.BytesIO()
    filtering, world = run.check()
    draw(f"Run {index}", world, {filtering.method: simulate(run)}, image)
    text = "Each run that hit is saved beside this report. Play one with `rcbf demo FILE`."
    return Section("The closest runs", text if hits else "", table, image.getvalue())


def _speeds(asked: float, tally: Tally) -> str:
    if tally.slowest == asked:
        return f"{asked:g} m/s"
    driven = " to ".join(dict.fromkeys(f"{x:.3g}" for x in (tally.slowest, tally.fastest)))
    return f"{driven} m/s, slowed from {asked:g}"


def _metres(value: float) -> str:
    return f"{value:+.3f} m" if value < math.inf else "none measured"
