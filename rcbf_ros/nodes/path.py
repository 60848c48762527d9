"""The points of a serialised path, with no Python object for each."""

import struct
from array import array
from typing import Any

import numpy as np
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message

from rcbf_ros.core.types import Array
from rcbf_ros.nodes import stacks

# Little-endian CDR. Each number is aligned to its size, counted from the end of this preamble.
_ENCODING, _PREAMBLE = b"\0\1", 4
_STAMP, _POSE = 8, 56  # bytes
_COUNT, _XY = struct.Struct("<I"), struct.Struct("<2d")


def unpack_path(data: bytes, kind: Any, limit: int) -> tuple[str, Array]:
    """Its frame, and rows of (x, y, left, right).

    As a message, 100,000 poses would take seconds to build, and more memory than the whole node.
    """
    if kind is not Path or not data.startswith(_ENCODING):
        message = deserialize_message(data, kind)
        return message.header.frame_id, stacks.read_path(message, limit)
    body = memoryview(data)[_PREAMBLE:]
    at = _past_header(body, 0)
    frame = bytes(body[_STAMP + _COUNT.size : at]).rstrip(b"\0").decode()
    at += -at % _COUNT.size
    (count,), at, values = _COUNT.unpack_from(body, at), at + _COUNT.size, array("d")
    stacks.check_length(count, limit)
    for _ in range(count):
        at = _past_header(body, at)
        at += -at % 8
        values.extend(_XY.unpack_from(body, at))
        at += _POSE
    return frame, np.column_stack([np.reshape(values, (-1, 2)), np.full((count, 2), np.inf)])


def _past_header(body: memoryview, at: int) -> int:
    (letters,) = _COUNT.unpack_from(body, at + _STAMP)
    return at + _STAMP + _COUNT.size + letters
