"""One month's fitted model, conditioned on the source at one group of targets. Both schemes build on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.spatial.distance import cdist

from sunwind.core.calendars import Days, with_leap_day
from sunwind.core.geometry.matching import SAME_PLACE
from sunwind.core.seeding import Key
from sunwind.numerics.solar import insolation_climatology
from sunwind.stages.regrid.kernels.kriging import Covariance, Kriging
from sunwind.stages.regrid.kernels.transform import backward, forward, moments
from sunwind.stages.regrid.sources import Sources
from sunwind.store.series import SeriesReader

MOMENTS = ("mean", "sd", "daily_sd")


class Month(NamedTuple):
    """The fitted model of one calendar month."""

    number: int
    rows: np.ndarray  # its days in the data
    threshold: float
    mean: Covariance
    daily: Covariance
    mean_field: np.ndarray  # at every source point


@dataclass(frozen=True)
class KrigingProblem:
    """The data, the model and the targets that a scheme kriges with. Targets are numbered as their places' cells."""

    data: SeriesReader
    days: Days
    sources: Sources
    months: list[Month]
    xyz: np.ndarray
    lat: np.ndarray
    reached: np.ndarray  # whether each target is near enough to the source
    key: Key

    def values_at(self, points: np.ndarray) -> np.ndarray:
        """The data at some of the source's distinct points, as (time, point)."""
        return self.sources.merged(self.data.read(self.sources.cells_of(points)), points)

    def dark(self, targets: np.ndarray) -> np.ndarray | None:
        """Mark the polar night as (time, target), or give None where it does not matter."""
        if self.data.data.name != "rsds" or np.abs(self.lat[targets]).max() < 66:
            return None
        return with_leap_day(insolation_climatology(self.lat[targets]))[self.days.slot] == 0


def fitted_months(fit: xr.Dataset, days: Days, sources: Sources) -> Iterator[Month]:
    """The calendar months that were fitted and that occur in the data."""
    points = np.arange(len(sources))
    fields = fit["mean_field"].transpose("month", *sources.places.dims).values.reshape(fit.sizes["month"], -1)
    fields = sources.merged(fields[:, sources.cells_of(points)], points)
    table = np.stack([fit[name].transpose("month", "field").values for name in Covariance._fields], axis=-1)
    for n, number in enumerate(fit["month"].values.tolist()):
        if len(rows := np.flatnonzero(days.month == number)):
            mean, daily = (Covariance(*row) for row in table[n].tolist())
            yield Month(number, rows, float(fit["threshold"].values[n]), mean, daily, fields[n])


class Group:
    """Some targets with the source points that they are kriged from."""

    def __init__(self, problem: KrigingProblem, points: np.ndarray, targets: np.ndarray) -> None:
        self.points = points
        self.targets = targets
        here = problem.sources.xyz[points]
        there = problem.xyz[targets]
        self.between = cdist(here, here)
        self.towards = cdist(here, there)
        self.on_source = np.flatnonzero(self.towards.min(axis=0) < SAME_PLACE)
        self.their_source = self.towards.argmin(axis=0)[self.on_source]
        self.dark = problem.dark(targets)


class Conditioned:
    """The time mean and the daily anomalies are kriged apart, each with its own covariance.

    `extra` holds further fields at the sources to krige with the same weights: (member, 1 + day, point), with
    the mean field first. They follow the data in `mean.mean` and `daily.mean`.
    """

    def __init__(
        self,
        month: Month,
        group: Group,
        values: np.ndarray,
        extra: np.ndarray | None = None,
        keep_gaps: bool = False,
    ) -> None:
        self.threshold = month.threshold
        mean_field = month.mean_field[group.points]
        fields = np.concatenate([mean_field[None], forward(values, month.threshold) - mean_field])[None]
        fields = fields if extra is None else np.concatenate([fields, extra])
        self.mean_system = Kriging(month.mean, group.between, group.towards)
        self.daily_system = Kriging(month.daily, group.between, group.towards)
        self.mean = self.mean_system.predict(fields[:, :1], keep_gaps)
        self.daily = self.daily_system.predict(fields[:, 1:], keep_gaps)
        self.centre = self.mean.mean[0] + self.daily.mean[0]
        self.known = _known_values(month, group, values)

    def moments(self) -> dict[str, np.ndarray]:
        mean, sd = moments(self.centre, self.mean.variance + self.daily.variance, self.threshold)
        daily_sd = moments(self.centre, self.daily.variance, self.threshold)[1]
        if self.known is not None:
            pinned = np.isfinite(self.known)
            mean = np.where(pinned, self.known, mean)
            sd = sd * ~pinned
            daily_sd = daily_sd * ~pinned
        return dict(zip(MOMENTS, (mean, sd, daily_sd), strict=True))


def realised(field: np.ndarray, threshold: float, known: np.ndarray | None) -> np.ndarray:
    """Transform a drawn field back, and put in the values that are known exactly."""
    values = backward(field, threshold)
    return values if known is None else np.where(np.isfinite(known), known, values)


def _known_values(month: Month, group: Group, values: np.ndarray) -> np.ndarray | None:
    """The values that need no kriging, and else NaN: on a source, in the polar night, on a day that is all zero."""
    known = np.full((len(values), len(group.targets)), np.nan, dtype=np.float32)
    highest = np.fmax.reduce(values, axis=1)
    if not (month.mean.nugget or month.daily.nugget):
        known[:, group.on_source] = values[:, group.their_source]
    if not np.isnan(month.threshold):
        np.maximum(known, 0, out=known)
        known[highest <= 0] = 0
    if group.dark is not None:
        known[group.dark[month.rows] & np.isfinite(highest)[:, None]] = 0
    return known if np.isfinite(known).any() else None
