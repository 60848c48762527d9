"""What every guard shares that moves in the plane: odometry, and obstacles from several sources."""

from abc import ABC
from typing import Any

import numpy as np

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Input
from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.safety.guard import Guard
from rcbf_ros.safety.sensors import SensorTopic
from rcbf_ros.world.body import Body
from rcbf_ros.world.discs import NO_DISCS, after
from rcbf_ros.world.frontier import frontier
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.odometry import Odometer


class MobileGuard(Guard, ABC):
    command_sizes: tuple[int, ...] = (2,)

    def __init__(self, p: MobileParameters, body: Body, margin: float) -> None:
        super().__init__(p)
        self.body, self._unseen = body, p.unseen
        self.memory = OccupancyMemory(p.memory, body, margin, p.unseen.speed)
        self.odometer = Odometer(p.odometry, self.state, self.memory)
        timeouts = {"obstacles": p.timeout.obstacles}
        if p.detections.enabled:
            timeouts["detections"] = p.timeout.detections
        if p.objects.type:
            timeouts["objects"] = p.timeout.objects
        # Rows of (x, y, radius, vx, vy) in the odometry's frame, by topic.
        self.sources: dict[str, Input[Array]] = {
            name: Input("obstacles", timeout, name) for name, timeout in timeouts.items()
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

    def returns(self) -> list[Array]:
        """Rows of (x, y, radius, z), from each sensor's latest reading."""
        return [rows for _, rows in self.memory.latest.values()]

    def frontier(self, reach: float, now: float) -> Array:
        """Rows of (x, y, radius) from which something unknown may come, if any is said to move."""
        speed = self._unseen.speed
        return frontier(self.memory, reach, speed, now) if speed else NO_DISCS

    def discs(self, now: float) -> Array:
        """What is reported, where it is now. A stale one is still the best guess while stopping."""
        found = list(self._fixed)
        for source in self.sources.values():
            if (rows := source.value) is not None and len(rows):
                found.append(after(rows, now - source.stamp))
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
        self.memory.clear()

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self.odometer.succeed(old.odometer)
        self.memory.copy(old.memory)
