"""The sideways speed, for odometry that gives none. It needs the yaw rate, and not the steering.

Eliminating the front tyres' force from the bicycle model leaves, for z = slip - I turn / (m a),

    z' = Fr wheelbase / (m a) - v turn,        Fr = Cr (b turn - slip) / |v|.
"""

import math

from rcbf_ros.car.braking.model import Model
from rcbf_ros.world.motion import Motion


class Sideslip:
    def __init__(self, model: Model) -> None:
        self._model, self._stamp = model, -math.inf
        self._z = self._slip = 0.0

    def estimate(self, motion: Motion, stamp: float, push: float) -> float:
        """`push` is the forward acceleration."""
        if stamp == self._stamp:
            return self._slip
        m, speed, turn = self._model, motion.forward, motion.yaw_rate
        step = stamp - self._stamp if 0 < stamp - self._stamp < 1 else 1e3  # long enough to settle
        push = min(max(push, -m.hardest), m.hardest)
        # Backward Euler, multiplied through by |v| so that rest is no special case.
        lead = m.inertia * turn / (m.mass * m.a)
        grip = step * m.rear_stiffness(push) * m.wheelbase / (m.mass * m.a)
        carried = self._z + lead - step * speed * turn
        self._slip = (abs(speed) * carried + grip * m.b * turn) / (abs(speed) + grip)
        self._z, self._stamp = self._slip - lead, stamp
        return self._slip
