"""The path that `s` and `e` are measured from."""

import math

from rcbf_ros.core.types import Array
from rcbf_ros.vehicle.state import LateralState, Motion


class Path:
    """The x axis."""

    def pose(self, s: float, e: float) -> tuple[float, float, float]:
        """The point (x, y) at these path coordinates, and the path's heading there."""
        return s, e, 0.0

    def project(self, x: float, y: float, yaw: float, near: float | None) -> tuple[float, float]:
        """The (s, e) of a vehicle that was last seen at s = `near`."""
        return x, y

    def place(self, obstacles: Array, behind: float, ahead: float) -> Array:
        """Rows of (x, y, radius, vx, vy) in path coordinates, for a stretch of the path."""
        return obstacles

    def locate(self, motion: Motion, near: float | None = None) -> LateralState:
        s, e = self.project(motion.x, motion.y, motion.yaw, near)
        psi = math.remainder(motion.yaw - self.pose(s, 0.0)[2], math.tau)
        sin, cos = math.sin(psi), math.cos(psi)
        speed = motion.forward * cos - motion.sideways * sin
        e_dot = motion.forward * sin + motion.sideways * cos
        return LateralState(s, e, e_dot, psi, motion.yaw_rate, speed)

    def motion(self, state: LateralState) -> Motion:
        """The inverse of `locate`."""
        x, y, heading = self.pose(state.s, state.e)
        sin, cos = math.sin(state.psi), math.cos(state.psi)
        forward = state.speed * cos + state.e_dot * sin
        sideways = state.e_dot * cos - state.speed * sin
        return Motion(x, y, heading + state.psi, forward, sideways, state.psi_dot)
