"""Failures that the user can mend, and that need no traceback."""

import importlib.util


class CommandError(Exception):
    """`rcbf` prints it, and exits with status 2."""


def require(extra: str, *modules: str) -> None:
    if missing := [name for name in modules if importlib.util.find_spec(name) is None]:
        raise CommandError(
            f'this needs {" and ".join(missing)}: run `pip install ".[{extra}]"` in the checkout'
            + (", or, off Linux x86_64, build it in a ROS 2 workspace" if extra == "ros" else "")
        )
