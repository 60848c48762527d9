"""Output files, of which none that exists is overwritten, and the progress bar."""

import itertools
import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from rcbf_ros.report.junit import Check, write_junit

if TYPE_CHECKING:
    from rcbf_ros.report.page import Page

T = TypeVar("T")


def make_room(path: Path) -> Path:
    """Create the file's folder, and move an existing file of that name aside."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        names = (path.with_suffix(f".{n}{path.suffix}") for n in itertools.count(1))
        kept = path.rename(next(name for name in names if not name.exists()))
        print(f"kept the earlier {path.name} as {kept}", file=sys.stderr)
    return path


def write_report(
    folder: Path, page: "Page", suite: str, checks: Sequence[Check], summary: dict[str, Any]
) -> None:
    page.write(make_room(folder / "report.html"))
    write_junit(make_room(folder / "junit.xml"), suite, checks)
    make_room(folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
    print(f"{page.text()}\nthe report is {folder / 'report.html'}")


def progress(items: Iterable[T], total: int, unit: str, done: int = 0) -> Iterable[T]:
    from tqdm import tqdm

    interval = 0.1 if sys.stderr.isatty() else 10.0  # a CI log needs few lines
    return tqdm(items, total=total, unit=unit, initial=done, mininterval=interval)
