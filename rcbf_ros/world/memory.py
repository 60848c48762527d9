"""The occupancy memory: what is occupied, what was seen to be free, and the rest.

Each sensor has its latest view, and the returns of that. When the next comes, the returns that it
does not clear are remembered, and now and then the old view is kept too. A place is seen if any
view shows it. All that is kept grows less sure as the odometry drifts.
"""

import math
from collections.abc import Hashable

import numpy as np

from rcbf_ros.core.types import Array
from rcbf_ros.params.sensing import Memory
from rcbf_ros.world.body import Body
from rcbf_ros.world.sight import SEEN
from rcbf_ros.world.view import View

MAX_RETURNS, MAX_VIEWS = 4000, 128  # that are remembered
_X, _Y, _RADIUS, _Z, _TIME, _DRIVEN, _TURNED, _OWNER = range(8)  # of a remembered return
_KEEP_TURN = 0.25  # rad between the views that are kept
_SAME = 0.01  # m by which a return may stick out of a remembered one, and be the same
_RENEWAL = 0.5  # s between tries at moving the starting footprint
_VAGUE = 0.5  # m; a view that may be further off shows nothing


class OccupancyMemory:
    def __init__(
        self, settings: Memory, body: Body, margin: float, leeway: float, speed: float
    ) -> None:
        """The body keeps `margin` from the unseen, where things may move at up to `speed`.

        The *starting footprint* is the body where it first stands, grown by the margin and by
        `leeway`. It counts as seen, or a blind corner could not move at all. It moves along with
        the vehicle only to a place where all of it has been seen, so nothing can inch onward.
        """
        self._time, self._range, self._drift = settings.time, settings.range, settings.drift
        self._body, self._margin, self._speed = body, margin, speed
        self._leeway, self._tried = leeway, -math.inf
        self._rim = body.rim(max(body.reach / 8, 0.02), margin + leeway)
        self._spacing = max(0.25, body.reach / 2, settings.range / 64)
        self._rows, self._count = np.empty((MAX_RETURNS, 8)), 0
        self.latest: dict[Hashable, tuple[View, Array]] = {}
        self._former: dict[Hashable, View] = {}  # the latest views from before a jump
        self._owners: dict[Hashable, int] = {}
        self._kept: list[tuple[Hashable, View]] = []  # oldest first
        self.views: list[View] = []  # all that count, newest first
        self.driven = self.turned = 0.0  # by the vehicle, ever
        self.upsets = 0  # how often it has been cleared or moved
        self._start = View(0, 0.0, 0.0, -np.inf)  # it has no beams, only the body's place
        self._x = self._y = self._sin = self._now = 0.0
        self._cos = 1.0

    def clear(self) -> None:
        self._count, self.latest, self._kept, self.views = 0, {}, [], []
        self._former, self._start.time = {}, -np.inf
        self.upsets += 1

    def keep_only_overlooked(self) -> None:
        """Clear all but the returns below a cloud's lowest ray, which it could not see again."""
        rows = np.asarray(self._rows)[: self._count]
        is_kept = np.zeros(self._count, bool)
        views = self._former | {sensor: entry[0] for sensor, entry in self.latest.items()}
        for view in views.values():
            for k, row in enumerate(rows.tolist()):
                is_kept[k] |= view.overlooks(row[_X], row[_Y], row[_Z])
        self.clear()
        self._count, self._former = int(is_kept.sum()), views
        rows[: self._count] = rows[is_kept]

    def copy(self, other: "OccupancyMemory") -> None:
        self._rows, self._count, self._kept = other._rows, other._count, other._kept
        self.latest, self.driven, self.turned = other.latest, other.driven, other.turned
        self._start, self._owners = other._start, other._owners
        self._former, self.upsets = other._former, other.upsets

    def put(self, sensor: Hashable, view: View, returns: Array, private: bool) -> None:
        """A `private` sensor clears no other's returns, and no other clears its own."""
        view.owner = self._owners.setdefault(sensor, len(self._owners) + 1) if private else 0
        view.driven, view.turned, count = self.driven, self.turned, 0
        self._former.pop(sensor, None)
        for k in range(self._count):
            x, y = self._rows[k, _X], self._rows[k, _Y]
            radius, z = self._rows[k, _RADIUS], self._rows[k, _Z]
            age = view.time - self._rows[k, _TIME]
            if age > self._time or not self._is_near(x, y, view):
                continue
            if age > self._time / 2 and view.overlooks(x, y, z):  # forgotten, it would look free
                self._rows[k, _TIME] = view.time
            if not (self._rows[k, _OWNER] == view.owner and view.clears(x, y, radius, z)):
                for column in range(8):
                    self._rows[count, column] = self._rows[k, column]
                count += 1
        self._count = count
        if sensor in self.latest and self._time > 0:
            old, discs = self.latest[sensor]
            self._keep(sensor, old)
            self._remember(old, _lasting(old, discs), view)
        self.latest[sensor] = view, returns

    def recall(self, sensor: Hashable, view: View, returns: Array) -> None:
        """All that this sensor has shown since that view was false. Its next one follows that."""
        self._kept = [(name, x) for name, x in self._kept if name != sensor or x.time < view.time]
        self.latest[sensor] = view, returns

    def move(self, x: float, y: float, yaw: float) -> None:
        """The odometry was corrected: turn all of it about the origin, and then shift it."""
        cos, sin, self.upsets = math.cos(yaw), math.sin(yaw), self.upsets + 1
        for rows in (np.asarray(self._rows)[: self._count], *[r for _, r in self.latest.values()]):
            rows[:, :2] = rows[:, :2] @ [[cos, sin], [-sin, cos]] + (x, y)
        latest = [view for view, _ in self.latest.values()] + list(self._former.values())
        for view in (self._start, *latest, *[view for _, view in self._kept]):
            view.move(cos, sin, x, y)

    def prepare(self, x: float, y: float, yaw: float, now: float) -> None:
        """For a tick on which the vehicle is here."""
        self._x, self._y, self._cos, self._sin, self._now = x, y, math.cos(yaw), math.sin(yaw), now
        self.views, kept = [view for view, _ in self.latest.values()], []
        for entry in self._kept:
            view = entry[1]
            away = math.sqrt((view.x - x) * (view.x - x) + (view.y - y) * (view.y - y))
            view.limit = self._range / 2
            view.error = self._error_bound(view.driven, view.turned, away + self._body.reach)
            view.error += self._speed * (now - view.time)
            if away <= view.limit and now - view.time <= self._time and view.error < _VAGUE:
                kept.append(entry)
        self._kept = kept
        self.views += [entry[1] for entry in reversed(kept)]

        start = self._start
        start.error = self._error_bound(start.driven, start.turned, self._body.reach) - self._leeway
        if start.time == -math.inf or self._may_renew(now):
            start.body_x, start.body_y, start.body_yaw, start.time = x, y, yaw, now
            start.driven, start.turned, start.error = self.driven, self.turned, -self._leeway

    def _may_renew(self, now: float) -> bool:
        """Whether all of a starting footprint at the present place has been seen."""
        if 0 <= now - self._tried < _RENEWAL:
            return False
        self._tried = now
        for k in range(len(self._rim)):
            x = self._x + self._rim[k, 0] * self._cos - self._rim[k, 1] * self._sin
            y = self._y + self._rim[k, 0] * self._sin + self._rim[k, 1] * self._cos
            if self.sight(x, y) < SEEN:
                return False
        return True

    def sight(self, x: float, y: float) -> int:
        """UNSEEN, PRESUMED or SEEN. The margin round where the body is or was counts as seen."""
        best = 0
        for view in self.views:
            best = max(best, view.sight(x, y))
            if best == SEEN:
                return best
        if self._body.covers(x - self._x, y - self._y, self._cos, self._sin, self._margin + 1e-6):
            return SEEN
        for view in self.views:
            if self._stood_on(view, x, y):
                return SEEN
        return SEEN if self._stood_on(self._start, x, y) else best

    def sight_of(self, points: Array) -> int:
        """The worst of these rows of (x, y)."""
        level = SEEN
        for k in range(len(points)):
            level = min(level, self.sight(points[k, 0], points[k, 1]))
            if level == 0:
                break
        return level

    def _stood_on(self, view: View, x: float, y: float) -> bool:
        dx, dy = x - view.body_x, y - view.body_y
        if abs(dx) + abs(dy) > 2 * (self._body.reach + self._margin + self._leeway):
            return False
        cos, sin = math.cos(view.body_yaw), math.sin(view.body_yaw)
        return self._body.covers(dx, dy, cos, sin, self._margin - view.error)

    def remembered(self, reach: float) -> Array:
        """Rows of (x, y, radius, how far off it may be by now), within this of the vehicle."""
        found, count = np.empty((self._count, 4)), 0
        rows = found
        for k in range(self._count):
            x, y, radius = self._rows[k, _X], self._rows[k, _Y], self._rows[k, _RADIUS]
            away = math.sqrt((x - self._x) * (x - self._x) + (y - self._y) * (y - self._y))
            if away - radius <= reach and self._now - self._rows[k, _TIME] <= self._time:
                rows[count, 0], rows[count, 1], rows[count, 2] = x, y, radius
                rows[count, 3] = self._error_bound(
                    self._rows[k, _DRIVEN], self._rows[k, _TURNED], away
                )
                count += 1
        return found[:count]

    def _error_bound(self, driven: float, turned: float, away: float) -> float:
        return self._drift * (self.driven - driven + (self.turned - turned) * away)

    def _is_near(self, x: float, y: float, view: View) -> bool:
        dx, dy = x - view.x, y - view.y
        return dx * dx + dy * dy <= self._range * self._range

    def _keep(self, sensor: Hashable, view: View) -> None:
        for name, last in reversed(self._kept):
            if name == sensor:
                moved = math.hypot(view.body_x - last.body_x, view.body_y - last.body_y)
                turned = abs(math.remainder(view.first - last.first, math.tau))
                stale = view.time - last.time > self._time / 4 or last.error > _VAGUE / 4
                if moved < self._spacing and turned < _KEEP_TURN and not stale:
                    return
                break
        self._kept.append((sensor, view))
        del self._kept[: max(len(self._kept) - MAX_VIEWS, 0)]

    def _remember(self, old: View, discs: Array, view: View) -> None:
        for k in range(len(discs)):
            x, y, radius, z = discs[k, 0], discs[k, 1], discs[k, 2], discs[k, 3]
            if not self._is_near(x, y, view) or view.clears(x, y, radius, z):
                continue
            row = self._covering(x, y, radius, z, view.owner)
            if row < 0:
                if self._count == len(self._rows):
                    self._make_room(view)
                row, self._count = self._count, self._count + 1
                self._rows[row, _X], self._rows[row, _Y] = x, y
                self._rows[row, _RADIUS], self._rows[row, _Z] = radius, z
                self._rows[row, _OWNER] = view.owner
            self._rows[row, _TIME] = old.time
            self._rows[row, _DRIVEN], self._rows[row, _TURNED] = old.driven, old.turned

    def _covering(self, x: float, y: float, radius: float, z: float, owner: int) -> int:
        for k in range(self._count - 1, -1, -1):
            room = self._rows[k, _RADIUS] + _SAME - radius
            dx, dy = self._rows[k, _X] - x, self._rows[k, _Y] - y
            if (
                dx * dx + dy * dy <= room * abs(room)
                and abs(self._rows[k, _Z] - z) < 5 * _SAME
                and self._rows[k, _OWNER] == owner
            ):
                return k
        return -1

    def _make_room(self, view: View) -> None:
        """Drop the further half, and the views that might call their places free."""
        rows = np.asarray(self._rows)
        away = np.hypot(rows[:, _X] - view.x, rows[:, _Y] - view.y)
        order, self._count = away.argsort(), len(rows) // 2
        newest = rows[order[self._count :], _TIME].max()
        rows[: self._count] = rows[np.sort(order[: self._count])]
        self._kept = [entry for entry in self._kept if entry[1].time >= newest]


def _lasting(view: View, discs: Array) -> Array:
    """Those that do not move. A cloud's lowest ring only seems to, as it slides over a low box."""
    if view.transient is None:
        return discs
    is_kept = ~view.transient
    for k in view.transient.nonzero()[0].tolist():
        is_kept[k] = view.overlooks(discs[k, 0], discs[k, 1], discs[k, 3])
    return discs[is_kept]
