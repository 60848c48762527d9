"""Checks odometry as it arrives, moves it to the centre of gravity, and remembers recent poses."""

import math
from collections import deque

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.watchdog import CLOCK_SKEW, Fault, Input
from rcbf_ros.params.interface import Odometry
from rcbf_ros.world.gyro import Gyro
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.pose_monitor import Errors, PoseMonitor

_MAX_TURN = 0.5  # rad beyond what the yaw rate explains
_SLIP = 0.05  # m, or rad, beyond that: a smaller jump, which is taken for a correction
_SETTLE = 0.2  # s for which a jump keeps the vehicle stopped
_MEMORY = 2.0  # s of poses
_DOUBTS = 10  # readings that must agree before the twist is blamed
_NO_TWIST = (
    "the odometry's pose moves, but its twist is zero; give it one, as robot_localization does"
)


class Odometer:
    def __init__(
        self,
        settings: Odometry,
        state: Input[Motion],
        memory: OccupancyMemory,
        gyro: Gyro | None = None,
        is_watched: bool = False,
    ) -> None:
        self._settings, self._state, self._memory, self._gyro = settings, state, memory, gyro
        self._monitor = PoseMonitor(Errors()) if is_watched else None
        self._newest: tuple[Motion, float, float] | None = None  # as it was given to `put`
        self._poses: deque[tuple[float, Motion]] = deque(maxlen=4000)  # of the child frame
        self._jump: Fault | None = None
        self._jumped_at, self._doubts = -math.inf, 0
        self._position_noise = self._heading_noise = 0.0

    def expect_errors(self, errors: Errors) -> None:
        """A step between two poses that are each off by this much is no correction."""
        self._position_noise, self._heading_noise = 2 * errors.position, 2 * errors.heading
        self._monitor = self._monitor and PoseMonitor(errors)

    @property
    def complaint(self) -> str:
        """Why the pose, the twist and the gyro cannot all be right, or nothing."""
        of_gyro = self._gyro.complaint if self._gyro else ""
        return of_gyro or (self._monitor.complaint if self._monitor else "")

    def anchor(self) -> None:
        """Something is given in the odometry's own frame, so a gyro must not turn away from it."""
        if self._gyro and not self._gyro.is_anchored:
            self._gyro.is_anchored = True
            if self._newest:
                self.put(*self._newest)

    def reaches(self, time: float) -> bool:
        """Whether it has poses from that time on."""
        return bool(self._poses) and self._poses[0][0] <= time

    @property
    def twist_is_suspect(self) -> bool:
        """The pose moves as if the twist were in the other frame."""
        return self._doubts >= _DOUBTS

    @property
    def has_poses(self) -> bool:
        return bool(self._poses)

    def succeed(self, old: "Odometer") -> None:
        self._poses = old._poses

    def forget(self) -> None:
        self._poses.clear()
        self._jump = self._newest = None

    def put(self, child: Motion, stamp: float, now: float) -> None:
        """`child` is the child frame's motion, with the twist as the message has it."""
        numbers = child.x, child.y, child.yaw, child.forward, child.sideways, child.yaw_rate
        if not math.hypot(*numbers) < 1e9:
            raise Fault(Reason.STATE_INVALID, "the odometry has a number that is not finite")
        self._newest = child, stamp, now
        if self._settings.reversed:  # so it turned the wrong way too
            child = Motion(
                -child.x, child.y, -child.yaw, -child.forward, child.sideways, -child.yaw_rate
            )
        if self._settings.twist_frame == "parent":
            child = _turned(child, -child.yaw)
        if stamp <= now + CLOCK_SKEW:
            child = self._gyro.fuse(child, stamp) if self._gyro else child
            if self._monitor:
                self._monitor.measure(child, stamp)
            if self._poses and not self._follows(child, stamp):
                return
            self._poses.append((stamp, child))
            while self._poses[0][0] < stamp - _MEMORY:
                self._poses.popleft()

        self._state.put(self._centred(child), stamp, now)
        if self._jump and 0 <= stamp - self._jumped_at < _SETTLE:
            detail = "; ".join(filter(None, [self._jump.detail, self.complaint]))
            self._state.reject(Fault(self._jump.reason, detail))
        if self._monitor and self._monitor.lacks_twist:
            self._state.reject(Fault(Reason.STATE_INVALID, _NO_TWIST))

    def pose_at(
        self, time: float, centre: bool = False, beyond: float = 0.0
    ) -> tuple[float, float, float]:
        """The child frame's (x, y, yaw), carried from the nearest reading before that time.

        The end of a sweep may be `beyond` the timeout, by as long as the sweep took.
        """
        stamp, m = next((pose for pose in reversed(self._poses) if pose[0] <= time), self._poses[0])
        # Once the odometry is stale the vehicle brakes, so its last velocity says nothing more.
        most = min(self._state.timeout + beyond, _MEMORY) if time > stamp else _MEMORY
        if abs(time - stamp) > most:
            raise Fault(Reason.UNKNOWN_FRAME, f"no odometry within {most:g} s of its stamp")
        m = self._centred(m.after(time - stamp)) if centre else m.after(time - stamp)
        return m.x, m.y, m.yaw

    def _centred(self, child: Motion) -> Motion:
        x, y = self._settings.centre_x, self._settings.centre_y
        if not (x or y):
            return child
        sin, cos, r = math.sin(child.yaw), math.cos(child.yaw), child.yaw_rate
        position = child.x + x * cos - y * sin, child.y + x * sin + y * cos
        return Motion(*position, child.yaw, child.forward - r * y, child.sideways + r * x, r)

    def _follows(self, new: Motion, stamp: float) -> bool:
        """Compare with the last reading. False for one that was merely overtaken by it."""
        then, old = self._poses[-1]
        step = stamp - then
        if -max(CLOCK_SKEW, min(self._state.timeout, _MEMORY)) <= step < 0:
            return False
        dx, dy = new.x - old.x, new.y - old.y
        speed = max(math.hypot(old.forward, old.sideways), math.hypot(new.forward, new.sideways))
        moved, turned = math.hypot(dx, dy), abs(math.remainder(new.yaw - old.yaw, math.tau))
        moved = max(moved - self._position_noise, 0.0)
        if step < 0:
            jump = Fault(Reason.TIME_REVERSED, f"the odometry's stamp went back by {-step:.3f} s")
            self._memory.clear()
        elif (
            moved > self._settings.max_jump + 1.5 * speed * step + 5 * step**2
            or turned > _MAX_TURN + max(abs(old.yaw_rate), abs(new.yaw_rate), 1.0) * 1.5 * step
        ):
            detail = f"the pose jumped by {moved:.2f} m and {turned:.2f} rad in {step:.3f} s"
            jump = Fault(Reason.POSE_JUMP, detail)
            self._memory.keep_only_overlooked()
            self._move_memory(old.after(step), new)
        else:
            self._compare_twist(new, dx, dy, step, speed)
            self._carry_memory(old, new, step, speed)
            return True
        self._poses.clear()
        self._jump, self._jumped_at = jump, stamp
        return True

    def _carry_memory(self, old: Motion, new: Motion, step: float, speed: float) -> None:
        """When the pose is corrected, what was seen stays where it was beside the vehicle."""
        memory, turning = self._memory, max(abs(old.yaw_rate), abs(new.yaw_rate))
        memory.driven += speed * step
        memory.turned += turning * step
        was, slack = old.after(step), _SLIP + 5 * step**2
        turn = math.remainder(new.yaw - was.yaw, math.tau)
        if (
            math.hypot(new.x - was.x, new.y - was.y)
            > slack + self._position_noise + 1.5 * speed * step
            or abs(turn) > slack + self._heading_noise + turning * step
        ):
            self._move_memory(was, new)
            self._poses.clear()

    def _move_memory(self, was: Motion, new: Motion) -> None:
        turn = math.remainder(new.yaw - was.yaw, math.tau)
        cos, sin = math.cos(turn), math.sin(turn)
        x, y = new.x - cos * was.x + sin * was.y, new.y - sin * was.x - cos * was.y
        self._memory.move(x, y, turn)

    def _compare_twist(self, new: Motion, dx: float, dy: float, step: float, speed: float) -> None:
        if speed < 0.2 or not step:
            return
        # In the parent frame: the twist as configured, and as the other setting would have it.
        other = 0.0 if self._settings.twist_frame == "child" else 2 * new.yaw
        ours, theirs = (
            math.hypot(m.forward - dx / step, m.sideways - dy / step)
            for m in (_turned(new, new.yaw), _turned(new, other))
        )
        wrong = ours > 0.2 * speed and theirs < ours / 2
        self._doubts = min(self._doubts + 1, 2 * _DOUBTS) if wrong else max(self._doubts - 1, 0)


def _turned(m: Motion, angle: float) -> Motion:
    sin, cos = math.sin(angle), math.cos(angle)
    velocity = m.forward * cos - m.sideways * sin, m.forward * sin + m.sideways * cos
    return Motion(m.x, m.y, m.yaw, *velocity, m.yaw_rate)
