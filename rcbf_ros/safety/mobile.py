"""What every guard shares that moves in the plane: odometry, and obstacles from several sources."""

from abc import ABC
from collections.abc import Callable
from typing import Any

import numpy as np

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Input
from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.safety.guard import Guard
from rcbf_ros.world.discs import NO_DISCS, checked, transformed
from rcbf_ros.world.odometry import Odometer
from rcbf_ros.world.scan import Sweep, View, returns, view


class MobileGuard(Guard, ABC):
    def __init__(self, p: MobileParameters) -> None:
        super().__init__(p)
        self.odometer, self._scan = Odometer(p.odometry, self.state), p.scan
        timeouts = {"obstacles": p.timeout.obstacles}
        if p.scan.enabled:
            timeouts["scan"] = p.timeout.scan
        if p.detections.enabled:
            timeouts["detections"] = p.timeout.detections
        # Rows of (x, y, radius, vx, vy) in the odometry's frame, by topic.
        self.sources: dict[str, Input[Array]] = {
            name: Input("obstacles", timeout, name) for name, timeout in timeouts.items()
        }
        self.inputs += self.sources.values()
        self.view: View | None = None
        fixed = np.transpose([p.obstacles.x, p.obstacles.y, p.obstacles.radius])
        self._fixed = [np.pad(fixed, ((0, 0), (0, 2)))] if len(fixed) else []

    def see_scan(self, sweep: Sweep, pose: Callable[[], Array], stamp: float, now: float) -> None:
        """`pose` finds the scanner in the odometry's frame. Either may raise Fault."""
        rows, place = checked(returns(sweep, self._scan)), pose()
        self.sources["scan"].put(transformed(rows, place), stamp, now)
        self.view = view(sweep, self._scan, place)

    def discs(self, now: float) -> Array:
        """Every obstacle where it is now. A stale one is still the best guess while stopping."""
        found = list(self._fixed)
        for source in self.sources.values():
            if (rows := source.value) is not None and len(rows):
                if np.count_nonzero(rows[:, 3:]):
                    rows = rows.copy()
                    rows[:, :2] += rows[:, 3:] * (now - source.stamp)
                found.append(rows)
        return np.concatenate(found) if len(found) > 1 else found[0] if found else NO_DISCS

    def tick(self, now: float) -> Answer:
        answer = super().tick(now)
        if self.odometer.twist_is_suspect and not answer.reason.is_fault:
            answer.reason = Reason.UNMODELLED
            answer.detail = "the twist disagrees with the pose; check odometry.twist_frame"
        return answer

    def forget(self) -> None:
        super().forget()
        self.odometer.forget()
        self.view = None

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self.odometer.succeed(old.odometer)
        self.view = old.view
