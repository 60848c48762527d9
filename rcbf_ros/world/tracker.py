"""Turns the returns of one sensor that move into objects.

Something is taken to move only if it has a steady velocity and the sensor has also seen through
its place: earlier through where it is now, or now through where it was. A wall never shows that.
"""

import cmath
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.claims import owners
from rcbf_ros.world.course import Course
from rcbf_ros.world.objects import NO_OBJECTS, Objects
from rcbf_ros.world.segments import candidates, extent, were_free
from rcbf_ros.world.velocity import fit_velocity
from rcbf_ros.world.view import View

MAX_SEGMENTS, MAX_TRACKS = 48, 32  # the nearest are kept; all else stays a wall
_PAST, _PAST_STEP = 1.2, 0.09  # s for which views are kept, and between them
_STANDING = 0.3  # s; what was at its place this long ago, and in the oldest view, stands still
_HISTORY = 0.8  # s of places, for a velocity
_COASTING = 0.5  # s for which a track outlives its returns
_PAUSE, _SHUFFLE = 1.0, 0.15  # s and m within which it has not settled where it last moved
_SIGHTINGS = 2  # sweeps that must show it to have moved
_HORIZON = 0.97  # of the longest beam. Noise on a beam that meets nothing gives returns beyond.
_SLOWEST = 0.2  # m/s
_STRIDE = 0.5  # m between a person's legs
_TURN_JITTER = 2.0  # rad/s in its turn, for each rad of error in its direction
_NOISE = 0.008  # m, of a place, besides the spacing of the beams


class Quarry(NamedTuple):
    """What a vehicle expects to meet."""

    size: float  # m; anything larger is a wall
    speed: float  # m/s at the most
    agility: float  # m/s^2 by which its velocity changes
    is_rigid: bool  # so the side that faces the sensor marks its place. Legs swing about theirs.


class _Blob(NamedTuple):
    """The returns of one thing in one sweep."""

    centre: complex
    points: Array


class _Track:
    def __init__(self, number: int, blob: _Blob, time: float) -> None:
        self.name, self.blob, self.time = f"track {number}", blob, time
        self.history = [(time, blob.centre.real, blob.centre.imag)]  # of a point fixed to it
        self.trail = deque([(time, blob.points)])  # where its returns have been
        self.velocity, self.error, self.lag = 0j, math.inf, 0.0
        self.course, self.sightings = Course(), 0

    @property
    def moves(self) -> bool:
        return self.sightings >= _SIGHTINGS and abs(self.velocity) > max(self.error, _SLOWEST)

    def update(self, blob: _Blob, view: View, past: list[View], quarry: Quarry) -> None:
        elapsed, eye = view.time - self.time, complex(view.x, view.y)
        _, x, y = self.history[-1]
        step = self._step_to(blob, elapsed, eye, quarry.is_rigid)
        self.history.append((view.time, x + step.real, y + step.imag))
        while len(self.history) > 6 and self.history[0][0] < view.time - _HISTORY:
            del self.history[0]
        noise = _NOISE + abs(blob.centre - eye) * abs(view.step) / 4
        vx, vy, self.error, self.lag = fit_velocity(self.history, noise, quarry.agility)
        self.velocity, self.blob, self.time = complex(vx, vy), blob, view.time

        if abs(self.velocity) <= self.error / 2 and self.error < math.inf:
            self.sightings, self.course = max(self.sightings - 1, 0), Course()
        elif self.sightings < 2 * _SIGHTINGS:
            has_left = any(were_free(points, [view]) for _, points in self.trail)
            self.sightings += has_left or were_free(blob.points, past)
        if self.moves:
            self.course = self.course.after(cmath.phase(self.velocity), elapsed)
        if view.time - self.trail[-1][0] >= 2 * _PAST_STEP:
            self.trail.append((view.time, blob.points))
            if view.time - self.trail[0][0] > _PAST:
                self.trail.popleft()

    def _step_to(self, blob: _Blob, elapsed: float, eye: complex, is_rigid: bool) -> complex:
        """How far it has moved. Its visible part may have grown or shrunk, which is no motion."""
        axis = self.velocity if abs(self.velocity) > self.error else blob.centre - eye
        axis = axis / abs(axis) if axis else 1 + 0j
        before = extent(self.blob.points, axis.real, axis.imag)
        after = extent(blob.points, axis.real, axis.imag)
        expected, eye, steps = self.velocity * elapsed / axis, eye / axis, []
        for k, guess, sensor in ((0, expected.real, eye.real), (2, expected.imag, eye.imag)):
            low, high = after[k] - before[k], after[k + 1] - before[k + 1]
            if is_rigid and not after[k] < sensor < after[k + 1]:
                steps.append(low if sensor < after[k] else high)
            elif abs(high - low) < _STRIDE * (0.1 if is_rigid else 0.6):
                steps.append((low + high) / 2)
            else:
                steps.append(sorted((low, high, guess))[1])
        return complex(*steps) * axis

    def row(self, now: float, is_rigid: bool) -> tuple[float, ...]:
        """As in Objects: the box round its returns, along its course."""
        axis = self.velocity / abs(self.velocity)
        back, ahead, right, left = extent(self.blob.points, axis.real, axis.imag)
        centre = complex(back + ahead, right + left) / 2 * axis
        radius, is_small = float(self.blob.points[0, 2]), max(ahead - back, left - right) <= 1.0
        jitter = _TURN_JITTER * self.error / abs(self.velocity)
        turn = math.copysign(max(abs(self.course.turn) - jitter, 0.0), self.course.turn)
        sway = max(self.course.sway - jitter, 0.0)
        return (
            *(centre.real, centre.imag, cmath.phase(axis), (ahead - back) / 2, (left - right) / 2),
            *(radius, self.velocity.real, self.velocity.imag, self.error, self.lag),
            *(now - self.time, turn, sway, self.error, is_small and not is_rigid),
        )


