"""Clocks with summer time, which show one hour twice a year."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sunwind.core.errors import InputError
from sunwind.inputs.ingest.piece import DAY, Piece
from sunwind.inputs.ingest.runs import union
from sunwind.inputs.keys.dataset import OneVariable

# One for each widely kept clock.
ZONES = (
    "Europe/London", "Europe/Paris", "Europe/Athens", "Europe/Moscow", "Africa/Cairo", "Asia/Jerusalem",
    "America/Halifax", "America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles",
    "America/Anchorage", "America/Mexico_City", "America/Sao_Paulo", "America/Santiago",
    "Australia/Adelaide", "Australia/Sydney", "Pacific/Auckland",
)  # fmt: skip
DATED_CALENDARS = ("standard", "proleptic_gregorian")


def repeated(stamps: np.ndarray) -> np.ndarray:
    """The stamps that come more than once."""
    distinct, counts = np.unique(stamps, return_counts=True)
    return distinct[counts > 1]


def shown_twice(local: np.ndarray, zone: str) -> np.ndarray:
    """Whether the clocks of the zone show each time twice."""
    summer, winter = _both_readings(local, zone)
    return winter > summer


def zone_that_repeats(local: np.ndarray, lon: float) -> str | None:
    """The nearest zone whose clocks show all these times twice."""
    if not len(local) or not (local % DAY).any():
        return None
    nearest_first = sorted(ZONES, key=lambda zone: _distance(zone, lon))
    return next((zone for zone in nearest_first if shown_twice(local, zone).all()), None)


def standard_offset(zone: float | str) -> float:
    """Hours east of UTC, without summer time."""
    if not isinstance(zone, str):
        return zone
    offsets = (ZoneInfo(zone).utcoffset(datetime(2020, month, 1)) or timedelta() for month in (1, 7))
    return min(offsets) / timedelta(hours=1)


def in_utc(spec: OneVariable, pieces: list[Piece], notes: list[str]) -> list[Piece]:
    """CF times are UTC, unless they repeat the hour in which the clocks of `time_zone` go back."""
    zone = spec.time_zone
    if zone is None:
        return pieces
    candidates = [piece for piece in pieces if piece.utc_by_convention and _is_sub_daily(piece)]
    if not candidates:
        return pieces
    if not (isinstance(zone, str) and _follow(candidates, zone)):
        notes.append("`time_zone` is not used: CF times are UTC. To choose the day, set `utc_offset`.")
        return pieces
    return [_from_zone(piece, zone) if piece in candidates else piece for piece in pieces]


def _is_sub_daily(piece: Piece) -> bool:
    steps = np.diff(union([np.asarray(piece.stamps)]))
    return piece.calendar in DATED_CALENDARS and bool(len(steps) and np.median(steps) < 0.75 * DAY)


def _follow(pieces: Sequence[Piece], zone: str) -> bool:
    return any(shown_twice(repeated(np.asarray(piece.stamps)), zone).any() for piece in pieces)


def _from_zone(piece: Piece, zone: str) -> Piece:
    local = np.asarray(piece.stamps)
    summer, winter = _both_readings(local, zone)
    if (skipped := summer == np.iinfo(np.int64).min).any():
        moment = local[skipped][0].astype("datetime64[s]")
        raise InputError(f"{piece.source} has {moment}, a time that {zone} skips. Check `time_zone`.")
    again = pd.Index(local).duplicated("first" if local[0] <= local[-1] else "last")
    stamps = np.where(again, winter, summer)
    bounds = None if piece.bounds is None else np.asarray(piece.bounds) + (stamps - local)[:, None]
    return replace(piece, stamps=stamps, bounds=bounds)


def _both_readings(local: np.ndarray, zone: str) -> list[np.ndarray]:
    """In UTC, with a time that comes twice taken as summer time and as winter time."""
    index = pd.DatetimeIndex(local.astype("datetime64[s]"))
    zoned = (
        index.tz_localize(zone, ambiguous=np.full(len(index), is_summer), nonexistent="NaT")
        for is_summer in (True, False)
    )
    return [one.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64) for one in zoned]


def _distance(zone: str, lon: float) -> float:
    return abs((15 * standard_offset(zone) - lon + 180) % 360 - 180)
