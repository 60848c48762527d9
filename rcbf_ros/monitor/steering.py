"""Holds a car's yaw rate against its steering commands, and says which parameter is at fault."""

import math
from collections import deque

import numpy as np

from rcbf_ros.car.braking.model import Model
from rcbf_ros.car.parameters import FilterParameters
from rcbf_ros.core.types import Array
from rcbf_ros.kernel.history import History
from rcbf_ros.monitor.columns import LATE, MEASURED, PROMPT, SIGNED, SIZE, SLOPE, SPEED, UNIT
from rcbf_ros.monitor.finding import Finding, round_down, round_up
from rcbf_ros.monitor.yaw import YawModel
from rcbf_ros.world.motion import Motion

# What a block may be off by: a share of the steering, one of the lock, a yaw rate, and a time.
_SHARE, _ANGLE, _RATE, _TIMING = 0.1, 0.01, 0.015, 0.025
_HUNTING, _MOST_PLAY = 0.004, 0.015  # s at its full rate by which a servo overshoots, and rad
_SURE_GRIP = 0.75  # of the lateral grip, up to which the car must answer in proportion
_OUTLIERS, _RECENT, _KEPT = 5, 12, 40  # blocks: that many among the recent, and all that are fitted
_SETTLING = 3  # blocks that are left out after a crawl, a skid or someone else's driving
_SHIFTED = 0.35  # of the gain: where load transfer changes it by more, the model is too coarse
_GAP = 0.25  # s between readings
_SPARE = 1.25  # of what a bound lacked, by which it is widened
_FOLLOWING, _LASTING = 0.15, 10.0  # of the recent variance, that a fit may leave; or else s
_EXPLAINED = 0.6  # of the mismatch, that a cause must account for


