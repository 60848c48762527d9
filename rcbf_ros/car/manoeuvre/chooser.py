"""Looks for the command nearest to the driver's that a stop manoeuvre can follow.

No safety rests on this file: whatever it returns has passed the judge.

Its work is bounded by counts, so that a replay decides alike on any machine. Each candidate gets
a narrow search. They take turns at a wide one, over as many ticks as they need.
"""

from typing import NamedTuple

from rcbf_ros.car.manoeuvre.judge import Judge
from rcbf_ros.car.manoeuvre.model import Model
from rcbf_ros.car.manoeuvre.proposal import Guide, Manoeuvre, Proposal
from rcbf_ros.car.manoeuvre.search import WIDTH, Search
from rcbf_ros.car.manoeuvre.speeds import Speeds
from rcbf_ros.core.reason import Reason

_NARROW = 2  # branches in the quick search that comes first
_ENDLESS = float("inf")
_HARD = 0.65  # of the grip: brakes that leave little of it
_SHARES = (1.0, 0.5, 0.25)  # of the brakes
_KEPT_ROLLOUTS = 4  # of the budget, for the stored steering
_WIDE_WORK = 10000  # after which a wide search narrows


class Budget(NamedTuple):
    """Of one choice. Work is in the search's units."""

    rollouts: int  # a manoeuvre that passes takes two
    halvings: int  # of the way from a command that passes to the driver's
    width: int  # of a wide search
    wide_until: float  # the work until which another wide search may start, after the first


