"""x' = f(x) + (g(x) + sum of d_i g_i(x)) v,  and the barriers that it must keep positive."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rcbf_ros.core.types import Array

Function = Callable[[Array], Any]


@dataclass(frozen=True)
class Barrier:
    """A function h of relative degree r, with its own derivatives. `derive` writes these."""

    derivatives: Function  # x -> (h, Lf h, .., Lf^r h)
    gradient: Function  # x -> the gradient of Lf^(r-1) h
    class_k: Callable[[float], float] | None = None  # for r = 1, in place of a pole


@dataclass(frozen=True)
class System:
    """Shapes are checked here, by calling each function at a few states."""

    states: int
    inputs: int
    f: Function  # x -> (states,)
    g: Function  # x -> (states, inputs)
    barriers: Sequence[Barrier]
    lyapunov: Barrier | None = None  # V, which should fall, of relative degree one
    uncertain_g: Sequence[Function] = ()  # each g_i, shaped like g

    def __post_init__(self) -> None:
        n, m = self.states, self.inputs
        _sample("f", self.f, n, (n,))
        gains = _sample("g", self.g, n, (n, m))
        for index, term in enumerate(self.uncertain_g):
            _sample(f"uncertain_g[{index}]", term, n, (n, m))
        if not self.barriers:
            raise ValueError("expected at least one barrier")
        for index, barrier in enumerate(self.barriers):
            self._check(f"barrier {index}", barrier, gains)
        if self.lyapunov:
            self._check("lyapunov", self.lyapunov, gains)

    def _check(self, name: str, barrier: Barrier, gains: Array) -> None:
        n, class_k = self.states, barrier.class_k
        degree = _sample(f"{name}: derivatives", barrier.derivatives, n, None).shape[-1] - 1
        if degree < 1:
            raise ValueError(f"{name}: derivatives gave 1 value, expected h and at least Lf h")
        if degree > 1 and (class_k or name == "lyapunov"):
            what = "class_k" if class_k else "a Lyapunov function"
            raise ValueError(f"{name} has relative degree {degree}, but {what} needs 1")
        if class_k and not class_k(-1.0) < class_k(0.0) == 0 < class_k(1.0):
            raise ValueError(f"{name}: expected a class_k that rises through zero")
        slopes = _sample(f"{name}: gradient", barrier.gradient, n, (n,))
        effect = np.einsum("kn,knm->km", slopes, gains)
        if np.isfinite(effect).any() and not np.nan_to_num(effect).any():
            raise ValueError(f"{name}: the input never reaches it, since gradient . g is zero")


def _sample(name: str, function: Function, states: int, shape: tuple[int, ...] | None) -> Array:
    """Its values at some states of various sizes, and NaN at those outside its domain."""
    scales = np.repeat([0.1, 1.0, 10.0], 8)[:, None]
    points = np.random.default_rng(0).normal(size=(len(scales), states)) * scales
    points[::2] = np.abs(points[::2])
    values, failure = {}, None
    for index, point in enumerate(points):
        try:
            with np.errstate(all="ignore"):
                values[index] = np.asarray(function(point), dtype=float)
        except (ArithmeticError, ValueError, IndexError, TypeError) as error:
            failure = error
    if not values:
        raise ValueError(f"{name} fails for every state of {states} entries: {failure}")
    got = next(iter(values.values())).shape
    if got != shape and (shape or len(got) != 1):
        raise ValueError(f"{name} gave shape {got}, expected {shape or 'a flat list'}")
    return np.array([values.get(index, np.full(got, np.nan)) for index in range(len(points))])
