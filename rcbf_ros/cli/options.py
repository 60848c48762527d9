"""What the subcommands' options share."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path


def number(low: float, high: float, kind: type[float] = float) -> Callable[[str], float]:
    """A `type` for argparse, which takes a number of that kind within these limits."""

    def parse(text: str) -> float:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            whole = "whole " if kind is int else ""
            raise argparse.ArgumentTypeError(
                f"got {text!r}, expected a {whole}number from {low} to {high}"
            )
        return value

    return parse


def add_out(parser: argparse.ArgumentParser, name: str) -> None:
    folder = Path("rcbf_out", name)
    parser.add_argument(
        "--out", type=_folder, default=folder, metavar="DIR", help=f"default: {folder}"
    )


def _folder(text: str) -> Path:
    if Path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text} is a file, expected a folder")
    return Path(text)
