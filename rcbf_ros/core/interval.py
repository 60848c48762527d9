"""The exact solution for one input, where every robust constraint is a half-line."""

import math
from collections.abc import Sequence

Row = tuple[float, float, float]  # p, g, theta


def clamp(
    nominal: float, rows: Sequence[Row], lower: float, upper: float
) -> tuple[float, float, int | None]:
    """The feasible input nearest to `nominal`, its least margin, and the row that has it.

    The row is None if no input is feasible, and -1 if no row constrains the input.
    """
    floor, ceiling = lower, upper
    for p, g, theta in rows:
        if g:
            bound = -p / (g * (1 - theta if p < 0 else 1 + theta))
            if g > 0 and bound > floor:
                floor = bound
            elif g < 0 and bound < ceiling:
                ceiling = bound
    u = floor if nominal < floor else ceiling if nominal > ceiling else nominal
    margin, tightest = math.inf, -1
    for index, (p, g, theta) in enumerate(rows):
        if not g and p >= 0:
            continue
        value = (p + g * u) / abs(g) - theta * abs(u) if g else -math.inf
        if not value >= margin:
            margin, tightest = value, index
            if not value >= -1e-12 * abs(u):  # NaN too
                return u, margin, None
    return u, margin, tightest if floor <= ceiling and abs(u) < math.inf else None


def nearest(nominal: float, rows: Sequence[Row], lower: float, upper: float) -> float:
    """As `clamp`, or else the input that violates the rows least. Each g is +1 or -1."""
    floors = [(p, g, theta) for p, g, theta in rows if g > 0]
    ceilings = [(p, g, theta) for p, g, theta in rows if g < 0]
    floor, _, _ = clamp(-math.inf, floors, -math.inf, math.inf)
    ceiling, _, _ = clamp(math.inf, ceilings, -math.inf, math.inf)
    u = min(max(nominal, floor), ceiling)
    if floor > ceiling:  # the worst floor and the worst ceiling cross once, between the two
        low, high = ceiling, floor
        for _ in range(64):
            u = low / 2 + high / 2
            low, high = (u, high) if _least(floors, u) < _least(ceilings, u) else (low, u)
    return min(max(u, lower), upper)


def _least(rows: Sequence[Row], u: float) -> float:
    return min(p + g * u - theta * abs(u) for p, g, theta in rows)
