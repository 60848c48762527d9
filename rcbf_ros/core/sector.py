"""A sector-bounded actuator, and the loop shift that centres it.

An actuator in the sector [alpha, beta] turns the command u into

    v = gain (u + w),  |w| <= theta |u|,

with gain = (alpha + beta) / 2 and theta = (beta - alpha) / (beta + alpha).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rcbf_ros.core.types import Array


@dataclass(frozen=True)
class Sector:
    alpha: float
    beta: float

    def __post_init__(self) -> None:
        if not 0 < self.alpha <= self.beta < math.inf:
            raise ValueError(f"expected 0 < alpha <= beta, got [{self.alpha}, {self.beta}]")

    @property
    def gain(self) -> float:
        return (self.alpha + self.beta) / 2

    @property
    def theta(self) -> float:
        return (self.beta - self.alpha) / (self.beta + self.alpha)

    def excess(self, command: float, delivered: float) -> float:
        """How far `delivered` lies outside the sector about `command`; negative inside."""
        return abs(delivered - self.gain * command) - self.gain * self.theta * abs(command)

    def worst_case(self, command: ArrayLike, lg_h: ArrayLike) -> Array:
        """The input in the sector that lowers the barrier fastest.

        Where Lg h = 0 every input is as bad as any other, and this is the sector's centre.
        """
        u, g = np.atleast_1d(command), np.atleast_1d(lg_h)
        length = np.linalg.norm(g)
        w = -self.theta * np.linalg.norm(u) * g / length if length else 0.0
        return self.gain * (u + w)
