"""One task's part of the report, as plain data. The page escapes all of it, so users' text stays text."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from sunwind.store.atomic import write_json

NOTABLE = 0.01  # a relative difference in a score


@dataclass
class Section:
    name: str
    about: str  # what was done, in a line
    findings: list[str] = field(default_factory=list)  # these and the warnings also open the report
    warnings: list[str] = field(default_factory=list)
    blocks: list[dict[str, Any]] = field(default_factory=list)
    cautions: list[str] = field(
        default_factory=list
    )  # the warnings that put the result in doubt; they come first
    answer: str = ""  # a sentence that answers the whole study, and so stands under its title

    def verdict(self, score: str, values: dict[str, float], method: str, digits: int) -> None:
        """Whether `method` helped and which did best, by a score that is smaller when better. "raw" has no method."""
        raw, ours = values["raw"], values[method]
        self.findings.append(
            f"The correction {'helped' if ours < raw else 'did not help'} on held-out years: the {score} went from "
            f"{number(raw, digits)} to {number(ours, digits)}."
        )
        if len(methods := [name for name in values if name != "raw"]) > 1:
            best = min(methods, key=values.__getitem__)
            self.findings.append(
                f"Of the {len(methods)} methods compared, {best} did best, with {number(values[best], digits)}."
            )
            if best != method and ours - values[best] < NOTABLE * abs(values[best]):
                self.findings[-1] += f" {method} is within {100 * NOTABLE:.0f} % of it."

    def text(self, text: str) -> None:
        self.blocks.append({"kind": "text", "text": text})

    def table(
        self, caption: str, head: Sequence[str], rows: Iterable[Sequence[str]], marked: str | None = None
    ) -> None:
        """The row whose first cell is `marked` stands out."""
        cells = [list(row) for row in rows]
        self.blocks.append(
            {"kind": "table", "caption": caption, "head": list(head), "rows": cells, "marked": marked}
        )

    def figure(self, caption: str, picture: str) -> None:
        """`picture` comes from `figures.picture`."""
        self.blocks.append({"kind": "figure", "caption": caption, "picture": picture})

    def write(self, path: str | Path) -> None:
        write_json(path, asdict(self))


def number(value: float | None, digits: int = 2, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return "n/a"
    return f"{round(value, digits) + 0.0:{'+' if signed else ''},.{digits}f}"
