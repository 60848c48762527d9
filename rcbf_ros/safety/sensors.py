"""The range sensors on one topic, each behind its own watchdog, and how they feed the memory."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rcbf_ros.core.reason import Reason
from rcbf_ros.core.types import Array
from rcbf_ros.core.watchdog import Fault, Input
from rcbf_ros.params.sensing import MAX_SENSORS, Sensor
from rcbf_ros.world.body import Body
from rcbf_ros.world.cloud import Flattener, Travel
from rcbf_ros.world.discs import lifted
from rcbf_ros.world.dust import DustFilter
from rcbf_ros.world.memory import OccupancyMemory
from rcbf_ros.world.objects import NO_OBJECTS, Objects
from rcbf_ros.world.odometry import Odometer
from rcbf_ros.world.scan import Reader
from rcbf_ros.world.segments import mark_walls
from rcbf_ros.world.sweep import Place, Sweep
from rcbf_ros.world.tracker import Quarry, Tracker

_POSES = 9  # between which a cloud's points are placed
_UNREAD = 0.1  # of the beams; when more have no reading, it is worth saying


class Cloud(NamedTuple):
    """As float32, in the sensor's frame."""

    x: Array
    y: Array
    z: Array
    times: Array | None = None  # of each point, in s after the stamp


class _Feed:
    """One sensor."""

    def __init__(self, label: str, settings: Sensor, body: Body, quarry: Quarry | None) -> None:
        self.settings, self.heard = settings, -math.inf
        self.watchdog: Input[bool] = Input("obstacles", settings.timeout, label)
        self.reader, self.flattener = Reader(settings, body), Flattener(settings, body)
        self.dust = DustFilter() if settings.dust else None
        self.tracker = Tracker(quarry) if quarry and settings.type != "range" else None
        self.upsets = -1  # of the memory, when the tracker last took a view


