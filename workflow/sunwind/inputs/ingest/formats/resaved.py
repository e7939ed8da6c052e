"""Undo what spreadsheets and editors do to a file, since pvlib's readers take only the form as issued.

Faults are ValueErrors, to which the caller adds the file and its format.
"""

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from sunwind.inputs.tables.numbers import NUMBER, BadCell, decimal_marks, parse_numbers

SEPARATOR = r"[,;\t|]"
Rows = list[list[str]]


def rows_of(text: str, separator: str) -> Rows:
    """Cells without quotes and padding. Blank rows are left out."""
    # Line by line, since a stray quote in a comment would swallow the lines after it.
    rows = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else line.split(separator)
        for line in text.split("\n")
    )
    return [cells for row in rows if any(cells := [cell.strip() for cell in row])]


def words_of(text: str) -> Rows:
    """The same for columns that are set apart by spaces."""
    return [words for line in text.split("\n") if (words := line.split())]


def trimmed(row: Sequence[str]) -> list[str]:
    """Without the empty cells that pad a short line to the width of the sheet."""
    return list(row[: max((n + 1 for n, cell in enumerate(row) if cell), default=0)])


def number(cell: str) -> float:
    """Of a header, which has no thousands."""
    return float(cell.replace(",", ".").replace("\u2212", "-"))


def body(rows: Rows, width: int | None = None) -> Rows:
    """Rows of data with decimal points. All have `width` cells, or as many as the first."""
    if not rows:
        raise ValueError("it has no rows of data")
    width = width or len(rows[0])
    for n, row in enumerate(rows):
        if len(row) < width or any(row[width:]):
            raise ValueError(f"row {n + 1:,} of its data has {len(row)} cells instead of {width}")
    rows = [row[:width] for row in rows]
    numbers = [cell for cell in {cell for row in rows for cell in row} if NUMBER.fullmatch(cell)]
    if not any(re.search(r"[^-+.\deE]", cell) for cell in numbers):
        return rows
    if len(marks := decimal_marks(numbers)) != 1:
        raise ValueError("its numbers leave open whether a comma is the decimal mark")
    try:
        values = parse_numbers(np.array(numbers, dtype=object), marks.pop(), small=False)
    except BadCell as error:
        raise ValueError(f"'{error.args[0]}' is no number") from None
    plain = {cell: f"{value:.15g}" for cell, value in zip(numbers, values, strict=True) if not cell.isdigit()}
    return [[plain.get(cell, cell) for cell in row] for row in rows]


def aligned(row: Sequence[str], ends: Sequence[int]) -> str:
    """A line of fixed width, in which each cell ends at its place."""
    line = ""
    if len(row) != len(ends):
        raise ValueError(f"the line '{' '.join(row)[:60]}' has {len(row)} cells instead of {len(ends)}")
    for cell, end in zip(row, ends, strict=True):
        if len(cell) > end - len(line):
            raise ValueError(f"'{cell}' is too wide for its column")
        line += cell.rjust(end - len(line))
    return line


def stream(rows: Iterable[Sequence[str]], separator: str = ",") -> io.StringIO:
    return io.StringIO("".join(separator.join(row) + "\n" for row in rows))


@contextmanager
def on_disk(lines: Iterable[str], scratch: Path, name: str = "data") -> Iterator[Path]:
    """For the readers that take only a path, and open it in the system's encoding."""
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        path = Path(folder).resolve() / name
        path.write_text("".join(line + "\n" for line in lines), "ascii", "replace")
        yield path
