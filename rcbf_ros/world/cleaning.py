"""Takes a logger's and a map's flaws out of a path's points, and leaves a smooth path as it is."""

import numpy as np
from scipy.linalg import solveh_banded

from rcbf_ros.core.types import Array

NEAR = 0.05  # m; a point this near the last is dropped, unless the points are that close anyway
TOLERANCE = 0.15  # m by which smoothing may move a point
_ROUGH = 0.004  # of the points' spacing: noise that would show as curvature
_NOISIEST = 0.06  # m; a larger ripple is the path's own shape
_FEWEST = 30  # points from which noise can be told from shape
_WRAPPED = 300  # points by which a closed path is continued at each end, to smooth its seam
# White noise's upper quartile in size, and its growth in a point's distance to the cubic.
_QUARTILE, _GROWTH = 1.15, 1.39


def _points(rows: Array) -> Array:
    """As complex numbers, x + iy."""
    return rows[:, :2] @ [1, 1j]


def thinned(rows: Array) -> Array:
    """Without near repeats, small steps back or aside, and the cloud of a standing start."""
    steps = np.sort(np.abs(np.diff(_points(rows))))
    usual = steps[np.searchsorted(steps.cumsum(), steps.sum() / 2)]  # of most of the length
    near = max(min(NEAR, 0.3 * usual), 1e-6)
    rows = _apart(rows, near) if steps[0] <= near else rows
    for reach in (near, 2 * near, 4 * near):  # while it stands, a logger steps to and fro
        moves = np.diff(_points(rows))
        short = np.minimum(np.abs(moves[1:]), np.abs(moves[:-1])) < 4 * NEAR
        turns_back = (moves[1:] * moves[:-1].conj()).real < 0
        if not (turns_back & short).any():
            break
        rows = _apart(rows, max(reach, NEAR * reach / near))
    return rows


def _apart(rows: Array, near: float) -> Array:
    points, kept = _points(rows).tolist(), [0]
    for k, point in enumerate(points):
        if abs(point - points[kept[-1]]) > near:
            kept.append(k)
    return rows[kept]


def smoothed(rows: Array, closed: bool) -> Array:
    """Rows of (x, y, left, right). The edges stay where they were."""
    points = _points(rows)
    if len(points) < _FEWEST:
        return rows
    noise, spacing = _noise(points), float(np.median(np.abs(np.diff(points))))
    if not _ROUGH * spacing < noise < _NOISIEST:
        return rows
    best = points
    pad = min(len(points), _WRAPPED) if closed else 0
    padded = np.pad(points, pad, "wrap")
    for stiffness in np.geomspace(0.1, 1e9, 21):
        fitted = _whittaker(padded, stiffness)[pad : pad + len(points)]
        aside = _aside(points, fitted)
        if np.sqrt(np.mean(aside**2)) > 1.25 * noise or np.abs(aside).max() > TOLERANCE:
            break
        best = fitted
    aside = _aside(points, best)
    widths = np.maximum(rows[:, 2:] + np.transpose([aside, -aside]), 0.0)
    return np.column_stack([best.real, best.imag, widths])


def _aside(points: Array, fitted: Array) -> Array:
    """How far each point lies to the left of the fitted line."""
    along = np.gradient(fitted)
    return ((points - fitted) * along.conj()).imag / (np.abs(along) + 1e-12)


def _noise(points: Array) -> float:
    """Across the path, from each point's distance to the cubic through its four neighbours."""
    along = np.r_[0, np.abs(np.diff(points)).cumsum()]
    at, middle = along[2:-2], points[2:-2]
    others = [slice(k, len(points) - 4 + k) for k in (0, 1, 3, 4)]
    fitted = sum(
        points[i] * np.prod([(at - along[j]) / (along[i] - along[j]) for j in others if j != i], 0)
        for i in others
    )
    chord = points[4:] - points[:-4]
    errors = np.abs(((middle - fitted) * chord.conj()).imag) / (np.abs(chord) + 1e-12)
    return float(np.quantile(errors, 0.75)) / _QUARTILE / _GROWTH


def _whittaker(points: Array, stiffness: float) -> Array:
    """Least squares, with a price on third differences, which an even bend hardly has."""
    weights, bands = (1.0, -3.0, 3.0, -1.0), np.zeros((4, len(points)))
    for i in range(4):
        for j in range(i, 4):
            bands[j - i, i : len(points) - 3 + i] += stiffness * weights[i] * weights[j]
    bands[0] += 1
    offsets = points - points[0]
    found = solveh_banded(bands, np.transpose([offsets.real, offsets.imag]), lower=True)
    return found @ [1, 1j] + points[0]
