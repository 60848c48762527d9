"""The robust constraint  p + g.u >= theta |g| |u|,  alone and stacked for a solver."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core.types import Array


@dataclass(frozen=True)
class RobustConstraint:
    """p + g.(u + w) >= 0 for every error w that the sector allows.

    `g` has one entry per input. A number for `theta` bounds the error as a whole,
    |w| <= theta |u|; an array bounds each channel, |w_i| <= theta_i |u_i|.
    """

    p: float
    g: ArrayLike
    theta: ArrayLike = 0.0


@dataclass(frozen=True)
class Rows:
    """p + g.u - coupled |u| - channel.abs(u) >= 0, with each g scaled to unit length.

    The scaling puts every row in the input's units, whatever those of its barrier were.
    """

    p: Array  # (rows,)
    g: Array  # (rows, inputs)
    coupled: Array  # (rows,)
    channel: Array  # (rows, inputs)
    hopeless: bool  # a row that was left out, since no input can meet it

    def margins(self, u: Array) -> Array:
        return self.p + self.g @ u - self.coupled * np.linalg.norm(u) - self.channel @ np.abs(u)


def stack(constraints: Sequence[RobustConstraint], inputs: int) -> Rows:
    """Check and scale the constraints. A wrong shape or theta raises ValueError."""
    count = len(constraints)
    p, coupled = np.zeros(count), np.zeros(count)
    g, channel = np.zeros((count, inputs)), np.zeros((count, inputs))
    for row, constraint in enumerate(constraints):
        slope, theta = np.ravel(constraint.g), np.asarray(constraint.theta, dtype=float)
        if slope.size != inputs:
            raise ValueError(f"constraint {row}: g has {slope.size} entries, expected {inputs}")
        if theta.shape not in ((), (inputs,)):
            raise ValueError(
                f"constraint {row}: theta has shape {theta.shape}, expected a number or ({inputs},)"
            )
        if not ((theta >= 0) & (theta < 1)).all():
            raise ValueError(f"constraint {row}: theta is {theta}, expected 0 <= theta < 1")
        p[row], g[row] = constraint.p, slope
        (channel if theta.ndim else coupled)[row] = theta

    with np.errstate(all="ignore"):
        length = np.hypot.reduce(np.abs(g), axis=1)
        scaled = p / length
    usable = np.isfinite(scaled) & np.isfinite(length)
    met_anyway = (p >= 0) & np.isfinite(length)
    g = g[usable] / length[usable, None]
    hopeless = not (usable | met_anyway).all()
    return Rows(scaled[usable], g, coupled[usable], channel[usable] * np.abs(g), hopeless)
