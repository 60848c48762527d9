"""The objects that one source reports, followed from frame to frame.

Places are taken as they are reported. So are velocities, unless they jitter from frame to frame:
they are then smoothed, and the jitter and the lag of that go into their error bounds.
"""

import cmath
import math
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.course import Course
from rcbf_ros.world.discs import NO_DISCS, check_count
from rcbf_ros.world.objects import COLUMNS, NO_OBJECTS, Objects, looks_like_a_person
from rcbf_ros.world.shapes import STILL, Shape, check_shape, cover

_FRAMES = 3  # that an object outlives, however slowly they come
_STANDING = 4.0  # times as long is one remembered that stands, since it has not gone anywhere
_AGILITY = 2.0  # m/s^2: the acceleration that the smoothing follows with little lag
_BOUND = 3.0  # standard deviations of the jitter, in an error bound
_SETTING_OFF = 5.0  # and in a velocity that shows one that stood to have set off
_SAMPLES = 100  # over which the jitter is averaged
_FIRST_SLIP = 1.5  # m/s of sideways velocity that is doubted in a new car. Later it is an eighth.
_SLENDER = 1.5  # a shape that is this much longer than wide has wheels, and goes where it points
_LEAP = 5.0  # m, besides its length, by which an object may be off its expected place
_UNWATCHED = Course(sway=0.01)  # one that appears askew to the lane is likely changing lanes
_UNMEASURED = 0.1  # m of noise in a place, where the velocity must come from those


class _Entry(NamedTuple):
    shape: Shape
    age: float = 0.0  # since it was last in a frame
    missed: int = 0  # frames since then
    coasted: float = 0.0  # the part of its age beyond _FRAMES, for which it is taken to drive on
    frames: int = 1  # that it has been in
    reported: complex = 0j  # its last velocity, unsmoothed
    acceleration: complex = 0j  # likewise
    velocity: complex = 0j  # smoothed, along its own axes
    gain: float = 1.0  # of the smoothing
    lag: float = 0.0
    jitter: float = 0.0  # the standard deviation that is left in `velocity`
    course: Course = _UNWATCHED


class Roster(NamedTuple):
    """It is a value: `after` gives the next one. Ages are counted back from the newest frame."""

    entries: dict[Hashable, _Entry]
    variance: float = 0.0  # of a reported velocity along one axis, over all the objects
    samples: int = 0
    objects: Objects = NO_OBJECTS
    outlines: Array = NO_DISCS  # of polygons that stand still, which need not be convex

    def after(
        self, shapes: Sequence[Shape], elapsed: float, memory: float, vehicle: complex
    ) -> "Roster":
        """With a frame that is `elapsed` newer. What it lacks is kept for `memory` seconds."""
        check_count(len(shapes))
        elapsed = max(elapsed, 0.0)
        left = dict(self.entries) if elapsed < math.inf else {}
        entries: dict[Hashable, _Entry] = {}
        claimed = Counter(shape.identity for shape in shapes)  # one that is shared is none
        unclaimed = _Unclaimed({key: left[key] for key in left if claimed[key] != 1}, elapsed)
        variance, samples = self.variance, self.samples
        for shape in shapes:
            check_shape(shape)
            key = shape.identity
            if key is None or claimed[key] > 1:
                key = object()
            old = left.pop(key, None) or left.pop(unclaimed.nearest(shape), None)
            if old and abs(shape.centre - _expected(old, elapsed)) > _LEAP + shape.length:
                old = None  # its identity has been given to another
            if old is None or (since := old.age + elapsed) <= 0:
                entries[key] = _restated(old, shape)
                continue
            entries[key] = new = _updated(old, shape, since, variance)
            if old.frames > 1 and shape.velocity is not None:
                # White noise grows sixfold in a second difference, on each of two axes.
                sample = abs((new.acceleration - old.acceleration) * since) ** 2 / 12
                samples = min(samples + 1, _SAMPLES)
                variance += (min(sample, 1 + 9 * variance) - variance) / samples
        for key, old in left.items():
            patience = memory if _believed(old) else _STANDING * memory
            if old.age + elapsed <= patience or old.missed < _FRAMES:
                coasted = old.coasted + elapsed * (old.missed >= _FRAMES)
                entries[key] = old._replace(
                    age=old.age + elapsed, missed=old.missed + 1, coasted=coasted
                )
        check_count(len(entries), 4 * max(len(shapes), 500), "objects that come and go")
        return Roster(entries, variance, samples, *_tabulated(entries, vehicle))


EMPTY = Roster({})


