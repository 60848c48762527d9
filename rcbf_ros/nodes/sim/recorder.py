"""Writes ROS messages to an MCAP bag, with the definitions of their types."""

import re
import shutil
from pathlib import Path
from typing import Any

from rclpy.serialization import serialize_message
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from rcbf_ros.nodes.fields import message_type, type_name
from rcbf_ros.sim.parameters import Recording
from rcbf_ros.sim.recording import PARAMS_IN_BAG, decode

_PRIMITIVES = {"double": "float64", "float": "float32", "boolean": "bool", "octet": "byte"}


class Recorder:
    def __init__(self, settings: Recording) -> None:
        self._writer = Writer(settings.folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.open()
        if settings.params:
            shutil.copyfile(settings.params, Path(settings.folder, PARAMS_IN_BAG))
        self._types = get_typestore(Stores.EMPTY)
        self._connections: dict[str, Any] = {}

    def declare(self, topic: str, kind: Any) -> None:
        """Before the run, since it takes a while."""
        self._define(kind)
        self._connections[topic] = self._writer.add_connection(
            f"/{topic}", type_name(kind), typestore=self._types
        )

    def write(self, topic: str, time: float, message: Any) -> None:
        connection = self._connections[topic]
        _, data = decode(self._types, serialize_message(message), connection.msgtype)
        self._writer.write(connection, round(time * 1e9), data)

    def close(self) -> None:
        self._writer.close()

    def _define(self, kind: Any) -> None:
        """From the class itself, since not every installation has the .msg files."""
        if type_name(kind) in self._types.fielddefs:
            return
        lines = []
        for name, spelt in kind.get_fields_and_field_types().items():
            spelt = re.sub(r"string<(\d+)>", r"string<=\1", spelt)
            spelt = re.sub(r"sequence<(.+), *(\d+)>", r"\1[<=\2]", spelt)
            spelt = re.sub(r"sequence<(.+)>", r"\1[]", spelt)
            element, bracket, size = spelt.partition("[")
            if "/" in element:
                self._define(message_type(element, "record"))
            lines.append(f"{_PRIMITIVES.get(element, element)}{bracket}{size} {name}")
        self._types.register(get_types_from_msg("\n".join(lines), type_name(kind)))
