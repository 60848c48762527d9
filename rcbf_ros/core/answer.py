"""What the filter makes of one tick."""

import math
from dataclasses import dataclass

from rcbf_ros.core.reason import Reason

Values = tuple[float, ...]


@dataclass(slots=True)
class Answer:
    nominal: Values
    command: Values
    reason: Reason
    stop: bool = False
    barrier: float = math.nan
    margin: float = math.nan
    detail: str = ""
