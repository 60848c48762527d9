"""A report as one HTML file, with no scripts and no links to anything else."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from rcbf_ros.core.reason import Reason

_TERMINAL_ROWS = 21  # of a table, with its header


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    table: Sequence[Sequence[str]] = ()  # its first row is the header
    figure: bytes = b""  # a PNG
    gist: bool = False  # its table is for the terminal too


@dataclass(frozen=True)
class Page:
    title: str
    verdict: str
    tone: str  # good, bad or unsure
    facts: Mapping[str, str]
    notes: Sequence[str]
    sections: Sequence[Section]
    parameters: Mapping[str, str] = field(default_factory=dict)

    def write(self, path: Path) -> None:
        loader = jinja2.FileSystemLoader(Path(__file__).parent)
        environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
        environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
        text = environment.get_template("page.html").render(page=self)
        path.write_text(text, encoding="utf-8", errors="replace")

    def text(self) -> str:
        """The gist, for a terminal."""
        blocks = [[self.verdict, *_aligned(list(self.facts.items()))]]
        blocks += [
            [s.title, *_aligned(s.table[:_TERMINAL_ROWS])]
            for s in self.sections
            if s.gist and s.table[1:]
        ]
        blocks += [[f"note: {note}" for note in self.notes]] if self.notes else []
        return "\n\n".join(map("\n".join, blocks)) + "\n"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in rows]


def reasons_section(reasons: Mapping[str, int]) -> Section:
    table, total = [["reason", "ticks", "share", "guaranteed"]], sum(reasons.values())
    for name, count in sorted(reasons.items(), key=lambda item: (-item[1], item[0])):
        vouched = "yes" if Reason[name].guaranteed else "no"
        table.append([name, str(count), f"{count / total:.2%}", vouched])
    return Section("The reason on each tick", table=table)


def png(figure: Figure) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=110)
    return buffer.getvalue()
