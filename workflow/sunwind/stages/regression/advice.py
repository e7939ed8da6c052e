"""The warnings that follow from the values of a fit or a validation, for studies and for Python alike."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.stages.regression.kernels.posterior import SPARE_DAYS
from sunwind.stages.regression.safety import harm
from sunwind.stages.regression.turbine_output import missed_energy
from sunwind.store.averages import area_mean

LEAST_CORRELATION = 0.2
COLLINEAR = 1000  # a variance inflation factor


def advice(result: xr.Dataset) -> list[str]:
    """All that is wrong with a fit or a validation, the gravest first."""
    found = [*cautions(result), *_fit_warnings(result), *_weather_warnings(result), *_gap_warnings(result)]
    return list(dict.fromkeys(found))


def cautions(result: xr.Dataset) -> list[str]:
    """The part of the advice that also bears on whatever is made from the prediction."""
    unrelated = list(_weather_warnings(result))
    # Beside a predictor that brings the weather, an idle one does no harm.
    if len(unrelated) < result.sizes.get("predictor", 0):
        unrelated = []
    return [*harm(result), *unrelated, *missed_energy(result)]


def _fit_warnings(fit: xr.Dataset) -> Iterator[str]:
    if "inflation" not in fit:
        return
    used = fit[["days", "degrees_of_freedom", "inflation"]].sel(
        group=np.atleast_1d(fit.attrs["fitted_groups"])
    )
    days = used["days"].values
    fitted = np.isfinite(used["degrees_of_freedom"].values)
    if not days.any():
        yield "No place has a day with the reference and all predictors, so all output is missing."
    if short := (~fitted & days.any(axis=0)).sum():
        yield (
            f"{short:,} of the {fitted.size:,} fits (month groups by places) have fewer than "
            f"{fit.sizes['term'] + SPARE_DAYS} days, and their output is missing. Join months with `months`."
        )
    if collinear := (used["inflation"].values > COLLINEAR).sum():
        yield (
            f"In {collinear:,} of the {fitted.sum():,} fits a predictor is constant or collinear with other terms. "
            "Predictions hold while that stays so, but the single coefficients mean little. Drop a predictor."
        )


def _weather_warnings(result: xr.Dataset) -> Iterator[str]:
    for field in result.get("correlation", ()):
        if (strength := area_mean(np.abs(field.values), places_of(result))) < LEAST_CORRELATION:
            yield (
                f"The daily anomalies of '{field['predictor'].item()}' hardly correlate with the reference's "
                f"({strength:.2f}). Regression needs series that share their weather, and flattens any other. "
                "Correct a free-running model with a `radiation` or `wind` task instead."
            )


def _gap_warnings(fit: xr.Dataset) -> Iterator[str]:
    if "unpaired_days" in fit and (unpaired := fit["unpaired_days"].values).any():
        yield (
            f"{unpaired.sum():,} value(s) of the reference, at {np.count_nonzero(unpaired):,} place(s), are left "
            "out of the fit, as a predictor has no value for them. Those days have no prediction either."
        )
