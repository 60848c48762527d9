"""What every guard shares that moves in the plane: odometry, and obstacles from several sources."""

from abc import ABC
from typing import Any

import numpy as np

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Report
from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.safety.guard import Guard
from rcbf_ros.safety.sensors import SensorTopic
from rcbf_ros.world.body import Body
from rcbf_ros.world.discs import NO_DISCS, moving
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.odometry import Odometer
from rcbf_ros.world.snapshot import NO_TRAFFIC, Snapshot

_CORRECTION = 1.0  # s by which a clock may be set back within one run


class MobileGuard(Guard, ABC):
    def __init__(self, p: MobileParameters, body: Body, margin: float, leeway: float) -> None:
        super().__init__(p)
        self.body = body
        self.memory = OccupancyMemory(p.memory, body, margin, leeway, p.unseen.speed)
        self.odometer = Odometer(p.odometry, self.state, self.memory)
        timeouts = {"obstacles": p.timeout.obstacles}
        if p.detections.enabled:
            timeouts["detections"] = p.timeout.detections
        if p.objects.type:
            timeouts["objects"] = p.timeout.objects
        # Rows of (x, y, radius, vx, vy) in the odometry's frame, by topic.
        self.sources: dict[str, Report[Array]] = {
            name: Report(timeout, name) for name, timeout in timeouts.items()
        }
        sensors = p.all_sensors.values()
        self.sensors = {
            topic: SensorTopic(
                topic, [s for s in sensors if s.topic == topic], body, self.odometer, self.memory
            )
            for topic in dict.fromkeys(sensor.topic for sensor in sensors)
        }
        self.inputs += [*self.sources.values(), *self.sensors.values()]
        fixed = np.transpose([p.obstacles.x, p.obstacles.y, p.obstacles.radius])
        self._fixed = [np.pad(fixed, ((0, 0), (0, 2)))] if len(fixed) else []

    def see_state(self, state: Any, stamp: float, now: float) -> None:
        self.odometer.put(state, stamp, now)

    def set_clock(self, now: float) -> None:
        """When the clock goes back, obstacles are kept unless their stamp is of another run."""
        sources = self.sources.values() if now < self._last_tick else ()
        heard = [(source, source.last_heard) for source in sources]
        if now < self._last_tick - _CORRECTION:
            self.memory.clear()
        super().set_clock(now)
        for source, last in heard:
            if last and last[1] <= now + _CORRECTION:
                source.put(last[0], min(last[1], now), now)

    def snapshot(self, now: float) -> Snapshot:
        """A stale report is still the best guess while stopping."""
        still, traffic = list(self._fixed), []
        for source in self.sources.values():
            if (rows := source.value) is None or not len(rows):
                continue
            if len(movers := moving(rows)):
                ages = np.full(len(movers), max(now - source.stamp, 0.0))
                traffic.append(np.column_stack([movers, ages]))
                rows = rows[~rows[:, 3:].any(1)]
            still.append(rows)
        return Snapshot(
            still=np.concatenate(still) if still else NO_DISCS,
            traffic=np.concatenate(traffic) if traffic else NO_TRAFFIC,
            memory=self.memory if self.sensors else None,
        )

    def tick(self, now: float) -> Answer:
        self.set_clock(now)
        for source in self.sources.values():
            source.recheck(now)
        answer = super().tick(now)
        if self.odometer.twist_is_suspect and not answer.reason.is_fault:
            answer.reason = Reason.UNMODELLED
            answer.detail = "the twist disagrees with the pose; check odometry.twist_frame"
        return answer

    def forget(self) -> None:
        super().forget()
        self.odometer.forget()
        self.memory.keep_only_overlooked()

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self.odometer.succeed(old.odometer)
        self.memory.copy(old.memory)
