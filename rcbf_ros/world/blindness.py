"""Tells a sensor that has gone blind from open space: wide surfaces do not vanish all at once."""

import math
from collections import deque

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.view import View

_LEFT = 0.1  # of its returns, the most that a blind sensor still gives
_WIDTH, _ANGLE = 3.0, 0.5  # m and rad: a surface that is wider than a door or a person
_SLIDING = 3.0  # s in which a cover may slide across
_BEHIND, _GLIMPSE = 1.0, 2  # m, and returns that far behind a lost surface: it was a door
_WITHIN = 0.8  # of the sensor's range; further returns come and go


class Blindness:
    """On the sweep that first finds it blind, `recalled` is the last one that saw well."""

    def __init__(self) -> None:
        self._recent: deque[View] = deque(maxlen=2)  # a cover may come down within a sweep
        self._past: deque[tuple[View, Array]] = deque()  # or slide across; with their discs
        self._witness: View | None = None  # of what it lost
        self.recalled: tuple[View, Array] | None = None

    def check(
        self, view: View, discs: Array, nearest: float, farthest: float, by_width: bool
    ) -> bool:
        """Whether it is blind. It stays so until returns come, or what it lost is out of range.

        Losing half of its beams counts. With `by_width`, so does losing a wide surface at once.
        """
        past, self.recalled = self._past, None
        while past and not 0 <= view.time - past[0][0].time <= _SLIDING:
            past.popleft()
        if witness := self._witness:
            is_near = math.hypot(view.x - witness.x, view.y - witness.y) < 2 * farthest
            self._witness = witness if is_near and _is_dark(view, witness) else None
        elif past:
            recent = max(self._recent, key=lambda each: len(each.beams))
            best = max(reversed(past), key=lambda each: len(each[0].beams))
            if _is_dark(view, best[0]) and _has_lost(view, best[0], nearest, farthest, False):
                self._witness, self.recalled = best[0], best
            elif _is_dark(view, recent) and _has_lost(view, recent, nearest, farthest, by_width):
                self._witness = recent
        self._recent.append(view)
        if not past or view.time - past[-1][0].time >= _SLIDING / 15:
            past.append((view, discs))
        return self._witness is not None


def _is_dark(view: View, witness: View) -> bool:
    """Whether few returns are left, and none shows what lay behind the witness's."""
    if len(view.beams) >= _LEFT * len(witness.beams):
        return False
    beams, away = _beams_to(view.returns, witness)
    ends = np.asarray(witness.through).take(beams, mode="clip")
    return int((np.isin(beams, witness.beams) & (away > ends + _BEHIND)).sum()) < _GLIMPSE


def _beams_to(returns: Array, view: View) -> tuple[Array, Array]:
    """That view's beam toward each, which may be past its last, and each one's distance."""
    places = returns[:, :2] @ [1, 1j] - complex(view.x, view.y)
    turns = np.sign(view.step) * (np.angle(places) - view.first) % math.tau
    return np.rint(turns / abs(view.step)).astype(int), np.abs(places)


def _has_lost(view: View, witness: View, nearest: float, farthest: float, by_width: bool) -> bool:
    """Whether the view has open space where enough of the witness's returns should be."""
    beams, away = _beams_to(witness.returns, view)
    is_lost = (beams < view.count) & (away > nearest) & (away < _WITHIN * farthest)
    is_lost[is_lost] = np.asarray(view.through)[beams[is_lost]] >= _WITHIN * farthest
    lost, step = int(is_lost.sum()), abs(witness.step)
    is_wide = lost * step >= _ANGLE and away[is_lost].sum() * step >= _WIDTH
    return 2 * lost >= view.count or bool(by_width and is_wide)
