import runpy
import sys
from pathlib import Path

import pytest

pytest.importorskip("sympy", reason="needs the `symbolic` extra")
FOLDER = Path(__file__).parents[1] / "examples"
OTHERS = {"compare", "make_log", "f1tenth_gym"}


@pytest.mark.parametrize("name", sorted({path.stem for path in FOLDER.glob("*.py")} - OTHERS))
def test_the_plain_filter_fails_and_the_robust_one_holds(name, monkeypatch, capsys):
    monkeypatch.syspath_prepend(FOLDER)
    runpy.run_module(name, run_name="__main__")
    lines = [line.split() for line in capsys.readouterr().out.splitlines() if "barrier" in line]
    assert {(words[0], words[-1]) for words in lines} == {("ecbf", "fails"), ("recbf", "holds")}


def test_the_gyms_car_hits_the_wall_of_a_ring_unless_it_is_filtered(tmp_path, monkeypatch, capsys):
    pytest.importorskip("f110_gym.envs", reason="needs the F1TENTH gym, which is not on PyPI")
    from PIL import Image, ImageDraw

    image = Image.new("L", (400, 400))
    ImageDraw.Draw(image).ellipse((20, 20, 380, 380), outline=255, width=40)
    image.save(tmp_path / "ring.png")
    (tmp_path / "ring.yaml").write_text("{resolution: 0.05, origin: [-10, -2, 0]}")
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "ring.yaml")])
    runpy.run_path(str(FOLDER / "f1tenth_gym.py"), run_name="__main__")
    unfiltered, filtered = capsys.readouterr().out.splitlines()[-2:]
    assert unfiltered.startswith("unfiltered: a hit")
    assert filtered.startswith("filtered: no hit")
    assert int(filtered.split()[-2]) > 40
