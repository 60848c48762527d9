"""What happened in one run."""

import json
import math
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason

FORMAT_VERSION = 1
_INTERVENTIONS = ("OBSTACLE", "ROAD_EDGE", "MODEL_LIMIT", "BLOCKED")  # in steering or in speed


@dataclass
class Result:
    clearance: float = math.inf  # m to the nearest hazard, between ticks too; negative for a hit
    left_sector_at: float | None = None  # s; when the actuator first broke its stated bounds
    trace: dict[str, list[Any]] = field(default_factory=dict)  # one entry per tick
    escape: str = (
        ""  # how the true state first left the kernel's certificate, where that was watched
    )

    def record(self, **values: Any) -> None:
        for name, value in values.items():
            self.trace.setdefault(name, []).append(value)

    def record_tick(self, time: float, answer: Answer, **state: Any) -> None:
        """For a system with several inputs."""
        nominal, command = list(answer.nominal), list(answer.command)
        self.record(time=time, **state, nominal=nominal, command=command)
        self.record(barrier=answer.barrier, reason=answer.reason.name)

    def summary(self) -> dict[str, Any]:
        reasons, sent = Counter(self.trace["reason"]), self.trace["command"]
        ticks = len(sent)
        slowing = _INTERVENTIONS if "speed_command" in self.trace else ()
        altered = sum(
            a != b or reason in slowing
            for a, b, reason in zip(self.trace["nominal"], sent, self.trace["reason"], strict=True)
        )
        return {
            "format_version": FORMAT_VERSION,
            "clearance": self.clearance if self.clearance < math.inf else None,
            "peak_command": float(np.abs(sent).max()),
            "ticks": ticks,
            "altered": altered / ticks,
            "guaranteed": sum(n for name, n in reasons.items() if Reason[name].guaranteed) / ticks,
            "reasons": dict(reasons),
            "left_sector_at": self.left_sector_at,
        }

    def save(self, path: Path) -> None:
        with path.open("x") as file:
            json.dump({"format_version": FORMAT_VERSION, **asdict(self)}, file)

    @classmethod
    def load(cls, path: Path) -> "Result":
        stored = json.loads(path.read_text())
        return cls(
            stored["clearance"], stored["left_sector_at"], stored["trace"], stored.get("escape", "")
        )
