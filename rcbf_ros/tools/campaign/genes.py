"""Stands in for a random generator, so that an optimiser can choose what a campaign draws."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

T = TypeVar("T")
COUNT = 24  # a case that makes more draws takes the same genes again


class Genes:
    """Each draw takes the next gene, which is from 0 to 1."""

    def __init__(self, genes: Sequence[float]) -> None:
        self._next = cycle(np.clip(genes, 0.0, 1 - 1e-9).tolist())

    def uniform(
        self, low: ArrayLike = 0.0, high: ArrayLike = 1.0, size: int | tuple[int, ...] | None = None
    ) -> Any:
        """A float or an array, as from NumPy's generator."""
        shape = np.broadcast(low, high).shape if size is None else size
        shares = np.reshape([next(self._next) for _ in range(int(np.prod(shape)))], shape)
        drawn = low + shares * np.subtract(high, low)
        return drawn if np.ndim(drawn) else float(drawn)

    def integers(self, low: int, high: int | None = None) -> int:
        return int(self.uniform(0, low) if high is None else self.uniform(low, high))

    def choice(self, items: Sequence[T]) -> T:
        return items[self.integers(len(items))]
