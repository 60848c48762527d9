import runpy
from pathlib import Path

import pytest

pytest.importorskip("sympy", reason="needs the `symbolic` extra")
FOLDER = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize(
    "name", sorted({path.stem for path in FOLDER.glob("*.py")} - {"compare", "make_log"})
)
def test_the_plain_filter_fails_and_the_robust_one_holds(name, monkeypatch, capsys):
    monkeypatch.syspath_prepend(FOLDER)
    runpy.run_module(name, run_name="__main__")
    lines = [line.split() for line in capsys.readouterr().out.splitlines() if "barrier" in line]
    assert {(words[0], words[-1]) for words in lines} == {("ecbf", "fails"), ("recbf", "holds")}
