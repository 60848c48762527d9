"""Looks for the command nearest to the driver's that a stop manoeuvre can follow.

No safety rests on this file: whatever it returns has passed the judge.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from rcbf_ros.car.manoeuvre.judge import Judge, Manoeuvre, Proposal
from rcbf_ros.car.manoeuvre.model import Model
from rcbf_ros.car.manoeuvre.search import WIDTH, Guide, Search
from rcbf_ros.car.manoeuvre.speeds import Speeds
from rcbf_ros.core.reason import Reason

_NARROW = 2  # branches in the quick search that comes first
_HALVINGS = 3
_HARD = 0.65  # of the grip: brakes that leave little of it
_SHARES = (1.0, 0.5, 0.25)  # of the brakes


class Options(NamedTuple):
    """What this tick's command may be. Speeds have no sign."""

    steering: float  # the driver's, or as near to it as the filter lets go in one tick
    between: float  # the last command, if that lies between these two
    backup: float  # the stored manoeuvre's
    asked: float  # the driver's speed
    wanted: float  # as near to it as the cap rises in one tick
    held: float  # no faster than now
    slowed: float  # on the brakes
    hold: int  # steps for which a speed above zero must be able to stand
    may_lift: bool  # the cap may be lifted in one step


class Demand(NamedTuple):
    clearance: float
    backup: float  # the clearance that will do for the stored manoeuvre's own steering
    crawling: float = 0.0  # the clearance that will do to crawl away from something too near
    rank: int = 0  # of the guide
    refuge: bool = False  # it may not stop in the way of traffic


class Chooser:
    """`objection` says why the first thing that it tried was refused."""

    def __init__(self, judge: Judge, search: Search, speeds: Speeds, model: Model) -> None:
        self._judge, self._search, self._speeds, self._crawl = (
            judge,
            search,
            speeds,
            model.wheelbase,
        )
        self._brakes_hard = model.deceleration > _HARD * model.grip
        self.objection: Reason | None = None

    def choose(self, options: Options, demand: Demand, known: Guide | None) -> Manoeuvre | None:
        """It holds the speed before it steers, and it steers before it brakes."""
        self._options, self._demand, self._known, o = options, demand, known, options
        self._short_of_grip = self._narrow = False  # what stood in the way of earlier attempts
        tried = set()
        for steering, speed, faster in self._candidates():
            if (steering, speed) in tried:
                continue
            tried.add((steering, speed))
            # Steering is for getting round. It is not used to gain a little room before a stop.
            leading_on = steering != o.steering and speed > o.slowed
            if found := self._attempt(steering, speed, leading_on):
                return self._improved(found, faster)
        return None

    def _candidates(self) -> Iterator[tuple[float, float, float]]:
        """A steering, a speed, and the speed to which that may be raised if it passes."""
        o = self._options
        yield o.steering, o.wanted, o.wanted
        steerings = o.steering, o.between, o.backup
        yield from ((steering, o.held, o.wanted) for steering in steerings)
        yield from ((steering, o.slowed, o.held) for steering in steerings)

    def _improved(self, found: Manoeuvre, faster: float) -> Manoeuvre:
        o = self._options
        found = self._nearer(found, "steering", o.steering)
        if self._short_of_grip and found.proposal.steering != o.steering:
            faster = min(faster, o.held)  # more speed would cost the driver yet more steering
        if self._judge.ramped and o.hold == 1:
            found = self._nearer(found, "speed", faster)
        if o.may_lift and found.proposal.speed == o.wanted < o.asked:
            return self._verify(found.proposal._replace(speed=o.asked)) or found
        return found

    def guides(
        self, steering: float, speed: float, share: float, widths: tuple[int, ...] = (WIDTH,)
    ) -> Iterator[Guide]:
        for width in widths:
            if self._speeds.plan(speed, share, self._judge.ramped, self._hold(speed)):
                yield from self._search.find(steering, width)

    def _attempt(self, steering: float, speed: float, leading_on: bool) -> Manoeuvre | None:
        least = max(self._demand.rank, int(leading_on))
        for share in _SHARES:
            self._in_the_way = False
            second_best, has_a_way = None, False
            if self._known and self._known.rank >= least:
                found = self._verify(
                    Proposal(steering, speed, self._known, share, self._hold(speed))
                )
                if found and self._known.fresh and not self._strays(found):
                    return found
                second_best = found
            for guide in self.guides(steering, speed, share, (_NARROW, WIDTH)):
                has_a_way |= guide.rank >= max(least, 1)
                wanted = max(least, second_best.proposal.guide.rank if second_best else 0)
                if not guide.clear or guide.rank < wanted:
                    self._in_the_way |= self._search.met_traffic
                    continue
                if found := self._verify(
                    Proposal(steering, speed, guide, share, self._hold(speed))
                ):
                    return found
            self._narrow |= not has_a_way
            if second_best and (has_a_way or not self._strays(second_best)):
                return second_best
            self.objection = self.objection or self._search.objection
            # A gentler stop may end beyond crossing traffic, and leaves more grip to turn with.
            in_the_way = self._in_the_way and self._demand.refuge
            if not (self._judge.ramped and (in_the_way or (self._brakes_hard and share == 1))):
                break
        return None

    def _verify(self, proposal: Proposal) -> Manoeuvre | None:
        judge, demand = self._judge, self._demand
        crawls = proposal.guide.open and proposal.speed <= self._crawl
        needed = demand.backup if proposal.steering == self._options.backup else demand.clearance
        needed = demand.crawling if crawls else needed
        found = judge.verify(proposal, needed)
        if found is None:
            self.objection = self.objection or judge.objection
            self._short_of_grip |= judge.objection is Reason.MODEL_LIMIT
        elif demand.refuge and judge.shelter(found) < min(needed, demand.backup):
            self.objection, self._in_the_way = self.objection or Reason.OBSTACLE, True
            return None
        return found

    def _strays(self, found: Manoeuvre) -> bool:
        """An earlier guide shows a way on only to a car that keeps to it."""
        guide, steering = found.proposal.guide, found.proposal.steering
        if not self._demand.rank or guide is not self._known or steering == self._options.backup:
            return False
        return self._judge.strays(found) > self._demand.backup

    def _nearer(self, found: Manoeuvre, name: str, goal: float) -> Manoeuvre:
        """Move one value of the command toward the goal, on the same guide, by halving."""
        for step in range(_HALVINGS + 1):
            good = getattr(found.proposal, name)
            if good == goal:
                break
            value = goal if step == 0 else (good + goal) / 2
            change: dict[str, Any] = {name: value}
            better = self._verify(found.proposal._replace(**change))
            if better and not (self._narrow and self._strays(better)):
                found = better
            else:
                goal = value
        return found

    def _hold(self, speed: float) -> int:
        return self._options.hold if speed > 0 else 1
