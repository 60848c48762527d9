"""What the search proposes, and what the judge makes of it."""

from rcbf_ros.world.box import Tube
from rcbf_ros.world.curve import Curve


class Guide:
    """A curve for the rear axle, in the direction of travel."""

    def __init__(
        self, curve: Curve, clear: bool, leads_on: bool, gentle: bool, fresh: bool
    ) -> None:
        self.curve = curve
        self.clear = clear  # as far as the stop, by the search's own rough measure
        self.leads_on = leads_on  # and well beyond, so that the car could drive on
        self.gentle = gentle  # within the comfort
        self.fresh = fresh  # little of it has been driven
        self.rank = (2 if gentle else 1) if leads_on else 0


class Proposal:
    """This tick's command, and how to stop after it."""

    def __init__(
        self, steering: float, speed: float, guide: Guide, share: float, hold: int
    ) -> None:
        self.steering, self.speed, self.guide = steering, speed, guide  # the speed has no sign
        self.share = share  # of the brakes
        self.hold = hold  # steps for which the speed stands before the stop begins

    def with_command(self, steering: float, speed: float) -> "Proposal":
        return Proposal(steering, speed, self.guide, self.share, self.hold)


class Manoeuvre:
    """A proposal that was rolled out, at `time`."""

    def __init__(self, proposal: Proposal, way: float, time: float, distance: float) -> None:
        self.proposal, self.way, self.time, self.distance = proposal, way, time, distance  # to rest
        self.tubes: list[Tube] = []  # if it brakes as late as it may, and as early
        self.clearance = 0.0
        self.seen = False  # all of its way is known to be free
