"""Bias correction of daily rsds or rlds on xarray objects. Results are lazy, tile by tile."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.core.keys import AUTO
from sunwind.core.variables import BY_PLACE
from sunwind.numerics.quantiles import KNOTS
from sunwind.numerics.scores.safety import mend_for
from sunwind.numerics.training import Train
from sunwind.stages.radiation.checks import check_training
from sunwind.stages.radiation.choice import choose
from sunwind.stages.radiation.kernels.empirical import PROBABILITIES
from sunwind.stages.radiation.kernels.series import Tables
from sunwind.stages.radiation.methods import Method, parse_method
from sunwind.stages.radiation.pairing import Pairing
from sunwind.stages.radiation.projection import Projection
from sunwind.store.notes import warn
from sunwind.store.provenance import caution, cautions_of
from sunwind.store.tiles import Output, Tile, map_tiles

ROLES = {"model": "the model's distribution", "target": "the target distribution"}
YEARS = ("reference_years", "model_years")
BY_DAY = Output({"day": YEAR_LENGTH})
BY_QUANTILE = Output({"knot": len(KNOTS), "probability": len(PROBABILITIES)})


def fit(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str | None = None,
    train: Train = None,
    clear_sky: xr.DataArray | None = None,
) -> xr.Dataset:
    """Fit the quantile maps that take a model's daily radiation to a reference's.

    Parameters
    ----------
    reference, model
        Daily `rsds` or `rlds`, in W m-2. The model's cells may be finer.
    method
        A method's name, or "auto" for the one that is best on held-out years.
    train
        The first and last year to fit on, or ``{"reference": years, "model": years}``. By default the shared years.
    clear_sky
        Clear-sky radiation on the reference's places, for the bounds of variant 1.

    Returns
    -------
    xarray.Dataset
        Lazy climatologies on the model's places. Its attributes name the `method`, and hold any `warnings`.
    """
    parse_method(
        None if method == AUTO else method, str(model.name)
    )  # a wrong name is the first thing to say
    pairing = Pairing(reference, model, train, clear_sky)
    choice = choose(pairing, method)
    chosen = choice.method
    pairing.require_values()
    tables = _describe_tables(chosen, aggregated=pairing.is_finer and chosen.variant == 1)
    outputs = {name: BY_QUANTILE if name.endswith("quantile") else BY_DAY for name in tables}

    def fitted(window: Tile) -> Tables:
        tile = pairing.tile(window)
        return tile.fit(chosen, pairing.years) | tile.years_of_data()

    state = map_tiles(fitted, pairing.places, outputs | dict.fromkeys(YEARS, Output({})), pairing.cuts)
    for name in YEARS:
        state[name].attrs = BY_PLACE[name]
    for name, (units, long_name) in tables.items():
        state[name].attrs = {"units": units, "long_name": long_name}
    state.coords["day"] = ("day", np.arange(1, YEAR_LENGTH + 1), {"long_name": "day of a 365-day year"})
    if chosen.empirical:
        state.coords["knot"] = ("knot", KNOTS + 1, {"long_name": "day of the year at the window's centre"})
        state.coords["probability"] = ("probability", PROBABILITIES, {"long_name": "cumulative probability"})
    if pairing.nesting and "fine_bound" in state:
        attributes = {"long_name": "number of the reference cell", "ratio": list(pairing.nesting.ratio)}
        state["parent"] = (pairing.places.dims, pairing.nesting.parent.astype(np.int32), attributes)
    check = check_training(pairing, chosen, mend_for(method == AUTO))
    state.attrs = {
        "variable": str(model.name),
        **choice.attributes(),
        **pairing.training.attributes(),
        "weather_correlation": check.weather_correlation,
    }
    for message in (*pairing.warnings(chosen), *choice.warnings(), *check.warnings):
        warn(state, message)
    caution(state, [*cautions_of(reference), *check.cautions])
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
    """Correct a model's daily radiation.

    Parameters
    ----------
    fit
        What `fit` returned.
    data
        Any run of the model, in W m-2, at the places of the fit.
    baseline
        The model that was fitted. With it, the model's change from the training years to `data` is kept.

    Returns
    -------
    xarray.Dataset
        The corrected series, lazy. Its attribute `warnings` counts any values that had no correction.
    """
    projection = Projection(fit, data, baseline)
    result = projection.result()
    for message in projection.warnings():
        warn(result, message)
    return result
