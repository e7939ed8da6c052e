"""Typical years, whose months are picked from different years."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sunwind.inputs.ingest.piece import DAY, Piece

YEAR = 1990  # of 365 days, and pvlib's choice too
NO_RECORD = (
    "The data is a typical year and no real record. It says nothing of how years differ, so do not rest a "
    "P90, a trend or a day-by-day comparison on it."
)
MOVED = f"{NO_RECORD} Its days are stored as {YEAR}."


def is_spliced(stamps: np.ndarray) -> bool:
    """Whether the months come from years that do not follow each other, and none comes twice."""
    months = np.unique(stamps.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64))
    return bool(len(months) > 1 and len(set(months % 12)) == len(months) and np.ptp(months) > 11)


def on_one_year(
    starts: np.ndarray, step: int, zone: float, utc_offset: float
) -> tuple[np.ndarray, np.ndarray]:
    """Which rows stay (all but 29 February), and their starts in UTC. `starts` is on the clock of `zone`."""
    time = pd.DatetimeIndex(starts.astype("datetime64[s]"))
    kept = ~((time.month == 2) & (time.day == 29))
    day = time.day_of_year.to_numpy(np.int64) - 1 - (time.is_leap_year & (time.month > 2))
    within = day * DAY + starts % DAY - round(3600 * zone)
    if kept.sum() * step == 365 * DAY:
        # A whole typical year is a ring: the hours that a change of zone pushes off one end fill the other.
        offset = round(3600 * utc_offset)
        within = (within + offset) % (365 * DAY) - offset
    return kept, np.datetime64(f"{YEAR}-01-01", "s").astype(np.int64) + within


def closed(bounds: np.ndarray, utc_offset: float) -> tuple[np.ndarray, np.ndarray]:
    """Rows and their bounds, where a whole year's last step is cut at midnight and its rest opens the year."""
    rows = np.arange(len(bounds))
    opening = np.datetime64(f"{YEAR}-01-01", "s").astype(np.int64) - round(3600 * utc_offset)
    last = int(bounds[:, 1].argmax()) if len(bounds) else 0
    if np.diff(bounds).sum() != 365 * DAY or (rest := bounds[last, 1] - opening - 365 * DAY) <= 0:
        return rows, bounds
    bounds = np.vstack([bounds, [opening, opening + rest]])
    bounds[last, 1] -= rest
    return np.append(rows, last), bounds


def noted(piece: Piece) -> Piece:
    """For readers that keep each month in the year that it came from."""
    stamps = np.asarray(piece.stamps)
    # A month's first and last hours may lie in its neighbours, once they are in UTC.
    time = pd.DatetimeIndex(stamps.astype("datetime64[s]"))
    inner = time[time.day == 15]
    if inner.month.nunique() == 12 and is_spliced(inner.to_numpy("datetime64[s]").astype(np.int64)):
        return replace(piece, notes=(*piece.notes, NO_RECORD))
    return piece