class Tracker:
    """`objects` are those that move, with their ages counted back from `time`."""

    def __init__(self, quarry: Quarry) -> None:
        self._quarry, self._count = quarry, 0
        self.clear()

    def clear(self) -> None:
        self._past: list[View] = []  # oldest first
        self._tracks: list[_Track] = []
        self._pauses: dict[str, tuple[float, Array]] = {}  # when each last moved, and its row then
        self.objects, self.time = NO_OBJECTS, -math.inf

    def update(self, view: View, discs: Array) -> None:
        """With a new view, and the discs that cover its returns."""
        if view.time <= self.time:
            return
        quarry, past, self.time = self._quarry, self._past, view.time
        while past and view.time - past[0].time > _PAST:
            del past[0]
        old = [each for each in past if view.time - each.time >= _STANDING]
        segments = candidates(view, old[:1] + old[-1:], quarry.size, quarry.size / 12)
        if segments or self._tracks:
            self._follow(self._blobs(view, segments), view)
            moving = [track for track in self._tracks if track.moves]
            rows = np.array([track.row(view.time, quarry.is_rigid) for track in moving], float)
            names = [track.name for track in moving]
            self.objects = Objects(rows, names, [None] * len(names)) if names else NO_OBJECTS
            self._pauses |= {name: (view.time, row) for name, row in zip(names, rows, strict=True)}
        self._mark_transients(view, discs)
        if not past or view.time - past[-1].time >= _PAST_STEP:
            past.append(view)

    def _mark_transients(self, view: View, discs: Array) -> None:
        """What moves, or did a moment ago, is not to be remembered: a foot stands on each step."""
        pauses = self._pauses.items()
        self._pauses = {name: last for name, last in pauses if view.time - last[0] <= _PAUSE}
        if self._pauses:
            rows = np.array([row for _, row in self._pauses.values()])
            view.transient = owners(discs, rows, 0.0, _SHUFFLE) >= 0

    def _blobs(self, view: View, segments: list[tuple[int, int]]) -> list[_Blob]:
        """Segments that are near each other are one thing, such as a pair of legs."""
        points, eye, found = view.returns, complex(view.x, view.y), []
        horizon = _HORIZON * float(np.max(view.through, initial=0.0)) if segments else 0.0
        for first, end in segments:
            x, y, _ = points[(first + end) // 2].tolist()
            if abs(complex(x, y) - eye) < horizon:
                found.append(_Blob(complex(x, y), points[first:end]))
        found.sort(key=lambda blob: abs(blob.centre - eye))
        near, groups = max(_STRIDE, self._quarry.size / 4), list[list[_Blob]]()
        for blob in found[:MAX_SEGMENTS]:
            group = next(
                (each for each in groups if abs(each[0].centre - blob.centre) < near), None
            )
            if group is None:
                groups.append([blob])
            else:
                group.append(blob)
        return [_merged(group) for group in groups]

    def _follow(self, blobs: list[_Blob], view: View) -> None:
        """The nearest pairs of a track and a blob go first."""
        quarry, pairs = self._quarry, []
        for number, track in enumerate(self._tracks):
            elapsed = view.time - track.time
            expected = track.blob.centre + track.velocity * elapsed
            gate = quarry.size / 4 + min(track.error, quarry.speed) * min(elapsed, 0.2)
            pairs += [
                (apart + elapsed * (not track.moves), number, k)
                for k, blob in enumerate(blobs)
                if (apart := abs(blob.centre - expected)) < gate
            ]
        left = dict(enumerate(blobs))
        for _, number, k in sorted(pairs):
            if k in left and self._tracks[number].time < view.time:
                self._tracks[number].update(left.pop(k), view, self._past, quarry)
        self._tracks = [
            track
            for track in self._tracks
            if view.time - track.time <= (_COASTING if track.moves else _COASTING / 2)
        ]
        for blob in list(left.values())[: MAX_TRACKS - len(self._tracks)]:
            self._count += 1
            self._tracks.append(_Track(self._count, blob, view.time))


def _merged(group: list[_Blob]) -> _Blob:
    if len(group) == 1:
        return group[0]
    centre = sum(blob.centre for blob in group) / len(group)
    return _Blob(centre, np.concatenate([blob.points for blob in group]))
