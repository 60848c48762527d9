"""The edge of what is known: where something may come from, and what has not been seen."""

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.world.body import Body
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.motion import Motion
from rcbf_ros.world.sight import SEEN
from rcbf_ros.world.view import View

_SPACING = 0.2  # m along the edge of a shadow


def frontier(memory: OccupancyMemory, reach: float, speed: float, now: float) -> Array:
    """Rows of (x, y, radius), grown by what `speed` allows since they were seen.

    Nothing comes from a wall.
    """
    found = [np.zeros((0, 3))]
    for view, returns in memory.latest.values():
        rows = np.concatenate([returns[:, :3], _edges(view, reach)])
        rows = rows[[not view.meets_wall(x, y) for x, y, _ in rows.tolist()]]
        rows[:, 2] += speed * max(now - view.time, 0.0)
        found.append(rows)
    return np.concatenate(found)


def unseen_cells(memory: OccupancyMemory, body: Body, at: Motion) -> tuple[Array, float]:
    """For people to look at: the centres of those near the vehicle, and their size."""
    size = max(body.reach / 2, 0.1)
    xs, ys = ((np.arange(-12, 13) + round(middle / size)) * size for middle in (at.x, at.y))
    cells = [(x, y) for x in xs.tolist() for y in ys.tolist() if memory.sight(x, y) < SEEN]
    return np.reshape(cells, (-1, 2)), size


def _edges(view: View, reach: float) -> Array:
    """The ends of its beams, and the edges of its shadows. A beam with no reading has neither."""
    free = np.asarray(view.known)
    following = np.roll(free, -1) if view.is_round() else np.append(free[1:], free[-1])
    near, far = np.minimum(free, following), np.minimum(np.maximum(free, following), reach)
    counts = np.where((near > 0) & (near <= reach), (far - near) // _SPACING + 1, 0).astype(int)
    beams = np.repeat(np.arange(view.count), counts)
    steps = np.arange(len(beams)) - np.repeat(counts.cumsum() - counts, counts)
    ranges = near[beams] + _SPACING * steps
    points = ranges * np.exp(1j * (view.first + (beams + 0.5) * view.step))
    points += complex(view.x, view.y) + beams * complex(view.dx, view.dy)
    radii = np.where(counts[beams] > 1, _SPACING / 2, 0.0)
    return np.column_stack([points.real, points.imag, radii])
