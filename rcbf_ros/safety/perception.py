"""Puts one tick's snapshot together, from the reports, the sensors and their trackers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Report
from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.safety.sensors import SensorTopic
from rcbf_ros.world import objects
from rcbf_ros.world.claims import owners, see_past_leaders
from rcbf_ros.world.discs import NO_DISCS, moving
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.objects import NO_OBJECTS, Objects, joined
from rcbf_ros.world.roster import EMPTY, Roster
from rcbf_ros.world.shapes import Shape
from rcbf_ros.world.snapshot import AGE, NO_TRAFFIC, Snapshot
from rcbf_ros.world.view import View

_NOISE = 0.04  # m by which a return may be outside the object that it belongs to
_RECEDING = 0.5  # the cosine within which a track goes away from the sensor


class Perception:
    """`sources` are by topic. `obstacles` holds discs, and each of the others a Roster."""

    def __init__(
        self,
        p: MobileParameters,
        memory: OccupancyMemory,
        sensors: Sequence[SensorTopic],
        trails_leaders: bool,
    ) -> None:
        """A vehicle that `trails_leaders` does not take a tracked leader's returns for a wall."""
        self._p, self._memory, self._sensors = p, memory, sensors
        self._trails_leaders, self._deceleration = trails_leaders, p.others_deceleration
        self.sources: dict[str, Report[Any]] = {
            "obstacles": Report(p.timeout.obstacles, "obstacles"),
            "objects": Report(p.timeout.objects if p.objects.type else math.inf, "objects"),
        }
        if p.detections.enabled:
            self.sources["detections"] = Report(p.timeout.detections, "detections")
        fixed = np.transpose([p.obstacles.x, p.obstacles.y, p.obstacles.radius])
        self._fixed = [np.pad(fixed, ((0, 0), (0, 2)))] if len(fixed) else []

    def see_shapes(
        self, name: str, shapes: Sequence[Shape], vehicle: complex, stamp: float, now: float
    ) -> None:
        """One frame of a source's objects, in the odometry's frame. It may raise Fault."""
        source = self.sources[name]
        roster: Roster = source.value or EMPTY
        roster = roster.after(shapes, stamp - source.stamp, self._p.traffic.memory, vehicle)
        source.put(roster, stamp, now)

    def snapshot(self, now: float) -> Snapshot:
        """A stale report is still the best guess while stopping."""
        still, traffic, reported, oldest = list(self._fixed), NO_TRAFFIC, [], 0.0
        for source in self.sources.values():
            if (report := source.value) is None:
                continue
            oldest = max(oldest, age := max(now - source.stamp, 0.0))
            if isinstance(report, Roster):
                reported.append(report.objects.older(age))
                report = report.outlines
            elif len(report) and len(movers := moving(report)):
                traffic = np.column_stack([movers, np.full(len(movers), age)])
                report = report[~report[:, 3:].any(1)]
            if len(report):
                still.append(report)
        discs, whole = np.concatenate(still) if still else NO_DISCS, joined(reported)
        if not self._sensors:
            return Snapshot(discs, traffic, whole, reported_ago=oldest)

        claimants = _claimants(whole, traffic)
        tracked, return_discs, returns, sensed_ago = [], [], [], 0.0
        for sensor, (view, covering) in self._memory.latest.items():
            sensed_ago = max(sensed_ago, age := max(now - view.time, 0.0))
            tracks = self._tracks_of(sensor).older(age)
            own = view.returns
            if tracks.names or len(claimants):
                tracks, covering, own = self._claim(view, covering, tracks, claimants, age)
            tracked.append(tracks)
            return_discs.append(covering)
            returns.append(own)
        whole = joined([whole, *tracked])
        return Snapshot(
            discs, traffic, whole, self._memory, return_discs, returns, oldest, sensed_ago
        )

    def _tracks_of(self, sensor: Any) -> Objects:
        topic, frame = sensor
        return next(
            (each.tracks(frame) for each in self._sensors if each.source == topic), NO_OBJECTS
        )

    def _claim(
        self, view: View, covering: Array, tracks: Objects, claimants: Array, age: float
    ) -> tuple[Objects, Array, Array]:
        """The tracks that are not reported too, and the discs and the returns that stay still."""
        if tracks.names and len(claimants):
            tracks = tracks.chosen(~_are_reported(view, tracks, claimants, age))
        if self._trails_leaders and tracks.names:
            claimants = np.concatenate([claimants, tracks.rows[_are_leaders(view, tracks, age)]])
        if not len(claimants):
            return tracks, covering, view.returns
        owner = owners(view.returns, claimants, age, _NOISE)
        if self._trails_leaders:
            see_past_leaders(view, owner, claimants, self._deceleration)
        is_claimed = owners(covering, claimants, age, _NOISE) >= 0
        view.transient = is_claimed if view.transient is None else view.transient | is_claimed
        return tracks, covering[~is_claimed], view.returns[owner < 0]


def _claimants(reported: Objects, traffic: Array) -> Array:
    """All that is reported to move, as rows of Objects."""
    rows = reported.rows[reported.is_moving()] if reported.names else reported.rows
    if not len(traffic):
        return rows
    discs = np.zeros((len(traffic), objects.COLUMNS))
    columns = [objects.X, objects.Y, objects.RADIUS, objects.VX, objects.VY, objects.AGE]
    discs[:, columns] = traffic[:, : AGE + 1]
    return np.concatenate([rows, discs])


def _are_reported(view: View, tracks: Objects, claimants: Array, age: float) -> Array:
    """For each track, whether a reported object holds all its returns."""
    track = owners(view.returns, tracks.rows, age, _NOISE)
    unclaimed = track[(track >= 0) & (owners(view.returns, claimants, age, _NOISE) < 0)]
    return np.bincount(unclaimed, minlength=len(tracks.names)) == 0


def _are_leaders(view: View, tracks: Objects, age: float) -> Array:
    """For each track, whether it is in this view, and surely going away from the sensor."""
    rows = tracks.rows
    away = rows[:, objects.X] - view.x + 1j * (rows[:, objects.Y] - view.y)
    velocity = rows[:, objects.VX] + 1j * rows[:, objects.VY]
    recedes = (velocity * away.conj()).real > _RECEDING * np.abs(velocity * away)
    return recedes & (rows[:, objects.AGE] <= age)
