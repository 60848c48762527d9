"""Starts to brake a little before it must, so that the braking builds up and is no step.

The room beyond the stop may shrink no faster than it would be used up in `tuning.easing` seconds.
That is the condition of a control barrier function, with that room as the barrier.
"""

from rcbf_ros.car.braking.moment import Moment
from rcbf_ros.kernel.contract import Certificate
from rcbf_ros.propose.tuning import Tuning
from rcbf_ros.world.box import Box
from rcbf_ros.world.movers import CROSSES, SLOWEST

_HALVINGS = 6
_NARROWER = 0.7  # of the body's width, so that only what is squarely ahead counts


def eased_braking(now: Moment, last: Certificate | None, tuning: Tuning, spare: float) -> float:
    """The deceleration that it calls for, going by where the last plan would come to rest."""
    m, speed, traffic = now.start.model, now.start.slowest, now.scene.hazards.traffic
    if not (last and last.reach.tube and now.start.direction > 0 and speed > m.wheelbase / 8):
        return 0.0
    box, padding = Box(), now.scene.hazards.padding + spare
    last.reach.tube.read(last.reach.tube.count - 1, box)
    box.front = box.rear = _NARROWER * m.half_width
    box.early = box.late = box.late - (now.time - last.time)
    nose = box.ahead

    def is_free(room: float) -> bool:
        box.ahead = nose + room
        return traffic.distance(box, now.scene.hazards.still.distance(box, padding)) >= padding

    free, blocked = 0.0, speed * tuning.easing
    if is_free(blocked):
        return 0.0
    leader = traffic.nearest
    is_leader = leader >= 0 and not traffic.movers[leader, CROSSES]
    closing = speed - (traffic.movers[leader, SLOWEST] if is_leader else 0.0)
    for _ in range(_HALVINGS):
        middle = (free + blocked) / 2
        free, blocked = (middle, blocked) if is_free(middle) else (free, middle)
    return m.ramp(speed, 1.0) * max(closing - blocked / tuning.easing, 0.0) / speed
