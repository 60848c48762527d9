"""The few steerings and speeds that are worth trying on a tick."""

import math
from typing import NamedTuple

from rcbf_ros.car.braking.moment import Moment
from rcbf_ros.propose.tuning import Tuning


class Steerings(NamedTuple):
    """From the driver's to the one that follows the known route."""

    driver: float  # as near to the driver's as the filter lets go in one tick
    between: float  # the last command, if that lies between the driver's and the backup
    nudged: float  # a part of the way from there to the backup
    backup: float
    alike: float  # rad within which two of them are not worth trying both


class Paces(NamedTuple):
    """Speeds, with no sign, from the highest to the lowest."""

    requested: float
    rising: float  # as near to the request as the speed cap rises in one tick
    steady: float  # no faster than now
    braked: float
    hold: float = 0.0  # s for which a speed above zero must be able to stand
    patience: float = 0.0  # and a speed above the steady one


class Commands:
    """Remembers what was asked and what was sent, so that an intervention ends smoothly."""

    def __init__(self, tuning: Tuning, comfort: float) -> None:
        self._tuning, self._comfort = tuning, comfort
        self._nominal = self._limited = self._requested = self._direction = math.nan
        self._offered = self._before = math.nan  # to the driver, and sent on the tick before that
        self._eagerness = 1.0  # the pace of letting go, as a multiple of the usual one
        self.steering_refused = self.speed_refused = 0.0  # on the last tick
        self._oldest = self._age = 0.0  # of what it perceives: of late, and now
        self.slowing = 0.0  # m/s^2 at which the driver lowers the request

    def update(self, now: Moment) -> None:
        self._steered = abs(now.last_steering - self._limited) > 0
        self.steering_refused = abs(self._nominal - now.last_steering) if self._steered else 0.0
        self._nominal_change = abs(now.inputs.nominal - self._nominal)

        was_asked = self._requested if self._direction == now.start.direction else now.last_speed
        self._capped = now.last_speed != was_asked
        self.speed_refused = self.slowing = 0.0
        if now.start.capped:
            self.speed_refused = was_asked - now.last_speed
            self.slowing = (was_asked - now.requested) / max(now.inputs.elapsed, 1e-3)
        self._nominal, self._limited = now.inputs.nominal, now.inputs.limited
        self._requested, self._direction = now.requested, now.start.direction
        snapshot, kept = now.scene.snapshot, 1 - now.inputs.elapsed / self._tuning.frames_memory
        reported_ago = snapshot.reported_ago if now.scene.hazards.traffic.count else 0.0
        self._age = min(max(snapshot.sensed_ago, reported_ago), 1.0)
        self._oldest = max(self._age, kept * self._oldest)

    def steerings(self, now: Moment, backup: float, calm: bool) -> Steerings:
        m, tuning, last, driver = now.start.model, self._tuning, now.last_steering, self._limited
        pace = now.start.fastest
        gentle = min(self._comfort * m.steering_for(pace) / (pace * pace + 1e-9), m.lock)
        self._eagerness = self._next_eagerness(last, calm)
        if self._steered or self._eagerness < 1:
            ease = gentle * now.inputs.elapsed / tuning.letting_go + self._nominal_change
            ease *= self._eagerness
            driver = now.inputs.clamp(min(max(driver, last - ease), last + ease))
        self._offered, self._before = driver, last
        between = min(max(last, min(driver, backup)), max(driver, backup))
        nudged = between + tuning.calm_nudge * (backup - between)
        return Steerings(driver, between, nudged, backup, alike=tuning.alike * gentle)

    def _next_eagerness(self, sent: float, calm: bool) -> float:
        """It grows while nothing objects to letting go, and falls if the steering is taken back."""
        tuning, eagerness = self._tuning, self._eagerness
        if sent == self._offered:
            eagerness *= tuning.calm_growth if calm else tuning.letting_go_growth
            return min(eagerness, 1e3 if self._steered else 1.0)
        if not calm:
            return 1.0
        if (sent - self._before) * (self._offered - self._before) < 0:
            return max(min(eagerness, 1.0) * tuning.calm_cut, tuning.calm_least)
        return min(eagerness, 1.0)

    def paces(self, now: Moment, share: float, easing: float, highest: float) -> Paces:
        """`share` is that of the brakes which the last plan took.

        It slows by at least `easing`, and rises to no more than `highest`.
        """
        start, m, elapsed = now.start, now.start.model, now.inputs.elapsed
        requested, sent = now.speed_cap(share, eased=False), now.last_speed
        release = self._tuning.release if self._capped and sent == 0 else 0.0
        if not start.capped:
            return Paces(requested, requested, requested, braked=0.0, hold=release)
        if release:
            crawl = min(requested, m.wheelbase / 4)
            return Paces(requested, crawl, crawl, braked=0.0, hold=release)

        steady = min(sent, start.fastest + start.acceleration * (start.age + m.brake_delay + 1e-9))
        if now.push > m.deceleration / 4:
            # A command far above the speed has not been reached yet, and need not be ramped from.
            steady = min(steady, start.fastest + now.push * (start.age + m.brake_delay - elapsed))
        braked = steady - m.ramp(start.direction * steady, share) * elapsed
        braked = min(braked if braked > 1e-9 else 0.0, now.speed_cap(share, start.eased))
        rising = requested
        if self._capped:
            rising = min(requested, sent + min(start.acceleration, m.hardest) * elapsed)
        highest = max(highest, m.wheelbase / 2)  # or it would crawl on where it should stop
        highest = max(steady - easing * elapsed, braked) if easing > 0 else highest
        requested, rising = min(requested, highest), min(rising, highest)
        steady = max(steady, min(m.wheelbase / 2, sent + m.deceleration * elapsed))
        # The cap rises only to what can stand until the next frame, or it would saw between them.
        patience = self._oldest - self._age if self._capped else 0.0
        return Paces(requested, rising, min(steady, rising), braked, patience=patience)
