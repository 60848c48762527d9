"""Compiles every module that has a .pxd beside it. The source is Python, and also runs as it is.

Usage: compiling.py FOLDER, which puts the extensions below FOLDER/rcbf_ros. setup.py imports it.
"""

import ast
import os
import re
import sys
from contextlib import suppress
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


def constants(file: Path) -> dict[str, float]:
    """The numbers with names in capitals that a module sets, or imports from this package."""
    values = {}
    for statement in ast.parse(file.read_bytes()).body:
        if isinstance(statement, ast.Assign):
            with suppress(NameError):  # it needs more than numbers
                exec(ast.unparse(statement), {}, values)
        elif isinstance(statement, ast.ImportFrom) and statement.module.startswith("rcbf_ros."):
            theirs = HERE / f"{statement.module.replace('.', '/')}.py"
            for name in [alias.name for alias in statement.names if alias.name.isupper()]:
                values[name] = constants(theirs).get(name)
    numbers = {name: value for name, value in values.items() if type(value) in (int, float)}
    return {name: value for name, value in numbers.items() if name.isupper() and value == value}


def with_literals(file: Path) -> bytes:
    """Its source, with each use of a constant replaced by the value. Lines keep their numbers.

    To Cython a constant is a variable, which C could not fold into an index or a division.
    """
    source, values = file.read_bytes(), constants(file)
    lines = source.splitlines(keepends=True)
    uses = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)]
    for use in sorted(uses, key=lambda use: -use.col_offset):
        if use.id in values and isinstance(use.ctx, ast.Load):
            line, literal = lines[use.lineno - 1], f"({values[use.id]})".replace("inf", "1e999")
            before, after = line[: use.col_offset], line[use.end_col_offset :]
            lines[use.lineno - 1] = before + literal.encode() + after
    return b"".join(lines)


def staged(types: Path, scratch: str) -> str:
    """The path of the module's copy that Cython reads. A file that is up to date is not touched."""
    source = types.with_suffix(".py")
    texts = {source: with_literals(source), types: types.read_bytes()}
    texts |= {HERE / folder / "__init__.py": b"" for folder in source.relative_to(HERE).parents}
    del texts[HERE / "__init__.py"]
    for file, text in texts.items():
        copy = scratch / file.relative_to(HERE)
        if not copy.exists() or copy.read_bytes() != text:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(text)
    return str(scratch / source.relative_to(HERE))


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
    modules = [
        Extension(
            ".".join(file.relative_to(HERE).with_suffix("").parts),
            [staged(file, scratch)],
            extra_compile_args=FLAGS,
        )
        for file in sorted(HERE.glob("rcbf_ros/**/*.pxd"))
    ]
    options = {"build_dir": scratch, "include_path": [scratch], "compiler_directives": DIRECTIVES}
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
