"""What the program finds: a steering plan, and the tube in which it keeps the vehicle."""

from dataclasses import dataclass

from rcbf_ros.core.types import Array


@dataclass(slots=True)
class Escape:
    steering: float  # this tick's command
    reach: Array  # (2, samples): the greatest e, and the greatest -e, that the vehicle can have
    clearance: float  # m between that and the bounds
    certified: bool
    effort: float
    bounds: Array  # (2, samples): on e and on -e
    vector: Array  # what the rows were checked with
