"""From a file to tables."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from sunwind.core.errors import InputError
from sunwind.inputs.tables import archives
from sunwind.inputs.tables.aligned import aligned_names, cells_under, with_tabs
from sunwind.inputs.tables.dialect import (
    LONGEST_PREAMBLE,
    SPACES,
    gives_heights,
    sniff,
    sniff_list,
    split,
    whole_rows,
)
from sunwind.inputs.tables.rows import Body
from sunwind.inputs.tables.spill import Spill
from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.text import NotATable, decode

MOST_BYTES = 2 * 10**9
SNIFFED = 4 * 2**20  # characters
SNIFFED_LINES = LONGEST_PREAMBLE + 200


def read_table(
    path: Path | str,
    *,
    decimal: str | None = None,
    date_order: str | None = None,
    list_of: Sequence[str] = (),
) -> Table:
    """The one table of a file, which may be packed; of a workbook, the first.

    `list_of` has the names of columns of a list, in which any row under the header counts, with numbers or without.
    """
    with tempfile.TemporaryDirectory() as folder:
        members = list(archives.unpack(Path(path).expanduser(), Path(folder)))
        if len(members) > 1:
            raise InputError(f"{path} holds {len(members)} files, and one table is needed. Unpack that one.")
        miss = NotATable(f"{path} is empty. Fill it in, or copy it again.")
        for source, text in texts_of(members[0]):
            try:
                return parse_table(text, source, decimal=decimal, date_order=date_order, list_of=list_of)
            except NotATable as error:
                miss = error
        raise miss


def texts_of(member: archives.Member, expected: Sequence[str] = ()) -> Iterator[tuple[str, Iterable[str]]]:
    """(source, chunks of text) of a text file, or of each sheet of a workbook. `expected` is for `decode`."""
    head = archives.head_of(member.path, member.name)
    if head.startswith(archives.ZIP):
        from sunwind.inputs.tables.workbook import sheets

        yield from ((source, [text]) for source, text in sheets(member))
    elif head.startswith(b"\xd0\xcf\x11\xe0"):
        raise NotATable(f"{member.name} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    elif member.path.stat().st_size > MOST_BYTES:
        raise InputError(
            f"{member.name} is over the limit of {MOST_BYTES // 10**9} GB for a table. Split it."
        )
    else:
        yield member.name, decode(member.path, member.name, expected)


def peek(chunks: Iterable[str], size: int, lines: int | None = None) -> tuple[str, Iterator[str]]:
    """The start of a text, of more than `size` characters or `lines` lines if it has them, and the rest."""
    head, rest = "", iter(chunks)
    for chunk in rest:
        head += chunk
        if len(head) > size or (lines and head.count("\n") > lines):
            break
    return head, rest


def parse_table(
    text: str | Iterable[str],
    source: str,
    *,
    header: int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    scratch: Path | None = None,
    list_of: Sequence[str] = (),
) -> Table:
    """`text` may come in chunks. `header` is the line of the names, from 0, where a format fixes it.

    The cells of a large table wait in `scratch`, or without it in memory.
    """
    head, rest = peek([text] if isinstance(text, str) else text, SNIFFED, SNIFFED_LINES + 50)
    lines = head[:SNIFFED].split("\n", SNIFFED_LINES)
    if len(lines) > SNIFFED_LINES or len(head) > SNIFFED:
        lines.pop()
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', head)
    shown = [""] * (header or 0) + lines[header or 0 :]
    stated = declared[1] if declared else None
    dialect = sniff_list(shown, source, list_of, stated) if list_of else sniff(shown, source, stated)
    head = head[sum(len(line) + 1 for line in lines[: dialect.body]) :]
    separator, prepare = dialect.separator, None
    between = [line for line in lines[dialect.header + 1 : dialect.body] if line.strip()]
    if separator == SPACES:
        placed = aligned_names(lines[dialect.header], head.split("\n", 50)[:50])
        names = [name[0].strip('"') for name in placed]
        separator, prepare = "\t", partial(with_tabs, placed)
        under = [cells_under(placed, line) for line in between]
    else:
        under = [split(line, separator) for line in between]
        names = split(whole_rows(lines)[dialect.header], separator)
    while names and not names[-1]:
        names.pop()
    body = Body(source, names, separator, dialect, prepare)
    batches, comments, footer = body.read(chain([head], rest), Spill(scratch))
    if not batches:
        raise NotATable(f"{source} has no rows of data. Fill it in, or fetch it again.")
    for row in under:
        names = _at_heights(names, row) if gives_heights(row, names) else _qualified(names, row)
    names = _unique([names[0].lstrip("#% ") or names[0], *names[1:]])
    return Table(
        source=source,
        positions={name: n for n, name in enumerate(names)},
        batches=batches,
        preamble=tuple(lines[: dialect.header]),
        under=tuple(dict(zip(names, row, strict=False)) for row in under if any(row)),
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        comments=comments,
        footer=footer,
    )


def _at_heights(names: list[str], heights: list[str]) -> list[str]:
    """`wind_speed` above 80 becomes `wind_speed (80 m)`."""
    units = "ft" if re.search(r"(?i)(?<![a-z])(ft|feet)", heights[0]) else "m"
    result = list(names)
    for n, cell in enumerate(heights[1 : len(names)], 1):
        if cell:
            result[n] += f" ({cell} {units})" if cell[-1].isdigit() else f" ({cell})"
    return result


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
