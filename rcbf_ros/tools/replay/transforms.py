"""Frames from a bag's /tf and /tf_static."""

from typing import Any

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.nodes.filter.frames import Frames, matrix
from rcbf_ros.tools.logs.topics import stamp_of

_MAX_DEPTH = 100


class RecordedFrames(Frames):
    """It keeps each frame's newest transform, where tf2_ros would interpolate."""

    def __init__(self) -> None:
        super().__init__(None)
        self._has_tf = True
        self._links: dict[str, tuple[str, Array, float]] = {}  # parent, pose, stamp or 0 if static

    def put(self, message: Any, static: bool) -> None:
        for link in message.transforms:
            parent, child = link.header.frame_id.lstrip("/"), link.child_frame_id.lstrip("/")
            self._links[child] = parent, matrix(link.transform), 0.0 if static else stamp_of(link)

    def _look_up(self, target: str, source: str, stamp: float | None, skew: float) -> Array | None:
        above_target = self._ancestors(target, stamp, skew)
        for frame, pose in self._ancestors(source, stamp, skew).items():
            if frame in above_target:
                return np.linalg.solve(above_target[frame], pose)
        return None

    def _ancestors(self, frame: str, stamp: float | None, skew: float) -> dict[str, Array]:
        """The frame's pose in each that can be reached by static or recent links."""
        found = {frame: np.eye(4)}
        while frame in self._links and len(found) < _MAX_DEPTH:
            parent, pose, valid = self._links[frame]
            if parent in found or (valid and (stamp is None or abs(valid - stamp) > skew)):
                break
            found[parent], frame = pose @ found[frame], parent
        return found
