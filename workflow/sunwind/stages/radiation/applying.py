"""Corrects one run of a model with a fit. The result is lazy, tile by tile."""

from dataclasses import replace

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.nesting import Nesting, nested_cuts
from sunwind.core.geometry.places import area_weights, places_of
from sunwind.core.variables import BY_PLACE, cf_attributes
from sunwind.numerics.training import baseline_gaps, baseline_warnings, years_of_data
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.radiation.correction import apply_cells
from sunwind.stages.radiation.kernels.fluxes import Fluxes, Tables
from sunwind.stages.radiation.kernels.subgrid import Groups
from sunwind.stages.radiation.methods import recipe_of
from sunwind.stages.radiation.pairing import read_fluxes
from sunwind.stages.radiation.sampling import sample_cells
from sunwind.store import provenance
from sunwind.store.averages import common_dates, date_weights, period_warnings
from sunwind.store.changes import change_of, lost_values, missed_change
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles, read_cells, tile_shape

MOST_CHECKED = 16  # cells at which the kept change is checked, on a large grid


def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    """Correct a run of the model, and warn of what could not be corrected."""
    projection = Projection(fit, data, baseline)
    result = projection.result()
    for message in projection.warnings():
        warn(result, message)
    return result


class Projection:
    """A run of a model with the fit that corrects it. A study takes only the result, and its summary warns."""

    def __init__(self, fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None) -> None:
        self.fit = fit
        self.variable = fit.attrs["variable"]
        for role, series in (("data", data), ("baseline", baseline)):
            if series is not None and series.name != self.variable:
                raise InputError(
                    f"the fit is for {self.variable}, but the {role} is named {series.name!r}. Use a matching pair."
                )
        self.recipe = recipe_of(fit.attrs["method"], self.variable)
        self.places = places_of(fit)
        self.area = area_weights(self.places)
        self.data = SeriesReader(data, "data to correct", on=self.places)
        self.baseline = None if baseline is None else SeriesReader(baseline, "baseline", on=self.places)
        self.remarks = baseline_warnings(self.baseline.days, fit.attrs["train"]) if self.baseline else []
        self.nesting = None
        self.cuts = None
        if "parent" in fit:
            self.nesting = Nesting(fit["parent"].values, tuple(fit["parent"].attrs["ratio"]))
            self.cuts = nested_cuts(self.nesting, tile_shape(self.places.shape))

    def result(self) -> xr.Dataset:
        """Return the corrected run, lazy, with what it rests on."""
        data = self.data.data

        def correct(tile: Tile) -> dict[str, np.ndarray]:
            cells = cells_of(tile, self.places.shape).ravel()
            return {self.variable: self._corrected(self._read(self.data, cells), cells, self._history(cells))}

        result = map_tiles(
            correct, self.places, {self.variable: Output({"time": data.sizes["time"]})}, self.cuts
        )
        result.coords["time"] = data["time"].variable
        result[self.variable].attrs = described_like(data, self.places) | cf_attributes(self.variable)
        result.attrs = {
            "variable": self.variable,
            "method": self.recipe.name,
            "preserve_trend": int(self.baseline is not None),
        }
        return provenance.from_fit(result, self.fit, data)

    def warnings(self) -> list[str]:
        """Find what a study's summary would warn of, without computing the whole result."""
        lost = map_tiles(self._lost, self.places, {"lost": Output({}, np.int64)}, self.cuts)["lost"].values
        return [
            *(self.remarks or self._baseline_gaps()),
            *lost_values("the data", lost),
            *self._change_warnings(),
        ]

    def _baseline_gaps(self) -> list[str]:
        if self.baseline is None:
            return []

        def count(tile: Tile) -> dict[str, np.ndarray]:
            cells = cells_of(tile, self.places.shape).ravel()
            history = self._history(cells)
            assert history is not None
            # An older fit does not say how many years it had, but needed at least one.
            fitted = self.fit.get("model_years")
            return {
                "years": years_of_data(history.values),
                "fitted": self._is_fitted(cells)
                if fitted is None
                else read_cells(fitted, self.places, cells),
            }

        counts = map_tiles(
            count, self.places, {"years": Output({}), "fitted": Output({})}, self.cuts
        ).compute()
        return baseline_gaps(counts["years"].values, counts["fitted"].values)

    def _lost(self, tile: Tile) -> dict[str, np.ndarray]:
        """Count the values that have no correction. Only a place whose fit has a hole can lose any."""
        cells = cells_of(tile, self.places.shape).ravel()
        tables = self._tables(cells, np.float32).values()
        holes = np.any([np.isnan(table).reshape(-1, len(cells)).any(axis=0) for table in tables], axis=0)
        if holes.any():
            series = self._read(self.data, cells)
            if (present := np.isfinite(series.values))[:, holes].any():
                return {"lost": (present & np.isnan(self._corrected(series, cells, None))).sum(axis=0)}
        return {"lost": np.zeros(len(cells))}

    def _change_warnings(self) -> list[str]:
        if self.baseline is None:
            return []
        days = self.baseline.days
        dates = common_dates(days[days.within(self.fit.attrs["train"])], self.data.days)
        warnings = period_warnings("data", self.data.days, dates)
        cells = sample_cells(self.places.size, self.nesting, MOST_CHECKED, self._is_fitted)
        if not len(cells) or (history := self._history(cells)) is None:
            return warnings
        means = []
        for series, past in ((history, None), (self._read(self.data, cells), history)):
            weights = date_weights(series.days, dates)[:, None]
            sides = (series.values, self._corrected(series, cells, past))
            means.append(np.array([weighted_mean(values, weights) for values in sides]))
        model, corrected = change_of(means[0], means[1], self.recipe.shortwave)
        return [*warnings, *missed_change("data", model, corrected, self.area[cells])]

    def _is_fitted(self, cells: np.ndarray) -> np.ndarray:
        return np.isfinite(read_cells(self.fit["limit"], self.places, cells)).sum(axis=0) > 0

    def _read(self, reader: SeriesReader, cells: np.ndarray) -> Fluxes:
        # The latitudes are the fit's, to the last digit.
        return replace(read_fluxes(reader, cells), lat=self.places.lat[cells])

    def _history(self, cells: np.ndarray) -> Fluxes | None:
        if self.baseline is None:
            return None
        return self._read(self.baseline, cells).select(self.baseline.days.within(self.fit.attrs["train"]))

    def _tables(self, cells: np.ndarray, dtype: type = np.float64) -> Tables:
        return {
            str(name): read_cells(array, self.places, cells).astype(dtype, copy=False)
            for name, array in self.fit.data_vars.items()
            if name != "parent" and name not in BY_PLACE
        }

    def _corrected(self, series: Fluxes, cells: np.ndarray, history: Fluxes | None) -> np.ndarray:
        groups = None
        if self.nesting:
            groups = Groups(
                np.unique(self.nesting.parent.flat[cells], return_inverse=True)[1], self.area[cells]
            )
        return apply_cells(self._tables(cells), series, groups, self.recipe, history)
