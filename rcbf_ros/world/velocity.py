"""A velocity from a short history of places, with a bound on its error."""

import math

_BOUND = 3.0  # standard errors
_FEWEST = 4  # places


def fit_velocity(
    history: list[tuple[float, float, float]], noise: float, agility: float
) -> tuple[float, float, float, float]:
    """(vx, vy, error, lag), by least squares over the newest rows of (time, x, y).

    It takes as many as leave the least doubt: more of them average the noise out, but give the
    velocity of a time further back, since when it may have changed by `agility` each second.
    No place is taken to be more exact than `noise`. With too few, the error is infinite.
    """
    found, least = (0.0, 0.0, math.inf, 0.0), math.inf
    now, here_x, here_y = history[len(history) - 1]
    sum_t = sum_x = sum_y = sum_tt = sum_tx = sum_ty = sum_squares = 0.0
    for count in range(1, len(history) + 1):
        t, x, y = history[len(history) - count]
        t, x, y = t - now, x - here_x, y - here_y
        sum_t, sum_x, sum_y = sum_t + t, sum_x + x, sum_y + y
        sum_tt, sum_tx, sum_ty = sum_tt + t * t, sum_tx + t * x, sum_ty + t * y
        sum_squares += x * x + y * y
        spread = sum_tt - sum_t * sum_t / count
        if count < _FEWEST or spread <= 0:
            continue
        vx, vy = (
            (sum_tx - sum_t * sum_x / count) / spread,
            (sum_ty - sum_t * sum_y / count) / spread,
        )
        residual = sum_squares - (sum_x * sum_x + sum_y * sum_y) / count
        residual -= (vx * vx + vy * vy) * spread
        # A few places may agree by chance, so their scatter counts for more.
        variance = max(residual / (2 * count - 6), noise * noise)
        error, lag = _BOUND * math.sqrt(variance / spread), -sum_t / count
        if error + agility * lag < least:
            found, least = (vx, vy, error, lag), error + agility * lag
    return found
