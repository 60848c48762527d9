"""Signals from the fields of a bag's messages."""

import dataclasses
import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from rcbf_ros.tools.logs.bag import Bag
from rcbf_ros.tools.logs.signal import MAX_SAMPLES, LogError, Request, Signal, make_signal


def read_topics(bag: Bag, requests: Sequence[Request], recorded: bool) -> list[Signal]:
    """Timed by their own stamps if all have one, unless `recorded` asks for the bag's times."""
    places = []
    for request in requests:
        name, field = (request.source, request.name) if request.source else (request.name, "")
        if (topic := bag.find(name)) is None:
            raise bag.missing(name, f"give {request.option} as TOPIC:FIELD")
        if bag.count([topic]) > MAX_SAMPLES:
            raise LogError(f"{topic}: more messages than the limit of {MAX_SAMPLES}")
        places.append((topic, field))

    readers: dict[int, Callable[[Any], float]] = {}
    rows = [array("d") for _ in requests]
    for topic, time, message in bag.messages({topic for topic, _ in places}):
        for k, (wanted, field) in enumerate(places):
            if wanted == topic:
                if k not in readers:
                    readers[k] = field_reader(message, topic, field, requests[k].option)
                rows[k].extend((time, stamp_of(message), readers[k](message)))

    logged = [np.frombuffer(row).reshape(-1, 3).T for row in rows]
    stamped = not recorded and all(stamps.all() for _, stamps, _ in logged)
    signals = []
    for place, request, (times, stamps, values) in zip(places, requests, logged, strict=True):
        label = ":".join(filter(None, place))
        signals.append(make_signal(label, stamps if stamped else times, values * request.factor()))
    return signals


def stamp_of(message: Any) -> float:
    """In a header or bare; zero if it has none."""
    stamp = getattr(getattr(message, "header", message), "stamp", None)
    return stamp.sec + stamp.nanosec * 1e-9 if stamp else 0.0


def field_reader(message: Any, topic: str, field: str, option: str) -> Callable[[Any], float]:
    """`name.3` is an element of an array. The field may be left out if there is only one."""
    known = list(_numbers(message, ""))
    field = field or (known[0] if len(known) == 1 else "")
    array_name, _, index = field.rpartition(".")
    if index.isdigit() and f"{array_name}.0" in known:
        items, k = attrgetter(array_name), int(index)
        return lambda m: float(items(m)[k]) if k < len(items(m)) else math.nan
    if field not in known:
        got = f"the field {field!r}" if field else "no field"
        raise LogError(f"{option}: got {got} of {topic}, expected one of {', '.join(known)}")
    return attrgetter(field)


def _numbers(message: Any, prefix: str) -> Iterator[str]:
    for name in (field.name for field in dataclasses.fields(message)):
        value = getattr(message, name)
        if name in ("header", "stamp") or name.isupper():
            continue
        if dataclasses.is_dataclass(value):
            yield from _numbers(value, f"{prefix}{name}.")
        elif isinstance(value, int | float):
            yield prefix + name
        elif isinstance(value, np.ndarray):
            yield f"{prefix}{name}.0"
