"""The exact solution for one coupled constraint, by one scalar root.

With g of unit length and multiplier l, the minimiser is

    u(l) = max(0, 1 - l theta / |z|) z,   z = nominal + l g,

and the constraint's value at u(l) rises with l.
"""

import math
from operator import mul

from rcbf_ros.core.constraint import Row


def nearest(nominal: list[float], row: Row) -> list[float]:
    """For a row that `nominal` violates, with theta below 1."""
    p, theta, along = row.p, row.coupled, sum(map(mul, nominal, row.g))
    across = math.hypot(*[x - along * g for x, g in zip(nominal, row.g, strict=True)])
    size = math.hypot(along, across)
    # The value's slope is at least (1 - theta)^2 once z is past the cone's apex.
    low, high = 0.0, (abs(p) + 4 * size) / (1 - theta) ** 2
    multiplier = -(p + along - theta * size) / (1 + theta) ** 2
    for _ in range(100):
        ahead = along + multiplier
        length = math.hypot(ahead, across)
        shrink = max(1 - multiplier * theta / length, 0.0) if length else 0.0
        value = p + shrink * (ahead - theta * length)
        if abs(value) <= 1e-14 * (abs(p) + shrink * length):
            break
        low, high = (multiplier, high) if value < 0 else (low, multiplier)
        newton = low
        if shrink:
            cosine = ahead / length
            newton = multiplier - value / ((cosine - theta) ** 2 + shrink * (1 - cosine**2))
        multiplier = newton if low < newton < high else (low + high) / 2
    return [shrink * (x + multiplier * g) for x, g in zip(nominal, row.g, strict=True)]
