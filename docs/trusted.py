"""Rewrites the table of trusted files in guarantee.md. It follows their imports."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1] / "rcbf_ros"
PAGE = Path(__file__).with_name("guarantee.md")
UNTRUSTED = ("propose/", "custom/", "car/exponential.py", "kinds.py")
# Each part lists what its roots import, but for what an earlier part has listed.
PARTS = {
    "The kernel": ["kernel/kernel.py", "kernel/history.py"],
    "Parameters": ["car/parameters.py", "robot/parameters.py", "params/files.py"],
    "The world": ["world/scene.py", "world/snapshot.py", "world/frontier.py", "world/path.py"],
    "A car that can brake": ["car/braking/vehicle.py"],
    "A robot": ["robot/vehicle.py"],
    "A car that only steers": ["car/lookahead/vehicle.py"],
    "Inputs, sensors and monitors": ["safety/filter.py", "safety/car.py", "safety/robot.py"],
}


def imported_by(name: str) -> list[str]:
    found = []
    for node in ast.walk(ast.parse((ROOT / name).read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rcbf_ros."):
            module = node.module.removeprefix("rcbf_ros.").replace(".", "/")
            found += [f"{module}.py", *(f"{module}/{alias.name}.py" for alias in node.names)]
    return [file for file in found if (ROOT / file).exists() and not file.startswith(UNTRUSTED)]


def table() -> str:
    rows, listed = ["| part | lines | files, with their lines |", "| --- | --- | --- |"], set()
    for part, roots in PARTS.items():
        sizes, waiting = {}, list(roots)
        while waiting:
            if (name := waiting.pop()) not in listed:
                listed.add(name)
                sizes[name] = len((ROOT / name).read_text().splitlines())
                waiting += imported_by(name)
        files = ", ".join(f"`{name}` {size}" for name, size in sorted(sizes.items()))
        rows.append(f"| {part} | {sum(sizes.values()):,} | {files} |")
    return "\n".join(rows) + "\n"


if __name__ == "__main__":
    PAGE.write_text(re.sub(r"\| part \| lines \|.*\n(\|.*\n)*", table(), PAGE.read_text()))
