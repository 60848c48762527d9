"""minimise |y|  subject to  A y <= b,  for a small dense program that is solved on every tick.

This is Goldfarb and Idnani's dual active-set method. It keeps y = -A' w, with a multiplier w >= 0
on each active row and zero elsewhere, and makes the most violated row active until none is left.
Few rows are active, and mostly the same ones as last time, so each solve starts from those.

The active rows are kept as L Q, with L lower triangular and the rows of Q orthonormal.
"""

import math

import numpy as np

from rcbf_ros.core.types import Array

_TOLERANCE = 1e-7  # of 1 + |y|
_DEPENDENT = 1e-10  # a row is in the active ones' span if no more than this share lies outside it
_STEPS_PER_UNKNOWN = 12  # each step adds or drops one row


class LeastDistance:
    """For programs of one shape. `steps` is how many the last solve took, of `max_steps`."""

    def __init__(self, unknowns: int, leeway: Array) -> None:
        """Each row may be left violated by its `leeway`, which saves steps."""
        self._unknowns, self._leeway = unknowns, np.array(leeway, dtype=float)
        self.steps, self.max_steps = 0, _STEPS_PER_UNKNOWN * unknowns
        # NumPy multiplies the arrays, and the loops read the same memory.
        self._y = self._y_array = np.zeros(unknowns)
        self._values = self._values_array = np.zeros(len(leeway))
        # The first `_count` of each are for the active rows, and the next for a row on its way in.
        self._count, room = 0, unknowns + 1
        self._active = np.zeros(room, dtype=np.intp)
        self._multipliers, self._shares = np.zeros(room), np.zeros(room)
        self._l, self._q = np.zeros((room, room)), np.zeros((room, unknowns))

    def solve(self, a: Array, b: Array) -> Array | None:
        """The minimiser, which the next solve overwrites; None if none was found."""
        if a.shape != (len(self._leeway), self._unknowns) or len(b) != len(self._leeway):
            raise ValueError("the program's shape differs from the solver's")
        self._a, self._b, self.steps = a, b, 0
        self._resume()
        while True:
            a.dot(self._y_array, self._values_array)
            row = self._most_violated()
            if row < 0:
                return self._y_array
            if not self._activate(row):
                self._count = 0
                return None

    def _resume(self) -> None:
        """Start from the rows that were active last, less those that would now pull on y."""
        count, self._count = self._count, 0
        for k in range(count):
            outside = self._split(self._active[k])
            if outside > 0:
                self._append(self._active[k], outside)
        while True:
            self._meet_active_rows()
            weakest, least = -1, 0.0
            for k in range(self._count):
                if self._multipliers[k] < least:
                    weakest, least = k, self._multipliers[k]
            if weakest < 0:
                return
            self._drop(weakest)

    def _meet_active_rows(self) -> None:
        """The nearest y that is on them all: y = Q' c with L c = b, and then L' w = -c."""
        for j in range(self._unknowns):
            self._y[j] = 0.0
        for k in range(self._count):
            c = self._b[self._active[k]]
            for j in range(k):
                c += self._l[k, j] * self._multipliers[j]
            c /= self._l[k, k]
            self._multipliers[k] = -c
            for j in range(self._unknowns):
                self._y[j] += c * self._q[k, j]
        self._back_substitute(self._multipliers)

    def _most_violated(self) -> int:
        """-1 if every row is met. NaN meets none."""
        squared = 0.0
        for j in range(self._unknowns):
            squared += self._y[j] * self._y[j]
        worst, most = -1, _TOLERANCE * (1 + math.sqrt(squared))
        for row in range(len(self._values)):
            excess = self._values[row] - self._b[row] - self._leeway[row]
            if math.isnan(excess):
                return row
            if excess > most:
                worst, most = row, excess
        return worst

    def _activate(self, row: int) -> bool:
        """Raise this row's multiplier until it is met, and drop each row whose own falls to zero.

        False if the rows contradict each other, or the steps run out.
        """
        excess, multiplier = self._values[row] - self._b[row], 0.0
        while self.steps < self.max_steps and excess < math.inf:
            self.steps += 1
            outside, count = self._split(row), self._count
            for k in range(count):
                self._shares[k] = self._l[count, k]
            self._back_substitute(self._shares)  # of each active row in this one

            step, blocking = excess / (outside * outside) if outside > 0 else math.inf, -1
            for k in range(count):
                if self._shares[k] > 0 and self._multipliers[k] < step * self._shares[k]:
                    step, blocking = self._multipliers[k] / self._shares[k], k
            if not step < math.inf:
                return False

            for k in range(count):
                self._multipliers[k] -= step * self._shares[k]
            if outside > 0:
                for j in range(self._unknowns):
                    self._y[j] -= step * self._q[count, j]
            excess, multiplier = excess - step * outside * outside, multiplier + step
            if blocking < 0:
                self._multipliers[count] = multiplier
                self._append(row, outside)
                return True
            self._drop(blocking)
        return False

    def _split(self, row: int) -> float:
        """The length of this row outside the active ones' span, by Gram and Schmidt.

        That part goes into the next row of Q, and the coordinates of the rest into the next of L.
        """
        new, whole = self._count, 0.0
        for j in range(self._unknowns):
            self._q[new, j] = self._a[row, j]
            whole += self._q[new, j] * self._q[new, j]
        for k in range(new):
            self._l[new, k] = 0.0
        squared = self._project_out()
        if squared < 1e-4 * whole:  # two digits cancelled, which a second pass makes good
            squared = self._project_out()
        independent = new < self._unknowns and squared > _DEPENDENT * _DEPENDENT * whole
        return math.sqrt(squared) if independent else 0.0

    def _project_out(self) -> float:
        """One pass of that. Gives the squared length that remains."""
        new = self._count
        for k in range(new):
            along = self._product(k, new)
            if along != 0:
                self._l[new, k] += along
                for j in range(self._unknowns):
                    self._q[new, j] -= along * self._q[k, j]
        return self._product(new, new)

    def _product(self, first: int, second: int) -> float:
        """Of two rows of Q."""
        total = 0.0
        for j in range(self._unknowns):
            total += self._q[first, j] * self._q[second, j]
        return total

    def _append(self, row: int, outside: float) -> None:
        """Make active the row that was just split."""
        new = self._count
        self._active[new], self._l[new, new], self._count = row, outside, new + 1
        for j in range(self._unknowns):
            self._q[new, j] /= outside

    def _drop(self, index: int) -> None:
        """Take out one active row. Givens rotations make L triangular again."""
        self._count -= 1
        for k in range(index, self._count):
            self._active[k], self._multipliers[k] = self._active[k + 1], self._multipliers[k + 1]
            for j in range(k + 2):
                self._l[k, j] = self._l[k + 1, j]
        for k in range(index, self._count):
            u, v = self._l[k, k], self._l[k, k + 1]
            length = math.sqrt(u * u + v * v)
            cos, sin = u / length, v / length
            for j in range(k, self._count):
                u, v = self._l[j, k], self._l[j, k + 1]
                self._l[j, k], self._l[j, k + 1] = cos * u + sin * v, cos * v - sin * u
            for j in range(self._unknowns):
                u, v = self._q[k, j], self._q[k + 1, j]
                self._q[k, j], self._q[k + 1, j] = cos * u + sin * v, cos * v - sin * u

    def _back_substitute(self, x: Array) -> None:
        """Replace x by the solution of L' z = x."""
        for k in range(self._count - 1, -1, -1):
            z = x[k] / self._l[k, k]
            x[k] = z
            for j in range(k):
                x[j] -= z * self._l[k, j]
