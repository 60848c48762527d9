"""Recorded drives: signals from CSV files, and bags. None of it needs ROS."""

from pathlib import Path

BAG_SUFFIXES = (".mcap", ".db3", ".bag", ".zstd")


def is_bag(path: Path) -> bool:
    files = path.iterdir() if path.is_dir() else [path]
    return any(file.suffix in BAG_SUFFIXES or file.name == "metadata.yaml" for file in files)
