"""Predicts the reference from predictors with a fit. The result is lazy, tile by tile."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.calendars import MONTH_LENGTHS
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.numerics.scores.predictions import NORMAL_95
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.common.preparing import utc_offset_of
from sunwind.stages.regression.advice import advice, cautions
from sunwind.stages.regression.kernels.growth import TERMS as GROWTH_TERMS
from sunwind.stages.regression.kernels.growth import growth_factor
from sunwind.stages.regression.kernels.limits import limited, limits_of
from sunwind.stages.regression.kernels.posterior import Posterior, predict
from sunwind.stages.regression.kernels.sample import harmonics_of
from sunwind.stages.regression.kernels.variance import TERMS, season_of
from sunwind.stages.regression.methods import load_method
from sunwind.stages.regression.pairing import Predictors, RegressionVariable, read_predictors
from sunwind.stages.regression.training import INHERITED, months_in
from sunwind.store import provenance
from sunwind.store.averages import area_mean
from sunwind.store.notes import warn, warnings_of
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles, read_cells

ENDS = {"_lower": "lower end of the 95 % interval", "": "", "_upper": "upper end of the 95 % interval"}


def apply(fit: xr.Dataset, predictors: Predictors) -> xr.Dataset:
    """Predict the median and the 95 % interval, on the first predictor's days within the span that all share."""
    places = places_of(fit)
    variable = fit.attrs["variable"]
    series = _as_fitted(fit, predictors)
    first = series[0]
    start = max(given.dates[0] for given in series)
    stop = min(given.dates[-1] for given in series)
    kept = (first.dates >= start) & (first.dates <= stop)
    if not kept.any():
        raise InputError("the predictors share no day. Give them all the same `period`.")
    days = first.days[kept]
    dates = first.dates[kept]
    seasons = harmonics_of(days, fit.attrs["harmonics"])
    groups = [np.flatnonzero(np.isin(days.month, months_in(group))) for group in fit["group"].values]
    if "error_season" not in fit:  # older fits have one variance for each group
        fit = fit.assign(error_season=xr.zeros_like(fit["eta"]).expand_dims(variance_term=len(TERMS), axis=1))
    if "error_growth" not in fit:
        fit = fit.assign(
            error_growth=xr.zeros_like(fit["eta"]).expand_dims(growth_term=len(GROWTH_TERMS), axis=1)
        )
    inherited_sd = fit["reference_predictive_sd"].fillna(0) if "reference_predictive_sd" in fit else None
    arrays = [fit[name].transpose(..., *places.dims) for name in Posterior._fields]

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        cells = cells_of(tile, places.shape).ravel()
        tables = [np.moveaxis(read_cells(array, places, cells), -1, 0) for array in arrays]
        x, variance = read_predictors(series, cells, dates)
        lowest, highest = limits_of(variable, days, places.lat[cells])
        found = np.full((len(ENDS), len(days), len(cells)), np.nan, dtype=np.float32)
        sd = np.full((len(days), len(cells)), np.nan, dtype=np.float32)
        inherited = None if inherited_sd is None else read_cells(inherited_sd, places, cells)[:, None, None]
        for group, chosen in enumerate(groups):
            design = np.ones((fit.sizes["term"], len(cells), 1, len(chosen)))
            design[1 : len(x) + 1, :, 0] = x[..., chosen]
            design[len(x) + 1 :] = seasons[:, None, None, chosen]
            posterior = Posterior(*(table[:, group, None] for table in tables))
            season = season_of(variable, days, chosen[None], places.lat[cells])
            median, reach = predict(
                posterior, design, None if variance is None else variance[:, :, None, chosen], season
            )
            sd[chosen] = reach[:, 0].T / NORMAL_95
            if inherited is not None:
                # The reference's own error is taken to grow with the wind as this fit's does.
                growth = growth_factor(posterior.error_growth[:, 0], median)
                reach = np.hypot(reach, NORMAL_95 * inherited * np.sqrt(growth))
            found[:, chosen] = limited(median[:, 0], reach[:, 0], lowest, highest[:, chosen]).swapaxes(1, 2)
        ends = {variable + end: values for end, values in zip(ENDS, found, strict=True)}
        return ends | {"typical_sd": np.sqrt(weighted_mean(sd**2))}

    outputs = {variable + end: Output({"time": len(days)}) for end in ENDS}
    result = map_tiles(of_tile, places, outputs | {"typical_sd": Output({})})
    # The fit's own figure takes no pass over the predictors, but older fits lack it.
    typical_sd = fit.get("residual_sd", result["typical_sd"]).variable
    if inherited_sd is not None:
        typical_sd = (typical_sd**2 + inherited_sd.variable**2) ** 0.5
    errors = {"predictive_sd": typical_sd}
    if "reference_kriging_sd" in fit:
        errors["kriging_sd"] = fit["reference_kriging_sd"].variable
    result = result.drop_vars("typical_sd")
    result.coords["time"] = first.data["time"].variable[kept]
    if "height" in fit.coords:
        result.coords["height"] = fit["height"].variable
    described = json.loads(fit.attrs["described"])
    # The predicted days are the reference's, and each array says so when it is taken out of its dataset.
    offset = {} if utc_offset_of(fit) is None else {"utc_offset": utc_offset_of(fit)}
    for end, meaning in ENDS.items():
        long_name = f"{described.get('long_name', variable)}: {meaning}"
        result[variable + end].attrs = described | offset | ({"long_name": long_name} if end else {})
    result.attrs = {"variable": variable, "method": fit.attrs["method"], **offset}
    fitted = {month for group in np.atleast_1d(fit.attrs["fitted_groups"]) for month in months_in(group)}
    if unfitted := sorted(set(days.month.tolist()) - fitted):
        warn(result, f"There is no fit for month(s) {', '.join(map(str, unfitted))}, which stay missing.")
    for message in _stand_in_warnings(fit, series, dates):
        warn(result, message)
    is_computed = not fit["days"].chunks
    for message in advice(fit) if is_computed else ():
        if message not in warnings_of(fit):
            warn(result, message)
    years = {name: fit[name].variable for name in INHERITED if name in fit.coords}
    own = fit["days"].variable.sum("group") / sum(MONTH_LENGTHS[month - 1] for month in fitted)
    years["reference_years"] = xr.apply_ufunc(
        np.fmin, own, years.get("reference_years", np.nan), dask="allowed"
    )
    carried = provenance.cautions_of(fit, *(given.data for given in series))
    result = provenance.record(
        result,
        weather_correlation=_weather_correlation(fit),
        train=None,
        made_from=next(given.data for given in series),
        cautions=[*(cautions(fit) if is_computed else ()), *carried],
        **errors,
        **years,
    )
    if "units" in described:
        for name in errors:
            result[name].attrs["units"] = described["units"]
    return result


