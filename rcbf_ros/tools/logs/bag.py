"""A ROS 2 bag, MCAP or SQLite, as a folder or as one of its files."""

import contextlib
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.rosbag2.storage_mcap import McapReader
from rosbags.typesys import Stores, get_typestore

from rcbf_ros.params.files import MAX_YAML_BYTES, parse_yaml, read_text
from rcbf_ros.sim.recording import decode
from rcbf_ros.tools.logs import BAG_SUFFIXES
from rcbf_ros.tools.logs.signal import LogError

# How a topic's name stands in the file. SQLite runs it together with its type.
_TOPIC = {
    ".mcap": re.compile(rb"(/[\w/]{1,255})\x03\0\0\0cdr"),
    ".db3": re.compile(rb"(/[\w/]{1,255}?/msg/\w+?)cdr"),
}


class Bag:
    """Messages have the fields of their ROS types, whether or not those are installed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        whole = not path.is_dir() or (path / "metadata.yaml").exists()
        with self._reading():
            # Bags from before Iron hold no definitions of their types.
            self._reader = AnyReader(
                [path] if whole else self._files(),
                default_typestore=get_typestore(Stores.ROS2_JAZZY),
            )
            self._reader.open()
        self._topics = {
            name: (str(topic.msgtype), topic.msgcount)
            for name, topic in self._reader.topics.items()
        }
        self.types = {name: kind for name, (kind, count) in self._topics.items() if count}

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *_: object) -> None:
        self._reader.close()

    def count(self, topics: Collection[str]) -> int:
        return sum(self._topics[topic][1] for topic in topics)

    def find(self, name: str) -> str | None:
        """The topic of this name, or the only one that has it in some namespace."""
        name = f"/{name.lstrip('/')}"
        found = [name] if name in self.types else [t for t in self.types if t.endswith(name)]
        if len(found) > 1:
            raise LogError(f"{self.path}: {name[1:]} could be any of {', '.join(found)}")
        return found[0] if found else None

    def missing(self, name: str, remedy: str) -> LogError:
        return LogError(f"{self.path}: no messages on {name}; {remedy}. {_listing(self._topics)}")

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """The topic, the time at which it was recorded, and the message; in that time's order."""
        reader = self._reader
        connections = [c for c in reader.connections if c.topic in topics]
        if unknown := {c.msgtype for c in connections} - reader.typestore.fielddefs.keys():
            raise LogError(
                f"{self.path}: holds no definition of {min(unknown)}; "
                "rewrite it with `ros2 bag convert` where that type is installed"
            )
        with self._reading():
            for connection, time, data in reader.messages(connections):
                yield (
                    connection.topic,
                    time * 1e-9,
                    decode(reader.typestore, data, connection.msgtype)[0],
                )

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
        except Exception as error:  # damage surfaces as whatever the storage's library raises
            files = ", ".join(f"{f.name} ({f.stat().st_size} bytes)" for f in self._files())
            raise LogError(
                f"{self.path}: is truncated or damaged ({str(error).rstrip('.')}). "
                f"Files: {files or 'none'}. {_listing(self._salvage())}\n"
                "`mcap recover`, or `.recover` in sqlite3, saves what is left."
            ) from None

    def _salvage(self) -> dict[str, tuple[str, int | None]]:
        """What a damaged bag still says of its topics."""
        with contextlib.suppress(KeyError, TypeError):
            listed = self._metadata()["topics_with_message_count"]
            return {
                x["topic_metadata"]["name"]: (x["topic_metadata"]["type"], x["message_count"])
                for x in listed
            }
        found: dict[str, tuple[str, int | None]] = {}
        for file in self._files():
            with file.open("rb") as stream:
                names = _TOPIC[file.suffix].findall(stream.read(1 << 22))
                found |= {name.decode(): ("", None) for name in names}
                reader = McapReader(file)  # for compressed chunks
                reader.bio, reader.data_start, reader.data_end = stream, 8, file.stat().st_size
                with contextlib.suppress(Exception):  # it scans up to the damage
                    reader.meta_scan()
                found |= {c.topic: (c.msgtype, None) for c in reader.connections}
        return found


def _listing(topics: dict[str, Any]) -> str:
    lines = [
        f"\n  {name}  {kind}  {'' if count is None else f'{count} messages'}".rstrip()
        for name, (kind, count) in sorted(topics.items())
    ]
    return f"Its topics:{''.join(lines)}" if lines else "No topic can be made out in it."
