"""A replay as a page, and as JUnit checks."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rcbf_ros.params.files import spell
from rcbf_ros.sim.junit import Check
from rcbf_ros.tools.replay.ticks import Ticks
from rcbf_ros.tools.report.page import Page, Section, png, reasons_section
from rcbf_ros.tools.report.style import BLUE, GREEN, GREY, RED, styled

_MAX_ROWS = 200
_MAX_POINTS = 4000
_MAX_PANELS = 4
_SHOWN = 20.0  # of the barrier's value; far from a hazard it is of no interest
_BANDS: dict[bool, dict[str, Any]] = {
    True: {"facecolor": GREEN, "alpha": 0.2},
    False: {"facecolor": "none", "edgecolor": RED, "hatch": "///", "linewidth": 0.5},
}
_SKIPPED = (
    "{} commands were not replayed, since the filter's status is missing for that time. "
    "`--topic safety_filter/status=` replays them all."
)


def checks(summary: dict[str, Any]) -> list[Check]:
    withdrawn, skipped = summary["withdrawn"], summary["skipped"]
    detail = f"withdrawn {withdrawn} times" if summary["guaranteed"] else "never given"
    held = summary["guaranteed"] and not withdrawn
    found = [Check("the guarantee, once given", detail, "pass" if held else "failure")]
    if skipped:
        found.append(Check("the whole drive", _SKIPPED.format(skipped), "error"))
    if summary["compared"]:
        outcome = "failure" if summary["differing"] else "pass"
        found.append(Check("the published commands", _agreement(summary), outcome))
    return found


def page(
    ticks: Ticks, summary: dict[str, Any], name: str, values: dict[str, Any], notes: list[str]
) -> Page:
    episodes = summary["interventions"]
    stepped = sum(bool(x["stop"] or x["slowed"] or any(x["change"])) for x in episodes)
    verdict = f"In {summary['duration']:.1f} s the filter steps in {_times(stepped)}"
    if unsure := len(episodes) - stepped:
        verdict += f", and passes the command without the guarantee {_times(unsure)}"
    tone = "good" if all(check.outcome == "pass" for check in checks(summary)) else "unsure"
    changes = np.abs([x["change"] for x in episodes] or [[0.0] * len(ticks.inputs)]).max(0)
    facts = {
        "commands changed": f"{summary['altered']:.1%} of {summary['ticks']}",
        **{
            f"largest change of {x}": f"{size:.4f}"
            for x, size in zip(ticks.inputs, changes, strict=True)
        },
        "stops asked for": str(sum(x["stop"] for x in episodes)),
        "ticks with the guarantee": f"{np.floor(1000 * summary['guaranteed']) / 10}%",
    }
    if summary["compared"]:
        facts["as published"] = _agreement(summary)
    if summary["skipped"]:
        notes = [_SKIPPED.format(summary["skipped"]), *notes]
    if not summary["compared"] or summary["differing"]:
        notes = [
            *notes,
            "The vehicle goes where it really went, so each change is the filter's first move from "
            "the recorded command, within the rate limit.",
        ]

    slows = any(x["slowed"] for x in episodes)
    changed = [*(f"change of {x}" for x in ticks.inputs), *["slowed by (m/s)"] * slows]
    table = [["at", "for", "why", *changed, "stop", "guaranteed", ""]]
    for x in episodes[:_MAX_ROWS]:
        flags = ("yes" if x[key] else "no" for key in ("stop", "guaranteed"))
        when = f"{x['start']:.2f} s", f"{x['duration']:.2f} s"
        sizes = [*(f"{c:+.4f}" for c in x["change"]), *[f"{x['slowed']:.2f}"] * slows]
        table.append([*when, x["reason"], *sizes, *flags, x["detail"]])
    more = f"These are the first {_MAX_ROWS}; summary.json has all {len(episodes)}."
    sections = [
        Section(
            "The drive",
            "A green band is an intervention, and a hatched red one a time with no guarantee.",
            figure=_figure(ticks, episodes),
        ),
        Section(
            "When, why and by how much",
            more * (len(episodes) > _MAX_ROWS) if episodes else "Never.",
            table,
            gist=True,
        ),
        reasons_section(summary["reasons"]),
    ]
    given = {key: spell(value) for key, value in values.items()}
    return Page(f"Replay of {name}", verdict, tone, facts, notes, sections, given)


def _times(count: int) -> str:
    return {0: "at no time", 1: "once"}.get(count, f"{count} times")


def _agreement(summary: dict[str, Any]) -> str:
    same = f"{summary['compared'] - summary['differing']} of {summary['compared']} the same"
    off = f"; the rest within {summary['largest_difference']:.2g}"
    return same + off * bool(summary["differing"])


@styled
def _figure(ticks: Ticks, episodes: list[dict[str, Any]]) -> bytes:
    c, inputs = ticks.columns(), ticks.inputs[:_MAX_PANELS]
    time = c["time"] - c["time"][0]
    figure = Figure(figsize=(10, 2.2 * (len(inputs) + 1) + 0.5), layout="constrained")
    panels = figure.subplots(len(inputs) + 1, sharex=True)
    for k, label in enumerate(inputs):
        for key, colour in (("nominal", GREY), ("command", BLUE)):
            name = "filtered" if key == "command" else key
            panels[k].plot(*_thinned(time, c[key][:, k]), color=colour, linewidth=1, label=name)
        panels[k].set_ylabel(label)
    barrier = np.where(np.isfinite(c["barrier"]), c["barrier"], np.nan)
    panels[-1].plot(*_thinned(time, barrier), color=BLUE, linewidth=1)
    panels[-1].axhline(0, color=RED, linewidth=1, linestyle="--")
    if np.nanmax(barrier, initial=0.0) > _SHOWN:
        panels[-1].set_ylim(max(np.nanmin(barrier, initial=0.0), -_SHOWN) - 1, _SHOWN)
    panels[-1].set(xlabel="time (s)", ylabel="barrier value")
    for axes in panels:
        axes.ticklabel_format(useOffset=False, scilimits=(-3, 4))
        for vouched, style in _BANDS.items():
            spans = [(x["start"], x["duration"]) for x in episodes if x["guaranteed"] == vouched]
            axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), **style)
    panels[0].legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    return png(figure)


def _thinned(time: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The extremes of each stretch, so that no spike is lost."""
    if len(time) <= _MAX_POINTS:
        return time, values
    starts = np.linspace(0, len(time), _MAX_POINTS // 2, endpoint=False).astype(int)
    extremes = [np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)]
    return np.repeat(time[starts], 2), np.transpose(extremes).ravel()
