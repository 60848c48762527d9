"""Output files. Nothing that exists is overwritten."""

import itertools
import sys
from pathlib import Path


def make_room(path: Path) -> Path:
    """Create the file's folder, and move an existing file of that name aside."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        names = (path.with_suffix(f".{n}{path.suffix}") for n in itertools.count(1))
        kept = path.rename(next(name for name in names if not name.exists()))
        print(f"kept the earlier {path.name} as {kept}", file=sys.stderr)
    return path
