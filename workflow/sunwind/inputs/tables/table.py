"""A table of text, whose columns are found by name and read as numbers or dates."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from sunwind.core.errors import InputError
from sunwind.inputs.tables.batches import BETWEEN, Batch, store
from sunwind.inputs.tables.numbers import NO_NUMBER, TWO_WAYS, BadCell, decimal_marks, parse_numbers
from sunwind.inputs.tables.spill import Spill
from sunwind.inputs.tables.text import bare, fold

JUDGED_TEXTS = 2000  # distinct ones of a column, for its decimal mark

Decoder = Callable[[str], str]  # from a cell to a plain number


@dataclass(frozen=True)
class Table:
    """A method that returns a value for each row loads a column. All others hold one batch at a time."""

    source: str
    positions: dict[str, int]
    """Each column's number in the batches, under a name that is unique."""
    batches: Sequence[Batch]
    preamble: tuple[str, ...]
    under: tuple[dict[str, str], ...]
    """The lines between the header and the data, by column."""
    separator: str
    decimal: str | None = None
    date_order: str | None = None
    comments: tuple[str, ...] = ()
    """The distinct comment lines amid the data."""
    footer: tuple[int, ...] = ()
    """The lines under the data that were left out though they hold a number, and are no total."""
    whole: "Table | None" = None
    """The table that this one is an excerpt of, and whose decimal mark it has."""

    def __len__(self) -> int:
        return sum(batch.rows for batch in self.batches)

    @property
    def columns(self) -> list[str]:
        return list(self.positions)

    @property
    def units(self) -> dict[str, str]:
        """The line under the header, where that is no data."""
        return self.under[0] if self.under else {}

    @property
    def scratch(self) -> Path | None:
        return self.batches[0].spill.folder

    def find(self, *aliases: str) -> str | None:
        """The column of the first alias that has one, whatever its case, spaces, accents and brackets."""
        for alias in aliases:
            for simplify, names in self._names:
                found = names.get(alias if simplify is str else fold(alias) or alias, [])
                if len(found) > 1 and any(self._differ(found[0], other) for other in found[1:]):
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

    def head(self, column: str, count: int) -> list[str]:
        """The first cells, not yet trimmed."""
        return list(islice(self._cells(column), count))

    def sample(self, column: str, step: int) -> list[str]:
        """Every `step`th cell, not yet trimmed."""
        cells, skip = [], 0
        for batch in self.batches:
            if skip < batch.rows:
                cells += batch.cells(self.positions[column])[skip::step]
            skip = (skip - batch.rows) % step
        return cells

    def distinct(self, column: str) -> tuple[np.ndarray, np.ndarray]:
        """For each row a number into the distinct trimmed texts, and those. Parsing them once is fast."""
        codes, texts = pd.factorize(np.array(list(self._cells(column)), dtype=object))
        merged, trimmed = pd.factorize(np.array([text.strip() for text in texts], dtype=object))
        return merged[codes], trimmed

    def text(self, column: str) -> np.ndarray:
        codes, texts = self.distinct(column)
        return texts[codes]

    def distinct_rows(self, columns: Sequence[str]) -> "Distinct":
        """The first row of each combination of texts in some columns, such as those of time or of place."""
        positions = {name: n for n, name in enumerate(dict.fromkeys(columns))}
        known: dict[str, int] = {}
        spill, starts, lines = Spill(self.scratch), [], []
        for batch in self.batches:
            cells = [np.array(batch.cells(self.positions[name]), dtype=object) for name in positions]
            codes = np.zeros(batch.rows, dtype=np.int64)
            for texts in cells:
                codes = pd.factorize(codes * batch.rows + pd.factorize(texts)[0])[0]
            first, before = np.unique(codes, return_index=True)[1], len(known)
            keys = map(BETWEEN.join, zip(*(texts[first] for texts in cells), strict=True)) if cells else [""]
            numbers = np.array([known.setdefault(key, len(known)) for key in keys], dtype=np.int32)
            lines.append(batch.lines()[first[numbers >= before]])
            starts.append((spill.append(numbers[codes].tobytes()), batch.rows))
        found = np.array([key.split(BETWEEN) for key in known], dtype=object).T[: len(positions)]
        excerpt = store(spill, np.concatenate(lines), list(found))
        return Distinct(replace(self, positions=positions, batches=[excerpt], whole=self), spill, starts)

    def numbers(
        self, column: str, *, required: bool = False, small: bool = False, decode: Decoder | None = None
    ) -> np.ndarray:
        """NaN where missing, unless `required`. `small` says that no value reaches 1,000."""
        codes, texts = self._decoded(column, decode)
        with self.blame(column):
            try:
                values = parse_numbers(texts, self._decimal_mark([texts], small), small)[codes]
            except BadCell as bad:
                if required and bad.args[1] == NO_NUMBER:
                    raise BadCell(bad.args[0], "is no number. Correct it, or remove the row.") from None
                raise
        if required and np.isnan(values).any():
            raise self.error(int(np.isnan(values).argmax()), column, "is no number. Fill it in.")
        return values

    def number_batches(
        self, column: str, *, small: bool = False, decode: Decoder | None = None
    ) -> Iterator[np.ndarray]:
        """As `numbers`, with the decimal mark of the whole column."""
        mark = self._decimal_mark((part._decoded(column, decode)[1] for part in self._parts()), small)
        for part in self._parts():
            codes, texts = part._decoded(column, decode)
            with part.blame(column):
                values = parse_numbers(texts, mark, small)
            yield values[codes]

    def where(self, masks: Iterable[np.ndarray]) -> "Table":
        """`masks` say for each batch which of its rows stay."""
        spill, batches = Spill(self.scratch), []
        for batch, keep in zip(self.batches, masks, strict=True):
            if keep.any():
                columns = [np.array(batch.cells(n), dtype=object)[keep] for n in self.positions.values()]
                batches.append(store(spill, batch.lines()[keep], columns))
        return replace(self, positions={name: n for n, name in enumerate(self.positions)}, batches=batches)

    def error(self, row: int, column: str, problem: str) -> InputError:
        """`problem` continues a sentence that begins with the cell."""
        value = next(islice(self._cells(column), row, None)).strip()[:60]
        line = next(islice(chain.from_iterable(batch.lines() for batch in self.batches), row, None))
        return InputError(f"{self.source}, line {line}, column '{column}': '{value}' {problem}")

    @contextmanager
    def blame(self, column: str) -> Iterator[None]:
        try:
            yield
        except BadCell as bad:
            raise self.error(int((self.text(column) == bad.args[0]).argmax()), column, bad.args[1]) from None

    def _decoded(self, column: str, decode: Decoder | None) -> tuple[np.ndarray, np.ndarray]:
        codes, texts = self.distinct(column)
        return codes, np.array(list(map(decode, texts)), dtype=object) if decode else texts

    def _parts(self) -> Iterator["Table"]:
        return (replace(self, batches=[batch]) for batch in self.batches)

    def _cells(self, column: str) -> Iterator[str]:
        position = self.positions[column if column in self.positions else self.column(column)]
        return chain.from_iterable(batch.cells(position) for batch in self.batches)

    def _differ(self, one: str, other: str) -> bool:
        return any((part.text(one) != part.text(other)).any() for part in self._parts())

    @cached_property
    def _names(self) -> list[tuple[Callable[[str], str], dict[str, list[str]]]]:
        indexes: list[tuple[Callable[[str], str], dict[str, list[str]]]] = [(str, {}), (fold, {}), (bare, {})]
        for simplify, index in indexes:
            for name in self.positions:
                # A repeated name ends in a tab and a count.
                index.setdefault(simplify(name.split("\t")[0]), []).append(name)
        return indexes

    @cached_property
    def _marks(self) -> set[str]:
        step = max(1, len(self) * len(self.positions) // 20_000)
        return decimal_marks({text.strip() for name in self.positions for text in self.sample(name, step)})

    def _decimal_mark(self, batches: Iterable[np.ndarray], small: bool) -> str | None:
        """`batches` hold the distinct texts of a column."""
        if self.decimal is not None or small:
            return self.decimal
        first: dict[str, None] = {}
        doubt = commas = False
        for texts in batches:
            if len(first) < JUDGED_TEXTS:
                first |= dict.fromkeys(texts[:JUDGED_TEXTS])
            doubt = doubt or any(map(TWO_WAYS.fullmatch, texts))
            commas = commas or "," in "".join(texts)
        if not doubt:
            return "."
        marks = decimal_marks(islice(first, JUDGED_TEXTS)) or (self.whole or self)._marks
        if len(marks) == 1:
            return next(iter(marks))
        # Where semicolons part the cells, a point may group thousands.
        return "." if self.separator != ";" and not commas else None


@dataclass(frozen=True)
class Distinct:
    """An excerpt without repeats, and for each row of the whole table its number in that."""

    table: Table
    spill: Spill
    stretches: list[tuple[int, int]]

    def batches(self) -> Iterator[np.ndarray]:
        return (self.spill.array(start, rows, np.int32) for start, rows in self.stretches)

    def of_rows(self) -> np.ndarray:
        return np.concatenate(list(self.batches()))
