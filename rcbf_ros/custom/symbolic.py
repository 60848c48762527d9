"""Lie derivatives by SymPy, once. What comes out is plain numeric code."""

from collections.abc import Callable, Sequence
from typing import Any

from rcbf_ros.custom.system import Barrier, Function, System


def derive(
    state: Sequence[Any],
    f: Any,
    g: Any,
    h: Any,
    class_k: Callable[[float], float] | None = None,
    lyapunov: Any = None,
    uncertain_g: Sequence[Any] = (),
) -> System:
    """A System from SymPy expressions in the symbols `state`.

    `g` has a row for each state and a column for each input, and `h` is one barrier or a list.
    `class_k` applies to the barriers of relative degree one.
    """
    try:
        import sympy
    except ImportError:
        raise ImportError("derive needs SymPy: install the `symbolic` extra") from None

    x, n = list(state), len(state)
    if not all(isinstance(symbol, sympy.Symbol) for symbol in x) or len(set(x)) != n:
        raise ValueError(f"state is {x}, expected distinct SymPy symbols")

    def matrix(name: str, given: Any, rows: int, columns: int | None) -> Any:
        found = sympy.Matrix(given)
        if found.rows != rows or columns not in (None, found.cols):
            raise ValueError(
                f"{name} has shape {found.shape}, expected ({rows}, {columns or 'inputs'})"
            )
        if unknown := found.free_symbols - set(x):
            raise ValueError(f"{name} has symbols that are not states: {sorted(map(str, unknown))}")
        return found

    def numeric(expressions: Any) -> Function:
        return sympy.lambdify([x], expressions, modules="math", cse=True)

    def reaches(slope: Any, gains: Any) -> bool:
        return any(sympy.simplify(entry) != 0 for entry in slope * gains)

    def barrier(name: str, given: Any, shaping: Callable[[float], float] | None) -> Barrier:
        chain = [matrix(name, [given], 1, 1)]
        for _ in range(n):
            slope = chain[-1].jacobian(x)
            chain.append(slope * drift)
            if reaches(slope, gain):
                values = numeric([entry[0] for entry in chain])
                return Barrier(values, numeric(list(slope)), shaping if len(chain) == 2 else None)
            if any(reaches(slope, term) for term in terms):
                raise ValueError(f"{name}: uncertain_g reaches it before g does")
        raise ValueError(f"{name}: the input never reaches {given}, in any of its derivatives")

    drift, gain = matrix("f", f, n, 1), matrix("g", g, n, None)
    terms = [matrix(f"uncertain_g[{k}]", term, *gain.shape) for k, term in enumerate(uncertain_g)]
    each = h if isinstance(h, list | tuple) else [h]
    barriers = [barrier(f"barrier {k}", entry, class_k) for k, entry in enumerate(each)]
    if class_k and not any(entry.class_k for entry in barriers):
        raise ValueError("class_k needs a barrier of relative degree one, and there is none")
    return System(
        n,
        gain.cols,
        numeric(list(drift)),
        numeric(gain.tolist()),
        barriers,
        None if lyapunov is None else barrier("lyapunov", lyapunov, None),
        [numeric(term.tolist()) for term in terms],
    )
