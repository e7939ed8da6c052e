"""Bias correction of daily rsds or rlds on xarray objects. Results are lazy, tile by tile."""

from dataclasses import replace

import numpy as np
import xarray as xr

from sunwind.calendars import YEAR_LENGTH
from sunwind.errors import InputError
from sunwind.geometry.nesting import Nesting, nested_cuts
from sunwind.geometry.places import area_weights, places_of
from sunwind.quantiles import KNOTS
from sunwind.radiation.correction import apply_cells
from sunwind.radiation.empirical import PROBABILITIES
from sunwind.radiation.methods import Method, parse_method
from sunwind.radiation.pairing import PairedTile, Pairing, open_source
from sunwind.radiation.subgrid import Groups
from sunwind.stores import described_like, warn
from sunwind.tiles import Output, Tile, cells_of, map_tiles, read_cells, tile_shape
from sunwind.variables import cf_attributes

ROLES = {"model": "the model's distribution", "target": "the target distribution"}
BY_DAY = Output({"day": YEAR_LENGTH})
BY_QUANTILE = Output({"knot": len(KNOTS), "probability": len(PROBABILITIES)})


def fit(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str | None = None,
    train: tuple[int, int] | None = None,
    clear_sky: xr.DataArray | None = None,
) -> xr.Dataset:
    """The climatologies that map `model` to `reference`, on the model's places."""
    chosen = parse_method(method, str(model.name))
    pairing = Pairing(reference, model, train, clear_sky)
    pairing.check(chosen)
    pairing.require_values()
    years = np.arange(pairing.years[0], pairing.years[1] + 1)
    tables = _describe_tables(chosen, aggregated=pairing.is_finer and chosen.variant == 1)
    outputs = {name: BY_QUANTILE if name.endswith("quantile") else BY_DAY for name in tables}
    state = map_tiles(
        lambda tile: PairedTile(pairing, tile).fit(chosen, years), pairing.places, outputs, pairing.cuts
    )
    for name, (units, long_name) in tables.items():
        state[name].attrs = {"units": units, "long_name": long_name}
    state.coords["day"] = ("day", np.arange(1, YEAR_LENGTH + 1), {"long_name": "day of a 365-day year"})
    if chosen.empirical:
        state.coords["knot"] = ("knot", KNOTS + 1, {"long_name": "day of the year at the window's centre"})
        state.coords["probability"] = ("probability", PROBABILITIES, {"long_name": "cumulative probability"})
    if pairing.nesting and "fine_bound" in state:
        attributes = {"long_name": "number of the reference cell", "ratio": list(pairing.nesting.ratio)}
        state["parent"] = (pairing.places.dims, pairing.nesting.parent.astype(np.int32), attributes)
    state.attrs = {"variable": str(model.name), "method": chosen.name, "train": list(pairing.years)}
    for message in pairing.warnings(chosen):
        warn(state, message)
    return state


def _describe_tables(method: Method, aggregated: bool) -> dict[str, tuple[str, str]]:
    parts = {"quantile": "1"} if method.empirical else {"mean": "W m-2", "variance": "W2 m-4"}
    tables = {
        f"{role}_{part}": (units, f"{part} of {whose}")
        for role, whose in ROLES.items()
        for part, units in (parts | {"bound": "W m-2"}).items()
    }
    tables["limit"] = ("W m-2", "highest corrected daily value")
    return tables | ({"fine_bound": ("W m-2", "upper bound in disaggregation")} if aggregated else {})


def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    """Correct `data`. With `baseline`, the model that was fitted, the change from its training years is kept."""
    variable = fit.attrs["variable"]
    if data.name != variable:
        raise InputError(
            f"the fit is for {variable}, but the data is named {data.name!r}. Use a matching pair."
        )
    method, places = parse_method(fit.attrs["method"], variable), places_of(fit)
    source = open_source(data, "data to correct", on=places)
    past = None if baseline is None else open_source(baseline, "baseline", on=places)
    if past is not None and not past.days.within(fit.attrs["train"]).any():
        raise InputError("the baseline has none of the training years. Give the model that was fitted.")
    nesting = Nesting(fit["parent"].values, tuple(fit["parent"].attrs["ratio"])) if "parent" in fit else None
    arrays = {str(name): array for name, array in fit.data_vars.items() if name != "parent"}
    area = area_weights(places)

    def correct(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, places.shape).ravel()
        tables = {name: read_cells(array, places, cells).astype(np.float64) for name, array in arrays.items()}
        groups = None
        if nesting:
            groups = Groups(np.unique(nesting.parent[tile].ravel(), return_inverse=True)[1], area[cells])
        series = replace(source.read(cells), lat=places.lat[cells])  # the fit's, to the last digit
        history = past.read(cells).select(past.days.within(fit.attrs["train"])) if past else None
        return {variable: apply_cells(tables, series, groups, method, history)}

    cuts = nested_cuts(nesting, tile_shape(places.shape)) if nesting else None
    corrected = map_tiles(correct, places, {variable: Output({"time": data.sizes["time"]})}, cuts)
    corrected.coords["time"] = data["time"].variable
    corrected[variable].attrs = described_like(data, places) | cf_attributes(variable)
    corrected.attrs = {
        "variable": variable,
        "method": method.name,
        "preserve_trend": int(baseline is not None),
    }
    return corrected
