"""What the examples share: each filter against the worst case of the stated uncertainty."""

from collections.abc import Callable, Sequence

import numpy as np

from rcbf_ros import System, SystemFilter

STEP = 0.002  # s


def compare(
    system: System,
    parameters: dict,
    start: Sequence[float],
    nominal: Callable[[np.ndarray], Sequence[float]],
    seconds: float = 3.0,
) -> np.ndarray:
    """Print the least barrier value with and without robustness, and give the last robust state."""
    for method in ("ecbf", "recbf"):
        safety = SystemFilter(system, parameters | {"method": method})
        x, least = np.array(start, dtype=float), np.inf
        for _ in range(round(seconds / STEP)):
            decision = safety.step(x, nominal(x))
            least = min(least, decision.barrier)
            x = x + STEP * safety.worst_case(x, decision.command)
        print(f"{method:5} least barrier value {least:+.4f}: {'holds' if least >= 0 else 'fails'}")
    return x
