import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "rcbf_ros"
FOLDERS = [
    "params",
    "core",
    "world",
    "kernel",
    "car",
    "robot",
    "custom",
    "propose",
    "monitor",
    "safety",
    "sim",
    "nodes",
    "tools",
]


@pytest.mark.parametrize("folder", FOLDERS)
def test_imports_go_one_way(folder):
    allowed = {"msg", "kinds", *FOLDERS[: FOLDERS.index(folder) + 1]}
    used = {
        node.module.split(".")[1]
        for file in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rcbf_ros.")
    }
    assert used <= allowed
