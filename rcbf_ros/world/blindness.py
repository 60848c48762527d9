"""Tells a sensor that has gone blind from open space: wide surfaces do not vanish all at once."""

import math
from collections import deque

import numpy as np

from rcbf_ros.world.view import View

_LEFT = 0.1  # of its returns, the most that a blind sensor still gives
_WIDTH, _ANGLE = 3.0, 0.5  # m and rad: a surface that is wider than a door or a person
_WITHIN = 0.8  # of the sensor's range; further returns come and go


class Blindness:
    def __init__(self) -> None:
        self._recent: deque[View] = deque(maxlen=2)  # a cover may come down within a sweep
        self._witness: View | None = None  # of what it lost

    def check(self, view: View, nearest: float, farthest: float, by_width: bool) -> bool:
        """Whether it is blind. It stays so until returns come, or what it lost is out of range.

        Losing half of all its beams counts. With `by_width`, so does losing one wide surface.
        """
        witness = self._witness or max(self._recent, key=lambda v: len(v.beams), default=view)
        if len(view.beams) >= _LEFT * len(witness.beams):
            is_blind = False
        elif self._witness:
            is_blind = math.hypot(view.x - witness.x, view.y - witness.y) < 2 * farthest
        else:
            is_blind = _has_lost(view, witness, nearest, farthest, by_width)
        self._witness = witness if is_blind else None
        self._recent.append(view)
        return is_blind


def _has_lost(view: View, witness: View, nearest: float, farthest: float, by_width: bool) -> bool:
    """Whether the view has open space where enough of the witness's returns should be."""
    places = witness.returns[:, :2] @ [1, 1j] - complex(view.x, view.y)
    turns = np.sign(view.step) * (np.angle(places) - view.first) % math.tau
    beams, away = np.rint(turns / abs(view.step)).astype(int), np.abs(places)
    is_lost = (beams < view.count) & (away > nearest) & (away < _WITHIN * farthest)
    is_lost[is_lost] = np.asarray(view.through)[beams[is_lost]] >= _WITHIN * farthest
    lost, step = int(is_lost.sum()), abs(witness.step)
    is_wide = lost * step >= _ANGLE and away[is_lost].sum() * step >= _WIDTH
    return 2 * lost >= view.count or bool(by_width and is_wide)
