"""What the filter did on each tick of a replay, and the episodes in which it stepped in."""

import math
from array import array
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rcbf_ros.core.answer import Answer, Values
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array

FORMAT_VERSION = 1
SAME = 1e-6  # a float32 field rounds a command by less
_PAUSE = 0.3  # s; a shorter one does not end an episode


@dataclass(frozen=True)
class Episode:
    start: float  # s from the first tick
    duration: float
    reason: str  # of a guaranteed episode, the most frequent
    change: list[float]  # the largest, on each input
    slowed: float  # m/s; the most that was taken off a car's speed command
    stop: bool
    guaranteed: bool
    detail: str


class Ticks:
    def __init__(self, inputs: list[str]) -> None:
        self.inputs = inputs  # each one's name and unit
        self._rows, self._width = array("d"), 5 + 3 * len(inputs)
        self._reason: Reason | None = None
        self._details: dict[int, str] = {}  # by tick, where a reason begins
        self.skipped = 0  # commands that came while the filter's status was missing

    def __len__(self) -> int:
        return len(self._rows) // self._width

    def add(self, time: float, answer: Answer) -> None:
        count = len(self.inputs)
        speeds = zip(answer.nominal[count:2], answer.command[count:2], strict=False)  # a car's
        slowed = sum(abs(asked) - abs(sent) for asked, sent in speeds)
        self._rows.extend((time, answer.reason.value, answer.stop, answer.barrier, slowed))
        self._rows.extend((*answer.nominal[:count], *answer.command[:count], *[math.nan] * count))
        if answer.detail and answer.reason is not self._reason:
            self._details[len(self) - 1] = answer.detail
        self._reason = answer.reason

    def published(self, command: Values) -> None:
        """What the bag says that the filter sent on the last tick."""
        self._rows[-len(self.inputs) :] = array("d", command[: len(self.inputs)])

    def columns(self) -> dict[str, Array]:
        table = np.frombuffer(self._rows).reshape(-1, self._width)
        found = dict(zip(("time", "reason", "stop", "barrier", "slowed"), table.T, strict=False))
        parts = np.split(table[:, 5:], 3, axis=1)
        return found | dict(zip(("nominal", "command", "published"), parts, strict=True))

    def episodes(self) -> list[Episode]:
        """Guaranteed interventions, and each reason for no guarantee apart. They may overlap."""
        c, found = self.columns(), []
        time, change = c["time"] - c["time"][0], c["command"] - c["nominal"]
        vouched = c["reason"] < Reason.DISABLED.value
        kinds = [vouched & (change.any(1) | (c["stop"] > 0) | (c["slowed"] != 0))]
        # Waiting for the first inputs is no intervention, unless it never ends.
        begun = np.arange(len(time)) >= (c["reason"] < Reason.STATE_MISSING.value).argmax()
        kinds += [begun & (c["reason"] == code) for code in np.unique(c["reason"][~vouched])]
        for active in (kind.nonzero()[0] for kind in kinds if kind.any()):
            for ticks in np.split(
                active, (np.abs(np.diff(time[active])) > _PAUSE).nonzero()[0] + 1
            ):
                reason = Reason(Counter(c["reason"][ticks].tolist()).most_common(1)[0][0])
                largest = change[ticks[np.abs(change[ticks]).argmax(0)]].diagonal()
                episode = Episode(
                    start=float(time[ticks[0]]),
                    duration=float(time[min(ticks[-1] + 1, len(time) - 1)] - time[ticks[0]]),
                    reason=reason.name,
                    change=largest.tolist(),
                    slowed=float(c["slowed"][ticks].max()),
                    stop=bool(c["stop"][ticks].any()),
                    guaranteed=reason.guaranteed,
                    detail=self._details.get(int(ticks[0]), ""),
                )
                found.append(episode)
        return sorted(found, key=lambda episode: episode.start)

    def summary(self) -> dict[str, Any]:
        c = self.columns()
        differences = np.abs(c["published"] - c["command"]).max(1)
        differences = differences[np.isfinite(differences)]
        altered = (c["command"] != c["nominal"]).any(1) | (c["slowed"] != 0)
        reasons = Counter(map(Reason, c["reason"].tolist()))
        return {
            "format_version": FORMAT_VERSION,
            "start": float(c["time"][0]),
            "duration": float(np.ptp(c["time"])),
            "ticks": len(self),
            "altered": float(altered.mean()),
            "guaranteed": sum(n for reason, n in reasons.items() if reason.guaranteed) / len(self),
            "reasons": {reason.name: n for reason, n in reasons.items()},
            "withdrawn": int(
                (np.diff((c["reason"] < Reason.DISABLED.value).astype(int)) < 0).sum()
            ),
            "skipped": self.skipped,
            "compared": len(differences),
            "differing": int((differences > SAME).sum()),
            "largest_difference": float(differences.max(initial=0.0)),
            "interventions": [vars(episode) for episode in self.episodes()],
        }

    def save(self, path: Path) -> None:
        """As CSV. No cell holds a user's text."""
        c, kinds = self.columns(), ("nominal", "command", "published")
        suffixes = [f"_{k}" for k in range(len(self.inputs))] if self.inputs[1:] else [""]
        with path.open("x") as file:
            names = [kind + suffix for kind in kinds for suffix in suffixes]
            print("time", *names, "barrier", "stop", "reason", "slowed", sep=",", file=file)
            numbers = np.column_stack([c["time"], *(c[kind] for kind in kinds), c["barrier"]])
            for k, row in enumerate(numbers):
                cells = (repr(x) if math.isfinite(x) else "" for x in row.tolist())
                rest = int(c["stop"][k]), Reason(c["reason"][k]).name, float(c["slowed"][k])
                print(*cells, *rest, sep=",", file=file)
