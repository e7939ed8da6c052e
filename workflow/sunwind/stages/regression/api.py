"""The public functions of `sunwind.regression`."""

from collections.abc import Sequence

import xarray as xr

from sunwind.stages.common.guards import guarded
from sunwind.stages.regression import applying, fitting, validation
from sunwind.stages.regression.advice import advice
from sunwind.stages.regression.pairing import Predictors
from sunwind.stages.regression.spec import STAGE
from sunwind.stages.regression.training import Months
from sunwind.store.notes import warn


@guarded(STAGE)
def fit(
    reference: xr.DataArray | xr.Dataset,
    predictors: Predictors,
    method: str = "joint",
    train: tuple[int, int] | None = None,
    months: Months = None,
    harmonics: int = 0,
    errors: str = "independent",
    seed: int = 0,
    task: str = "",
) -> xr.Dataset:
    r"""Fit a Bayesian linear model of a daily reference on predictors, for each place and group of months.

    The series must share their weather day by day. Hourly data is taken as daily means, and of data with members the
    first is fitted.

    Parameters
    ----------
    reference : xarray.DataArray or xarray.Dataset
        The one variable to predict. Predictions have its units, places, height and `utc_offset`.
    predictors : dict of str to xarray.DataArray or xarray.Dataset
        One variable each, in any units and calendar, at all the reference's places. Pass a kriged dataset whole, so
        that its error comes along.
    method : {"joint", "naive", "two_step"}, default "joint"
        "joint" allows for the kriging error, and "naive" ignores it. "two_step" pools fits to the predictors' draws,
        as in [1]_, which shrinks the slopes.
    train : (int, int), optional
        The first and last year to fit on. By default the shared years.
    months : int or list, optional
        Months, or lists of months, that get a fit each, such as ``[[12, 1, 2], 7]``. By default each month.
    harmonics : int, default 0
        How many harmonics of the year to add as covariates, up to 6.
    errors : {"independent", "ar1", "ma1"}, default "independent"
        How the errors of neighbouring days relate.
    seed : int, default 0
        Seeds the posterior draws of "two_step".
    task : str, default ""
        A name that keys those draws too. With a study's `seed` and the task's name, they are the study's.

    Returns
    -------
    xarray.Dataset
        The posterior by month `group` and place, computed. `coefficient` has the 0.025, 0.5 and 0.975 `quantile` of
        each `term`, in the reference's units for each unit of the term. The attribute `warnings` holds any advice.

    See Also
    --------
    apply : Predicts with the fit.
    validate : Scores methods on held-out years.

    Notes
    -----
    With m a predictor's kriging mean, v its daily kriging variance and S the harmonics, the joint model is

    .. math:: y \sim N(b_0 + \sum_k b_k m_k + S g, \; \sigma^2 + \sum_k b_k^2 v_k)

    with the prior 1 / sigma². It is the model of [1]_ with the true predictors integrated out. docs/regression.md
    describes how the error's variance follows the season.

    References
    ----------
    .. [1] Bailey, M. D. et al. (2023). Regridding uncertainty for statistical downscaling of solar radiation. Advances
       in Statistical Climatology, Meteorology and Oceanography 9.

    Examples
    --------
    A synthetic station follows a model with a slope of 0.8:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", "2004-12-31"), "lat": [52.0], "lon": [5.0]}
    >>> weather, noise = np.random.default_rng(0).normal(size=(2, 1461, 1, 1))
    >>> model = xr.DataArray(10 + 5 * weather, coords, name="tas", attrs={"units": "degC"})
    >>> station = model.copy(data=2 + 0.8 * model.values + 0.3 * noise)
    >>> fitted = sunwind.regression.fit(station, {"model": model}, months=[1, 7])
    >>> fitted["coefficient"].sel(quantile=0.5, term="model").values.astype(float).round(1).ravel().tolist()
    [0.8, 0.8]
    """
    return _with_advice(
        fitting.fit(reference, predictors, method, train, months, harmonics, errors, seed, task)
    )