def _weather_correlation(fit: xr.Dataset) -> float | None:
    """The mean correlation of prediction and reference, or None if the fit lacks it or is yet to be computed."""
    if "prediction_correlation" not in fit or fit["prediction_correlation"].chunks:
        return None
    places = places_of(fit)
    return area_mean(fit["prediction_correlation"].transpose(*places.dims).values, places)


def _stand_in_warnings(fit: xr.Dataset, series: list[RegressionVariable], dates: np.ndarray) -> Iterator[str]:
    if cut := len(series[0].dates) - len(dates):
        yield f"{cut:,} day(s) of '{series[0].name}' lie outside another predictor's period, and are left out."
    for given, fitted in zip(series, json.loads(fit.attrs.get("predictor_offsets", "[]")), strict=False):
        if None not in (fitted, given.utc_offset) and fitted != given.utc_offset:
            yield (
                f"'{given.name}' was fitted with a `utc_offset` of {fitted:g}, but what stands for it has one of "
                f"{given.utc_offset:g}, so its days are other days. Give both the same."
            )
    for given, kriged in zip(series, json.loads(fit.attrs["predictor_kriged"]), strict=True):
        if lacking := np.isin(dates, given.dates, invert=True).sum():
            yield (
                f"'{given.name}' lacks {lacking:,} of the {len(dates):,} days of '{series[0].name}', which "
                "stay missing. Check that their calendars agree."
            )
        if kriged and not given.is_kriged and load_method(fit.attrs["method"]).SEPARATES_KRIGING_ERROR:
            yield (
                f"'{given.name}' was fitted with its kriging error, but what stands for it has none, so the "
                "intervals are too narrow unless it is exact. Use a whole output of the same `regrid` task."
            )


def _as_fitted(fit: xr.Dataset, predictors: Predictors) -> list[RegressionVariable]:
    """The predictors in the fit's order. Each must hold the variable, units and height that were fitted."""
    names = [str(name) for name in fit["predictor"].values]
    if set(predictors) != set(names):
        raise InputError(f"give one dataset for each of the fit's predictors: {', '.join(names)}.")
    series = [RegressionVariable(name, predictors[name], places_of(fit)) for name in names]
    for given, (variable, units) in zip(series, json.loads(fit.attrs["predictor_variables"]), strict=True):
        held = given.variable
        held_units = given.data.attrs.get("units")
        if held != variable or (units and held_units and units != held_units):
            raise InputError(
                f"'{given.name}' was fitted as {variable} in {units}, but what stands for it holds {held} in "
                f"{held_units}. Check the datasets under `apply`, and their order."
            )
    for given, height in zip(series, json.loads(fit.attrs["predictor_heights"]), strict=True):
        if height is not None and given.height is not None and not np.isclose(height, given.height):
            raise InputError(
                f"'{given.name}' was fitted at a height of {height:g} m, but what stands for it is at "
                f"{given.height:g} m. Check the datasets under `apply`, their `height` and their order."
            )
    return series
