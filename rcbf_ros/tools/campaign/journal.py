"""A campaign's records, one JSON line each, written as they finish."""

import dataclasses
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

from rcbf_ros.params.schema import ParameterError
from rcbf_ros.tools.campaign.plan import Plan
from rcbf_ros.tools.campaign.task import Record

FORMAT_VERSION = 1


class Journal:
    def __init__(self, path: Path, plan: Plan) -> None:
        self.path = path
        self._header = {"format_version": FORMAT_VERSION, **dataclasses.asdict(plan)}
        line = plan.values.get("path.file")
        self._header["centre_line"] = line and hashlib.sha256(Path(line).read_bytes()).hexdigest()

    def start(self) -> None:
        self.append(self._header)

    def append(self, record: Record) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(record) + "\n")

    def resume(self) -> Iterator[Record]:
        """What is finished. A last line that was cut short is dropped from the file."""
        if not self.path.exists():
            raise ParameterError(f"{self.path.parent}: holds no campaign to resume")
        with self.path.open("r+b") as file:
            then, now = (
                _flat(header) for header in (self._parse(file.readline(), 1), self._header)
            )
            if other := sorted(name for name in then | now if then.get(name) != now.get(name)):
                raise ParameterError(
                    f"{self.path}: cannot resume, since its {other[0]} was {then.get(other[0])}, "
                    f"and is now {now.get(other[0])}"
                )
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


def _flat(header: Record) -> Record:
    return {name: x for name, x in header.items() if name != "values"} | header.get("values", {})