class _Unclaimed:
    """The entries whose identity is not in this frame, by where each should be now."""

    def __init__(self, entries: dict[Hashable, _Entry], elapsed: float) -> None:
        self._keys = list(entries)
        self._places = np.array([_expected(entries[key], elapsed) for key in self._keys], complex)

    def nearest(self, shape: Shape) -> Hashable:
        """The key of the one that this shape must be, which is then taken, or else None."""
        apart = np.abs(self._places - shape.centre)
        if not apart.min(initial=math.inf) < 1.0 + max(shape.length, shape.width or 0.0) / 2:
            return None
        self._places[nearest := int(apart.argmin())] = math.inf
        return self._keys[nearest]


def _expected(entry: _Entry, elapsed: float) -> complex:
    return entry.shape.centre + entry.reported * (entry.age + elapsed)


def _restated(old: _Entry | None, shape: Shape) -> _Entry:
    """A first sight, or a second report of the same instant."""
    reported = shape.velocity or 0j
    entry = (old or _Entry(shape))._replace(
        shape=shape, age=0.0, missed=0, coasted=0.0, reported=reported
    )
    entry = entry._replace(velocity=reported * cmath.rect(1.0, -shape.yaw))
    return entry._replace(course=_course(entry, 0.0))


def _updated(old: _Entry, shape: Shape, since: float, variance: float) -> _Entry:
    """One step of a Kalman filter on the velocity."""
    reported, is_first = shape.velocity, shape.velocity is None and old.frames == 1
    if reported is None:
        reported = (shape.centre - old.shape.centre) / since
        variance = (_UNMEASURED / since) ** 2
    doubt = old.gain * variance + (_AGILITY * since) ** 2
    gain = 1.0 if is_first else doubt / (doubt + variance)
    # Its own axes turn with it. A box whose yaw jumps has only been fitted another way round.
    turned = math.remainder(shape.yaw - old.shape.yaw, math.tau)
    before = old.velocity if abs(turned) < 0.5 else old.velocity * cmath.rect(1.0, -turned)
    entry = _Entry(
        shape,
        frames=old.frames + 1,
        reported=reported,
        acceleration=(reported - old.reported) / since,
        velocity=before + gain * (reported * cmath.rect(1.0, -shape.yaw) - before),
        gain=gain,
        lag=(1 - gain) * (old.lag + since),
        jitter=math.sqrt(variance * max(gain / (2 - gain), 1 / (old.frames + 1))),
        course=old.course,
    )
    return entry._replace(course=_course(entry, since))


def _believed(entry: _Entry) -> complex:
    """The velocity in the fixed frame, less what cannot be told from jitter."""
    velocity = entry.velocity.real if _rolls(entry) else entry.velocity
    has_stood = entry.frames > 1 and math.isnan(entry.course.direction)
    is_still = abs(velocity) < max((_SETTING_OFF if has_stood else _BOUND) * entry.jitter, STILL)
    return 0j if is_still else velocity * cmath.rect(1.0, entry.shape.yaw)


def _rolls(entry: _Entry) -> bool:
    """Whether it is a vehicle that goes where it points, as far as can be told."""
    shape = entry.shape
    doubted = _FIRST_SLIP * min(shape.length / 4, 1.0) / 2 ** min(entry.frames // 3, 3)
    is_slender = shape.width is not None and shape.length > _SLENDER * shape.width
    return is_slender and abs(entry.velocity.imag) < max(_BOUND * entry.jitter, doubted)


def _course(entry: _Entry, elapsed: float) -> Course:
    if not (velocity := _believed(entry)):
        return _UNWATCHED
    return entry.course.after(cmath.phase(velocity), elapsed, entry.shape.turn)


def _tabulated(entries: dict[Hashable, _Entry], vehicle: complex) -> tuple[Objects, Array]:
    """An object with several predicted paths has a row for each."""
    rows, names, paths, outlines = [], [], [], []
    for entry in entries.values():
        shape, velocity, course = entry.shape, _believed(entry), entry.course
        is_person = shape.is_person
        if shape.outline and not (velocity or is_person):
            outlines.append(shape._replace(velocity=0j))
            continue
        centre, half_length, half_width, radius = shape.rounded_box()
        centre += velocity * entry.coasted
        if is_person is None:
            is_person = looks_like_a_person(2 * (half_length + radius), 2 * (half_width + radius))
        error = max(_BOUND * entry.jitter, shape.error) if velocity else 0.0
        row = (
            *(centre.real, centre.imag, shape.yaw, half_length, half_width, radius),
            *(velocity.real, velocity.imag, error, entry.lag, entry.age - entry.coasted),
            *(course.turn, course.sway, 0.0 if _rolls(entry) else error, is_person),
        )
        for path in (velocity and shape.paths) or (None,):
            rows.append(row)
            names.append(shape.name)
            paths.append(path)
    objects = Objects(np.array(rows, float).reshape(-1, COLUMNS), names, paths)
    return objects, cover(outlines, vehicle) if outlines else NO_DISCS
