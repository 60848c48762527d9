"""`rcbf_filter`: the safety filter as a lifecycle node."""

import math
import time
from typing import Any

import rclpy
from nav_msgs.msg import Odometry
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from rcbf_ros.msg import FilterStatus, ObstacleArray
from rcbf_ros.nodes import convert, qos, runtime
from rcbf_ros.nodes.command import CommandCodec
from rcbf_ros.nodes.parameters import declare
from rcbf_ros.vehicle.guard import SteeringGuard
from rcbf_ros.vehicle.parameters import FilterParameters


class FilterNode(LifecycleNode):
    def __init__(self) -> None:
        super().__init__("safety_filter", automatically_declare_parameters_from_overrides=True)
        self.finished = rclpy.Future()
        self._settings = p = declare(self, FilterParameters, read_only=True)
        self._codec, self._guard = CommandCodec(p.command), SteeringGuard(p)
        self._nominal, self._unanswered = self._codec.type(), False
        self._frame, self._active, self._last_tick = "", False, -math.inf

        inputs = qos.LATCHED if p.lockstep else qos.ANY_PUBLISHER
        outputs = qos.LATCHED if p.lockstep else qos.RELIABLE
        self._safe = self.create_publisher(self._codec.type, "cmd_safe", outputs)
        self._status = self.create_publisher(FilterStatus, "~/status", outputs)
        self.create_subscription(Odometry, "odom", self._on_odometry, inputs)
        self.create_subscription(ObstacleArray, "obstacles", self._on_obstacles, inputs)
        commands = qos.RELIABLE if p.lockstep else inputs
        self.create_subscription(self._codec.type, "cmd_nominal", self._on_command, commands)
        if not p.lockstep:
            self._timer = self.create_timer(1 / p.rate, self._on_timer)
        if p.autostart:
            self.trigger_configure()
            self.trigger_activate()

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        self._active = True
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        self.close()
        return TransitionCallbackReturn.SUCCESS

    def close(self) -> None:
        if self._active:
            self._safe.publish(self._codec.write(self._nominal, 0.0, speed=0.0))
        self._active = False

    def _now(self) -> float:
        return self.get_clock().now().nanoseconds * 1e-9

    def _on_odometry(self, message: Odometry) -> None:
        stamp, self._frame = convert.seconds(message.header.stamp), message.header.frame_id
        now = stamp if self._settings.lockstep else self._now()
        self._guard.state.put(convert.read_odometry(message), stamp, now)
        self._try_lockstep()

    def _on_obstacles(self, message: ObstacleArray) -> None:
        stamp = convert.seconds(message.header.stamp)
        now = stamp if self._settings.lockstep else self._now()
        self._guard.obstacles.put(convert.read_obstacles(message), stamp, now)
        self._try_lockstep()

    def _on_command(self, message: Any) -> None:
        self._nominal, self._unanswered = message, True
        if self._settings.lockstep:
            self._try_lockstep()
        else:
            self._timer.reset()
            self._tick(self._now())

    def _on_timer(self) -> None:
        self._tick(self._now())

    def _try_lockstep(self) -> None:
        stamp = self._guard.state.stamp
        complete = self._unanswered and self._guard.obstacles.stamp == stamp > self._last_tick
        if self._settings.lockstep and complete:
            self._tick(stamp)

    def _tick(self, now: float) -> None:
        if not self._active:
            return
        if self._unanswered:
            self._guard.command.put(self._codec.steering(self._nominal), now, now)
        self._unanswered, self._last_tick = False, now
        began = time.perf_counter()
        decision, detail = self._guard.tick(now)
        status = FilterStatus(
            solve_time=time.perf_counter() - began,
            method=self._settings.method,
            guaranteed=decision.guaranteed,
            intervened=decision.intervened,
            stop=decision.stop,
            reason=decision.reason.value,
            detail=detail,
            nominal=[self._guard.command.value or 0.0],
            command=[decision.steering],
            barrier=decision.barrier,
            margin=decision.margin,
            state_age=now - self._guard.state.stamp,
        )
        status.header.stamp, status.header.frame_id = convert.to_stamp(now), self._frame
        speed = 0.0 if decision.stop else None
        self._safe.publish(self._codec.write(self._nominal, decision.steering, speed))
        self._status.publish(status)


def main() -> int:
    return runtime.run(FilterNode, "safety_filter")


if __name__ == "__main__":
    raise SystemExit(main())
