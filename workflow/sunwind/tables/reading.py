"""From a file to tables."""

import io
import re
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sunwind.errors import InputError
from sunwind.tables import archives
from sunwind.tables.aligned import with_tabs
from sunwind.tables.dialect import LONGEST_PREAMBLE, SPACES, Dialect, is_value, sniff, split, whole_rows
from sunwind.tables.numbers import NUMBER
from sunwind.tables.table import Table
from sunwind.tables.text import NotATable, decode
from sunwind.tables.words import SUMMARY

MOST_BYTES = 2 * 10**9
MOST_CELLS = 300_000_000
MOST_ROWS = 50_000_000
MOST_COLUMNS = 50_000
SNIFFED = 4 * 2**20  # characters
LONGEST_FOOTER = 200  # lines


def read_table(path: Path | str, *, decimal: str | None = None, date_order: str | None = None) -> Table:
    """The one table of a file, which may be packed; of a workbook, the first."""
    with tempfile.TemporaryDirectory() as folder:
        members = list(archives.unpack(Path(path).expanduser(), Path(folder)))
        if len(members) > 1:
            raise InputError(f"{path} holds {len(members)} files, and one table is needed. Unpack that one.")
        miss = NotATable(f"{path} is empty. Fill it in, or copy it again.")
        for source, text in texts_of(members[0]):
            try:
                return parse_table(text, source, decimal=decimal, date_order=date_order)
            except NotATable as error:
                miss = error
        raise miss


def texts_of(member: archives.Member, expected: Sequence[str] = ()) -> Iterator[tuple[str, str]]:
    """(source, text) of a text file, or of each sheet of a workbook. `expected` is for `decode`."""
    head = archives.head_of(member.path, member.name)
    if head.startswith(archives.ZIP):
        from sunwind.tables.workbook import sheets

        yield from sheets(member)
    elif head.startswith(b"\xd0\xcf\x11\xe0"):
        raise NotATable(f"{member.name} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    elif member.path.stat().st_size > MOST_BYTES:
        raise InputError(
            f"{member.name} is over the limit of {MOST_BYTES // 10**9} GB for a table. Split it."
        )
    else:
        yield member.name, decode(member.path.read_bytes(), member.name, expected)


def parse_table(
    text: str,
    source: str,
    *,
    header: int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Table:
    """`header` is the line of the names, from 0, where a format fixes it."""
    lines = text[:SNIFFED].split("\n", LONGEST_PREAMBLE + 200)
    if len(lines) > LONGEST_PREAMBLE + 200 or len(text) > SNIFFED:
        lines.pop()
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    shown = [""] * (header or 0) + lines[header or 0 :]
    dialect = sniff(shown, source, declared[1] if declared else None)
    body = text[sum(len(line) + 1 for line in lines[: dialect.body]) :]
    separator = dialect.separator
    _check_size(source, body.count("\n") + 1, len(split(lines[dialect.header], separator)))
    if separator == SPACES:
        names, body = with_tabs(lines[dialect.header], body, source, dialect.body + 1)
        separator = "\t"
    else:
        names = split(whole_rows(lines)[dialect.header], separator)
    while names and not names[-1]:
        names.pop()
    columns = _columns(body, separator, len(names) + 1, source)
    keep = _data_rows(columns, names, dialect)
    numbers = dialect.body + 1 + np.flatnonzero(keep)
    *columns, surplus = columns if keep.all() else [column[keep] for column in columns]
    for cell in pd.unique(surplus):
        if NUMBER.fullmatch(cell.strip()):
            raise InputError(
                f"{source}, line {numbers[(surplus == cell).argmax()]}: '{cell}' stands beyond the "
                f"{len(names)} named columns. Name its column, or put cells that hold '{separator}' in quotes."
            )
    if not len(numbers):
        raise NotATable(f"{source} has no rows of data. Fill it in, or fetch it again.")
    for line in lines[dialect.header + 1 : dialect.body]:
        names = _qualified(names, split(line, dialect.separator))
    names = _unique([names[0].lstrip("#% ") or names[0], *names[1:]])
    under = split(lines[dialect.header + 1], dialect.separator) if dialect.body > dialect.header + 1 else []
    return Table(
        source=source,
        cells=dict(zip(names, columns, strict=True)),
        lines=numbers,
        preamble=tuple(lines[: dialect.header]),
        units=dict(zip(names, under, strict=False)),
        separator=separator,
        decimal=decimal,
        date_order=date_order,
    )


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
    try:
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
    except ValueError as error:
        raise InputError(f"{source} cannot be split into cells ({error}). Look for a stray quote.") from None
    return list(frame.to_numpy().T)


def _data_rows(columns: list[np.ndarray], names: list[str], dialect: Dialect) -> np.ndarray:
    """All but blank lines, comments, repeats of the header, and the footer."""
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
        keep[row] = cells != names and (cells[0][:1] != "#" or bool(numbered))
    for row in np.flatnonzero(keep)[::-1][:LONGEST_FOOTER]:
        cells = [cell for column in columns[:-1] if (cell := column[row].strip())]
        anchored = [is_value(column[row].strip()) for column in anchors]
        if cells and re.fullmatch(r"(?i)(grand )?total:?", cells[0]):
            keep[row] = False
            continue
        if not cells or all(anchored):
            break
        worded = re.match(r"[^\d]", cells[0]) or re.search(r"[^\W\d]{4}", cells[0])
        if not (
            SUMMARY.match(cells[0]) or (worded and not any(anchored) and not any(map(is_value, cells[2:])))
        ):
            break
        if (
            len(anchors) > 1
            and len(cells) == 1
            and re.fullmatch(r"\w+", cells[0])
            and not SUMMARY.match(cells[0])
        ):
            break  # an id whose values were forgotten
        keep[row] = False
    return keep


def _qualified(names: list[str], under: list[str]) -> list[str]:
    """JMA repeats a value's name over its flags, and tells them apart in a line below."""
    first: dict[str, str] = {}
    result = list(names)
    for n, (name, cell) in enumerate(zip(names, under, strict=False)):
        if not first.setdefault(name, cell) and cell:
            result[n] = f"{name} {cell}"
    return result


def _unique(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    result = []
    for name in (" ".join(name.split()) for name in names):
        seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name}\t{seen[name]}")
    return result
