"""Find the columns of a table that say when, and read them."""

import re
from typing import NamedTuple

import numpy as np

from sunwind.inputs.tables import words
from sunwind.inputs.tables.dates import DAY, Stamps, looks_like_date, parse_clock, parse_dates
from sunwind.inputs.tables.numbers import BadCell
from sunwind.inputs.tables.table import Distinct, Table
from sunwind.inputs.tables.text import NotATable, bare, fold

ASIDE = re.compile(r"(?i)(?<![a-z])(to|till|until|bis|end|ende|fin|updated?|created|modified|woz)(?![a-z])")


class Times(NamedTuple):
    seconds: np.ndarray
    """Since 1970, on the clock that the table is written in."""
    offsets: np.ndarray
    """Seconds east of UTC; NaN where the table does not say."""
    columns: list[str]
    ending: bool = False
    """Whether each stamp closes its interval, as hours from 1 to 24 do."""


def read_times(table: Table) -> Times:
    """For each row."""
    times, moments = distinct_times(table)
    rows = moments.of_rows()
    return times._replace(seconds=times.seconds[rows], offsets=times.offsets[rows])


def read_dates(table: Table) -> np.ndarray:
    """Each row's date as written, as datetime64[D], from whichever columns hold it."""
    return (read_times(table).seconds // DAY).astype("datetime64[D]")


def distinct_times(table: Table) -> tuple[Times, Distinct]:
    """For each distinct way in which the rows say when."""
    dated = _date_columns(table)
    parts = [] if dated else _named_parts(table) or _unnamed_parts(table)
    if not (dated or parts):
        raise NotATable(
            f"{table.source} has no column of dates. It has: {', '.join(table.columns[:30])}. "
            "Name one `date`, or name three `year`, `month` and `day`."
        )
    columns = dated or [*parts, _first(table, words.DAY_OF_YEAR) or parts[-1]]
    clock = next((n for n in table.columns if bare(n) in words.CLOCK and n not in columns), None)
    if clock is None:
        following = table.columns[table.columns.index(columns[0]) + len(set(columns)) :][:1]
        clock = next((name for name in following if _all_like(table, name, r"\d\d?:\d\d(:\d\d)?")), None)
    minute = _minute(table, clock) if clock else None
    moments = table.distinct_rows([*(dated[:1] or parts), *filter(None, (clock, minute))])
    table = moments.table
    seconds, offsets = _from_one_column(table, dated[0]) if dated else _from_parts(table, parts)
    ending = False
    if clock and not (seconds % DAY).any():
        within, zones = _clock(table, clock)
        columns = [*columns, clock]
        if not (within % 3600).any() and minute:
            within = within + 60 * _whole(table, minute, 0, 59)
            columns.append(minute)
        seconds, offsets = seconds + within, np.where(np.isnan(zones), offsets, zones)
        ending = within.min() > 0 and within.max() == DAY
    if any(re.search(r"(?i)(utc|gmt)(?! ?[-+\u2212] ?\d)", name) for name in columns):
        offsets = np.nan_to_num(offsets)
    return Times(seconds, offsets, columns, bool(ending)), moments


def _date_columns(table: Table) -> list[str]:
    """Those that hold whole dates, the likeliest first."""
    dated, named = [], []
    step = max(1, len(table) // 8)
    for name in table.columns:
        sample = [text.strip() for text in table.sample(name, step)]
        known = bare(name) in words.DATE or bool(re.search("date|datum|time", fold(name)))
        if 2 * sum(map(looks_like_date, sample)) > len(sample):
            dated.append((not known, bool(ASIDE.search(name)), bare(name) not in words.DATE, name))
        elif bare(name) in words.DATE and all(
            re.fullmatch(r"\d{5,13}([.,]\d+)?|\d{4}-\d{3}", t) for t in sample
        ):
            named.append(name)
    dated.sort(key=lambda entry: entry[:3])
    # Long ids can look like dates, so columns that are named as parts of one come first.
    if (not dated or dated[0][0]) and _named_parts(table):
        return []
    return [entry[3] for entry in dated] + named


def _from_one_column(table: Table, column: str) -> Stamps:
    codes, texts = table.distinct(column)
    with table.blame(column):
        seconds, offsets = parse_dates(texts, table.date_order)
    return Stamps(seconds[codes], offsets[codes])


def _named_parts(table: Table) -> list[str]:
    """Year, month and day, or year and day of the year."""
    year, month, day = (_first(table, names) for names in (words.YEAR, words.MONTH, words.DAY))
    if year and month and day:
        return [year, month, day]
    day = _first(table, words.DAY_OF_YEAR) or day
    return [year, day] if year and day else []


def _from_parts(table: Table, parts: list[str]) -> Stamps:
    year, *month, day = parts
    years = _whole(table, year, 1000, 9999) - 1970
    if month:
        start = (12 * years + _months(table, month[0]) - 1).astype("datetime64[M]")
    else:
        start = years.astype("datetime64[Y]")
    days = start.astype("datetime64[D]") + (_whole(table, day, 1, 366) - 1).astype("timedelta64[D]")
    if (beyond := days.astype(start.dtype) != start).any():
        raise table.error(
            int(beyond.argmax()), day, "is a day that does not exist. Correct or remove the row."
        )
    return Stamps(days.astype(np.int64) * DAY, np.full(len(table), np.nan))


def _unnamed_parts(table: Table) -> list[str]:
    """Year, month and day side by side, in any language. A day past the 12th shows their order."""
    patterns = (r"(1[789]|2[01])\d\d", r"0?[1-9]|1[0-2]", r"[0-3]?\d")
    for start in range(min(len(table.columns) - 2, 20)):
        parts = table.columns[start : start + 3]
        if all(_all_like(table, *pair) for pair in zip(parts, patterns, strict=True)):
            return parts if table.distinct_rows(parts[2:]).table.numbers(parts[2]).max() > 12 else []
    return []


def _all_like(table: Table, column: str, pattern: str) -> bool:
    return all(re.fullmatch(pattern, cell.strip()) for cell in table.head(column, 1000))


def _first(table: Table, aliases: tuple[str, ...]) -> str | None:
    """The leftmost of equal names: in `MM DD hh mm` the month comes first."""
    return next((name for alias in aliases for name in table.columns if bare(name) == alias), None)


def _whole(table: Table, column: str, low: int, high: int) -> np.ndarray:
    values = table.numbers(column, required=True)
    if (bad := (values < low) | (values > high) | (values % 1 != 0)).any():
        raise table.error(int(bad.argmax()), column, f"is no whole number from {low} to {high}. Correct it.")
    return values.astype(np.int64)


def _months(table: Table, column: str) -> np.ndarray:
    codes, texts = table.distinct(column)
    if all(fold(text) in words.MONTHS for text in texts):
        return np.array([words.MONTHS[fold(text)] for text in texts])[codes]
    return _whole(table, column, 1, 12)


def _minute(table: Table, clock: str) -> str | None:
    """`min` and `mm` are minutes only right after the hour."""
    following = table.columns[table.columns.index(clock) + 1 :][:1]
    if following and fold(following[0].split("\t")[0].split(" ")[0]) in (*words.MINUTE, "mm", "mn"):
        return following[0]
    return table.find("minute")


def _clock(table: Table, column: str) -> tuple[np.ndarray, np.ndarray]:
    codes, texts = table.distinct(column)
    plain = [re.sub(r"[.,]0$", "", text) for text in texts]
    if all(text.isdecimal() for text in plain) and max(map(int, plain)) > 24:
        plain = [text.zfill(4) for text in plain]
    clocks = [parse_clock(text) if text else None for text in plain]
    with table.blame(column):
        if None in clocks:
            raise BadCell(texts[clocks.index(None)], "is no time of day. Write it as 13:30.")
    seconds, offsets = np.array(clocks).T
    return seconds.astype(np.int64)[codes], offsets[codes]
