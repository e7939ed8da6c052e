"""Tables whose cells are parted by spaces, where a blank cell shows only by its position."""

import re

from sunwind.core.errors import InputError
from sunwind.inputs.tables.dialect import is_value

WORD = re.compile(r'"[^"]*"|\S+')
STAMPED_WORD = re.compile(r'"[^"]*"|\S{8,10} \d\d?:\d\d\S*|\S+')
PHRASE = re.compile(r"\S+(?: \S+)*")


def aligned_names(header: str, lines: list[str]) -> list[re.Match[str]]:
    """The names with their positions. `lines` are the first of the data."""
    header = re.sub(r"^[#%]+", lambda marks: " " * len(marks[0]), header.expandtabs())
    counts = {len(pattern.findall(line)) for line in lines[:50] for pattern in (WORD, STAMPED_WORD)}
    names = list(WORD.finditer(header))
    if len(names) not in counts and len(phrases := list(PHRASE.finditer(header))) in counts - {0, 1}:
        return phrases
    return names


def with_tabs(names: list[re.Match[str]], body: str, source: str, first_line: int) -> str:
    """The rows with tabs between their cells."""
    rows = []
    for number, line in enumerate(body.split("\n"), first_line):
        cells = line.split()
        if len(cells) != len(names) or '"' in line:
            cells = _cells(line.expandtabs(), names)
            if not cells and line.strip():
                if not line.lstrip().startswith("#") and is_value(line.split()[0]):
                    raise InputError(
                        f"{source}, line {number}: '{line.strip()[:60]}' does not line up with the "
                        f"{len(names)} names of the header. Write NA for a missing value."
                    )
                cells = [" ".join(line.split())]
        rows.append("\t".join(cells))
    return "\n".join(rows)


def cells_under(names: list[re.Match[str]], line: str) -> list[str]:
    """Of a line that is no data, such as one of units. Empty if they do not line up."""
    return _cells(line.expandtabs(), names)


def _cells(line: str, names: list[re.Match[str]]) -> list[str]:
    for pattern in (WORD, STAMPED_WORD, PHRASE):
        if len(cells := pattern.findall(line)) == len(names):
            return cells
    cells = [""] * len(names)
    for word in PHRASE.finditer(line) if len(WORD.findall(line)) > len(names) else WORD.finditer(line):
        under = [n for n, name in enumerate(names) if name.start() < word.end() and word.start() < name.end()]
        if len(under) != 1 or cells[under[0]]:
            return []
        cells[under[0]] = word[0]
    # Without padding, a short row lies under some names by chance.
    return cells if "  " in line or any("  " in name.string for name in names[:1]) else []
