"""Find a table in a text: its separator, its header, and what marks a row of data."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sunwind.inputs.tables.dates import looks_like_date
from sunwind.inputs.tables.heights import measured_heights
from sunwind.inputs.tables.numbers import NUMBER
from sunwind.inputs.tables.subjects import subjects_of
from sunwind.inputs.tables.text import NotATable, bare, fold
from sunwind.inputs.tables.words import DATE, HEIGHT, KEYS, MISSING

SPACES = " "
SEPARATORS = ("\t", ";", "|", ",")
LONGEST_PREAMBLE = 1000  # lines
LONGEST_SIDE_TABLE = 10  # rows, such as a station's positions above its data
LONGEST_CELL = 20  # lines
JUDGED_COLUMNS = 40
UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|.*(/[smhd]|/cm|m-[12]|s-1|°|%).*|m|k?w|ts|rn|avg|smp|deg\w*|k?n?o?ts|h?pa"
)
# What a decimal comma leaves of two columns that spaces separate. It starts like a date, and is none.
TIME_AND_NUMBER = re.compile(r":\d\d.{0,20}  -?\d+$")
YEAR_AND_DAY = re.compile(r"(19|20)\d\d-[0-3]\d\d")
WITH_UNITS = re.compile(r"(?i)(?<![\d.])[\d.]{1,20} ?(k?m/[sh]|mph|knots|kts?|[km]?w(/m2)?)(?![a-z])")


@dataclass(frozen=True)
class Dialect:
    separator: str
    header: int
    """Lines count from 0."""
    body: int
    anchors: tuple[int, ...]
    """Columns that hold a date or a number in every row of data. A list has none: all its rows count."""


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


@lru_cache(maxsize=2**14)
def is_value(cell: str) -> bool:
    return len(cell) <= 60 and bool(
        NUMBER.fullmatch(cell) or _is_day(cell) or re.match(r"\d\d?:\d\d|[-+]?[\d.,]+ ?°", cell)
    )


def _is_day(cell: str) -> bool:
    return looks_like_date(cell) or bool(YEAR_AND_DAY.fullmatch(cell))


def whole_rows(lines: list[str]) -> list[str]:
    """A quoted cell with line breaks joins its first line, and leaves blank lines behind."""
    rows = list(lines)
    for n, line in enumerate(rows):
        if line.count('"') % 2 and re.search(r'(^|[,;\t|])"([^"]|"")*$', line):
            for last in range(n + 1, min(n + LONGEST_CELL, len(rows))):
                if (joined := " ".join(rows[n : last + 1])).count('"') % 2 == 0:
                    rows[n : last + 1] = [joined] + [""] * (last - n)
                    break
    return rows


def sniff(lines: list[str], source: str, separator: str | None = None) -> Dialect:
    """`lines` are the first of the text."""
    lines = whole_rows(lines)
    separator = separator or _separator(lines)
    rows = [split(line, separator) for line in lines]
    valued = [
        n
        for n, row in enumerate(rows)
        if len(row) > 1 and not row[0].startswith("#") and any(map(is_value, row[:JUDGED_COLUMNS]))
    ]
    if not valued:
        _refuse_units_in_cells(rows, source)
        raise NotATable(
            f"{source} is neither NetCDF, Zarr nor a table with rows of data. Check that it is the data itself."
        )
    later = valued[len(valued) // 2 :]
    width = Counter(len(rows[n]) for n in later).most_common(1)[0][0]
    typical = [rows[n] for n in later if len(rows[n]) == width][-100:]
    dated, anchors = _anchors(typical)

    def is_data(row: list[str]) -> bool:
        cells = [row[n] if n < len(row) else "" for n in anchors]
        if dated:
            return _is_day(cells[0])
        if bare(row[0] if row else "") in ("id", "site", "station"):  # as in `id,1,2,3`
            return False
        return is_value(cells[0]) and 2 * sum(map(is_value, cells)) > len(cells)

    for n in range(1, len(rows)):
        if not is_data(rows[n]) and any(gives_heights(rows[n], row) for row in rows[max(n - 2, 0) : n]):
            rows[n] = []  # neither names nor data
    data = [is_data(row) for row in rows]
    filled = max(sum(map(bool, row)) for row in typical)
    # Each stretch of data under a header of its own. The table is the first long one, else the longest.
    stretches: dict[tuple[int, int], int] = {}
    above: list[int] = []
    current = None
    for n, row in enumerate(rows):
        if not data[n]:
            if _may_be_header(row, filled - _cut_cells(row, separator)):
                above.append(n)
            continue
        if current and not dated:
            # A faulty row amid the data opens no other table.
            above = [m for m in above if not _is_damaged(rows[m], rows[current[0]])]
        if above:
            header = _header(rows, above, width, dated, separator)
            named = any(bare(cell) in KEYS for cell in rows[header])
            if current is None or named or not any(bare(cell) in KEYS for cell in rows[current[0]]):
                # A row with a faulty first value is data all the same, and must not vanish.
                faulty = [m for m in range(header + 1, n) if _is_faulty(rows[m], dated)]
                current = (header, min([n, *faulty]))
            above = []
        if current:
            stretches[current] = stretches.get(current, 0) + 1
    if not stretches:
        _refuse_units_in_cells(rows, source)
        raise NotATable(f"{source} has no header above its rows of data. Add a line of column names.")
    long = [key for key, count in stretches.items() if count > LONGEST_SIDE_TABLE]
    chosen = long[0] if long else max(reversed(stretches), key=lambda key: stretches[key])
    header, body = next(key for key in stretches if rows[key[0]] == rows[chosen[0]])
    return Dialect(separator, header, body, anchors)


def _refuse_units_in_cells(rows: list[list[str]], source: str) -> None:
    texts = (" ".join(row[:JUDGED_COLUMNS]) for row in rows)
    found = [match[0] for text in texts if (match := WITH_UNITS.search(text))]
    if len(found) > max(2, sum(map(any, rows)) / 2):
        raise NotATable(
            f"{source} has units in its cells, such as '{found[0]}'. Keep the numbers alone, and give the "
            "units in the columns' names, as in 'speed (m/s)'."
        )


def gives_heights(row: list[str], names: list[str]) -> bool:
    """Whether the row is a second header with the height of each column, as windpowerlib's files have."""
    cells = [cell for cell in row[1:] if cell]
    if not cells or not all(re.fullmatch(r"(?i)\d+([.,]\d+)? ?(m|ft)?", cell) for cell in cells):
        return False
    if len(row) > len(names) + 1 or len(names) < 2 or any(map(is_value, names)):
        return False
    repeated = len(set(filter(None, names))) < sum(map(bool, names))
    return bare(row[0]) in HEIGHT or (not row[0] and (repeated or not any(map(is_value, cells))))


