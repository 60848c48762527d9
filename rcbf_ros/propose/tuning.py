"""Every number that the proposers are tuned by. None of them bears on safety."""

from typing import NamedTuple


class Budget(NamedTuple):
    """The work that one choice may take. It is counted, so that a replay decides alike anywhere."""

    checks: int
    halvings: int  # of the step from a command that passes to the driver's
    width: int  # branches in a wide search
    wide_until: int  # the search's work until which another wide search may start, after the first


class Tuning(NamedTuple):
    # Reserves. A fresh plan keeps this share of `reserve`, so that noise does not spoil it.
    kept_reserve: float = 0.25
    softening: float = 0.05  # how much more than linear tyres real ones slip, late in a long turn
    release: float = 1.0  # s for which a stopped car must be able to go, or it would chatter

    # A car's commands.
    easing: float = 0.7  # s over which the braking builds up, for a car that keeps to its lane
    resumption: float = 0.25  # of the hardest braking: the eagerness of a Resumption
    frames_memory: float = 2.0  # s for which it remembers how long a frame can be in coming
    letting_go: float = 0.1  # s in which a gentle turn is handed back to the driver
    letting_go_growth: float = 2.0  # for each tick on which nothing objected to that
    # Under a sustained override the steering is kept calm. It would otherwise saw, since each
    # tick's least change uses up all the room that the last one made.
    calm_growth: float = 1.15  # in place of `letting_go_growth`
    calm_cut: float = 0.1  # of the pace of letting go, on each tick that takes the steering back
    calm_least: float = 0.008  # and no lower than this share of the usual pace
    calm_nudge: float = 0.3  # of the way to the route's own steering, tried before all of it
    alike: float = 0.03  # of a gentle turn: steerings within this are not both tried
    brake_shares: tuple[float, ...] = (1.0, 0.5, 0.25)  # a gentler stop may end beyond traffic

    # Its budgets.
    usual: Budget = Budget(checks=20, halvings=3, width=10, wide_until=12000)
    long_stop: Budget = Budget(checks=20, halvings=3, width=10, wide_until=0)
    overridden: Budget = Budget(checks=11, halvings=2, width=5, wide_until=0)
    long_stop_steps: int = 85
    narrow_width: int = 2  # branches in the quick search that comes first
    wide_work: int = 10000  # after which a wide search narrows
    kept_checks: int = 2  # of the budget, for the stored route's steering

    # Escape routes: a reference curve that stays clear for `run_out` wheelbases beyond the stop.
    run_out: float = 6.0
    fresh_run_out: float = 0.85  # the share of that which must be left, for no new search
    least_run_out: float = 0.5  # and for it to count as an escape route at all
    leeway: float = 2.0  # of `reserve`: how far a good driver may stray from it
    escape_reserve: float = 0.6  # of `reserve`: the clearance that it needs
    rate_share: float = 0.7  # of the steering rate that a curve may take; the rest is for feedback
    grip_share: float = 0.7  # likewise
    lane_room: float = 0.15  # wheelbases by which a stop in its lane may edge away from a neighbour
    extra_spread: float = 0.1  # of the sector, for all else that widens a tube

    # The costs in the search for a curve.
    # `turns` are the curvatures that it tries, in gentle turns.
    turns: tuple[float, ...] = (0.0, 0.15, -0.15, 0.45, -0.45, 1.0, -1.0, 10.0, -10.0)
    crowding_cost: float = 6.0  # of using up the reserve
    harshness_cost: float = 30.0  # of passing the comfort
    effort_cost: float = 0.3  # of a gentle turn
    change_cost: float = 1.0  # of starting one at once

    # A persistent override: a driver who keeps asking for far more than is allowed.
    speed_override: tuple[float, float] = (0.15, 0.45)  # s of braking from the request to the cap
    steering_override: tuple[float, float] = (0.3, 0.6)  # shares of the lock
    override_grace: float = 0.5  # a good driver, too, asks for speed just before a corner ends
    override_grip: float = 1 / 3  # the share of the grip that such a driver loses
    override_softness: float = 0.3
    override_reserve: float = 0.9  # the share of `reserve` that its own steering must leave

    # A car that only steers.
    side_solves: int = 24  # in one search for the obstacles' sides
    side_retry: float = 0.2  # s between searches, while they fail
    side_review: float = 0.5  # s between looks at an obstacle's other side, while intervening
    side_gain: float = 0.5  # of the effort, before a working escape is given up for another

    # A robot.
    robot_halvings: int = 6
    robot_idle: float = 0.005  # m/s; a slower command becomes a stop
    robot_turn_weight: float = 2.0  # in a command's change, since turning gets out of most trouble
    robot_resumption: float = 8.0  # m/s^2, likewise
    crossing: float = 0.5  # the sine from which someone crosses its path, and is given way to
    crowd: int = 3  # movers within `crowd_range`, beyond which it does not
    crowd_range: float = 4.0  # m
    crossing_room: float = 0.1  # m that is left for them
    crossing_horizon: float = 2.5  # s within which they must get there
    detour_curvature: float = 4.0  # 1/m: the most turn that is added, for each m/s that was asked
    detour_angle: float = 2.0  # rad: the furthest that it steers from straight on
    detour_loyalty: float = 0.6  # how much the last choice of direction counts, beside the driver's
    detour_patience: float = 1.0  # s for which that choice is remembered
    detour_nearest: float = 0.3  # m that it looks ahead, however slow the driver


TUNING = Tuning()
