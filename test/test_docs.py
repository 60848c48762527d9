import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = [
    pytest.param(code, id=f"{page.stem}-{index}")
    for page in PAGES
    for index, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.S))
    if "assert" in code
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_each_example_meets_its_own_assertions(code, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_guarantee_names_every_trusted_file_with_its_size():
    table = runpy.run_path(str(ROOT / "docs/trusted.py"))["table"]()
    assert table in (ROOT / "docs/guarantee.md").read_text(), "run `make docs`"
