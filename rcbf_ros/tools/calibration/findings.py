"""What one drive says of each parameter, and what to drive for the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Finding(NamedTuple):
    value: Any  # None leaves it out of the file
    source: str  # measured, kept, guess or limited
    remark: str = ""

    @property
    def comment(self) -> str:
        return f"{self.source}: {self.remark}" if self.remark else self.source


@dataclass
class Findings:
    stated: Mapping[str, Any]  # the user's parameters, by dotted name
    guesses: Mapping[str, Any]  # starting values for some that they left out
    values: dict[str, Finding] = field(default_factory=dict)
    advice: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.keep(*self.guesses)

    def measure(self, name: str, value: Any, remark: str = "") -> None:
        self.values[name] = Finding(value, "measured", remark)

    def limit(self, name: str, value: Any, remark: str) -> None:
        """Set a value that follows from the drive or from other values, and is no measurement."""
        self.values[name] = Finding(value, "limited", remark)

    def keep(self, *names: str, advice: str = "", remark: str = "") -> None:
        for name in names:
            if name in self.guesses:
                self.values[name] = Finding(self.guesses[name], "guess", remark)
            else:
                self.values[name] = Finding(self.stated.get(name), "kept", remark)
        if advice:
            self.advice.append(f"{', '.join(names)}: {advice}")

    @property
    def changes(self) -> dict[str, Any]:
        return {name: x.value for name, x in self.values.items() if x.value is not None}
