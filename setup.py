"""pip's way in. It runs the same CMakeLists.txt as colcon, which never reads this file."""

import os
import platform
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import Command, Distribution, setup

HERE = Path(__file__).resolve().parent
# The same condition as the environment markers in pyproject.toml.
HAS_ROS_WHEELS = (
    sys.platform == "linux" and platform.machine() == "x86_64" and sys.version_info < (3, 15)
)
NO_MESSAGES = (
    "rcbf_ros was built without its messages, which need a C and a C++ compiler and Python's "
    "headers. Install those, and then rcbf_ros again with --force-reinstall --no-cache-dir."
)


def can_compile() -> bool:
    """Whether the compilers that CMake would pick are there, and find Python's headers."""
    for variable, default, language in (("CC", "cc", "c"), ("CXX", "c++", "c++")):
        line = shlex.split(os.environ.get(variable) or default)
        line += ["-fsyntax-only", "-I", sysconfig.get_path("include"), "-x", language, "-"]
        try:
            subprocess.run(line, input=b"#include <Python.h>\n", check=True)
        except (OSError, subprocess.CalledProcessError):
            return False
    return True


class RosDistribution(Distribution):
    """Makes a platform wheel, and runs install_data in normal and editable builds alike."""

    def has_ext_modules(self) -> bool:
        return True

    def has_data_files(self) -> bool:
        return True

    has_data = has_data_files


class InstallRos(Command):
    """Generates the messages: Python to site-packages, lib/ and share/ to the prefix."""

    def initialize_options(self) -> None:
        self.install_dir = None

    def finalize_options(self) -> None:
        self.set_undefined_options("install", ("install_data", "install_dir"))

    def get_outputs(self) -> list[str]:
        return []

    def run(self) -> None:
        package = Path(self.get_finalized_command("install").install_lib, "rcbf_ros")
        # An editable install is for development, which needs the nodes. CMake says what it lacks.
        if can_compile() or "editable_wheel" in self.distribution.commands:
            self._build(package)
            return
        print(NO_MESSAGES, file=sys.stderr)
        (package / "msg.py").write_text(f"raise ImportError({NO_MESSAGES!r})\n")
        shutil.copytree(HERE / "config", Path(self.install_dir, "share/rcbf_ros/config"))

    def _build(self, package: Path) -> None:
        import ament_package

        # Under build isolation the ROS wheels are in an overlay, not in sys.prefix.
        ros = str(Path(ament_package.__file__).parents[4])
        env = dict(os.environ, AMENT_PREFIX_PATH=ros, CMAKE_PREFIX_PATH=ros)
        with tempfile.TemporaryDirectory() as scratch:
            build, out = Path(scratch, "build"), Path(scratch, "out")
            options = {
                "CMAKE_INSTALL_PREFIX": out,
                "CMAKE_BUILD_TYPE": "Release",
                "BUILD_TESTING": "OFF",
                "Python3_EXECUTABLE": sys.executable,
                "PYTHON_INSTALL_DIR": "py",
                "RCBF_WHEEL": "ON",
            }
            for arguments in (
                ["-S", HERE, "-B", build, *(f"-D{key}={value}" for key, value in options.items())],
                ["--build", build, "--parallel", os.cpu_count() or 1],
                ["--install", build],
            ):
                subprocess.run(["cmake", *map(str, arguments)], env=env, check=True)
            (out / "py/rcbf_ros/__init__.py").unlink()  # rosidl's empty one
            shutil.copytree(
                out / "py/rcbf_ros",
                package,
                dirs_exist_ok=True,
                ignore=shutil.ignore_patterns("__pycache__", "*.c"),
            )
            for part in ("lib", "share", "include"):
                shutil.copytree(out / part, Path(self.install_dir, part), dirs_exist_ok=True)


compiled = runpy.run_path(str(HERE / "compiling.py"))["extensions"]("build/cython")
common = {"ext_modules": compiled, "options": {"build_ext": {"parallel": os.cpu_count()}}}
if HAS_ROS_WHEELS:
    setup(distclass=RosDistribution, cmdclass={"install_data": InstallRos}, **common)
else:
    configs = [str(p) for p in Path("config").glob("*.*")]
    setup(data_files=[("share/rcbf_ros/config", configs)], **common)