@guarded(STAGE)
def apply(fit: xr.Dataset, predictors: Predictors) -> xr.Dataset:
    """Predict the reference from predictors of any period, with a 95 % interval for each day.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    predictors : dict of str to xarray.DataArray or xarray.Dataset
        Data under each name that was fitted, with the same variable, units and height. Hourly data is taken as daily
        means. Predictors are paired by member, and one without members serves all.

    Returns
    -------
    xarray.Dataset
        The predictive median `<var>`, and the interval's ends `<var>_lower` and `<var>_upper`, in the reference's
        units, and lazy. Each has the reference's `utc_offset`. The days are the first predictor's, within the span
        that all cover. The coordinates `predictive_sd` and `reference_years` say what the prediction rests on.

    Notes
    -----
    A day's predictive distribution is a Student t [1]_. Radiation and wind are cut off at 0, and `rsds` also at the
    top of the atmosphere.

    References
    ----------
    .. [1] Bailey, M. D. et al. (2023). Regridding uncertainty for statistical downscaling of solar radiation. Advances
       in Statistical Climatology, Meteorology and Oceanography 9.

    Examples
    --------
    Two synthetic years of a station are extended to the four of a model:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", "2004-12-31"), "lat": [52.0], "lon": [5.0]}
    >>> weather, noise = np.random.default_rng(0).normal(size=(2, 1461, 1, 1))
    >>> model = xr.DataArray(10 + 5 * weather, coords, name="tas", attrs={"units": "degC"})
    >>> station = model.copy(data=2 + 0.8 * model.values + 0.3 * noise)
    >>> fitted = sunwind.regression.fit(station.sel(time=slice("2002")), {"model": model})
    >>> predicted = sunwind.regression.apply(fitted, {"model": model}).compute()
    >>> inside = (predicted["tas_lower"] < station) & (station < predicted["tas_upper"])
    >>> predicted.sizes["time"], bool(0.92 < inside.sel(time=slice("2003", None)).mean() < 0.98)
    (1461, True)
    """
    return applying.apply(fit, predictors)


@guarded(STAGE)
def validate(
    reference: xr.DataArray | xr.Dataset,
    predictors: Predictors,
    method: str = "joint",
    compare: Sequence[str] = (),
    train: tuple[int, int] | None = None,
    months: Months = None,
    harmonics: int = 0,
    errors: str = "independent",
    seed: int = 0,
    task: str = "",
) -> xr.Dataset:
    """Score a regression on each year after a fit to the others, and warn if a raw predictor does better.

    Parameters
    ----------
    reference : xarray.DataArray or xarray.Dataset
        The one variable to predict, as for `fit`. Scores need two years or more.
    predictors : dict of str to xarray.DataArray or xarray.Dataset
        As for `fit`.
    method : str, default "joint"
        The method to judge, as for `fit`.
    compare : list of str, optional
        Further methods to score.
    train, months, harmonics, errors, seed, task
        As for `fit`.

    Returns
    -------
    xarray.Dataset
        `rmse` and `crps` in the reference's units, and the `coverage` of 95 % intervals as a share, by `candidate`,
        month `group` and place, computed. The candidates are the methods, "climatology", and each raw predictor of
        the reference's variable. `information` has the AIC and BIC of ARMA models of the residuals, as in [1]_, and
        `coefficient` each method's fit to all years.

    References
    ----------
    .. [1] Bailey, M. D. et al. (2023). Regridding uncertainty for statistical downscaling of solar radiation. Advances
       in Statistical Climatology, Meteorology and Oceanography 9.

    Examples
    --------
    The regression mends a synthetic model whose weather is too strong:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", "2004-12-31"), "lat": [52.0], "lon": [5.0]}
    >>> weather, noise = np.random.default_rng(0).normal(size=(2, 1461, 1, 1))
    >>> model = xr.DataArray(10 + 5 * weather, coords, name="tas", attrs={"units": "degC"})
    >>> station = model.copy(data=2 + 0.8 * model.values + 0.3 * noise)
    >>> rmse = sunwind.regression.validate(station, {"model": model}, months=1)["rmse"].squeeze()
    >>> rmse.sortby(rmse)["candidate"].values.tolist()
    ['joint', 'raw model', 'climatology']
    """
    return _with_advice(
        validation.validate(
            reference, predictors, method, compare, train, months, harmonics, errors, seed, task
        )
    )


def _with_advice(lazy: xr.Dataset) -> xr.Dataset:
    """Compute a fit or a validation at once, so that it can warn of its values as a study's summary does."""
    result = lazy.compute()
    for message in advice(result):
        warn(result, message)
    return result