def sniff_list(lines: list[str], source: str, names: Sequence[str], separator: str | None = None) -> Dialect:
    """A list may hold no number at all, so its header is the first line with most of `names`."""
    known, rows = set(map(bare, names)), whole_rows(lines)
    found = {
        (one, n): len(known.intersection(map(bare, split(line, one))))
        for n, line in enumerate(rows)
        for one in ([separator] if separator else SEPARATORS)
    }
    if not any(found.values()):
        # Words of a title or a note would pass for names, so spaces come last.
        found = {
            (SPACES, n): count
            for n, line in enumerate(rows)
            if (count := len(known.intersection(map(bare, split(line, SPACES))))) > 1
        }
    if not found:
        raise NotATable(
            f"{source} has no header. Add a line of column names, such as: {', '.join(names[:5])}."
        )
    separator, header = max(
        found, key=lambda key: (found[key], -key[1], len(split(rows[key[1]], key[0])), key[0] == ",")
    )
    under = split(rows[header + 1], separator) if header + 1 < len(rows) else []
    units = (
        len(under) > 1
        and not under[0]
        and all(UNIT.fullmatch(cell) and not is_value(cell) for cell in under if cell)
    )
    return Dialect(separator, header, header + 1 + units, ())


def _separator(lines: list[str]) -> str:
    """The one that leaves most digits in cells that are values."""
    sample = [line[:2000] for line in lines if line.strip() and not line.startswith("#")]
    sample = sample[len(sample) // 2 :][-60:]

    def score(separator: str) -> int:
        rows = [row for line in sample if len(row := split(line, separator)) > 1]
        values = (cell for row in rows for cell in row if is_value(cell) and not TIME_AND_NUMBER.search(cell))
        return sum(sum(map(str.isdigit, cell)) for cell in values)

    scores = {separator: score(separator) for separator in SEPARATORS}
    # A decimal comma always leaves some digits, so a comma has to win clearly.
    best = max(scores, key=lambda separator: scores[separator] * (0.8 if separator == "," else 1))
    padded = sum(bool(re.search(r'[;|]|\s,|,\s|","', line)) for line in sample) > len(sample) / 2
    return SPACES if not padded and score(SPACES) > 1.3 * scores[best] else best


def _anchors(rows: list[list[str]]) -> tuple[bool, tuple[int, ...]]:
    columns = list(zip(*rows, strict=True))[:JUDGED_COLUMNS]
    for n, column in enumerate(columns):
        if sum(map(_is_day, column)) > 0.6 * len(column):
            return True, (n,)
    shares = [sum(map(is_value, column)) / len(column) for column in columns]
    return False, tuple(n for n, share in enumerate(shares) if share >= 0.8 * max(shares))[:3]


def _cut_cells(names: list[str], separator: str) -> int:
    """How many more cells than names the data may have, as spaces cut `Sat 01 Jan 2000` into four."""
    return 3 if separator == SPACES and names and bare(names[0]) in DATE else 0


def _may_be_header(row: list[str], filled: int) -> bool:
    count = sum(map(bool, row))
    # An index column often has no name.
    return count + (len(row) > 1 and not row[0] and count > 0) >= max(2, filled / 2)


def _is_faulty(row: list[str], dated: bool) -> bool:
    lone_id = not dated and len(row) > 1 and row[0].isalnum() and not any(row[1:])
    return lone_id or any(map(is_value, row))


def _is_damaged(row: list[str], header: list[str]) -> bool:
    """Whether a row that is no data was meant as data under this header."""
    if len(row) != len(header) or any(bare(cell) in KEYS for cell in row):
        return False
    return sum(is_value(cell) or fold(cell) in MISSING for cell in row) > sum(
        is_value(cell) or not cell for cell in header
    )


def _is_name_with_units(cell: str) -> bool:
    """As `WS_80m_m/s` is."""
    return bool(
        subjects_of(cell) or measured_heights(cell) or re.match(r"[A-Za-z]\w{1,99}_\w{0,9}[/%°]", cell)
    )


def _names_all_columns(row: list[str], width: int) -> bool:
    """Two cells may as well be a label and its value, unless one of them names the dates."""
    if sum(map(bool, row[1:])) < width - 1 or any(map(is_value, row[:JUDGED_COLUMNS])):
        return False
    return width > 2 or any(bare(cell) in DATE for cell in row)


def _header(rows: list[list[str]], above: list[int], width: int, dated: bool, separator: str) -> int:
    """The nearest line of names, past lines of units, rules or faulty data."""

    def merit(n: int) -> tuple[int, ...]:
        cells = [cell for cell in rows[n] if bare(cell) or UNIT.fullmatch(cell)]
        like_units = [cell for cell in cells if UNIT.fullmatch(cell) and not re.search(r"\w\s?[(\[]", cell)]
        is_first = not any(_names_all_columns(rows[m], width) for m in above[-5:] if m < n)
        units = sum(not (is_first and _is_name_with_units(cell)) for cell in like_units)
        keyed = any(bare(cell) in KEYS for cell in cells)
        names = 2 * units < len(cells) and (keyed or len(set(cells)) > len(cells) / 2)
        # A record may open with an outage, whose rows are no fuller than a line of the preamble.
        wide = 2 * sum(map(bool, rows[n])) >= width - _cut_cells(rows[n], separator)
        sound = dated or not any(_is_damaged(rows[n], rows[m]) for m in above if n - 5 <= m < n)
        return sound, names, wide, keyed, not units, n

    return max(above[-5:], key=merit)
