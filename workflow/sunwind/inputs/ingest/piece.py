"""What a reader hands over. Everything after it is shared by all formats."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places

HOUR = 3600  # s
DAY = 86400  # s
EPOCH = "1970-01-01"
LEADING = ("member", "height")

Component = Literal["whole", "eastward", "northward"]


@dataclass(frozen=True, eq=False)
class Piece:
    """One variable of one file, uncut, in the file's units, order and time step.

    Pieces may split a dataset in time, in space and by wind component, and may overlap.
    """

    source: str
    """What messages call it, usually the file's name."""
    values: xr.Variable
    """Unpacked, and lazy if large: it is only ever sliced. Its dimensions, in storage order, are `time`
    (optional with one stamp), those of `places` (optional with one place) and those of `labels`."""
    places: Places
    """Dimensions (lat, lon), or (site,) with string ids in coords["site"], or two native ones."""
    stamps: np.ndarray | xr.Variable
    """int64 seconds since EPOCH in `calendar`, in UTC, in any order. Daily values keep their own date."""
    units: str | None
    calendar: str = "standard"
    bounds: np.ndarray | xr.Variable | None = None
    """(time, 2) like `stamps`, where the file says which interval each value stands for."""
    stamps_end: bool = False
    """Whether the maker is known to stamp a sub-daily interval at its end."""
    instants: bool = False
    """Whether the maker says that each value is of the moment of its stamp."""
    accumulated: bool = False
    """Whether values are totals, per step or running. Units such as J m-2 say so by themselves."""
    run_start: int | None = None
    """When a running total was 0, like `stamps`, where the file says so."""
    component: Component = "whole"
    height: float | None = None
    """Of a wind without a `height` dimension, in m."""
    pressure: float | None = None
    """Of the level, in Pa."""
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    """The coordinates of the `member` and `height` (m) dimensions, where there are any."""
    chunks: Mapping[str, int] = field(default_factory=dict)
    """The sizes of the blocks that storage can only read whole; 1 for a dimension left out."""
    resolution: float = 0.0
    """The step of packed values, by which two copies of a value may differ."""
    notes: tuple[str, ...] = ()
    """What the reader assumed or set missing, for the user."""
    utc_by_convention: bool = False
    """Whether the stamps are UTC only because the format says that they should be, as in CF."""
    told_apart: str = ""
    """If the piece repeats times and some column says why: that, and the key that keeps one series."""
    stuck_days: int = 0
    """Days on which the reader found a sensor stuck, and set its values missing."""


def listed(items: Any, most: int = 12) -> str:
    """Some items for a message."""
    words = [f"{item:g}" if isinstance(item, float) else str(item) for item in np.ravel(items).tolist()]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")
