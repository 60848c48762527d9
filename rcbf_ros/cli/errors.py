"""Failures that the user can mend, and that need no traceback."""

import importlib.util


class CommandError(Exception):
    pass


def require(extra: str, *modules: str) -> None:
    if missing := [name for name in modules if importlib.util.find_spec(name) is None]:
        raise CommandError(
            f'this needs {" and ".join(missing)}: run `pip install ".[{extra}]"` in the checkout'
            + (", or source a ROS 2 workspace that has rcbf_ros" if extra == "ros" else "")
        )
