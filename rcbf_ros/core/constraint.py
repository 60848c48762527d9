"""The robust constraint  p + g.u >= theta |g| |u|,  as users give it and as solvers take it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul
from typing import Any, NamedTuple

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class RobustConstraint:
    """p + g.(u + w) >= 0 for every error w that the sector allows.

    `g` has one entry per input. A number for `theta` bounds the error as a whole,
    |w| <= theta |u|; an array bounds each channel, |w_i| <= theta_i |u_i|. With a finite `weight`
    the constraint is soft: falling short by d adds weight * d^2 to the cost.
    """

    p: float
    g: ArrayLike
    theta: ArrayLike = 0.0
    weight: float = math.inf


class Row(NamedTuple):
    """p + g.u - coupled |u| - channel.abs(u) + softness * slack >= 0, in the input's units.

    Plain floats, which for a few inputs are many times quicker than arrays.
    """

    p: float
    g: list[float]
    coupled: float  # theta |g|, for a sector on the input as a whole
    channel: list[float] | None  # theta_i |g_i|, for a sector on each input
    softness: float  # zero for a hard row

    def margin(self, u: Sequence[float]) -> float:
        value = self.p + sum(map(mul, self.g, u)) - self.coupled * math.hypot(*u)
        return value - sum(map(mul, self.channel, map(abs, u))) if self.channel else value


def scaled(
    p: float, g: list[float], coupled: float, channel: list[float] | None, weight: float = math.inf
) -> Row | None:
    """Divide by the input's effect, so that a barrier's own units drop out.

    None if every input meets the row, and a row with p = -inf if none does.
    """
    size = max(math.hypot(*g), coupled)
    if not (0 < size < math.inf and abs(p / size) < math.inf):
        met = size < math.inf and (p >= 0 or (weight < math.inf and p < 0))
        return None if met else Row(-math.inf, [0.0] * len(g), 0.0, None, 0.0)
    channel = [x / size for x in channel] if channel else None
    softness = 1 / (size * math.sqrt(weight))
    return Row(p / size, [x / size for x in g], coupled / size, channel, softness)


def to_row(constraint: RobustConstraint, inputs: int) -> Row | None:
    """A wrong shape, theta or weight raises ValueError."""
    g, theta, weight = floats(constraint.g), constraint.theta, constraint.weight
    if len(g) != inputs:
        raise ValueError(f"g has {len(g)} entries, expected {inputs}")
    thetas = floats(theta)
    per_channel = bool(getattr(theta, "ndim", hasattr(theta, "__len__")))
    if per_channel and len(thetas) != inputs:
        raise ValueError(f"theta has {len(thetas)} entries, expected a number or {inputs}")
    for value in thetas:
        if not 0 <= value < 1:
            raise ValueError(f"theta is {theta}, expected 0 <= theta < 1")
    if not weight > 0:
        raise ValueError(f"weight is {weight}, expected a number above 0")
    if per_channel:
        return scaled(float(constraint.p), g, 0.0, list(map(mul, thetas, map(abs, g))), weight)
    return scaled(float(constraint.p), g, thetas[0] * math.hypot(*g), None, weight)


def floats(values: Any) -> list[float]:
    """A number or a flat sequence of them."""
    if type(values) is float:
        return [values]
    values = values.tolist() if hasattr(values, "tolist") else values
    try:
        return list(map(float, values)) if hasattr(values, "__len__") else [float(values)]
    except TypeError:
        raise ValueError(f"got {values!r}, expected a number or a flat list of numbers") from None
