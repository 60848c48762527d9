"""Output files, of which none that exists is overwritten."""

import itertools
import sys
from pathlib import Path


def make_room(path: Path, *others: Path) -> Path:
    """Create the file's folder, and move existing files aside. Those of one run share a number."""
    path.parent.mkdir(parents=True, exist_ok=True)
    for number in itertools.count(1):
        names = {old: old.with_suffix(f".{number}{old.suffix}") for old in (path, *others)}
        if not any(new.exists() for new in names.values()):
            break
    if kept := [str(old.rename(new)) for old, new in names.items() if old.exists()]:
        print(f"kept earlier output as {', '.join(kept)}", file=sys.stderr)
    return path