_FULL = Budget(32, 3, WIDTH, 12000)
_LONG = _FULL._replace(wide_until=0)  # for a long stop, whose rollouts and searches all cost more
_LEAN = Budget(18, 2, WIDTH // 2, 0)  # for a driver who needs the filter on every tick
_LONG_STOP = 85  # steps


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
        self._judge, self._search, self._speeds = judge, search, speeds
        self._crawl, self._brakes_hard = model.wheelbase, model.deceleration > _HARD * model.grip
        self._had_turn: set[tuple[int, int, float]] = set()
        self._cut_short = False
        self.begin()

    def begin(self) -> None:
        """A tick."""
        if not self._cut_short:
            self._had_turn.clear()
        self._cut_short, self._round = False, 0
        budget = _LONG if self._speeds.steps > _LONG_STOP else _FULL  # by the last one planned
        budget = _LEAN if self._judge.wariness.leaning else budget
        self._rollouts, self._halvings, self._width, self._wide_until = budget
        self.objection: Reason | None = None

    def choose(self, options: Options, demand: Demand, known: Guide | None) -> Manoeuvre | None:
        """It holds the speed before it steers, and it steers before it brakes."""
        self._options, self._demand, self._known, o = options, demand, known, options
        self._short_of_grip = self._narrow = False  # what stood in the way of earlier attempts
        self._round += 1
        self._search.work = self._judge.rollouts = self._wide_searches = 0
        # A steering, a speed, and the speed to which that may be raised if it passes.
        steerings = o.steering, o.between, o.backup
        candidates = [(o.steering, o.wanted, o.wanted)]
        candidates += [(steering, o.held, o.wanted) for steering in steerings]
        candidates += [(steering, o.slowed, o.held) for steering in steerings]
        tried = set()
        for self._candidate, (steering, speed, faster) in enumerate(candidates):
            if (steering, speed) in tried:
                continue
            tried.add((steering, speed))
            # Steering is for getting round. It is not used to gain a little room before a stop.
            leading_on = steering != o.steering and speed > o.slowed
            found = self._attempt(steering, speed, max(demand.rank, int(leading_on)))
            if found is not None:
                return self._improved(found, faster)
        return None

    def guides(self, steering: float, speed: float, share: float, width: int) -> list[Guide]:
        if not self._speeds.plan(speed, share, self._judge.ramped, self._hold(speed)):
            return []
        return self._search.find(steering, width, self._search.work + _WIDE_WORK)

    def _improved(self, found: Manoeuvre, faster: float) -> Manoeuvre:
        o = self._options
        found = self._nearer(found, o.steering, found.proposal.speed)
        steering = found.proposal.steering
        if self._short_of_grip and steering != o.steering:
            faster = min(faster, o.held)  # more speed would cost the driver yet more steering
        if self._judge.ramped and o.hold == 1:
            found = self._nearer(found, steering, faster)
        if o.may_lift and found.proposal.speed == o.wanted < o.asked:
            return self._verify(found.proposal.with_command(steering, o.asked)) or found
        return found

    def _attempt(self, steering: float, speed: float, least: int) -> Manoeuvre | None:
        """On a guide of at least that rank."""
        for share in _SHARES:
            self._in_the_way = False
            found = self._along_any_guide(steering, speed, share, least)
            if found is not None:
                return found
            self.objection = self.objection or self._search.objection
            # A gentler stop may end beyond crossing traffic, and leaves more grip to turn with.
            in_the_way = self._in_the_way and self._demand.refuge
            if not (self._judge.ramped and (in_the_way or (self._brakes_hard and share == 1))):
                break
        return None

    def _along_any_guide(
        self, steering: float, speed: float, share: float, least: int
    ) -> Manoeuvre | None:
        """The known one while it is fresh. Then a new one that is no worse, and then the known."""
        known, hold, second_best, has_a_way = self._known, self._hold(speed), None, False
        untried = None
        if known is not None and known.rank >= least:
            untried = Proposal(steering, speed, known, share, hold)
            if known.fresh:
                second_best, untried = self._verify(untried), None
                if second_best is not None and not self._strays(second_best):
                    return second_best
        for width in (_NARROW, self._width):
            if not self._may_search(steering, share, width):
                break
            for guide in self.guides(steering, speed, share, width):
                has_a_way |= guide.rank >= max(least, 1)
                usable = guide.clear and guide.rank >= least
                if usable and untried is not None and guide.rank < untried.guide.rank:
                    second_best, untried = self._verify(untried), None
                if not usable or (second_best and guide.rank < second_best.proposal.guide.rank):
                    self._in_the_way |= self._search.met_traffic
                    continue
                found = self._verify(Proposal(steering, speed, guide, share, hold))
                if found is not None:
                    return found
        if untried is not None:
            second_best = self._verify(untried)
        self._narrow |= not has_a_way
        if second_best is not None and (has_a_way or not self._strays(second_best)):
            return second_best
        return None

    def _may_search(self, steering: float, share: float, width: int) -> bool:
        if width == _NARROW:
            allowed = not self._is_spent(steering)
            self._cut_short |= not allowed
            return allowed
        # While the stored way on is running out, the search that would renew it comes first.
        known, turn = self._known, (self._round, self._candidate, share)
        running_out = known is not None and known.leads_on and not known.fresh
        renews = running_out and steering == self._options.backup
        if turn in self._had_turn and not renews:
            return False
        first = self._wide_searches == 0 and renews == running_out
        allowed = first or self._search.work < self._wide_until
        if not allowed or self._is_spent(steering):
            self._cut_short = True
            return False
        self._had_turn.add(turn)
        self._wide_searches += 1
        return True

    def _is_spent(self, steering: float) -> bool:
        kept = 0 if steering == self._options.backup else _KEPT_ROLLOUTS
        return self._judge.rollouts >= self._rollouts - kept

    def _verify(self, proposal: Proposal, leeway: float = _ENDLESS) -> Manoeuvre | None:
        if self._is_spent(proposal.steering):
            return None
        judge, demand = self._judge, self._demand
        crawls = proposal.guide.leads_on and proposal.speed <= self._crawl
        needed = demand.backup if proposal.steering == self._options.backup else demand.clearance
        needed = demand.crawling if crawls else needed
        found = judge.verify(proposal, needed, leeway)
        if found is None:
            self.objection = self.objection or judge.objection
            self._short_of_grip |= judge.objection is Reason.MODEL_LIMIT
        elif demand.refuge and judge.shelter(found) < min(needed, demand.backup):
            self.objection, self._in_the_way = self.objection or Reason.OBSTACLE, True
            return None
        return found

    def _strays(self, found: Manoeuvre) -> bool:
        proposal = found.proposal
        return self._judge.strays(found.tubes[0], proposal.guide) > self._leeway(proposal)

    def _leeway(self, proposal: Proposal) -> float:
        """An earlier guide shows a way on only to a car that comes to rest this near to it."""
        is_earlier = proposal.guide is self._known and proposal.steering != self._options.backup
        return self._demand.backup if self._demand.rank and is_earlier else _ENDLESS

    def _nearer(self, found: Manoeuvre, steering: float, speed: float) -> Manoeuvre:
        """Move the command toward that one, on the same guide, by halving."""
        for step in range(self._halvings + 1):
            good = found.proposal
            if good.steering == steering and good.speed == speed:
                break
            tried = good.with_command(steering, speed)
            if step > 0:
                tried = good.with_command((good.steering + steering) / 2, (good.speed + speed) / 2)
            better = self._verify(tried, self._leeway(tried) if self._narrow else _ENDLESS)
            if better is not None:
                found = better
            else:
                steering, speed = tried.steering, tried.speed
        return found

    def _hold(self, speed: float) -> int:
        return self._options.hold if speed > 0 else 1
