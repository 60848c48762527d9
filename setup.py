"""pip's way in. It runs the same CMakeLists.txt as colcon, which never reads this file."""

import os
import platform
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Command, Distribution, setup

HERE = Path(__file__).resolve().parent
# The same condition as the environment markers in pyproject.toml.
HAS_ROS_WHEELS = (
    sys.platform == "linux" and platform.machine() == "x86_64" and sys.version_info < (3, 15)
)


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
                Path(self.get_finalized_command("install").install_lib, "rcbf_ros"),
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
