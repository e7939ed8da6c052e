"""Dates and times in any usual spelling, as seconds since 1970."""

import re
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from sunwind.inputs.tables.numbers import BadCell
from sunwind.inputs.tables.text import fold
from sunwind.inputs.tables.words import MONTHS

DAY = 86400  # s
EPOCH = date(1970, 1, 1).toordinal()
SPREADSHEET_EPOCH = 25569  # 1970-01-01 as a serial number
CENTURY_PIVOT = 50
ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "JST": 9,
         "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}  # fmt: skip
COMPACT = re.compile(
    r"((?:1[6-9]|2[0-3])\d\d(?:0[1-9]|1[0-2])[0-3]\d)(?:[T:_ ]?(\d\d(?::?\d\d){0,2}Z?))?(?:\.0)?"
)
TIMED = re.compile(r"(.{6,40}?)(?:,? +(?:at +)?|T|_)(\d\d?[:h]\d\d.*|\d\d? ?[AaPp][Mm]|\d\dZ?(?<=T\d\d)Z?)")
CLOCK = re.compile(
    r"(\d\d?)(?:[:h.]?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)? ?(?:([AP])\.?M\.?)? ?"
    r"([A-Z]+)? ?(?:([-+])(\d\d?):?(\d\d)?)?"
)
THREE = re.compile(r"(\d{1,4}) ?([-/. 年]) ?(\d\d?) ?(?:\2|月) ?(\d{1,4})[.日]?")
ORDINAL = re.compile(r"((?:1[6-9]|2[0-3])\d\d)-?([0-3]\d\d)")
ISO = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")
INTERVAL = re.compile(r"(\d{4}-\d\d-\d\dT[^/]+)/(\d{4}-\d\d-\d\dT[^/]+)")
NO_DATE = "is no date. Correct it, or write it as 2020-12-31."


class Stamps(NamedTuple):
    seconds: np.ndarray
    """On the clock that the table is written in."""
    offsets: np.ndarray
    """Seconds east of UTC; NaN where the table does not say."""


def looks_like_date(text: str) -> bool:
    return 6 <= len(text) <= 60 and bool(_readings(_split(text)[0]))


def parse_dates(texts: np.ndarray, order: str | None) -> Stamps:
    """`order` is DMY, MDY or YMD. Without it, one order alone must fit all the texts."""
    if len(texts) and all(map(INTERVAL.fullmatch, texts)):
        return _middles(texts)
    if all(map(ISO.fullmatch, texts)):
        moments = pd.to_datetime(texts, format="ISO8601", errors="coerce")
        if not moments.hasnans:
            return Stamps(moments.to_numpy("datetime64[s]").astype(np.int64), np.full(len(texts), np.nan))
    if len(texts) and not any(map(looks_like_date, texts[:20])) and (counted := _counted(texts)):
        return counted
    parts = [_split(text) for text in texts]
    written = {day: text for (day, _), text in zip(parts, texts, strict=True)}
    days = _days(written, order)
    clocks = np.empty((len(texts), 2))
    for index, (_, clock) in enumerate(parts):
        if (read := parse_clock(clock)) is None:
            raise BadCell(
                texts[index], "has no readable time. Write it as 13:30, or 13:30+01:00 with a zone."
            )
        clocks[index] = read
    seconds = np.array([days[day] for day, _ in parts], dtype=np.int64) * DAY
    return Stamps(seconds + clocks[:, 0].astype(np.int64), clocks[:, 1])


@lru_cache(maxsize=2**14)
def parse_clock(text: str) -> tuple[int, float] | None:
    """Seconds since midnight, and those east of UTC."""
    if not text:
        return 0, np.nan
    match = CLOCK.fullmatch(text.upper().replace("\u202f", " ").replace("\u2212", "-"))
    if not match or (match[5] and match[5] not in ZONES):
        return None
    hour, minute, second = int(match[1]), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    if match[4]:
        hour = hour % 12 + 12 * (match[4] == "P")
    offset = 3600.0 * ZONES[match[5]] if match[5] else np.nan
    if match[6]:
        offset = int(match[6] + "1") * (3600 * int(match[7]) + 60 * int(match[8] or 0))
    seconds = 3600 * hour + 60 * minute + round(second)
    return (seconds, offset) if minute < 60 and second < 61 and seconds <= DAY else None


