"""A reference curve, and what the search knows of it."""

from typing import NamedTuple

from rcbf_ros.world.curve import Curve


class Route(NamedTuple):
    curve: Curve
    clear: bool  # as far as the stop, by the search's own rough measure
    escapes: bool  # and well beyond, so that the car could drive on: an escape route
    gentle: bool  # within the comfort
    fresh: bool  # little of it has been driven

    @property
    def rank(self) -> int:
        """A gentle escape route is best, and then a harsh one, and then a dead end."""
        return (2 if self.gentle else 1) if self.escapes else 0
