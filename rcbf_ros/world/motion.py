"""Where things are and how they move. SI units; left is positive."""

import math
from dataclasses import dataclass

STANDSTILL = 0.05  # m/s; slower than this, either way, counts as at rest


@dataclass(frozen=True, slots=True)
class LateralState:
    """The centre of gravity, relative to the path."""

    s: float  # along the path
    e: float  # offset from it
    e_dot: float
    psi: float  # heading relative to it
    psi_dot: float
    speed: float  # in the path's direction


@dataclass(frozen=True, slots=True)
class Motion:
    """The centre of gravity in a fixed frame, with its velocity along the body's axes."""

    x: float
    y: float
    yaw: float
    forward: float
    sideways: float
    yaw_rate: float

    def after(self, time: float) -> "Motion":
        """Carried along its arc."""
        half = self.yaw_rate * time / 2
        chord = time * (math.sin(half) / half if half else 1.0)
        sin, cos = chord * math.sin(self.yaw + half), chord * math.cos(self.yaw + half)
        x = self.x + self.forward * cos - self.sideways * sin
        y = self.y + self.forward * sin + self.sideways * cos
        return Motion(x, y, self.yaw + 2 * half, self.forward, self.sideways, self.yaw_rate)


@dataclass(frozen=True, slots=True)
class Obstacle:
    """A disc at its present position, which moves at a constant rate relative to the path."""

    s: float
    e: float
    radius: float
    s_dot: float = 0.0
    e_dot: float = 0.0
