"""Boxes and polygons, as discs that cover them and stick out little."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.world.discs import check_count

_TIGHT = 0.1  # m by which a near shape's discs may stick out, unless it needs too many
_NEAR, _MIDDLING = 30, 100  # the nearest so many are covered tightly, and then loosely
_MOST = 32  # discs for one shape
_MOST_LOOSE = 8  # for one that is covered loosely
_STILL = 0.1  # m/s; a tracker gives parked cars as much


class Shape(NamedTuple):
    """Places and velocities are complex. A box with no width is a disc of that diameter."""

    centre: complex
    yaw: float
    length: float
    width: float | None
    velocity: complex = 0j
    outline: Sequence[complex] = ()  # in its own frame, in place of the box


def cover(shapes: Sequence[Shape], vehicle: complex) -> Array:
    """Rows of (x, y, radius, vx, vy)."""
    rows = []
    for rank, shape in enumerate(sorted(shapes, key=lambda shape: abs(shape.centre - vehicle))):
        length, width = shape.length, shape.width
        numbers = shape.centre, shape.yaw, length, width or 0.0, shape.velocity, *shape.outline
        if not (sum(map(abs, numbers)) < 1e9 and min(length, width or 0.0) >= 0):
            raise Fault(Reason.OBSTACLES_INVALID, "a shape's size or heading makes no sense")
        if shape.outline:
            whole = [(0j, max(map(abs, shape.outline)))]
            discs = _polygon(shape.outline) if rank < _NEAR else whole
        elif width is None or rank >= _MIDDLING:
            discs = [(0j, math.hypot(length, width or 0.0) / 2)]
        else:
            discs = _box(length, width, rank < _NEAR)
        facing = cmath.rect(1.0, shape.yaw)
        velocity = shape.velocity * (abs(shape.velocity) >= _STILL)
        for place, radius in discs:
            place = shape.centre + place * facing
            rows.append((place.real, place.imag, radius, velocity.real, velocity.imag))
    return np.array(rows).reshape(-1, 5)


def _box(length: float, width: float, tight: bool) -> list[tuple[complex, float]]:
    if width > length:
        return [(1j * place, radius) for place, radius in _box(width, length, tight)]
    if not tight:
        count = max(math.ceil(min(1.5 * length / max(width, 1e-9), _MOST_LOOSE)), 1)
        radius = math.hypot(length / count, width) / 2
        return [(complex(length * ((k + 0.5) / count - 0.5)), radius) for k in range(count)]
    # The largest discs that fit, each grown a little: along its spine, and into its corners.
    half, spine = width / 2, length - width
    protrusion = max(_TIGHT, width / 25, length / _MOST / 2)
    # What such a disc covers of a side, from where the one that fits touches it.
    reach = math.sqrt(protrusion * (2 * half + protrusion))
    count = math.ceil(spine / (2 * reach))
    found = [
        (complex(spine * (k / count - 0.5) if count else 0), half + protrusion)
        for k in range(count + 1)
    ]
    inside = half
    while inside > reach:  # that much of each side is left, from the corner
        bare = inside - reach
        inside = max(bare + protrusion - math.sqrt(2 * protrusion * (bare + protrusion)), 0.0)
        reach = math.sqrt(protrusion * (2 * inside + protrusion))
        corner = complex(length / 2 - inside, half - inside)
        found += [
            (z, inside + protrusion)
            for z in (corner, -corner, corner.conjugate(), -corner.conjugate())
        ]
    return found


def _polygon(corners: Sequence[complex]) -> list[tuple[complex, float]]:
    """Along its outline, since nothing gets inside without crossing that."""
    check_count(len(corners), what="corners")
    ring = np.array([*corners, corners[0]])
    along = np.r_[0, np.abs(np.diff(ring)).cumsum()]
    count = min(math.ceil(along[-1] / (2 * _TIGHT)), _MOST) or 1
    places = np.interp(np.arange(count) * along[-1] / count, along, ring)
    return [(place, along[-1] / count / 2) for place in places.tolist()]
