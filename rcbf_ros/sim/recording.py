"""What the writer and the readers of a bag must agree on."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rosbags.typesys.store import Typestore

PARAMS_IN_BAG = "params.yaml"  # the filter's, in a bag that the simulator recorded
_MAX_SPARE = 64


def decode(store: "Typestore", data: bytes, kind: str) -> tuple[Any, bytes]:
    """The message, and its bytes. rclpy can leave four spare ones for each empty array."""
    from rosbags.serde import SerdeError

    for _ in range(_MAX_SPARE):
        try:
            return store.deserialize_cdr(data, kind), data
        except SerdeError as error:
            if "size mismatch" not in str(error):
                raise
            data = data[:-4]
    return store.deserialize_cdr(data, kind), data
