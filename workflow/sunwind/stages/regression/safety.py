"""The safety net: whether a regression is worse on held-out years than a raw predictor of the same variable.

The unit of sampling is one month of one year, as the errors of neighbouring days go together.
"""

from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from sunwind.core.geometry.places import area_weights, places_of
from sunwind.numerics.scores.safety import FALSE_ALARMS, SEASONS
from sunwind.stages.regression.kernels.limits import limits_of
from sunwind.stages.regression.kernels.posterior import Posterior
from sunwind.stages.regression.kernels.sample import Sample
from sunwind.stages.regression.training import Training, TrainingTile
from sunwind.store.tiles import Output

LEAST_HARM = 0.02  # of the raw predictor's RMSE
ROUNDING = 1e-4  # an error, relative to the values, that is none
FEWEST_MONTHS = 4
MOST_NAMES = 3
NAME = "held_out"


class Sums(NamedTuple):
    """Sums over held-out months."""

    months: np.ndarray
    days: np.ndarray
    raw: np.ndarray  # of the raw predictor's squared errors in the month
    raw_squared: np.ndarray
    excess: np.ndarray  # of the regression's squared errors in the month, less the raw predictor's
    excess_squared: np.ndarray


class HeldOut:
    """Gathers one tile's predictions of each year from the other years, group by group."""

    LONG_NAMES: ClassVar = {NAME: "sums of squared errors on held-out years, against a raw predictor"}

    @staticmethod
    def outputs(training: Training) -> dict[str, Output]:
        sizes = {"statistic": len(Sums._fields), "raw": len(training.alike), "season": len(SEASONS)}
        return {NAME: Output(sizes, np.float64)} if training.alike else {}

    @staticmethod
    def labels(training: Training) -> dict[str, Sequence[str]]:
        names = [training.predictors[number].name for number in training.alike]
        return {"statistic": Sums._fields, "raw": names, "season": list(SEASONS)} if names else {}

    def __init__(self, data: TrainingTile) -> None:
        self.data = data
        self.predicted = np.full(data.y.shape, np.nan, dtype=np.float32)

    def add(self, group: int, sample: Sample, posterior: Posterior) -> None:
        """`posterior` has a fold for each year, if any predictor holds the reference's variable."""
        if self.data.training.alike:
            layout = self.data.training.layouts[group]
            location = posterior.location[:, 1:]
            median = (location[:, :, None] @ sample.columns[:-1].transpose(1, 2, 0, 3))[:, :, 0]
            median += location @ sample.centre[:-1].T[..., None]
            self.predicted[:, layout.position[layout.used]] = median[:, layout.used]

    def figures(self) -> dict[str, np.ndarray]:
        data = self.data
        training = data.training
        if not training.alike:
            return {}
        days = training.days
        limits = limits_of(training.reference.variable, days, training.places.lat[data.cells])
        scored = np.isfinite(self.predicted + data.y + data.x.sum(axis=0)) & ~data.night
        starts = np.unique(12 * days.year + days.month, return_index=True)[1]

        def monthly(daily: np.ndarray) -> np.ndarray:
            return np.add.reduceat(np.where(scored, daily, 0), starts, axis=-1).astype(np.float64)

        raw = monthly((data.x[training.alike] - data.y) ** 2 + (ROUNDING * data.y) ** 2)
        excess = monthly((np.clip(self.predicted, *limits) - data.y) ** 2) - raw
        count = np.broadcast_to(monthly(scored), raw.shape)
        sums = np.array(Sums(count > 0, count, raw, raw**2, excess, excess**2))
        seasons = np.array([np.isin(days.month[starts], months) for months in SEASONS.values()], dtype=float)
        return {NAME: seasons @ sums.swapaxes(-1, -2)}


def harm(result: xr.Dataset) -> Iterator[str]:
    """A warning for each raw predictor that does better than the regression, from a fit or a validation."""
    if NAME not in result:
        return
    places = places_of(result)
    weights = area_weights(places)
    for name in result["raw"].values:
        cells = result[NAME].sel(raw=name).transpose("statistic", "season", *places.dims).values
        cells = cells.reshape(*cells.shape[:2], -1)
        scored = cells[0].any(axis=0)
        if not scored.any():
            continue
        # Places share their weather, so a mean over them counts as no surer than one of them.
        seasons = np.average(cells[..., scored], axis=2, weights=weights[scored])
        bad_cells = _is_worse(cells) | (_is_worse(cells.sum(axis=1)) & (cells[0] > 0))
        if _is_worse(seasons.sum(axis=1)):
            where = "overall"
            sums = Sums(*seasons.sum(axis=1))
        elif (bad_seasons := _is_worse(seasons)).any():
            where = f"in {', '.join(np.array(list(SEASONS))[bad_seasons])}"
            sums = Sums(*seasons[:, bad_seasons].sum(axis=1))
        elif len(bad := np.flatnonzero(bad_cells.any(axis=0))):
            where = f"at {len(bad):,} of the {scored.sum():,} places ({named(result, bad)})"
            sums = Sums(*cells[:, bad_cells].sum(axis=1))
        else:
            continue
        yield (
            f"On held-out years the regression is worse than the raw predictor '{name}' {where}: its RMSE is "
            f"{np.sqrt((sums.raw + sums.excess) / sums.days):.3g}, against {np.sqrt(sums.raw / sums.days):.3g}. "
            "Check the reference for faulty years, fit fewer terms or longer `months`, or use the raw predictor."
        )


def _is_worse(table: np.ndarray) -> np.ndarray:
    """Student's one-sided test of each entry of (statistic, ...), at a level that allows for their number."""
    sums = Sums(*table)
    judged = sums.months >= FEWEST_MONTHS
    months = np.maximum(sums.months, FEWEST_MONTHS)
    # One wild month would hide behind the scatter that it adds itself, but not behind the raw predictor's.
    scatter = np.minimum(
        sums.excess_squared - sums.excess**2 / months, sums.raw_squared - sums.raw**2 / months
    )
    error = np.sqrt(np.maximum(scatter, 0) * months / (months - 1))
    limit = -stdtrit(months - 1, FALSE_ALARMS / max(judged.sum(), 1)) * error
    return np.asarray(judged & (sums.excess > np.maximum(limit, ((1 + LEAST_HARM) ** 2 - 1) * sums.raw)))


def named(result: xr.Dataset, cells: np.ndarray) -> str:
    places = places_of(result)
    names = [
        str(result["site"].values[cell])
        if "site" in places.coords
        else f"lat {places.lat[cell]:.4g}, lon {places.lon[cell]:.4g}"
        for cell in cells[:MOST_NAMES]
    ]
    return "; ".join(names) + "; ..." * (len(cells) > MOST_NAMES)
