"""A report's files, and the progress bar."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from rcbf_ros.params.output import make_room
from rcbf_ros.sim.junit import Check, write_junit

if TYPE_CHECKING:
    from rcbf_ros.tools.report.page import Page

T = TypeVar("T")
REPORT_FILES = ("report.html", "junit.xml", "summary.json")


def write_report(
    folder: Path, page: "Page", suite: str, checks: Sequence[Check], summary: dict[str, Any]
) -> None:
    html, junit, summary_file = (folder / name for name in REPORT_FILES)
    make_room(html, junit, summary_file)
    page.write(html)
    write_junit(junit, suite, checks)
    summary_file.write_text(json.dumps(summary, indent=2) + "\n")
    print(f"{page.text()}\nthe report is {html}")


def progress(items: Iterable[T], total: int, unit: str, done: int = 0) -> Iterable[T]:
    from tqdm import tqdm

    interval = 0.1 if sys.stderr.isatty() else 10.0  # a CI log needs few lines
    return tqdm(items, total=total, unit=unit, initial=done, mininterval=interval)
