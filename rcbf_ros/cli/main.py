"""`rcbf`: parses the command line and turns expected failures into one line."""

import argparse
import importlib
import io
import signal
import sys

from rcbf_ros.cli.errors import CommandError
from rcbf_ros.params.schema import ParameterError
from rcbf_ros.tools.logs.signal import LogError

_COMMANDS = ("demo", "calibrate", "verify", "hil", "replay", "parameters")


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a title may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that clean-up runs
    try:
        options = _parser().parse_args(_with_signed_units(arguments or sys.argv[1:]))
        return options.run(options)
    except (ParameterError, LogError, CommandError, OSError) as error:
        print(f"rcbf: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("rcbf: interrupted", file=sys.stderr)
        return 130


def _with_signed_units(arguments: list[str]) -> list[str]:
    """To argparse, the `-deg` of `--measured-unit -deg` would be an option."""
    joined: list[str] = []
    for word in arguments:
        signed = word.startswith("-") and not word.startswith("--")
        if signed and joined and joined[-1].endswith("-unit"):
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rcbf", description="Tools for the rcbf_ros filter.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in _COMMANDS:  # imported here, so that an early Ctrl-C is caught too
        module = importlib.import_module(f"rcbf_ros.cli.{name}")
        summary = (module.__doc__ or "").splitlines()[0]
        command = commands.add_parser(name, help=summary, description=summary)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


if __name__ == "__main__":
    raise SystemExit(main())
