"""Bags as another stack would leave them, written with none of the product's code."""

import dataclasses

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

STORE = get_typestore(Stores.ROS2_JAZZY)
DRIVE = "other_msgs/msg/Drive"  # installed nowhere
STORE.register(get_types_from_msg("std_msgs/Header header\nfloat32 steer\nfloat32 speed", DRIVE))
_DTYPES = {"float32": np.float32, "float64": np.float64}


def blank(kind):
    def default(shape, detail):
        match shape.name:
            case "NAME":
                return blank(detail)
            case "BASE":
                return "" if detail[0] == "string" else 0
        (element, what), size = detail
        dtype = _DTYPES.get(what[0]) if element.name == "BASE" else None
        return np.zeros(size, dtype) if dtype else []

    return STORE.types[kind](**{name: default(*spec) for name, spec in STORE.fielddefs[kind][1]})


def message(kind, stamp=None, **values):
    """A double underscore in a name stands for a dot."""
    made = blank(kind)
    if stamp is not None:
        values |= {"header__stamp__sec": int(stamp), "header__stamp__nanosec": int(stamp % 1 * 1e9)}
    for name, value in values.items():
        *parents, last = name.split("__")
        owner = made
        for parent in parents:
            owner = getattr(owner, parent)
        assert last in {field.name for field in dataclasses.fields(owner)}
        setattr(owner, last, value)
    return made


def write(folder, events, storage="MCAP"):
    """`events` has (topic, time, message), in order of time."""
    with Writer(folder, version=8, storage_plugin=StoragePlugin[storage]) as writer:
        connections = {}
        for topic, time, made in events:
            kind = made.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=STORE)
            writer.write(connections[topic], round(time * 1e9), STORE.serialize_cdr(made, kind))
    return folder
