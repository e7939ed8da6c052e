"""Tell which row of the `sites` table a column, an id or a file belongs to."""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from pathlib import PurePosixPath

from sunwind.core.geometry.places import Places
from sunwind.core.geometry.places import sites as sites_at
from sunwind.inputs.tables import words
from sunwind.inputs.tables.reading import read_table
from sunwind.inputs.tables.sites import sites_of
from sunwind.inputs.tables.text import bare, fold


def _loosely(name: str) -> str:
    """Spreadsheets drop leading zeros, and write 249 as 249.0 or 2.49E+02."""
    is_number = re.fullmatch(r"-?\d{1,25}(\.\d+([eE]\+?\d\d?)?)?", name)
    return f"{Decimal(name).normalize():f}" if is_number else fold(name)


class Sites:
    def __init__(self, path: str) -> None:
        table = read_table(path)
        self.source, self.places = table.source, sites_of(table)
        self.ids: list[str] = self.places.coords["site"].values.tolist()
        self.names: list[str] = table.text(name).tolist() if (name := table.find(*words.NAME)) else []
        self._indexes: list[tuple[Callable[[str], str], dict[str, int | None]]] = []
        for simplify, labels in ((str, self.ids), (_loosely, self.ids), (_loosely, self.names)):
            index: dict[str, int | None] = {}
            for row, label in enumerate(map(simplify, labels)):
                index[label] = None if label in index or not label else row
            self._indexes.append((simplify, index))

    def row(self, label: str) -> int | None:
        """By id as written, by id loosely, then by name."""
        rows = (index.get(simplify(label)) for simplify, index in self._indexes)
        return next((row for row in rows if row is not None), None)

    def column_row(self, name: str) -> int | None:
        row = self.row(name.split("\t")[0])
        return self.row(bare(name)) if row is None and bare(name) != fold(name) else row

    def named_in(self, texts: Iterable[str]) -> int | None:
        """The one site that words of the texts name. The longest match counts."""
        found: dict[int, set[int]] = {}
        for text in texts:
            tokens = re.findall(r"\d+\.\d+|[^\W_]+", text)[:40]
            for length in range(1, min(len(tokens), 8) + 1):
                for start in range(len(tokens) - length + 1):
                    if (row := self.row(" ".join(tokens[start : start + length]))) is not None:
                        found.setdefault(length, set()).add(row)
        rows = found[max(found)] if found else set()
        return rows.pop() if len(rows) == 1 else None

    def of_file(self, source: str) -> int | None:
        for part in reversed(PurePosixPath(source).parts):
            stem = re.sub(r"(\.[A-Za-z]\w{1,3})+$", "", part)
            for row in (self.row(stem), self.named_in([stem]), self.named_in(re.findall(r"\d{3,}", stem))):
                if row is not None:
                    return row
        return None

    def of_preamble(self, lines: Sequence[str]) -> int | None:
        """By a word on a line about the station, else by a whole cell."""
        rows = {self.row(cell.strip(' "#')) for line in lines for cell in re.split(r"[;,:=|\t]", line)}
        about = [line for line in lines if re.search(r"(?i)sta[tz]ion|esta[cç]|site|\bid\b|wmo", line)]
        labelled = self.named_in(about)
        return (rows - {None}).pop() if labelled is None and len(rows - {None}) == 1 else labelled

    def take(self, rows: Sequence[int]) -> Places:
        return sites_at([self.ids[row] for row in rows], self.places.lat[rows], self.places.lon[rows])


def own_place(site: str, lat: float, lon: float, sites: Sites | None) -> Places:
    """A file's own coordinates. A row of `sites` at the same spot lends its id."""
    if sites:
        near = (abs(sites.places.lat - lat) < 1e-3) & (abs(sites.places.lon - lon) < 1e-3)
        if near.sum() == 1:
            return sites.take([int(near.argmax())])
    return sites_at([site], [lat], [lon])