def _middles(intervals: np.ndarray) -> Stamps:
    """Of ISO 8601 intervals, as CAMS writes them."""
    ends = np.array([text.split("/") for text in intervals], dtype=object)
    try:
        start, end = (parse_dates(column, None) for column in ends.T)
    except BadCell as bad:
        raise BadCell(intervals[(ends == bad.args[0]).any(axis=1).argmax()], bad.args[1]) from None
    clock_change = np.nan_to_num(end.offsets - start.offsets).astype(np.int64)
    return Stamps((start.seconds + end.seconds - clock_change) // 2, start.offsets)


def _split(text: str) -> tuple[str, str]:
    match = COMPACT.fullmatch(text) or TIMED.fullmatch(text)
    return (match[1], match[2] or "") if match else (text, "")


def _counted(texts: np.ndarray) -> Stamps | None:
    """A spreadsheet's serial days, or Unix time."""
    numbers = pd.to_numeric([text.replace(",", ".") for text in texts], errors="coerce").astype(float)
    if ((numbers > 10_000) & (numbers < 80_000)).all():
        minutes = np.round((numbers - SPREADSHEET_EPOCH) * 1440).astype(np.int64)
        return Stamps(60 * minutes, np.full(len(texts), np.nan))
    for per_second in (1, 1000):
        if ((numbers > 1e8 * per_second) & (numbers < 4e9 * per_second)).all():
            return Stamps((numbers // per_second).astype(np.int64), np.zeros(len(texts)))
    return None


@lru_cache(maxsize=2**10)
def _readings(text: str) -> dict[str, tuple[str, int, str]]:
    """(year, month, day) in each order that the spelling allows; under "" if it leaves no doubt."""
    if COMPACT.fullmatch(text):
        return {"": (text[:4], int(text[4:6]), text[6:8])}
    if match := THREE.fullmatch(text):
        first, mark, second, third = match.groups()
        if len(first) == 4:
            return {"": (first, int(second), third)} if len(third) <= 2 else {}
        if len(first) == 3 or len(third) not in (2, 4):
            return {}
        readings = {"DMY": (third, int(second), first), "MDY": (third, int(first), second)}
        if len(third) == 2 and len(first) == 2 and mark != ".":
            readings["YMD"] = (first, int(second), third)
        return readings
    months = [MONTHS[word] for word in map(fold, re.findall(r"[^\W\d_]+", text)) if word in MONTHS]
    numbers = re.findall(r"\d+", text)
    if not months or len(numbers) != 2 or len(re.findall(r"[^\W\d_]{3,}", text)) > 2:
        return {}
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return {"": (year, months[-1], day)} if len(day) <= 2 and len(year) in (2, 4) else {}


def _day(text: str, order: str) -> int | None:
    readings = _readings(text)
    try:
        if match := ORDINAL.fullmatch(text):
            number = date(int(match[1]), 1, 1).toordinal() + int(match[2]) - 1
            return number - EPOCH if date.fromordinal(number).year == int(match[1]) else None
        if not readings and re.fullmatch(r"\d{4}(19|20)\d\d", text):
            readings = _readings(f"{text[:2]}/{text[2:4]}/{text[4:]}")
        year, month, day = readings.get("") or readings[order]
        century = 0 if len(year) == 4 else 2000 if int(year) < CENTURY_PIVOT else 1900
        return date(century + int(year), month, int(day)).toordinal() - EPOCH
    except (KeyError, ValueError):
        return None


def _days(written: dict[str, str], order: str | None) -> dict[str, int]:
    orders = [order] if order else ["DMY", "MDY", "YMD"]
    read = {text: [_day(text, one) for one in orders] for text in written}
    options = [[days[n] for days in read.values()] for n in range(len(orders))]
    best = min(options, key=lambda days: days.count(None))
    if None in best:
        text = list(read)[best.index(None)]
        mixed = "has day and month in another order than other dates, or `date_order`. Write all alike."
        raise BadCell(written[text], mixed if any(_day(text, one) for one in ("DMY", "MDY")) else NO_DATE)
    fitting = list(
        dict.fromkeys(tuple(day for day in days if day is not None) for days in options if None not in days)
    )
    if len(fitting) > 1 and len(read) > 12:
        # Only two-digit years get here with a day past the 12th. The right order runs day by day.
        fitting = [days for days in fitting if _runs_daily(days)] or fitting
    # Nobody writes the month first with dots.
    if len(fitting) > 1 and not all("." in text for text in read):
        at = next(n for n, days in enumerate(zip(*fitting, strict=True)) if len(set(days)) > 1)
        raise BadCell(
            list(written.values())[at],
            "is ambiguous: the day or the month may come first. Set `date_order` to DMY, MDY or YMD.",
        )
    short = [text for text in read if not re.search(r"\d{4}", text)]
    if short and max(fitting[0]) - min(fitting[0]) > 98 * 365:
        raise BadCell(written[short[0]], "has a two-digit year whose century is unclear. Write four digits.")
    return dict(zip(read, fitting[0], strict=True))


def _runs_daily(days: tuple[int, ...]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(sorted(days))]
    return steps.count(1) > 0.5 * len(steps) and max(steps) < 300
