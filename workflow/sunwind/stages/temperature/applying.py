"""Corrects one run of a model with a fit. The result is lazy, tile by tile."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.core.kelvin import PLAUSIBLE, scale_of
from sunwind.numerics.training import baseline_gaps, baseline_warnings, years_of_data
from sunwind.stages.temperature.kernels.change import with_change_kept
from sunwind.stages.temperature.kernels.mapping import QuantileMap
from sunwind.stages.temperature.reading import KelvinReader
from sunwind.stages.temperature.spec import VARIABLE
from sunwind.store import provenance
from sunwind.store.averages import common_dates, period_warnings
from sunwind.store.changes import lost_values
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles, read_cells

ATTRIBUTES = {
    "standard_name": "air_temperature",
    "long_name": "Air temperature",
    "cell_methods": "time: mean",
}
MARGIN = 0.01  # K inside what is plausible, so that no later stage refuses a result for its rounding


def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    """Correct a run of the model, and warn of what could not be corrected."""
    run = CorrectedRun(fit, data, baseline)
    result = run.result()
    for message in run.warnings():
        warn(result, message)
    return result


class CorrectedRun:
    """A run of a model with the fit that corrects it. A study takes only the result, and its summary warns."""

    def __init__(
        self, fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None, role: str = "data"
    ) -> None:
        self.fit = fit
        self.places = places_of(fit)
        self.train = (int(fit.attrs["train"][0]), int(fit.attrs["train"][1]))
        self.data = KelvinReader(data, role, on=self.places)
        self.baseline = None if baseline is None else KelvinReader(baseline, "baseline", on=self.places)
        self.remarks = baseline_warnings(self.baseline.days, self.train) if self.baseline else []

    def result(self) -> xr.Dataset:
        """Return the corrected run in the reference's units, with what it rests on."""
        data = self.data.data
        scale = scale_of(self.fit.attrs["result_units"])

        def correct(tile: Tile) -> dict[str, np.ndarray]:
            cells = cells_of(tile, self.places.shape).ravel()
            mapping = self._mapping(cells)
            run = self.data.temperatures(cells)
            if self.baseline is None:
                kelvin = mapping.corrected(run)
            else:
                kelvin = with_change_kept(mapping, run, self.baseline.temperatures(cells, self.train))
            kelvin = np.clip(kelvin, PLAUSIBLE[0] + MARGIN, PLAUSIBLE[1] - MARGIN)
            return {VARIABLE: (kelvin - scale.offset) / scale.factor}

        result = map_tiles(correct, self.places, {VARIABLE: Output({"time": data.sizes["time"]})})
        result.coords["time"] = data["time"].variable
        result[VARIABLE].attrs = described_like(data, self.places) | ATTRIBUTES | {"units": scale.name}
        result.attrs = {
            "variable": VARIABLE,
            "method": self.fit.attrs["method"],
            "preserve_trend": int(self.baseline is not None),
        }
        return provenance.from_fit(result, self.fit, data)

    def warnings(self) -> list[str]:
        """Find what a study's summary would warn of. That reads all the input, so what no air has is refused now."""
        outputs = {"lost": Output({}, np.int64), "baseline_years": Output({})}
        counts = map_tiles(self._counts, self.places, outputs).compute()
        lost = lost_values("the data", counts["lost"].values)
        if self.baseline is None:
            return lost
        gaps = baseline_gaps(
            counts["baseline_years"].values, self.fit["model_years"].transpose(*self.places.dims).values
        )
        dates = common_dates(self.baseline.days[self.baseline.rows(self.train)], self.data.days)
        return [*(self.remarks or gaps), *lost, *period_warnings("data", self.data.days, dates)]

    def _counts(self, tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, self.places.shape).ravel()
        mapping = self._mapping(cells)
        run = self.data.temperatures(cells)
        counts = {"lost": np.zeros(len(cells)), "baseline_years": np.zeros(len(cells))}
        if mapping.has_holes.any():
            counts["lost"] = (np.isfinite(run.values) & np.isnan(mapping.corrected(run))).sum(axis=0)
        if self.baseline is not None:
            counts["baseline_years"] = years_of_data(self.baseline.temperatures(cells, self.train).values)
        return counts

    def _mapping(self, cells: np.ndarray) -> QuantileMap:
        return QuantileMap(*(read_cells(self.fit[name], self.places, cells) for name in QuantileMap._fields))