class SteeringMonitor:
    def __init__(self, p: FilterParameters, history: History) -> None:
        self._p, self._model = p, Model(p)
        rate = p.actuator.max_rate if p.actuator.max_rate < math.inf else 0.0
        hunting = min(_HUNTING * rate, _MOST_PLAY) - p.actuator.offset  # which may include it
        self._play = max(_ANGLE * self._model.lock, hunting)
        self._lasted = 0.0  # s, of the present mismatch
        self._length = length = min(max(p.actuator.delay + p.actuator.lag, 0.1), 0.3) - 1e-6
        self._yaw, self._settling = YawModel(self._model, history, length), 2 * _SETTLING
        self._last: tuple[float, Motion] | None = None
        self._blocks: deque[list[float]] = deque(maxlen=_KEPT)
        self._outliers: deque[bool] = deque(maxlen=_RECENT)

    def measure(self, motion: Motion, stamp: float, push: float, is_ours: bool) -> Finding | None:
        """Unless the motion `is_ours`, something other than the filter drives the car."""
        (then, before), self._last = self._last or (-math.inf, motion), (stamp, motion)
        m, speed = self._model, (before.forward + motion.forward) / 2
        if stamp == then:
            return None
        if not (0 < stamp - then < _GAP and speed > 0.1):
            self._settling = 2 * _SETTLING
            return None
        turn, push = (before.yaw_rate + motion.yaw_rate) / 2, min(max(push, -m.hardest), m.hardest)
        coasting = m.effective_wheelbase(speed, 0.0)
        shifted = abs(m.effective_wheelbase(speed, push) - coasting)
        is_stable = coasting > 0.3 * m.wheelbase and shifted < _SHIFTED * coasting
        if not (is_ours and is_stable and speed > m.wheelbase and abs(turn) * speed < m.grip):
            self._settling = _SETTLING + 1
        block = self._yaw.advance(then, stamp, speed, push if is_stable else 0.0, turn)
        if block is None:
            return None
        if not abs(block[SIGNED]) * m.gain * speed < min(m.grip, 1e3):
            self._settling = _SETTLING + 1
        self._settling = max(self._settling - 1, 0)
        if self._settling:
            return None
        self._blocks.append(row := block.tolist())
        self._outliers.append(self._excess(row) > 0)
        self._lasted = self._lasted + self._length if sum(self._outliers) >= _OUTLIERS else 0.0
        if not (self._outliers[-1] and self._lasted):
            return None
        return self._diagnose()

    def _excess(self, block: list[float]) -> float:
        """In rad/s, beyond all that the stated sector, offset and grip allow.

        People state a delay with some to spare, so a car may answer sooner.
        """
        m, side = self._model, math.copysign(1.0, block[SIGNED])
        centre, measured = m.gain * abs(block[SIGNED]), side * block[MEASURED]
        radius = (m.spread + _SHARE * m.gain) * abs(block[SIZE]) + _RATE + m.estimate.psi_dot
        radius += (m.offset + self._play) * abs(block[UNIT]) + _TIMING * m.gain * abs(block[SLOPE])
        angle = (m.gain + m.spread) * block[SIZE] / block[UNIT]  # the model takes it to be small
        radius += (m.estimate.speed / block[SPEED] + angle * angle / 2) * centre
        sooner = (m.gain + m.spread) * side * (block[PROMPT] - block[SIGNED])
        least = min(centre + min(sooner, 0) - radius, _SURE_GRIP * m.lateral_grip / block[SPEED])
        return max(measured - centre - max(sooner, 0) - radius, least - measured)

    def _diagnose(self) -> Finding:
        """Each cause adds one term to the stated model. The one that leaves the least is named.

        Tyres look much like a gain, so they must fit clearly better.
        """
        blocks, (low, high) = np.array(self._blocks), self._p.actuator.sector
        signed, measured, speed = blocks[:, SIGNED], blocks[:, MEASURED], blocks[:, SPEED]
        excess = np.array([self._excess(block) for block in self._blocks])
        held = float(np.abs(measured * speed).max()) / 1.05
        gain = float(np.clip(signed @ measured / (signed @ signed + 1e-12), low, high))
        sliding = gain * signed - np.clip(gain * signed, -held / speed, held / speed)
        terms = {
            self._trim: blocks[:, UNIT],
            self._gain: signed,
            self._delay: -blocks[:, SLOPE],
            self._long_delay: (blocks[:, LATE] - signed) / (2 * self._length),
            self._tyres: -measured * speed * blocks[:, UNIT] * (np.ptp(speed) > speed.max() / 4),
            self._grip: -sliding * (held < _SURE_GRIP * self._model.lateral_grip),
        }
        fits = {cause: _fit(signed, term, measured, low, high) for cause, term in terms.items()}
        cause = min(fits, key=lambda cause: fits[cause][2] * (3 if cause == self._tyres else 1))
        stated = float(((measured - gain * signed) ** 2).sum())
        gain, weight, left = fits[cause]
        recent = (measured - gain * signed - weight * terms[cause])[-_RECENT:]
        # A joystick looks like a trim, until the car is seen to follow the commands' changes too.
        follows = np.var(recent) < _FOLLOWING * np.var(measured[-_RECENT:])
        is_ours = len(blocks) >= _RECENT and (follows or self._lasted > _LASTING)
        if left > (1 - _EXPLAINED) * stated or not is_ours:
            cause = self._unexplained
        outliers = excess > 0
        return cause(gain, weight, blocks[outliers], excess[outliers])

    def _trim(self, gain: float, angle: float, blocks: Array, excess: Array) -> Finding:
        actuator, lacking = self._p.actuator, float((excess / blocks[:, UNIT]).max())
        offset = max(actuator.offset + _SPARE * (lacking + self._play), abs(angle))
        offset = max(min(round_up(offset, 3), self._model.lock / 2), actuator.offset)
        detail = (
            f"the car pulls {'left' if angle > 0 else 'right'}: actuator.trim would be about "
            f"{actuator.trim - angle / gain:.3f}, or actuator.offset {offset:g}"
        )
        return Finding("actuator.trim", detail, {"actuator.offset": offset})

    def _gain(self, gain: float, more: float, blocks: Array, excess: Array) -> Finding:
        if not 0.2 < gain + more < 3:
            return self._unexplained(gain, more, blocks, excess)
        sector = self._sector_for(np.array([gain + more]))
        detail = (
            f"the steering's gain is {gain + more:.2f}: actuator.sector would be {list(sector)}"
        )
        speed = float(blocks[:, SPEED].mean())
        if np.ptp(blocks[:, SPEED]) < speed / 2 and speed > 3 * self._model.wheelbase:
            length = self._model.effective_wheelbase(speed, 0.0)
            understeer = length * (self._model.gain / (gain + more) - 1) / (speed * speed)
            detail += ", or if it is so only at this speed, {} about {:.3g}".format(
                *self._stiffness_for(understeer)
            )
        return Finding("actuator.sector", detail, {"actuator.sector": sector})

    def _delay(self, gain: float, late: float, blocks: Array, excess: Array) -> Finding:
        if late <= 0:
            return self._unexplained(gain, late, blocks, excess)
        delay = min(round_up(self._p.actuator.delay + late / gain, 2), 1.0)
        detail = f"the steering answers later than stated: actuator.delay would be about {delay:g}"
        return Finding("actuator.delay", detail, {"actuator.delay": delay})

    def _long_delay(self, gain: float, late: float, blocks: Array, excess: Array) -> Finding:
        """One that the slope alone does not explain."""
        return self._delay(gain, late, blocks, excess)

    def _tyres(self, gain: float, understeer: float, blocks: Array, excess: Array) -> Finding:
        name, stiffness = self._stiffness_for(understeer)
        sector = self._sector_for(blocks[:, MEASURED] / blocks[:, SIGNED])
        how = "understeers" if understeer > 0 else "oversteers"
        detail = f"the car {how} more than stated: {name} would be about {stiffness:.3g}"
        return Finding(name, detail, {"actuator.sector": sector})

    def _stiffness_for(self, understeer: float) -> tuple[str, float]:
        """More understeer is a softer front axle, and less is a softer rear one."""
        car, name = self._p.vehicle, "front_stiffness" if understeer > 0 else "rear_stiffness"
        load = car.mass * (car.rear_axle if understeer > 0 else car.front_axle) / car.wheelbase
        return f"vehicle.{name}", 1 / (1 / abs(getattr(car, name)) + abs(understeer) / load)

    def _grip(self, gain: float, share: float, blocks: Array, excess: Array) -> Finding:
        held = float(np.abs(blocks[:, MEASURED] * blocks[:, SPEED]).max())
        grip = max(round_down(0.9 * held, 1), 0.5)
        braking = min(self._p.braking.deceleration, round_down(0.7 * grip, 2))
        detail = f"the tyres slide at {held:.1f} m/s^2: vehicle.grip would be {grip:g}"
        wider = {"vehicle.grip": grip, "braking.deceleration": braking}
        return Finding("vehicle.grip", detail, wider)

    def _unexplained(self, gain: float, _: float, blocks: Array, excess: Array) -> Finding:
        detail = (
            f"the yaw rate is {excess[-1]:.2f} rad/s outside what actuator.sector, offset and "
            "delay allow, and no one of them explains it"
        )
        return Finding("", detail)

    def _sector_for(self, gains: Array) -> tuple[float, float]:
        low, high = self._p.actuator.sector
        gains = np.clip(gains, 0.2, 3.0)
        least, most = round_down(0.9 * float(gains.min()), 2), round_up(1.1 * float(gains.max()), 2)
        return min(low, least), max(high, most)


def _fit(
    signed: Array, term: Array, measured: Array, low: float, high: float
) -> tuple[float, float, float]:
    """A gain within the sector, the weight of that term, and the squares that they leave."""
    gain = float(np.linalg.lstsq(np.column_stack([signed, term]), measured, rcond=None)[0][0])
    gain = min(max(gain, low), high)
    rest = measured - gain * signed
    weight = float(rest @ term / (term @ term + 1e-12))
    return gain, weight, float(((rest - weight * term) ** 2).sum())
