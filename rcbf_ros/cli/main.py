"""`rcbf`: parses the command line and turns expected failures into one line."""

import argparse
import io
import signal
import sys

from rcbf_ros.cli import calibrate, demo, hil, parameters, replay, verify
from rcbf_ros.cli.errors import CommandError
from rcbf_ros.logs.signal import LogError
from rcbf_ros.params.schema import ParameterError


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="rcbf", description="Tools for the rcbf_ros filter.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (demo, calibrate, verify, hil, replay, parameters):
        summary = (module.__doc__ or "").splitlines()[0]
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=summary, description=summary)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)

    if isinstance(sys.stdout, io.TextIOWrapper):  # a title may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that clean-up runs
    try:
        return options.run(options)
    except (ParameterError, LogError, CommandError, OSError) as error:
        print(f"rcbf: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("rcbf: interrupted", file=sys.stderr)
        return 130


if __name__ == "__main__":
    raise SystemExit(main())
