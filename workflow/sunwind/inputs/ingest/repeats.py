"""Why a time is given twice, and which key mends it."""

import math
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
import yaml

from sunwind.inputs.ingest import clocks
from sunwind.inputs.ingest.formats import typical_year
from sunwind.inputs.ingest.piece import DAY, Piece, listed
from sunwind.inputs.ingest.timeline import date_text, stretches
from sunwind.inputs.keys.dataset import OneVariable

MOST_LABELS = 50
KEEP_ONE = "`repeats: first` or `repeats: last` keeps one of the values"


def within(spec: OneVariable, piece: Piece) -> str:
    """Of a piece that repeats its own times."""
    stamps = np.asarray(piece.stamps)
    twice = clocks.repeated(stamps)
    if clock := summer_time(spec, piece):
        return clock
    if piece.told_apart:
        return f"{piece.told_apart} Or {KEEP_ONE}."
    if not len(twice):
        return (
            "The data is daily, but that day has several times. Give sub-daily data a dataset of its own; "
            f"or {KEEP_ONE}."
        )
    if len(twice) > max(len(np.unique(stamps)) / 2, 1):
        return (
            "Most of its times come more than once, as when members, heights or sites are joined along time, and "
            f"nothing in it tells them apart. Give each its own file; or {KEEP_ONE}."
        )
    days = stretches(np.unique(twice // DAY), piece.calendar, 3)
    return f"The file itself repeats {len(twice):,} time(s), on {days}: {KEEP_ONE}."


def between(spec: OneVariable, one: Piece, other: Piece, shared: int, shorter: int) -> str:
    """Of two pieces that have `shared` records in common, while the shorter has `shorter`."""
    if one.source == other.source:
        return f"The file holds several series of {spec.variable}. Pick one with `field` or `select`; or {KEEP_ONE}."
    if typical_year.MOVED in (*one.notes, *other.notes):
        return (
            f"A file that is labelled or dated as a typical year is stored as {typical_year.YEAR}, whatever its "
            "years. Make a dataset of each. If an EPW file holds a real year, take the name of the typical "
            "years' source, such as TMY, out of its first line."
        )
    if 2 * shared <= shorter:
        return f"The files overlap by {shared:,} time(s): {KEEP_ONE}."
    narrow = "Choose one in `source`" if spec.source else f"Narrow `{'url' if spec.url else 'path'}` to one"
    text = "The files cover the same times, as different runs, members, heights or versions do."
    text += f" {narrow}; or {KEEP_ONE}."
    if spec.sites and one.places.size == 1 and "site" in one.places.coords:
        site = one.places.coords["site"].values[0]
        text += f" Both are read as site '{site}': another site needs a row in `sites`, and its id in the file's name."
    return text


def summer_time(spec: OneVariable, piece: Piece) -> str:
    """The advice, if the piece repeats only hours in which clocks go back."""
    if piece.calendar not in clocks.DATED_CALENDARS:
        return ""
    local = clocks.repeated(np.asarray(piece.stamps))
    if isinstance(spec.time_zone, int | float) and not piece.utc_by_convention:
        local = local + round(3600 * spec.time_zone)
    zone = clocks.zone_that_repeats(local, float(piece.places.lon[0]))
    if zone is None:
        return ""
    return (
        f"Clocks went back on {date_text(local[0] // DAY, piece.calendar)}, so the stamps are local time with "
        f"daylight saving. Name their zone, as in `time_zone: {zone}`."
    )


def told_apart(times: np.ndarray, columns: Iterable[tuple[str, np.ndarray]]) -> str:
    """The advice, if some columns tell apart the rows that share a time. Each array has a value for each row."""
    groups = pd.factorize(times)[0]
    surplus = len(groups) - groups.max() - 1
    if not surplus:
        return ""
    most = np.bincount(groups).max()
    labels = {}
    for name, column in columns:
        codes, texts = pd.factorize(column, use_na_sentinel=False)
        # A measurement can tell rows apart too, but by chance, and it has more values.
        measured = pd.to_numeric(texts, errors="coerce")
        is_label = np.isnan(measured).all() or (len(texts) <= most and 10 * surplus > len(groups))
        if 1 < len(texts) <= max(MOST_LABELS, most) and is_label:
            labels[name] = codes, np.asarray(texts)
    chosen: dict[str, float | str] = {}
    rows = np.ones(len(groups), dtype=bool)
    left = surplus
    while labels and left > surplus / 10:
        split = {
            name: pd.factorize(groups * len(texts) + codes)[0] for name, (codes, texts) in labels.items()
        }
        name = max(split, key=lambda name: split[name].max())
        if split[name].max() == groups.max():
            break
        groups = split[name]
        left = len(groups) - groups.max() - 1
        codes, texts = labels.pop(name)
        commonest = np.bincount(codes[rows]).argmax()
        rows &= codes == commonest
        if not chosen:
            found = f"'{name}' ({listed(texts, 6)})"
        chosen[name] = _as_key(texts[commonest])
    # A compass point, too, can tell rows apart, but no single one spans the record.
    if not chosen or left > surplus / 10 or 2 * rows.sum() < len(groups) - surplus:
        return ""
    select = yaml.safe_dump(chosen, default_flow_style=True, allow_unicode=True, width=math.inf).strip()
    text = f"Its rows differ in {found}. Keep one kind, as in `select: {select}`."
    if any(re.search(r"(?i)height|level|alt|h[oö]he|^z$", name) for name in chosen):
        return f"{text} For a wind, also set `height`."
    return f"{text} If they are sites, call the column `site` and list them in `sites`."


def _as_key(label: object) -> float | str:
    """As `select` takes it. A number that is written unusually, as 007 is, stays text."""
    text = label if isinstance(label, str) else f"{label:.15g}"
    if re.fullmatch(r"-?\d+(\.\d+)?", text) and f"{float(text):.15g}" == text:
        return float(text) if "." in text else int(text)
    return text
