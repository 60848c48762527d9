"""A campaign's records, one JSON line each, written as they finish."""

import codecs
import dataclasses
import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from rcbf_ros.params.schema import ParameterError
from rcbf_ros.params.text import encoding_of
from rcbf_ros.tools.campaign.plan import Plan
from rcbf_ros.tools.campaign.stored import check_record
from rcbf_ros.tools.campaign.task import Record

FORMAT_VERSION = 1
_QUOTED = 40  # characters of a line, in a message


class Journal:
    def __init__(self, path: Path, plan: Plan) -> None:
        self.path = path
        self._header = {"format_version": FORMAT_VERSION, **dataclasses.asdict(plan)}
        del self._header["traffic"]
        self._traffic = plan.traffic
        line = plan.values.get("path.file")
        self._header["centre_line"] = line and hashlib.sha256(Path(line).read_bytes()).hexdigest()

    def start(self) -> None:
        self.append(self._header | {"traffic": self._traffic})

    def has_traffic(self) -> bool:
        """As the stored plan says. A journal from before such runs does not say."""
        with suppress(OSError, ValueError, RecursionError), self.path.open("rb") as file:
            lines = (line for chunk in file for line in chunk.splitlines() if line.strip())
            header = json.loads(next(lines, b""))
            return isinstance(header, dict) and header.get("traffic") is True
        return False

    def append(self, record: Record) -> None:
        with self.path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(record) + "\n")

    def resume(self) -> Iterator[Record]:
        """What is finished. A last line that was cut short is dropped from the file."""
        if not self.path.exists():
            raise ParameterError(f"{self.path.parent}: holds no campaign to resume")
        entries = self._entries()
        if (first := next(entries, None)) is None:
            raise ParameterError(f"{self.path}: is empty, so it holds no campaign to resume")
        self._check_header(*first)
        for number, record in entries:
            try:
                check_record(record)
            except ValueError as error:
                raise self._damaged(number, str(error)) from None
            yield record

    def _entries(self) -> Iterator[tuple[int, Record]]:
        """With their line numbers. Once all are taken, the file is ready to be appended to."""
        with self.path.open("r+b") as file:
            if encoding_of(file.peek(2)) != "utf-8-sig":  # records are appended in UTF-8
                raise ParameterError(f"{self.path}: is not UTF-8; save it as UTF-8")
            lines = (line for chunk in file for line in chunk.splitlines(keepends=True))
            ended, has_header = True, False
            for number, line in enumerate(lines, 1):
                ended = line.endswith((b"\n", b"\r"))
                if not line.removeprefix(codecs.BOM_UTF8).strip():
                    continue
                try:
                    entry = json.loads(line)
                except (ValueError, RecursionError):
                    if has_header and not ended:
                        file.truncate(file.tell() - len(line))
                        return
                    entry = None
                if not isinstance(entry, dict):
                    shown = line.decode(errors="replace").strip()[:_QUOTED]
                    raise self._damaged(number, f"expected a whole JSON object, got {shown!r}")
                yield number, entry
                has_header = True
            if has_header and not ended:
                file.write(b"\n")

    def _check_header(self, number: int, header: Record) -> None:
        if not isinstance(header.get("values"), dict):
            raise self._damaged(number, "expected the plan, with its `values`")
        then, now = _flat(header), _flat(self._header)
        then.pop("traffic", None)
        for name in sorted(then | now):
            if then.get(name) != now.get(name):
                raise ParameterError(
                    f"{self.path}: cannot resume, since its {name} was {then.get(name)!r}, "
                    f"and is now {now.get(name)!r}"
                )

    def _damaged(self, number: int, cause: str) -> ParameterError:
        return ParameterError(f"{self.path}: line {number} is not a campaign's record: {cause}")


def _flat(header: Record) -> Record:
    return {name: x for name, x in header.items() if name != "values"} | header["values"]
