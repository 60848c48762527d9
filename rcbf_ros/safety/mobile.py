"""What every guard shares that moves in the plane: odometry, and obstacles from several sources."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from rcbf_ros.core.answer import Answer
from rcbf_ros.core.reason import Reason
from rcbf_ros.monitor.watch import Watch
from rcbf_ros.params.interface import MobileParameters
from rcbf_ros.safety.guard import Guard
from rcbf_ros.safety.perception import Perception
from rcbf_ros.safety.sensors import SensorTopic
from rcbf_ros.world.body import Body
from rcbf_ros.world.gyro import Gyro
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.odometry import Odometer
from rcbf_ros.world.shapes import Shape
from rcbf_ros.world.tracker import Quarry
from rcbf_ros.world.traffic import Traffic

_CORRECTION = 1.0  # s by which a clock may be set back within one run


class MobileGuard(Guard, ABC):
    def __init__(
        self, p: MobileParameters, body: Body, margin: float, leeway: float, quarry: Quarry
    ) -> None:
        super().__init__(p)
        self.body = body
        self.memory = OccupancyMemory(p.memory, body, margin, leeway, p.unseen.speed)
        self.gyro = Gyro(p.imu.scale, p.timeout.state) if p.imu.enabled else None
        self.odometer = Odometer(p.odometry, self.state, self.memory, self.gyro, p.is_watched)
        self.watch: Watch | None = None
        self._cautious = p  # the parameters by which it drives
        if p.has_fixed_world:
            self.odometer.anchor()
        sensors, hunted = p.all_sensors.values(), quarry if p.tracking.enabled else None
        self.sensors = {
            topic: SensorTopic(
                topic,
                [sensor for sensor in sensors if sensor.topic == topic],
                body,
                self.odometer,
                self.memory,
                quarry=hunted,
                marks_walls=p.unseen.speed > 0,
            )
            for topic in dict.fromkeys(sensor.topic for sensor in sensors)
        }
        self.perception = Perception(
            p,
            self.memory,
            list(self.sensors.values()),
            trails_leaders=quarry.is_rigid and p.own_deceleration > 0,
        )
        self.sources = self.perception.sources
        self.inputs += [*self.sources.values(), *self.sensors.values()]
        self.inputs += [self.gyro] if self.gyro else []

    def see_state(self, state: Any, stamp: float, now: float) -> None:
        self.odometer.put(state, stamp, now)

    def _rewind(self, back: float, now: float) -> None:
        """When the clock goes back, obstacles are kept unless their stamp is of another run."""
        heard = [(source, source.last_heard) for source in self.sources.values()]
        if back > _CORRECTION:
            self.memory.clear()
        super()._rewind(back, now)
        for source, last in heard:
            if last and last[1] <= now + _CORRECTION:
                source.put(last[0], min(last[1], now), now)

    @property
    @abstractmethod
    def traffic(self) -> Traffic:
        """The envelopes of the last tick, to be drawn."""

    def see_shapes(self, name: str, shapes: Sequence[Shape], stamp: float, now: float) -> None:
        """One frame of a source's objects, in the odometry's frame. It may raise Fault."""
        at = self.state.value
        self.perception.see_shapes(name, shapes, complex(at.x, at.y) if at else 0j, stamp, now)

    def tick(self, now: float) -> Answer:
        self.set_clock(now)
        for source in self.sources.values():
            source.recheck(now)
        if self.watch and self.watch.cautious is not self._cautious:
            self._cautious = self.watch.cautious
            self._widen(self._cautious)
        answer = super().tick(now)
        if answer.reason is Reason.UNSEEN and not answer.detail:
            causes = (topic.why_unseen() for topic in self.sensors.values())
            answer.detail = next(filter(None, causes), "")
        finding = self.watch.finding if self.watch else None
        if finding and not answer.reason.is_fault:
            answer.reason = finding.reason if answer.reason.guaranteed else answer.reason
            answer.detail = "; ".join(filter(None, [finding.detail, answer.detail]))
        if self.odometer.twist_is_suspect and not answer.reason.is_fault:
            answer.reason = Reason.UNMODELLED
            answer.detail = "the twist disagrees with the pose; check odometry.twist_frame"
        return answer

    @property
    def wider_bounds(self) -> dict[str, Any]:
        return dict(self.watch.wider) if self.watch else {}

    @abstractmethod
    def _widen(self, p: Any) -> None:
        """Drive on by these wider bounds."""

    def _watch(self, now: float) -> float:
        """Show the state to the monitors. It returns the highest speed that they leave."""
        if self.watch and self.state.value and not self.state.fault(now):
            self.watch.measure(self.state.value, self.state.stamp)
        return self.watch.cap if self.watch else math.inf

    def forget(self) -> None:
        super().forget()
        self.odometer.forget()
        self.memory.keep_only_overlooked()

    def succeed(self, old: Any) -> None:
        super().succeed(old)
        self.odometer.succeed(old.odometer)
        self.memory.copy(old.memory)
        if self.watch and old.watch:
            self.watch.succeed(old.watch)
