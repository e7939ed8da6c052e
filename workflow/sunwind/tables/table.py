"""A table of text, whose columns are found by name and read as numbers or dates."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sunwind.errors import InputError
from sunwind.tables.dates import DAY
from sunwind.tables.numbers import TWO_WAYS, BadCell, decimal_marks, parse_numbers
from sunwind.tables.text import bare, fold


@dataclass(frozen=True)
class Table:
    source: str
    cells: dict[str, np.ndarray]
    """Each column's texts, not yet trimmed, under a name that is unique."""
    lines: np.ndarray
    """Each row's line in the file, from 1."""
    preamble: tuple[str, ...]
    units: dict[str, str]
    """The line under the header, where that is no data."""
    separator: str
    decimal: str | None = None
    date_order: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    def find(self, *aliases: str) -> str | None:
        """The column of the first alias that has one, whatever its case, spaces, accents and brackets."""
        for alias in aliases:
            for simplify, names in self._names:
                found = names.get(alias if simplify is str else fold(alias) or alias, [])
                if len(found) > 1 and any((self.text(found[0]) != self.text(n)).any() for n in found[1:]):
                    raise InputError(
                        f"{self.source} has several columns like '{alias}': {', '.join(found)}. "
                        "Use the whole name, or rename or remove one."
                    )
                if found:
                    return found[0]
        return None

    def column(self, *aliases: str) -> str:
        """Like `find`, but the column must be there."""
        if (name := self.find(*aliases)) is None:
            raise InputError(
                f"{self.source} has no column '{aliases[0]}'. It has: {', '.join(self.columns[:30])}. "
                "Add it, or rename one."
            )
        return name

    def distinct(self, column: str) -> tuple[np.ndarray, np.ndarray]:
        """For each row a number into the distinct trimmed texts, and those. Parsing them once is fast."""
        codes, texts = pd.factorize(self.cells[column if column in self.cells else self.column(column)])
        merged, trimmed = pd.factorize(np.array([text.strip() for text in texts], dtype=object))
        return merged[codes], trimmed

    def text(self, column: str) -> np.ndarray:
        codes, texts = self.distinct(column)
        return texts[codes]

    def numbers(self, column: str, *, required: bool = False, small: bool = False) -> np.ndarray:
        """NaN where missing, unless `required`. `small` says that no value reaches 1,000."""
        codes, texts = self.distinct(column)
        mark = self.decimal
        if mark is None and not small:
            mark = self._decimal_mark(texts) if any(map(TWO_WAYS.fullmatch, texts)) else "."
        with self.blame(column):
            values = parse_numbers(texts, mark, small)[codes]
        if required and np.isnan(values).any():
            raise self.error(int(np.isnan(values).argmax()), column, "is no number. Fill it in.")
        return values

    def dates(self) -> np.ndarray:
        """Each row's date as written, as datetime64[D], from whichever columns hold it."""
        from sunwind.tables.times import read_times

        return (read_times(self).seconds // DAY).astype("datetime64[D]")

    def where(self, rows: np.ndarray) -> "Table":
        return replace(
            self, cells={n: cells[rows] for n, cells in self.cells.items()}, lines=self.lines[rows]
        )

    def error(self, row: int, column: str, problem: str) -> InputError:
        """`problem` continues a sentence that begins with the cell."""
        value = self.text(column)[row][:60]
        return InputError(f"{self.source}, line {self.lines[row]}, column '{column}': '{value}' {problem}")

    @contextmanager
    def blame(self, column: str) -> Iterator[None]:
        try:
            yield
        except BadCell as bad:
            raise self.error(int((self.text(column) == bad.args[0]).argmax()), column, bad.args[1]) from None

    @cached_property
    def _names(self) -> list[tuple[Callable[[str], str], dict[str, list[str]]]]:
        indexes: list[tuple[Callable[[str], str], dict[str, list[str]]]] = [(str, {}), (fold, {}), (bare, {})]
        for simplify, index in indexes:
            for name in self.cells:
                # A repeated name ends in a tab and a count.
                index.setdefault(simplify(name.split("\t")[0]), []).append(name)
        return indexes

    @cached_property
    def _marks(self) -> set[str]:
        step = max(1, len(self) * len(self.cells) // 20_000)
        return decimal_marks({text.strip() for cells in self.cells.values() for text in cells[::step]})

    def _decimal_mark(self, texts: np.ndarray) -> str | None:
        marks = decimal_marks(texts[:2000]) or self._marks
        if len(marks) == 1:
            return next(iter(marks))
        # Where semicolons part the cells, a point may group thousands.
        return "." if self.separator != ";" and not any("," in text for text in texts) else None
