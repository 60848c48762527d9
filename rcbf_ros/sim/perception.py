"""What is reported of the obstacles: late, now and then, noisy, and with some of them missing."""

from collections import deque

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.sim.parameters import SimulatorParameters
from rcbf_ros.sim.world import World
from rcbf_ros.world.motion import Motion

_INSTANT = 1e-9  # s


class Perception:
    def __init__(self, p: SimulatorParameters, world: World) -> None:
        self._p, self._world, self._frames = p, world, 0
        self._random = np.random.default_rng([p.seed, 4])
        self._on_their_way: deque[tuple[float, Array]] = deque()

    def read(self, time: float, car: Motion) -> tuple[float, Array] | None:
        """The frame that arrives on this tick, if any, and its stamp.

        Its rows are as `see_objects` or `see_discs` takes them, by `perception.reports`.
        """
        spec, found = self._p.perception, None
        if time + _INSTANT >= self._frames * spec.period:
            self._frames += 1
            self._on_their_way.append((time, self._frame(time, car)))
        if time == 0 and spec.delay:  # it was running before the start
            self._on_their_way.appendleft((-spec.delay, self._frame(-spec.delay, car)))
        while self._on_their_way and self._on_their_way[0][0] + spec.delay <= time + _INSTANT:
            found = self._on_their_way.popleft()
        return found

    def _frame(self, time: float, car: Motion) -> Array:
        p, spec = self._p, self._p.perception
        if spec.reports == "objects":
            rows = self._world.objects(time)
            places, sizes = rows[:, 1:3], rows[:, 4] / 2
        else:
            rows = self._world.obstacles(time)
            places, sizes = rows[:, :2], rows[:, 2]
        is_shown = np.hypot(*(places - (car.x, car.y)).T) - sizes <= p.sight
        is_shown &= spec.reports != "nothing"
        if p.scanner.beams:  # which sees what stands still
            is_shown &= rows[:, -2:].any(1)
        if spec.loss:
            is_shown &= self._random.random(len(rows)) >= spec.loss
        if spec.noise:
            rows[:, -2:] += self._random.normal(0, spec.noise, (len(rows), 2))
        return rows[is_shown]
