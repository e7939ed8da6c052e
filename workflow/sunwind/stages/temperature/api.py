"""The public functions of `sunwind.temperature`."""

import xarray as xr

from sunwind.numerics.training import Train
from sunwind.stages.common.guards import guarded
from sunwind.stages.temperature import applying, fitting, validation
from sunwind.stages.temperature.spec import STAGE


@guarded(STAGE)
def fit(reference: xr.DataArray, model: xr.DataArray, train: Train = None) -> xr.Dataset:
    r"""Fit the seasonal quantile maps that take a model's daily air temperature to a reference's.

    The two need not share their weather, their calendar or their units. Hourly data is taken as daily means, and of
    data with members the first is fitted.

    Parameters
    ----------
    reference : xarray.DataArray or xarray.Dataset
        The `tas` to correct towards, in K, degC or degF. Results get its units.
    model : xarray.DataArray or xarray.Dataset
        The model's `tas` at the same places, in any of those units.
    train : (int, int) or dict, optional
        The first and last year to fit on, or ``{"reference": years, "model": years}``. By default the shared years.

    Returns
    -------
    xarray.Dataset
        Lazy tables in K on the model's places: `model_cycle` and `target_cycle` by `day` of the year, and the
        anomalies' `model_quantile` and `target_quantile` by `knot` and `probability`. Its attributes name the years
        of `train`, and hold any `warnings`.

    See Also
    --------
    apply : Corrects a run of the model with the fit.
    validate : Scores the correction on held-out years.

    Notes
    -----
    A day's value x becomes

    .. math:: y = c_{target} + F_{target}^{-1}(F_{model}(x - c_{model}))

    where each c is a smooth annual cycle, and each F the empirical distribution of the anomalies from it within
    30 days of the date.

    Examples
    --------
    Ten synthetic years at one site:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["park"]}
    >>> def air(values, units):
    ...     return xr.DataArray(values, coords, ("time", "site"), "tas", {"units": units})
    >>> random = np.random.default_rng(0)
    >>> reference = air(random.normal(10, 3, (len(time), 1)), "degC")
    >>> model = air(random.normal(280, 5, (len(time), 1)), "K")
    >>> fitted = sunwind.temperature.fit(reference, model)
    >>> fitted.attrs["train"], fitted["target_quantile"].dims
    ([2001, 2010], ('knot', 'probability', 'site'))
    """
    return fitting.fit(reference, model, train)


@guarded(STAGE)
def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    r"""Correct a run of a model's daily air temperature with a fit.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    data : xarray.DataArray or xarray.Dataset
        The `tas` of any run of the model, in K, degC or degF, at the places of the fit. Hourly data is taken as daily
        means, and each member is corrected alone.
    baseline : xarray.DataArray or xarray.Dataset, optional
        The model that was fitted. With it, the model's change from the training years to `data` is kept.

    Returns
    -------
    xarray.Dataset
        The corrected `tas` in the reference's units, lazy. Its attribute `warnings` counts any values that had no
        correction.

    Notes
    -----
    A quantile map stretches warming as it stretches weather. So with a `baseline` the slow change is taken out
    before the map and put back after it, such that at each place

    .. math:: \bar y_{data} - \bar y_{baseline} = \bar x_{data} - \bar x_{baseline}

    where x is the model and y the result. That holds in each season, and closely in any 30 years of a longer run.

    Examples
    --------
    A synthetic model is too cold and too changeable, and its future is 3 K warmer:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["park"]}
    >>> def air(values, units):
    ...     return xr.DataArray(values, coords, ("time", "site"), "tas", {"units": units})
    >>> random = np.random.default_rng(0)
    >>> reference = air(random.normal(10, 3, (len(time), 1)), "degC")
    >>> model = air(random.normal(280, 5, (len(time), 1)), "K")
    >>> fitted = sunwind.temperature.fit(reference, model).compute()
    >>> present = sunwind.temperature.apply(fitted, model)["tas"]
    >>> present.attrs["units"], round(float(present.mean())), round(float(present.std()))
    ('degC', 10, 3)
    >>> future = sunwind.temperature.apply(fitted, air(model.values + 3, "K"), baseline=model)["tas"]
    >>> round(float(future.mean() - present.mean()), 2)
    3.0
    """
    return applying.apply(fit, data, baseline)


@guarded(STAGE)
def validate(
    reference: xr.DataArray, model: xr.DataArray, train: Train = None, scored_places: int | str = "all"
) -> xr.Dataset:
    r"""Score a correction of air temperature on years that it was not fitted on, and warn if it does harm there.

    Parameters
    ----------
    reference, model : xarray.DataArray or xarray.Dataset
        `tas` in K, degC or degF, as for `fit`. Each needs two odd and two even years.
    train : (int, int) or dict, optional
        The first and last year to use, or ``{"reference": years, "model": years}``. By default the shared years.
    scored_places : int or "all", optional
        About how many places to score. Of more, an evenly spread sample is scored, which the variable `scored` marks,
        and the others' scores are missing. A study's default is 2500.

    Returns
    -------
    xarray.Dataset
        Scores by place and `correction`, which is "raw", "empirical" for the corrected model, or "sampling" for the
        reference's odd against its even years: the distance `ks`, and `mean_bias`, `mean_error`, `sd_bias` and
        `sd_error` (K). `seasonal_ks`, `monthly_bias` and `quantile_bias` give the detail. With too few years it holds
        no scores, and its attribute `warnings` says so.

    Notes
    -----
    Odd years are corrected with a fit to the even ones, and the reverse. With F and G the empirical distribution
    functions of a calendar month in the result and in the reference, `ks` is the mean over months of

    .. math:: \max_x |F(x) - G(x)|

    Examples
    --------
    A synthetic model is too cold, and the correction takes most of its distance from the reference away:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["park"]}
    >>> def air(values, units):
    ...     return xr.DataArray(values, coords, ("time", "site"), "tas", {"units": units})
    >>> random = np.random.default_rng(0)
    >>> reference = air(random.normal(10, 3, (len(time), 1)), "degC")
    >>> model = air(random.normal(280, 5, (len(time), 1)), "K")
    >>> ks = sunwind.temperature.validate(reference, model)["ks"].sel(site="park")
    >>> bool(ks.sel(correction="empirical") < ks.sel(correction="raw") / 2)
    True
    """
    return validation.validate(reference, model, train, scored_places)
