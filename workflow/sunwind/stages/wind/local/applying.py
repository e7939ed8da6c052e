"""Adjusts one run of a model with a local fit. The result is lazy, patch by patch."""

import uuid

import dask.array as da
import numpy as np
import xarray as xr
from dask import delayed

from sunwind.core.geometry.places import places_of
from sunwind.numerics.training import baseline_gaps, years_of_data
from sunwind.stages.wind.adjustment import adjust_sites
from sunwind.stages.wind.kernels.gaps import monthly_counts
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.local.windows import WindowReader
from sunwind.store.parts import PATCH
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Output, Tile, cells_of, even_cuts, map_tiles, tiles_of


class PatchedRun:
    """A run of a model with the fit that adjusts it."""

    def __init__(self, fit: xr.Dataset, data: SeriesReader, baseline: SeriesReader | None) -> None:
        self.places = places_of(fit)
        self.method = fit.attrs["method"]
        self.tables = fit[[name for name in fit.data_vars if PATCH in fit[name].dims]].reset_coords(drop=True)
        self.patch_of = fit["patch_of_place"].values.ravel()
        self.model_years = fit["model_years"].values.ravel()
        # A method without knots still needs a few places to tell an empty baseline by.
        some = np.flatnonzero(self.patch_of >= 0)
        knots = fit["knot_cell"].values if "knot_cell" in fit else some[:: -(-len(some) // 16)]
        self.data = WindowReader(data, knots)
        self.baseline = WindowReader(baseline, knots, tuple(fit.attrs["train"])) if baseline else None
        if self.baseline and np.isnan(self.baseline.at_knots).all():
            self.baseline_gaps()

    def speeds(self) -> da.Array:
        """Return (time, *places). Each patch is computed once, however many tiles of the result it lies in."""
        shape = self.places.shape
        days = len(self.data.days)
        token = uuid.uuid4().hex
        task = delayed(self._adjusted, name=f"work-{token}")
        patches = [task(n, dask_key_name=f"patch-{token}-{n}") for n in range(self.tables.sizes[PATCH])]
        cuts = even_cuts(shape)
        tiles = tiles_of(cuts)
        blocks = np.empty(len(tiles), dtype=object)
        for n, tile in enumerate(tiles):
            cells = cells_of(tile, shape)
            pieces = [patches[patch] for patch in np.unique(self.patch_of[cells]) if patch >= 0]
            blocks[n] = da.from_delayed(
                delayed(_joined)(cells, days, pieces), (days, *cells.shape), np.float32
            )
        return da.block(blocks.reshape([len(axis) - 1 for axis in cuts]).tolist())

    def baseline_gaps(self) -> list[str]:
        """Refuse a baseline without values, and warn of one with few."""
        if self.baseline is None:
            return []
        return baseline_gaps(self._monthly_counts(self.baseline)[1], self.model_years)

    def lost(self) -> np.ndarray:
        """Count, by place, the values that have no adjustment."""
        fitted = np.zeros((12, self.places.size), dtype=bool)
        tables = self.tables[["fitted", "neighbour_cell"]].transpose(..., "neighbour", PATCH).compute()
        cells = tables["neighbour_cell"].values
        fitted[:, cells[cells >= 0]] = tables["fitted"].values[:, cells >= 0]
        return (self._monthly_counts(self.data)[0] * ~fitted).sum(axis=0)

    def _monthly_counts(self, series: WindowReader) -> tuple[np.ndarray, np.ndarray]:
        """Return the values as (month, place), and the years that they amount to."""

        def count(tile: Tile) -> State:
            values = series.reader.read(cells_of(tile, self.places.shape).ravel(), series.rows)
            return {"counts": monthly_counts(Record(values, series.days)), "years": years_of_data(values)}

        outputs = {"counts": Output({"month": 12}, np.int64), "years": Output({})}
        found = map_tiles(count, self.places, outputs).compute()
        return found["counts"].values.reshape(12, -1), found["years"].values.ravel()

    def _adjusted(self, patch: int) -> tuple[np.ndarray, np.ndarray]:
        """Return a patch's cells and their speeds."""
        tables = self.tables.isel({PATCH: patch}).compute(scheduler="synchronous")
        cells, window = (each[each >= 0] for each in (tables["cell"].values, tables["neighbour_cell"].values))
        used = {"point": slice(len(cells)), "neighbour": slice(len(window)), "from_point": slice(len(window))}
        state = {
            str(name): np.array(table.values, np.float64 if table.dtype.kind == "f" else None, order="C")
            for name, table in tables.isel(used, missing_dims="ignore").data_vars.items()
        }
        state["own"] = np.flatnonzero(np.isin(window, cells))
        history = self.baseline.read(window) if self.baseline else None
        return cells, adjust_sites(state, self.data.read(window), self.method, history).astype(np.float32)


def _joined(cells: np.ndarray, days: int, patches: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    speeds = np.full((days, cells.size), np.nan, dtype=np.float32)
    for own, values in patches:
        _, here, there = np.intersect1d(cells, own, return_indices=True)
        speeds[:, here] = values[:, there]
    return speeds.reshape(days, *cells.shape)
