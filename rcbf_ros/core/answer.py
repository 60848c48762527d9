"""What the filter makes of one tick."""

import math
from dataclasses import dataclass

from rcbf_ros.core.reason import Reason

Values = tuple[float, ...]  # (steering, speed) for a car, and (speed, turn rate) for a robot


@dataclass(slots=True)
class Answer:
    nominal: Values
    command: Values  # what to send; a stop is already in it
    reason: Reason  # why it was changed, or why the guarantee is withdrawn
    stop: bool = False
    barrier: float = math.nan
    margin: float = math.nan
    detail: str = ""  # the reason, for people

    @property
    def guaranteed(self) -> bool:
        return self.reason.guaranteed

    @property
    def intervened(self) -> bool:
        return self.command != self.nominal
