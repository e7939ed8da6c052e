"""Split the text under a header into cells, a batch of rows at a time, and keep the rows of data."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from sunwind.core.errors import InputError
from sunwind.inputs.tables.batches import Batch, store
from sunwind.inputs.tables.dialect import Dialect, is_value
from sunwind.inputs.tables.numbers import NUMBER
from sunwind.inputs.tables.spill import Spill
from sunwind.inputs.tables.text import fold
from sunwind.inputs.tables.words import SUMMARY

MOST_CELLS = 300_000_000
MOST_ROWS = 50_000_000
MOST_COLUMNS = 50_000
LONGEST_FOOTER = 200  # lines
MOST_COMMENTS = 1000
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|##+)")
LOST = ("", "na", "nan", "nat", "null")  # folded; `Missing` or `SD` may head a line of a summary
BATCH = 2**19  # characters, for every 500 columns


class Rows(NamedTuple):
    """The data, and what `Table` keeps of the other lines."""

    batches: list[Batch]
    comments: tuple[str, ...]
    footer: tuple[int, ...]


@dataclass(frozen=True)
class Body:
    source: str
    names: list[str]
    separator: str
    dialect: Dialect
    prepare: Callable[[str, str, int], str] | None
    """Puts in separators, given lines, their source and the number of the first."""

    def read(self, chunks: Iterable[str], spill: Spill) -> Rows:
        batches, count = [], 0
        comments: dict[str, int] = {}  # each with its first line
        _check_size(self.source, 0, len(self.names))
        for columns in self._split(chunks):
            keep = _data_rows(columns, self.names, self.dialect)
            for row in np.flatnonzero(~keep).tolist():
                if columns[0][row].startswith("#") and len(comments) < MOST_COMMENTS:
                    text = self.separator.join(column[row] for column in columns).rstrip(self.separator)
                    comments.setdefault(text, self.dialect.body + 1 + count + row)
            if keep.any():
                self._refuse_second_table(columns, keep, self.dialect.body + 1 + count)
                lines = self.dialect.body + 1 + count + np.flatnonzero(keep)
                batches.append(store(spill, lines, [column[keep] for column in columns]))
            _check_size(self.source, count := count + len(keep), len(self.names))
        footer = self._drop_footer(batches) if self.dialect.anchors else []
        for batch in batches:
            surplus = batch.cells(len(self.names))
            for cell in dict.fromkeys(surplus):
                if NUMBER.fullmatch(cell.strip()):
                    raise InputError(
                        f"{self.source}, line {batch.lines()[surplus.index(cell)]}: '{cell}' stands beyond the "
                        f"{len(self.names)} named columns. Name its column, or put cells that hold "
                        f"'{self.separator}' in quotes."
                    )
        last = batches[-1].lines()[-1] if batches else 0
        return Rows(
            batches, tuple(text for text, line in comments.items() if line < last), tuple(sorted(footer))
        )

    def _refuse_second_table(self, columns: list[np.ndarray], keep: np.ndarray, line: int) -> None:
        """Open-Meteo puts its daily values under its hourly ones."""
        headers = keep & (columns[0] == self.names[0]) if self.names[0] and self.dialect.anchors else keep[:0]
        for row in np.flatnonzero(headers[:-1]):
            if not any(is_value(column[row].strip()) for column in columns):
                raise InputError(
                    f"{self.source}, line {line + row}: a second table begins, with other columns. "
                    "Keep one table in a file."
                )

    def _split(self, chunks: Iterable[str]) -> Iterator[list[np.ndarray]]:
        """The named columns and one more."""
        width, line = len(self.names) + 1, self.dialect.body + 1
        pending, retry_at, fault = "", 0, None
        for text, last in _whole_lines(chunks, BATCH * (1 + width // 500)):
            pending += self.prepare(text, self.source, line) if self.prepare else text
            line += text.count("\n")
            if pending and (last or len(pending) > retry_at):
                try:
                    columns = _columns(pending, self.separator, width, self.source)
                except ValueError as error:  # a quoted cell may go on in the next lines
                    retry_at, fault = 2 * len(pending), error
                    continue
                pending, retry_at, fault = "", 0, None
                yield columns
        if fault:
            first = line - pending.count("\n")
            cause = re.sub(r"row (\d+)", lambda row: f"line {first + int(row[1]) - 1}", str(fault))
            raise InputError(f"{self.source} cannot be split into cells ({cause}). Look for a stray quote.")

    def _drop_footer(self, batches: list[Batch]) -> list[int]:
        """Returns the lines that may have been meant as data."""
        columns: list[list[str]] = []
        doubtful = []
        for _ in range(LONGEST_FOOTER):
            if not batches:
                break
            last = batches[-1]
            columns = columns or [last.cells(n)[-LONGEST_FOOTER:] for n in range(len(self.names) + 1)]
            if not _is_footer(row := [column.pop().strip() for column in columns], self.dialect):
                break
            if any(map(is_value, row[1:])) and not SUMMARY.match(next(filter(None, row))):
                doubtful.append(int(last.lines()[-1]))
            batches[-1] = last._replace(rows=last.rows - 1)
            if last.rows == 1:
                batches.pop()
                columns = []
        return doubtful


def _whole_lines(chunks: Iterable[str], size: int) -> Iterator[tuple[str, bool]]:
    """Texts of just over `size` characters, and whether each is the last."""
    held = ""
    for chunk in chunks:
        held, start = held + chunk, 0
        while stop := held.find("\n", start + size) + 1:
            yield held[start:stop], False
            start = stop
        held = held[start:]
    yield held, True


def _check_size(source: str, rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS or rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{source} is over the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or "
            f"{MOST_CELLS:,} cells for a table. Split it."
        )


def _columns(body: str, separator: str, width: int, source: str) -> list[np.ndarray]:
    content = (separator.join(map(str, range(width))) + "\n" + body).encode()
    # The parser pads rows to the widest one, whatever the header says.
    ends = np.append(np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n")), len(content))
    longest = int(np.diff(ends).argmax())
    _check_size(source, len(ends), content.count(separator.encode(), ends[longest], ends[longest + 1]))
    frame = pd.read_csv(
        io.BytesIO(content),
        sep=separator,
        usecols=range(width),
        index_col=False,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    return list(frame.to_numpy().T)


def _data_rows(columns: list[np.ndarray], names: list[str], dialect: Dialect) -> np.ndarray:
    """All but blank lines, comments and repeats of the header."""
    codes, texts = pd.factorize(columns[0])
    first = [text.strip() for text in texts]
    keep = np.ones(len(codes), dtype=bool)
    blank = np.flatnonzero(np.array([not text for text in first])[codes])
    for column in columns[1:-1]:
        blank = blank[np.array([not cell.strip() for cell in column[blank]], dtype=bool)]
    keep[blank] = False
    anchors = [columns[n] for n in dialect.anchors if n < len(columns)] or columns[:1]
    for row in np.flatnonzero(np.array([text[:1] == "#" or text == names[0] != "" for text in first])[codes]):
        cells = [column[row].strip() for column in columns[:-1]]
        numbered = re.fullmatch(r"#\d+", cells[0]) and is_value(anchors[-1][row].strip())  # an id, like #7
        numbered = numbered or (not dialect.anchors and bool(re.match(r"#\d", cells[0])))
        broken = SPREADSHEET_ERROR.fullmatch(cells[0]) and any(map(is_value, cells))  # data, and no comment
        keep[row] = cells != names and (cells[0][:1] != "#" or bool(numbered or broken))
    return keep


def _is_footer(row: list[str], dialect: Dialect) -> bool:
    cells = [cell for cell in row[:-1] if cell]
    anchored = [is_value(cell) for cell in [row[n] for n in dialect.anchors if n < len(row)] or row[:1]]
    if cells and re.fullmatch(r"(?i)(grand )?total:?", cells[0]):
        return True
    if not cells or all(anchored):
        return False
    if SUMMARY.match(cells[0]):
        return True
    if any(map(is_value, cells[1:])) and (fold(cells[0]) in LOST or SPREADSHEET_ERROR.fullmatch(cells[0])):
        return False  # a value whose date or id was lost
    if len(anchored) > 1 and len(cells) == 1 and re.fullmatch(r"\w+", cells[0]):
        return False  # an id whose values were forgotten
    worded = re.match(r"[^\d]", cells[0]) or re.search(r"[^\W\d]{4}", cells[0])
    return bool(worded) and not any(anchored) and not any(map(is_value, cells[2:]))
