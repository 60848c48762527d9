"""A campaign's records, one JSON line each, written as they finish."""

import dataclasses
import json
from collections.abc import Iterator
from pathlib import Path

from rcbf_ros.campaign.plan import Plan, Record
from rcbf_ros.params.schema import ParameterError

FORMAT_VERSION = 1


class Journal:
    def __init__(self, path: Path, plan: Plan) -> None:
        self.path = path
        self._header = {"format_version": FORMAT_VERSION, **dataclasses.asdict(plan)}

    def start(self) -> None:
        self.append(self._header)

    def append(self, record: Record) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(record) + "\n")

    def resume(self) -> Iterator[Record]:
        """What is finished. A last line that was cut short is dropped from the file."""
        with self.path.open("r+b") as file:
            first = self._parse(file.readline(), 1)
            if other := [name for name, x in self._header.items() if first.get(name) != x]:
                what = {"values": "parameters"}.get(other[0], other[0])
                raise ParameterError(f"{self.path}: cannot resume; it differs in its {what}")
            for number, line in enumerate(iter(file.readline, b""), 2):
                if line.endswith(b"\n"):
                    yield self._parse(line, number)
                else:
                    file.truncate(file.tell() - len(line))

    def _parse(self, line: bytes, number: int) -> Record:
        try:
            record = dict(json.loads(line))
            if number == 1 or record["task"]:
                return record
        except (ValueError, TypeError, KeyError):
            pass
        raise ParameterError(f"{self.path}: line {number} is not a campaign's record")
