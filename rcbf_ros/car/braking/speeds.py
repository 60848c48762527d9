"""Bounds on the speed, from one command to rest. Speeds here have no sign."""

import math

import numpy as np

from rcbf_ros.car.braking.start import Start

_MOST_STEPS = 3000  # a longer stop cannot be verified, so the speed is capped short of that
_STEADY = 0.3  # an unsteadiness up to which the first three profiles are enough, on a ramp
_DOUBLING = 0.5  # a rise from which the last profile is needed too
_LATEST, _EARLIEST, _LEVEL, _ABRUPT, _SLUGGISH, _HALFWAY, _QUARTER, _PROFILES = range(8)


class Speeds:
    """One command stands, and then the command falls along a stored ramp to zero.

    At each step the car may go by the *fast* rule: it heeds a higher command at once, and a lower
    one after the whole delay, and then no faster than it must. Or it may go by the *slow* rule: it
    does not speed up, and brakes at once, as hard as it may. Each of the `profiles` switches
    between the two. The first is fast throughout, and no car is ever faster than that.
    The second is slow throughout, the third holds its speed for as long as it may, the next two
    switch once, and the last two lie between.

    As shares of the top speed, `unsteadiness` is how far apart the first two get, and `rise` how
    much the car may speed up.
    """

    def __init__(self, start: Start, command: float, share: float, hold: float) -> None:
        """The ramp takes that `share` of the brakes. The command may stand `hold` s longer.

        `steps` is zero if the stop takes too long.
        """
        self.start, self.share, self.steps = start, share, 0
        self._plan(command, hold)

    def _plan(self, command: float, hold: float) -> None:
        start, m = self.start, self.start.model
        # Counted from the state's stamp, this is the latest time at which the ramp begins to tell.
        self._late = start.age + m.brake_delay + m.longest_tick + hold
        reachable = start.fastest + start.acceleration * self._late
        peak = max(min(max(command, start.highest), reachable), start.fastest)
        longest = (self._late + peak / self.braking(peak)) / m.step + 4
        if not longest < _MOST_STEPS:
            return
        size = int(longest)
        self.profiles, self.count = np.zeros((_PROFILES + 2, size + 1)), _PROFILES
        self.distance, self._ramp = self.profiles[_PROFILES], self.profiles[_PROFILES + 1]
        self._ramp[0] = min(command, reachable)
        for k in range(size):
            self._ramp[k + 1] = max(self._ramp[k] - self.braking(self._ramp[k]) * m.step, 0.0)

        self._fill(_LATEST, 0.0, math.inf, size)
        for k in range(size):
            self.distance[k + 1] = self.distance[k] + m.step * self.mean(_LATEST, k)
        if self.profiles[_LATEST, size] == 0:
            self.steps = self.steps_of(_LATEST)
        self.duration = self.steps * m.step
        self._fill(_EARLIEST, math.inf, math.inf, self.steps)
        for k in range(self.steps + 1):
            self.profiles[_LEVEL, k] = min(self.profiles[_LATEST, k], start.slowest)
        self.unsteadiness, self.rise = self._unsteadiness(), 1 - start.slowest / (peak + 1e-9)
        drop = max(start.fastest, start.highest) - self._ramp[0]  # it may brake hard to lose that
        if (
            self.unsteadiness < _STEADY
            and min(drop, peak - self._ramp[0]) < self.braking(peak) * self._late
        ):
            may_rise = peak - start.slowest > self.braking(peak) * m.step / 2
            self.count = _ABRUPT if may_rise else _LEVEL
            return
        self._fill(_ABRUPT, 0.0, self._late, self.steps)
        self._fill(_SLUGGISH, start.age + m.delay + m.lag, math.inf, self.steps)
        for k in range(self.steps):
            fastest, slowest = self.profiles[_LATEST, k], self.profiles[_EARLIEST, k]
            self.profiles[_HALFWAY, k] = (fastest + slowest) / 2
            self.profiles[_QUARTER, k] = (fastest + 3 * slowest) / 4
        self.count = _PROFILES if self.rise > _DOUBLING else _QUARTER

    def command(self, elapsed: float) -> float:
        """The ramp, at that time after the first command."""
        position = min(max(elapsed, 0.0) / self.start.model.step, len(self._ramp) - 1.5)
        k = int(position)
        return self._ramp[k] + (position - k) * (self._ramp[k + 1] - self._ramp[k])

    def fastest(self, time: float) -> float:
        """The bound on the speed, at that time after the state's stamp."""
        k = int(min(max(time, 0.0) / self.start.model.step, self.steps + 0.5))
        before, after = self.profiles[_LATEST, k], self.profiles[_LATEST, min(k + 1, self.steps)]
        m = self.start.model  # within a step, it may rise and then fall again
        return max(before, after + m.deceleration * m.step) if k < self.steps else 0.0

    def braking(self, speed: float) -> float:
        """The deceleration that the filter asks for."""
        start, m = self.start, self.start.model
        return m.ramp(start.direction * speed, self.share) if start.capped else m.deceleration

    def mean(self, profile: int, k: int) -> float:
        """The mean speed over a step. A rise may come at its start."""
        before, after = self.profiles[profile, k], self.profiles[profile, k + 1]
        return max((before + after) / 2, after)

    def steps_of(self, profile: int) -> int:
        """After how many steps that profile stays at rest. It is at least one."""
        steps = self.profiles.shape[1] - 1
        while steps > 1 and self.profiles[profile, steps - 1] == 0:
            steps -= 1
        return steps

    def _unsteadiness(self) -> float:
        """How far apart the fastest and the slowest car get, as a share of the top speed."""
        apart, top = 0.0, 1e-9
        for k in range(self.steps):
            apart = max(apart, self.profiles[_LATEST, k] - self.profiles[_EARLIEST, k])
            top = max(top, self.profiles[_LATEST, k])
        return apart / top

    def last_time_at(self, distance: float) -> float:
        """Until when the car may be moving this near the start, however hard it brakes."""
        speed, hardest = self.start.slowest, self.start.model.hardest
        left = speed * speed - 2 * hardest * distance
        if left <= 0:
            return self.duration
        return min((speed - math.sqrt(left)) / hardest, self.duration)

    def _fill(self, profile: int, fast_from: float, fast_until: float, steps: int) -> None:
        start, h = self.start, self.start.model.step
        speed = self.profiles[profile, 0] = start.slowest if fast_from > 0 else start.fastest
        delay = 0.0 if fast_from > 0 else start.model.brake_delay  # it has shown the whole of it
        for k in range(steps):
            is_fast = fast_from <= k * h < fast_until
            speed = self._fast_step(speed, k) if is_fast else self._slow_step(speed, k, delay)
            self.profiles[profile, k + 1] = speed

    def _fast_step(self, speed: float, k: int) -> float:
        start, m = self.start, self.start.model
        target = self.command((k + 1) * m.step - self._late)
        if k < start.brake_lead:
            target = max(target, start.targets[k])
        slowest = speed - m.deceleration * m.step
        return min(max(target, slowest), speed + start.acceleration * m.step)

    def _slow_step(self, speed: float, k: int, delay: float) -> float:
        """An eased car brakes hard only down to its command. Any other may do so at will."""
        start, m, target = self.start, self.start.model, 0.0
        if start.eased and speed > 0:
            target = self.command((k + 1) * m.step - start.age - delay)
            target = min(target, speed - self.braking(speed) * m.step)
            target = min(target, start.lowest) if k < start.brake_lead else target
        return max(target, speed - m.hardest * m.step, 0.0)
