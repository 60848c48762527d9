from xml.etree import ElementTree

import pytest

from rcbf_ros.sim.junit import Check, write_junit

pytest.importorskip("jinja2", reason="needs the `tools` extra")
from rcbf_ros.tools.report.page import Page, Section

TEXT = '<script>alert("{{ 1 }}")</script>'


def test_users_text_stays_text(tmp_path):
    section = Section(TEXT, TEXT, [[TEXT], [TEXT]], b"png")
    Page(TEXT, TEXT, "good", {TEXT: TEXT}, [TEXT], [section], {TEXT: TEXT}).write(tmp_path / "p")
    assert "<script" not in (tmp_path / "p").read_text()
    assert "{{ 1 }}" in (tmp_path / "p").read_text()

    write_junit(tmp_path / "j", "suite", [Check(TEXT, "\x07", "failure")])
    assert ElementTree.parse(tmp_path / "j").find(".//testcase").get("name") == TEXT