class SensorTopic(Input[bool]):
    """A sensor that states no frame stands for every other frame that turns up."""

    def __init__(
        self,
        topic: str,
        sensors: list[Sensor],
        body: Body,
        odometer: Odometer,
        memory: OccupancyMemory,
        quarry: Quarry | None,
        marks_walls: bool,
    ) -> None:
        """With a `quarry`, returns that move are tracked."""
        self._quarry, self._marks_walls = quarry, marks_walls
        self._settings = {sensor.frame.lstrip("/"): sensor for sensor in sensors}
        self._body, self._odometer, self._memory = body, odometer, memory
        self.type = sensors[0].type
        super().__init__("obstacles", math.inf, topic, required=True)

    def clear(self) -> None:
        super().clear()
        self._feeds: dict[str, _Feed] = {}
        for frame in filter(None, self._settings):
            self._feed(frame)

    def copy(self, other: Input[bool]) -> None:
        assert isinstance(other, SensorTopic)
        for frame, feed in other._feeds.items():
            if frame in self._settings or "" in self._settings:
                own = self._feed(frame)
                own.watchdog.copy(feed.watchdog)
                own.reader.blindness = feed.reader.blindness
                if own.tracker and feed.tracker:
                    own.tracker, own.upsets = feed.tracker, feed.upsets

    def tracks(self, frame: str) -> Objects:
        """What moves in that sensor's latest view. A corrected pose starts every track afresh."""
        feed = self._feeds.get(frame)
        if feed and feed.tracker and feed.upsets == self._memory.upsets:
            return feed.tracker.objects
        return NO_OBJECTS

    def why_unseen(self) -> str:
        """What is wrong with the latest readings, if that leaves space unseen."""
        for feed in self._feeds.values():
            source, unread = feed.watchdog.source, feed.reader.unread
            if feed.reader.is_blind:
                return f"{source} lost its returns all at once, and is taken to be blind"
            if unread > _UNREAD:
                hint = "if that means open space, set its no_return or no_reading"
                return (
                    f"{source} has no reading on {round(unread * 10) * 10} % of its beams; {hint}"
                )
        return ""

    def has_all_of(self, stamp: float) -> bool:
        return bool(self._feeds) and all(feed.heard >= stamp for feed in self._feeds.values())

    def fault(self, now: float) -> Fault | None:
        for frame, feed in list(self._feeds.items()):
            watchdog, silent = feed.watchdog, now - feed.heard > feed.settings.timeout
            if silent and not watchdog.value and frame not in self._settings:
                del self._feeds[frame]  # it never worked, and has gone
            elif fault := watchdog.fault(now):
                return fault
            elif (self.source, frame) not in self._memory.latest:
                return self._failure("MISSING", f"no {watchdog.source} since the pose jumped")
        if "" in self._settings and len(self._feeds) < len(self._settings):  # only named ones
            return self._fault or self._failure("MISSING", f"no {self.source} has arrived")
        return self._fault

    def see(
        self,
        frame: str,
        decode: Callable[[], Sweep | Cloud],
        locate: Callable[[Sensor], Array],
        stamp: float,
        now: float,
        pause: Callable[[], None] = lambda: None,
    ) -> None:
        """`locate` finds the sensor in the fixed frame. It or `decode` may raise Fault.

        `pause` is called now and then in a long cloud. It may tick, and must bring no other input.
        """
        feed = self._feed(frame)
        self._fault, feed.heard = None, now
        try:
            feed.watchdog.check(stamp, now)
            if stamp < feed.watchdog.stamp:  # it was overtaken on its way
                return
            self._read(feed, frame, decode(), locate, stamp - feed.settings.latency, pause)
            feed.watchdog.put(True, stamp, now)
        except Fault as fault:
            feed.watchdog.reject(Fault(fault.reason, f"{self.source}: {fault}"))

    def _feed(self, frame: str) -> _Feed:
        if frame not in self._feeds:
            settings = self._settings.get(frame) or self._settings.get("")
            if settings is None:
                known = ", ".join(self._settings)
                raise Fault(Reason.UNKNOWN_FRAME, f"its frame {frame!r} is not one of {known}")
            if len(self._feeds) >= MAX_SENSORS:
                raise Fault(Reason.TOO_MANY_OBSTACLES, f"over {MAX_SENSORS} frames share it")
            label = f"{self.source} from {frame}" if frame else self.source
            self._feeds[frame] = _Feed(label, settings, self._body, self._quarry)
        return self._feeds[frame]

    def _read(
        self,
        feed: _Feed,
        frame: str,
        reading: Sweep | Cloud,
        locate: Callable[[Sensor], Array],
        stamp: float,
        pause: Callable[[], None],
    ) -> None:
        settings, key = feed.settings, (self.source, frame)
        if isinstance(reading, Sweep):
            if settings.no_return or settings.mask:
                reading = reading.decoded(settings.no_return, settings.mask)
            reading.check(settings.no_reading == "clear")
        pose = locate(settings)
        if not self._odometer.has_poses:
            raise Fault(Reason.UNKNOWN_FRAME, "no odometry has arrived to place it by")
        place = Place(pose, self._odometer.pose_at(stamp, centre=True))
        if isinstance(reading, Cloud):
            x, y, z, times = reading
            travel = self._travel(place, stamp, times) if settings.point_times else None
            reading, place = feed.flattener.flatten(x, y, z, place, pause, travel)
            reading.check(settings.no_reading == "clear")
        elif reading.duration:
            place = self._swept(place, stamp, reading.duration)
        if feed.dust:
            reading = feed.dust.clean(reading, place.sensor)
        # A sonar misses much that a laser sees, and sees glass that a laser misses.
        view, returns = feed.reader.read(reading, place, stamp)
        if feed.reader.blindness.recalled:
            self._memory.recall(key, *feed.reader.blindness.recalled)
        self._memory.put(key, view, returns, self.type == "range")
        if feed.tracker:
            if feed.upsets != self._memory.upsets:
                feed.tracker.clear()
            feed.tracker.update(view, returns)
            feed.upsets = self._memory.upsets
            if self._marks_walls:
                mark_walls(view)

    def _travel(self, place: Place, stamp: float, times: Array | None) -> Travel | None:
        """A time that is a second or more from the stamp is nonsense, and the stamp stands in."""
        if times is None or not len(times):
            return None
        times = np.where(np.abs(times) < 1, times, 0).astype(np.float32, copy=False)
        first, last = float(times.min()), float(times.max())
        if first == last == 0:
            return None
        ends = np.linspace(first, last, _POSES).tolist()
        dx, dy, turn = np.transpose([self._swept(place, stamp, end).shift for end in ends])
        steps = (times - first) * ((_POSES - 1) / max(last - first, 1e-6))
        return Travel(steps, np.column_stack([np.cos(turn), np.sin(turn), dx, dy]))

    def _swept(self, place: Place, start: float, duration: float) -> Place:
        x, y, yaw = place.vehicle
        after = self._odometer.pose_at(start + duration, centre=True, beyond=abs(duration))
        turn, eye = math.remainder(after[2] - yaw, math.tau), place.sensor[:, 3]
        moved = lifted(after[0], after[1], turn) @ (eye - (x, y, 0, 0)) - eye
        return place._replace(shift=(moved[0], moved[1], turn))
