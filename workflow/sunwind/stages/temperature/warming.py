"""The warming of a run by year and season, in the model and in its correction, for the report."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import area_weights, places_of
from sunwind.numerics.scores.safety import SEASONS
from sunwind.stages.temperature.kernels.temperatures import MonthlySums, Temperatures, monthly_sums
from sunwind.stages.temperature.reading import KelvinReader
from sunwind.store.tiles import cells_of, even_cuts, tiles_of

SIDES = ("model", "corrected")


class Warming(NamedTuple):
    """Sums over the area of the differences from the training years' monthly means, and of their weights."""

    years: np.ndarray
    sums: np.ndarray  # (side, year, month)
    weights: np.ndarray  # (year, month)

    def mean(self, months: tuple[int, ...], span: int | None = None) -> np.ndarray:
        """The change in K as (side, period): over each `span` of the run's years, or else over all."""
        chosen = np.array(months) - 1
        count = span or len(self.years)
        sums, weights = (
            np.lib.stride_tricks.sliding_window_view(table[..., chosen].sum(axis=-1), count, axis=-1).sum(
                axis=-1
            )
            for table in (self.sums, self.weights)
        )
        return sums / np.where(weights > 0, weights, np.nan)

    def by_season(self) -> dict[str, dict[str, float]]:
        return {
            season: dict(zip(SIDES, self.mean(months)[:, 0].tolist(), strict=True))
            for season, months in SEASONS.items()
        }


def warming_of(
    history: tuple[xr.DataArray, xr.DataArray], run: tuple[xr.DataArray, xr.DataArray], train: tuple[int, int]
) -> Warming:
    """Both pairs hold the model and its correction. Only days that have a correction count."""
    places = places_of(history[1])
    area = area_weights(places)
    before, after = ([KelvinReader(data, "model", on=places) for data in pair] for pair in (history, run))
    years = np.unique(after[0].days.year)
    sums = np.zeros((len(SIDES), len(years), 12))
    weights = np.zeros((len(years), 12))
    for tile in tiles_of(even_cuts(places.shape)):
        cells = cells_of(tile, places.shape).ravel()
        past = _on_shared_days(*(reader.temperatures(cells, train) for reader in before))
        future = _on_shared_days(*(reader.temperatures(cells) for reader in after))
        days = past[0].counts.sum(axis=0)
        weight = area[cells] * (days > 0)
        weights += (future[0].counts * weight).sum(axis=-1)
        for total, old, new in zip(sums, past, future, strict=True):
            normal = old.sums.sum(axis=0) / np.maximum(days, 1)
            total += ((new.sums - new.counts * normal) * weight).sum(axis=-1)
    return Warming(years, sums, weights)


def _on_shared_days(raw: Temperatures, corrected: Temperatures) -> list[MonthlySums]:
    lacking = np.isnan(corrected.values)
    return [monthly_sums(np.where(lacking, np.nan, values), days) for values, days in (raw, corrected)]
