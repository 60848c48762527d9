"""JUnit XML, for a CI server."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class Check:
    name: str
    detail: str
    outcome: str = "pass"  # `failure`; `error` if it could not be judged; `skipped` for a warning


def write_junit(path: Path, suite: str, checks: Sequence[Check]) -> None:
    outcomes = [check.outcome for check in checks]
    counts = {
        "tests": len(checks),
        "failures": outcomes.count("failure"),
        "errors": outcomes.count("error"),
    }
    totals = {name: str(count) for name, count in counts.items()}
    root = ElementTree.Element("testsuites", totals)
    group = ElementTree.SubElement(root, "testsuite", totals, name=suite)
    for check in checks:
        case = ElementTree.SubElement(group, "testcase", classname=suite, name=check.name)
        if check.outcome != "pass":
            ElementTree.SubElement(case, check.outcome, message=check.detail)
        ElementTree.SubElement(case, "system-out").text = check.detail
    ElementTree.indent(root)
    text = _NOT_XML.sub("\N{REPLACEMENT CHARACTER}", ElementTree.tostring(root, "unicode"))
    path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")
