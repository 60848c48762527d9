"""A laser scanner among discs and walls."""

import math

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.world.motion import Motion


def scan(discs: Array, at: Motion, angles: Array, farthest: float) -> Array:
    """The range along each beam, or +inf for no return."""
    offsets, radii = discs[:, :2] - (at.x, at.y), discs[:, 2]
    near = np.hypot(*offsets.T) - radii < farthest
    offsets, radii = offsets[near], radii[near, None]
    along = offsets @ [np.cos(at.yaw + angles), np.sin(at.yaw + angles)]
    square = radii**2 - (offsets**2).sum(1, keepdims=True) + along**2
    hits = along - np.sqrt(np.maximum(square, 0))
    ranges = np.where((square >= 0) & (along > 0), hits, np.inf).min(0, initial=np.inf)
    return np.where(ranges <= farthest, ranges, np.inf)


def scan_walls(walls: Array, at: Motion, angles: Array, farthest: float) -> Array:
    """Likewise, for straight pieces: (pieces, ends, 2). The angles must ascend."""
    ends = (walls @ [1, 1j] - complex(at.x, at.y)) * np.exp(-1j * at.yaw)
    # Each piece is tried only against the beams between its ends; all, if it lies across the tail.
    low, high = np.sort(np.angle(ends)).T
    behind = high - low > math.pi
    first = np.where(behind, 0, np.searchsorted(angles, low))
    counts = np.where(behind, len(angles), np.searchsorted(angles, high, "right")) - first
    piece = np.repeat(np.arange(len(ends)), counts)
    beam = np.arange(len(piece)) + (first + counts - counts.cumsum())[piece]
    start, end = (ends[piece] * np.exp(-1j * angles[beam, None])).T
    crosses = (start.imag * end.imag <= 0) & (start.imag != end.imag)
    start, end, beam = start[crosses], end[crosses], beam[crosses]
    hits = start.real + (end.real - start.real) * start.imag / (start.imag - end.imag)
    ranges = np.full(len(angles), np.inf)
    np.minimum.at(ranges, beam, np.where((hits > 0) & (hits <= farthest), hits, np.inf))
    return ranges


class CarScanner:
    def __init__(self, p: SimulatorParameters, walls: Array) -> None:
        self._spec, self._mount, self._walls = p.scanner, p.mount, walls
        self.angles = np.linspace(-p.scanner.span / 2, p.scanner.span / 2, p.scanner.beams)
        self._random = np.random.default_rng([p.seed, 3])

    def read(self, discs: Array, car: Motion) -> Array:
        spec, mount, cos, sin = self._spec, self._mount, math.cos(car.yaw), math.sin(car.yaw)
        x, y = car.x + mount.x * cos - mount.y * sin, car.y + mount.x * sin + mount.y * cos
        eye = Motion(x, y, car.yaw + mount.yaw, 0.0, 0.0, 0.0)
        ranges = np.minimum(
            scan(discs, eye, self.angles, spec.range),
            scan_walls(self._walls, eye, self.angles, spec.range),
        )
        ranges += self._random.normal(0, spec.noise, spec.beams)
        return ranges[::-1] if mount.upside_down else ranges
