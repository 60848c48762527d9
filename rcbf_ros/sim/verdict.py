"""The verdict on a run in real time: clearance, round trips, deadlines and pace."""

import json
import math
from array import array
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from rcbf_ros.sim.junit import Check, write_junit
from rcbf_ros.sim.parameters import RunParameters
from rcbf_ros.sim.result import Result

FORMAT_VERSION = 1
FILES = ("verdict.json", "junit.xml")
EXIT_STATUS = {"pass": 0, "fail": 1, "void": 3}
_SAME = 1e-5  # s; a stamp comes back through two roundings


class Judge:
    """All its times are on the simulator's clock, so the hosts' clocks need not agree for them."""

    def __init__(self, p: RunParameters) -> None:
        self._limits, self._deadline = p.verdict, p.verdict.deadline or 1 / p.rate
        self._unanswered: deque[tuple[float, float]] = deque()  # stamp, and when it was sent
        self._trips = array("d")
        self._behind, self._pace = 0.0, math.nan
        self.void = ""  # why nothing can be concluded

    def sent(self, stamp: float, now: float) -> None:
        self._unanswered.append((stamp, now))

    def answered(self, stamp: float, now: float) -> None:
        """The filter decided on the state with this stamp, which makes older ones moot."""
        while self._unanswered and self._unanswered[0][0] <= stamp + _SAME:
            self._trips.append(now - self._unanswered.popleft()[1])

    def paced(self, simulated: float, elapsed: float, behind: float) -> None:
        self._behind = max(self._behind, behind)
        self._pace = simulated / elapsed if elapsed else math.nan
        if self._behind > self._limits.behind:
            self.spoil(f"the simulator fell behind real time, by over {self._limits.behind:g} s")

    def spoil(self, why: str) -> None:
        self.void = self.void or why

    def verdict(self, result: Result, now: float) -> dict[str, Any]:
        trips = np.array(self._trips)
        overdue = sum(now - sent > self._deadline for _, sent in self._unanswered)
        missed, states = int((trips > self._deadline).sum()) + overdue, len(trips) + overdue
        if 2 * states < len(result.trace.get("reason", ())):
            self.spoil(f"only {states} states were sent, on fewer than half of the ticks")
        spread = np.percentile(trips, [50, 99, 100]).tolist() if len(trips) else [None] * 3
        found = {
            **(result.summary() if result.trace else {"clearance": None}),
            "format_version": FORMAT_VERSION,
            "void": self.void or None,
            "round_trip": dict(zip(("p50", "p99", "max"), spread, strict=True)),
            "deadline": self._deadline,
            "states": states,
            "missed": missed,
            "may_miss": self._limits.missed,
            "real_time_factor": self._pace if math.isfinite(self._pace) else None,
            "behind": self._behind,
        }
        failed = any(check.outcome == "failure" for check in checks(found))
        return found | {"verdict": "void" if self.void else "fail" if failed else "pass"}


def checks(v: dict[str, Any]) -> list[Check]:
    """In a void run, nothing passes and nothing fails."""

    def check(name: str, detail: str, good: bool) -> Check:
        return Check(name, detail, "error" if v["void"] else "pass" if good else "failure")

    gap, pace = v["clearance"], v["real_time_factor"]
    trips = [f"{name} {x * 1e3:.1f} ms" for name, x in v["round_trip"].items() if x is not None]
    missed = f"{v['missed']} of {v['states']} missed, at {v['deadline'] * 1e3:g} ms"
    timing = f"factor {pace:.3f}, at most {v['behind'] * 1e3:.0f} ms behind" if pace else "no run"
    return [
        check(
            "clearance", "no hazard" if gap is None else f"{gap:+.3f} m", gap is None or gap >= 0
        ),
        check(
            "round trip",
            ", ".join(trips) or "no answer",
            bool(trips) and v["round_trip"]["p50"] <= v["deadline"],
        ),
        check(
            "deadlines",
            f"{missed}; {v['may_miss']:.1%} may be",
            v["missed"] <= v["may_miss"] * v["states"],
        ),
        check("real time", "; ".join(filter(None, (timing, v["void"]))), True),
    ]


def describe(verdict: dict[str, Any]) -> str:
    lines = [
        f"  {c.name:10}  {c.detail}{'  FAILED' * (c.outcome == 'failure')}" for c in checks(verdict)
    ]
    if "guaranteed" in verdict:
        lines.append(
            f"  guarantee   on {math.floor(1000 * verdict['guaranteed']) / 10}% of the ticks"
        )
    if (left := verdict.get("left_sector_at")) is not None:
        lines.append(f"              but on none from {left:.2f} s: the actuator left its sector")
    return "\n".join([f"verdict: {verdict['verdict'].upper()}", *lines])


def save(verdict: dict[str, Any], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / FILES[0]).write_text(json.dumps(verdict, indent=2) + "\n")
    write_junit(folder / FILES[1], "hardware in the loop", checks(verdict))
