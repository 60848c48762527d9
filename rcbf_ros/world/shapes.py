"""A reported object, and discs that cover a box or a polygon and stick out little."""

import cmath
import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault
from rcbf_ros.world import objects
from rcbf_ros.world.discs import NO_DISCS, check_count

_TIGHT = 0.1  # m by which a near shape's discs may stick out, unless it needs too many
_NEAR, _MIDDLING = 30, 100  # the nearest so many are covered tightly, and then loosely
_MOST = 32  # discs for one shape
_MOST_LOOSE = 8  # for one that is covered loosely
STILL = 0.1  # m/s; a tracker gives parked cars as much


class Shape(NamedTuple):
    """Places and velocities are complex. A box with no width is a disc of that diameter."""

    centre: complex
    yaw: float
    length: float
    width: float | None
    velocity: complex | None = 0j  # None if its source measures none
    outline: Sequence[complex] = ()  # in its own frame, in place of the box
    identity: Hashable = None
    name: str = "an object"  # for people
    is_person: bool | None = None  # None if its class is not known
    error: float = 0.0  # m/s, of the velocity, as its source states it
    turn: float | None = None  # rad/s, if that is measured
    paths: Sequence[Array] = ()  # that its source predicts: rows of (x, y)
    bottom: float = -math.inf  # the height of its lowest point

    def rounded_box(self) -> tuple[complex, float, float, float]:
        """The centre, half the length, half the width and the radius of one that holds it."""
        if self.outline:
            xs, ys = [z.real for z in self.outline], [z.imag for z in self.outline]
            middle = complex(max(xs) + min(xs), max(ys) + min(ys)) / 2
            centre = self.centre + middle * cmath.rect(1.0, self.yaw)
            return centre, max(xs) - middle.real, max(ys) - middle.imag, 0.0
        if self.width is None:
            return self.centre, 0.0, 0.0, self.length / 2
        return self.centre, self.length / 2, self.width / 2, 0.0

    def placed(self, pose: Array) -> "Shape":
        """From the frame that has this 4 by 4 pose into the one that holds it."""
        (xx, xy, _, x), (yx, yy, _, y), (zx, zy, _, z), _ = pose.tolist()

        def turned(vector: complex) -> complex:
            return complex(xx * vector.real + xy * vector.imag, yx * vector.real + yy * vector.imag)

        mirror = math.copysign(1.0, xx * yy - xy * yx)  # the frame may be upside down
        return self._replace(
            centre=turned(self.centre) + complex(x, y),
            yaw=cmath.phase(turned(cmath.rect(1.0, self.yaw))),
            velocity=self.velocity and turned(self.velocity),
            outline=[complex(corner.real, mirror * corner.imag) for corner in self.outline],
            turn=self.turn and mirror * self.turn,
            paths=[path @ pose[:2, :2].T + (x, y) for path in self.paths],
            bottom=self.bottom + z + zx * self.centre.real + zy * self.centre.imag
            if pose[2, 2] > 0.9
            else -math.inf,
        )


def check_shape(shape: Shape) -> None:
    length, width = shape.length, shape.width or 0.0
    numbers = shape.centre, shape.yaw, length, width, shape.velocity or 0j, shape.error
    size = sum(map(abs, (*numbers, shape.turn or 0.0, *shape.outline)))
    size += sum(float(np.abs(path).sum()) for path in shape.paths) / 1e3
    if not (size < 1e9 and min(length, width, shape.error) >= 0):
        problem = "has a number that is not finite, or a size that is negative"
        raise Fault(Reason.OBSTACLES_INVALID, f"{shape.name} {problem}")


def cover_objects(rows: Array, vehicle: complex) -> Array:
    """As `cover`, for rows of Objects, each where it should be by now."""
    if not len(rows):
        return NO_DISCS
    shapes = []
    for row in rows.tolist():
        velocity, radius = complex(row[objects.VX], row[objects.VY]), row[objects.RADIUS]
        centre = complex(row[objects.X], row[objects.Y]) + velocity * row[objects.AGE]
        length, width = (2 * (row[k] + radius) for k in (objects.HALF_LENGTH, objects.HALF_WIDTH))
        is_disc = length == width == 2 * radius
        shapes.append(Shape(centre, row[objects.YAW], length, None if is_disc else width, velocity))
    return cover(shapes, vehicle)


def cover(shapes: Sequence[Shape], vehicle: complex) -> Array:
    """Rows of (x, y, radius, vx, vy)."""
    rows = []
    for rank, shape in enumerate(sorted(shapes, key=lambda shape: abs(shape.centre - vehicle))):
        length, width = shape.length, shape.width
        if shape.outline:
            whole = [(0j, max(map(abs, shape.outline)))]
            discs = _polygon(shape.outline) if rank < _NEAR else whole
        elif width is None or rank >= _MIDDLING:
            discs = [(0j, math.hypot(length, width or 0.0) / 2)]
        else:
            discs = _box(length, width, rank < _NEAR)
        facing = cmath.rect(1.0, shape.yaw)
        velocity = shape.velocity or 0j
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
