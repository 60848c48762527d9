"""Compiles every module that has a .pxd beside it. The source is Python, and also runs as it is.

Usage: compiling.py FOLDER, which puts the extensions below FOLDER/rcbf_ros. setup.py imports it.
"""

import os
import re
import sys
from pathlib import Path

from setuptools import Distribution, Extension

HERE = Path(__file__).resolve().parent
# The types are in the .pxd files. The plain code checks every index, and tests compare the two.
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
}
SHARED = "rcbf_ros._cython"  # from Cython 3.1 on, what every module would otherwise repeat
# Without fused multiply-adds, compiled and plain code round alike.
FLAGS = (
    [] if os.name == "nt" else ["-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
)
if FLAGS and "-O" not in os.environ.get("CFLAGS", ""):
    FLAGS.append("-O3")


def extensions(scratch: str) -> list[Extension]:
    """None without Cython 3. Each is optional, so that a missing compiler fails no install."""
    try:
        from Cython import __version__ as version
        from Cython.Build import cythonize
    except ImportError:
        version = "0"
    release = tuple(map(int, re.findall(r"\d+", version)[:2]))
    if release < (3,):
        print("Cython 3 is missing, so rcbf_ros will run as plain Python", file=sys.stderr)
        return []
    sources = [file.relative_to(HERE) for file in sorted(HERE.glob("rcbf_ros/**/*.py"))]
    modules = [
        Extension(".".join(file.with_suffix("").parts), [str(file)], extra_compile_args=FLAGS)
        for file in sources
        if (HERE / file).with_suffix(".pxd").exists()
    ]
    options = {"build_dir": scratch, "include_path": [str(HERE)], "compiler_directives": DIRECTIVES}
    if release >= (3, 1):
        modules.append(Extension(SHARED, [], extra_compile_args=FLAGS))
        options["shared_utility_qualified_name"] = SHARED
    found = cythonize(modules, quiet=True, **options)
    for module in found:
        module.optional = True
    return found


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    os.chdir(HERE)
    scratch = str(folder / "build/cython")
    build = Distribution({"ext_modules": extensions(scratch)}).get_command_obj("build_ext")
    build.build_lib, build.build_temp, build.parallel = str(folder), scratch, os.cpu_count()
    build.ensure_finalized()
    build.run()
