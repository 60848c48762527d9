"""A ROS 2 bag, MCAP or SQLite, as a folder or as one of its files; or a ROS 1 bag."""

import contextlib
import heapq
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rosbags import rosbag1, rosbag2
from rosbags.rosbag2.reader import zstd  # type: ignore[attr-defined,unused-ignore]
from rosbags.rosbag2.storage_mcap import McapReader

from rcbf_ros.params.files import MAX_YAML_BYTES, parse_yaml
from rcbf_ros.params.text import read_text
from rcbf_ros.sim.recording import decode
from rcbf_ros.tools.logs import BAG_SUFFIXES
from rcbf_ros.tools.logs.definitions import store_for
from rcbf_ros.tools.logs.signal import LogError

# How a topic's name stands in the file. SQLite runs it together with its type.
_TOPIC_NAME = {
    ".mcap": re.compile(rb"(/[\w/]{1,255})\x03\0\0\0cdr"),
    ".db3": re.compile(rb"(/[\w/]{1,255}?/msg/\w+?)cdr"),
}
_SEARCHED = 4 << 20  # bytes at the start of a damaged file, for those names
_MCAP_MAGIC = 8  # bytes before the first record


class _Topic(NamedTuple):
    """Of a damaged bag, either may be unknown."""

    type: str = ""
    messages: int | None = None


class Bag:
    """Messages have the fields of their ROS types, whether or not those are installed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        whole = (path / "metadata.yaml").exists() or not path.is_dir()
        with contextlib.ExitStack() as stack, self._reading():
            self._readers = [
                self._open(file, stack) for file in ([path] if whole else self._files())
            ]
            self._stack = stack.pop_all()
        self._counts: Counter[str] = Counter()
        types = {}
        for connection in (c for reader in self._readers for c in reader.connections):
            name = _absolute(connection.topic)
            types[name] = connection.msgtype
            self._counts[name] += connection.msgcount
        self._topics = {name: _Topic(kind, self._counts[name]) for name, kind in types.items()}
        self.types = {name: kind for name, kind in types.items() if self._counts[name]}

    @staticmethod
    def _open(file: Path, stack: contextlib.ExitStack) -> Any:
        if file.suffix == ".zstd":
            plain = Path(stack.enter_context(tempfile.TemporaryDirectory()), file.stem)
            with zstd.open(file) as packed, plain.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            file = plain
        old = file.suffix == ".bag" and file.is_file()
        reader: Any = rosbag1.Reader(file) if old else rosbag2.Reader(file)
        return stack.enter_context(reader)

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def count(self, topics: Collection[str]) -> int:
        return sum(self._counts[topic] for topic in topics)

    def find(self, name: str) -> str | None:
        """The topic of this name, or the only one that has it in some namespace."""
        name = _absolute(name)
        found = [name] if name in self.types else [t for t in self.types if t.endswith(name)]
        if len(found) > 1:
            raise LogError(f"{self.path}: {name[1:]} could be any of {', '.join(found)}")
        return found[0] if found else None

    def missing(self, name: str, remedy: str) -> LogError:
        return LogError(f"{self.path}: no messages on {name}; {remedy}. {_listing(self._topics)}")

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """The topic, the time at which it was recorded, and the message; in that time's order."""
        read: Counter[str] = Counter()
        with self._reading():
            streams = [self._stream(reader, topics) for reader in self._readers]
            for topic, time, message in heapq.merge(*streams, key=_recorded_at):
                read[topic] += 1
                yield topic, time, message
        for topic in topics:
            if read[topic] < self.count([topic]):
                raise LogError(
                    f"{self.path}: says that {topic} has {self.count([topic])} messages, but only "
                    f"{read[topic]} could be read; `ros2 bag reindex` mends its metadata.yaml"
                )

    def _stream(self, reader: Any, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        wanted = [c for c in reader.connections if _absolute(c.topic) in topics]
        stores = {(c.topic, c.msgtype): store_for(c) for c in wanted}
        for (_, kind), store in stores.items():
            if kind not in store.fielddefs:
                raise LogError(
                    f"{self.path}: holds no definition of {kind}; "
                    "rewrite it with `ros2 bag convert` where that type is installed"
                )
        # A topic whose QoS differs between metadata.yaml and a file would be left out of that file.
        files = getattr(getattr(reader, "storage", None), "storages", [])
        stored = [c for file in files for c in file.connections]
        wanted += [c._replace(ext=s.ext) for c in wanted for s in stored if s.topic == c.topic]
        for c, time, data in reader.messages(wanted) if wanted else ():
            store = stores[c.topic, c.msgtype]
            if isinstance(reader, rosbag1.Reader):
                yield _absolute(c.topic), time * 1e-9, store.deserialize_ros1(data, c.msgtype)
            else:
                yield _absolute(c.topic), time * 1e-9, decode(store, data, c.msgtype)[0]

    def _files(self) -> list[Path]:
        files = self.path.iterdir() if self.path.is_dir() else [self.path]
        return sorted(file for file in files if file.suffix in BAG_SUFFIXES)

    def _metadata(self) -> dict[str, Any]:
        folder = self.path if self.path.is_dir() else self.path.parent
        try:
            tree = parse_yaml(read_text(folder / "metadata.yaml", MAX_YAML_BYTES))
            metadata = tree["rosbag2_bagfile_information"]
            own = self.path.is_dir() or self.path.name in metadata["relative_file_paths"]
        except (ValueError, TypeError, KeyError):
            return {}
        return metadata if own else {}

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except LogError:
            raise
        except Exception as error:  # damage surfaces as whatever the storage's library raises
            files = ", ".join(f"{f.name} ({f.stat().st_size} bytes)" for f in self._files())
            raise LogError(
                f"{self.path}: is truncated or damaged ({str(error).rstrip('.')}). "
                f"Files: {files or 'none'}. {_listing(self._salvage())}\n"
                "`mcap recover`, or `.recover` in sqlite3, saves what is left."
            ) from None

    def _salvage(self) -> dict[str, _Topic]:
        """What a damaged bag still says of its topics."""
        with contextlib.suppress(KeyError, TypeError):
            listed = self._metadata()["topics_with_message_count"]
            return {
                x["topic_metadata"]["name"]: _Topic(x["topic_metadata"]["type"], x["message_count"])
                for x in listed
            }
        found: dict[str, _Topic] = {}
        for file in (file for file in self._files() if file.suffix in _TOPIC_NAME):
            with file.open("rb") as stream:
                names = _TOPIC_NAME[file.suffix].findall(stream.read(_SEARCHED))
                found |= {name.decode(): _Topic() for name in names}
                reader = McapReader(file)  # for compressed chunks
                reader.bio = stream
                reader.data_start, reader.data_end = _MCAP_MAGIC, file.stat().st_size
                with contextlib.suppress(Exception):  # it scans up to the damage
                    reader.meta_scan()
                found |= {c.topic: _Topic(c.msgtype) for c in reader.connections}
        return found


def _recorded_at(event: tuple[str, float, object]) -> float:
    _, time, _ = event
    return time


def _absolute(topic: str) -> str:
    return f"/{topic.lstrip('/')}"


def _listing(topics: Mapping[str, _Topic]) -> str:
    lines = [
        f"\n  {name}  {kind}  {'' if count is None else f'{count} messages'}".rstrip()
        for name, (kind, count) in sorted(topics.items())
    ]
    return f"Its topics:{''.join(lines)}" if lines else "No topic can be made out in it."
