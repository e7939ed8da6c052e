"""The public functions of `sunwind.radiation`."""

from collections.abc import Sequence

import xarray as xr

from sunwind.numerics.training import Train
from sunwind.stages.common.guards import guarded
from sunwind.stages.radiation import applying, fitting, validation
from sunwind.stages.radiation.spec import STAGE


@guarded(STAGE)
def fit(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str | None = None,
    train: Train = None,
    clear_sky: xr.DataArray | None = None,
) -> xr.Dataset:
    r"""Fit the quantile maps that take a model's daily shortwave or longwave radiation to a reference's.

    The two need not share their weather, their calendar or their resolution. Hourly data is taken as daily means,
    and of data with members the first is fitted.

    Parameters
    ----------
    reference : xarray.DataArray or xarray.Dataset
        The `rsds` or `rlds` to correct towards, in W m-2.
    model : xarray.DataArray or xarray.Dataset
        The same variable of the model, in W m-2. Its cells may be finer than the reference's.
    method : str, optional
        "BC" and four characters: s or l for shortwave or longwave; d or m to map daily values or 31-day means; b or a
        for the basic or the advanced upper bound; and the variant, 0, 1 or 2, which says how a finer model is treated.
        "empirical" maps empirical quantiles, and "auto" takes the method that is best on held-out years. By default
        "BCsdb2" for `rsds` and "BClda2" for `rlds`.
    train : (int, int) or dict, optional
        The first and last year to fit on, or ``{"reference": years, "model": years}``. By default the shared years.
    clear_sky : xarray.DataArray or xarray.Dataset, optional
        Clear-sky radiation on the reference's places, in W m-2. It raises the fine cells' bounds in variant 1.

    Returns
    -------
    xarray.Dataset
        Lazy climatologies on the model's places: the `model_*` and `target_*` parameters, and `limit`, the highest
        corrected value (W m-2) of each `day`. Its attributes name the `method` and the years of `train`, and hold
        any `warnings`.

    See Also
    --------
    apply : Corrects a run of the model with the fit.
    validate : Scores methods on held-out years.

    Notes
    -----
    A day's value x becomes

    .. math:: y = F_{target}^{-1}(F_{model}(x))

    where each F is a beta distribution from 0 to an upper bound, fitted by moments for each place and day of the year
    (Sect. 3.1 of [1]_). Basic longwave methods use normal distributions. docs/radiation.md describes the bounds, the
    variants, and the departures from the paper.

    References
    ----------
    .. [1] Lange, S. (2018). Bias correction of surface downwelling longwave and shortwave radiation for the EWEMBI
       dataset. Earth System Dynamics 9, 627-645.

    Examples
    --------
    Ten synthetic years at one site:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [10.0]), "lon": ("site", [5.0]), "site": ["park"]}
    >>> def sun(values):
    ...     return xr.DataArray(values, coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> random = np.random.default_rng(0)
    >>> reference, model = (sun(top * random.beta(4, 2, (len(time), 1))) for top in (300, 240))
    >>> fitted = sunwind.radiation.fit(reference, model)
    >>> fitted.attrs["method"], fitted.attrs["train"]
    ('BCsdb2', [2001, 2010])
    >>> fitted["target_mean"].dims
    ('day', 'site')
    """
    return fitting.fit(reference, model, method, train, clear_sky)


@guarded(STAGE)
def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    r"""Correct a run of a model's daily radiation with a fit.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    data : xarray.DataArray or xarray.Dataset
        The fitted variable of any run of the model, in W m-2, at the places of the fit. Hourly data is taken as daily
        means, and each member is corrected alone.
    baseline : xarray.DataArray or xarray.Dataset, optional
        The model that was fitted, in W m-2. With it, the model's change from the training years to `data` is kept.

    Returns
    -------
    xarray.Dataset
        The corrected `rsds` or `rlds` in W m-2, lazy. Its attribute `warnings` counts any values that had no
        correction.

    Notes
    -----
    Quantile mapping [1]_ distorts a change of climate, and clips a future at today's bound. So with a `baseline`, the
    bound moves as the model's does, and the mean is bent such that at each place

    .. math:: \bar y_{data} / \bar y_{baseline} = \bar x_{data} / \bar x_{baseline}

    where x is the model and y the corrected `rsds`. For `rlds` the difference is kept, and not the ratio.

    References
    ----------
    .. [1] Lange, S. (2018). Bias correction of surface downwelling longwave and shortwave radiation for the EWEMBI
       dataset. Earth System Dynamics 9, 627-645.

    Examples
    --------
    A synthetic model is too dull, and its future is 5 % brighter:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [10.0]), "lon": ("site", [5.0]), "site": ["park"]}
    >>> def sun(values):
    ...     return xr.DataArray(values, coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> random = np.random.default_rng(0)
    >>> reference, model = (sun(top * random.beta(4, 2, (len(time), 1))) for top in (300, 240))
    >>> fitted = sunwind.radiation.fit(reference, model).compute()
    >>> present = sunwind.radiation.apply(fitted, model)["rsds"]
    >>> round(float(present.mean() / reference.mean()), 2)
    1.0
    >>> future = sunwind.radiation.apply(fitted, sun(1.05 * model.values), baseline=model)["rsds"]
    >>> round(float(future.mean() / present.mean()), 2)
    1.05
    """
    return applying.apply(fit, data, baseline)


@guarded(STAGE)
def validate(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str | None = None,
    compare: Sequence[str] = (),
    train: Train = None,
    clear_sky: xr.DataArray | None = None,
    scored_places: int | str = "all",
) -> xr.Dataset:
    r"""Score a correction of radiation on years that it was not fitted on, and warn if it does harm there.

    Parameters
    ----------
    reference, model : xarray.DataArray or xarray.Dataset
        `rsds` or `rlds` in W m-2, as for `fit`. Each needs two odd and two even years.
    method : str, optional
        The method to judge, or "auto", as for `fit`.
    compare : list of str, optional
        Further methods to score.
    train : (int, int) or dict, optional
        The first and last year to use, or ``{"reference": years, "model": years}``. By default the shared years.
    clear_sky : xarray.DataArray or xarray.Dataset, optional
        Clear-sky radiation in W m-2, as for `fit`.
    scored_places : int or "all", optional
        About how many places to score. Of more, an evenly spread sample is scored, which the variable `scored` marks,
        and the others' scores are missing. A study's default is 2500.

    Returns
    -------
    xarray.Dataset
        Scores by place, `time_scale` and `correction`, which is "raw", a method, or "sampling" for the reference's
        odd against its even years. They include the distances `ks` and `kuiper`, and `mean_bias` and `sd_bias`
        (W m-2). Fine cells carry the scores of their coarse cell. `cycle` and `quantiles` (W m-2) describe one
        central place. With too few years it holds no scores, and its attribute `warnings` says so.

    Notes
    -----
    Odd years are corrected with a fit to the even ones, and the reverse (Sect. 4 of [1]_). With F and G the empirical
    distribution functions of a calendar month in the result and in the reference, `ks` is the mean over months of

    .. math:: \max_x |F(x) - G(x)|

    References
    ----------
    .. [1] Lange, S. (2018). Bias correction of surface downwelling longwave and shortwave radiation for the EWEMBI
       dataset. Earth System Dynamics 9, 627-645.

    Examples
    --------
    A synthetic model is too dull, and the correction takes most of its distance from the reference away:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [10.0]), "lon": ("site", [5.0]), "site": ["park"]}
    >>> def sun(values):
    ...     return xr.DataArray(values, coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> random = np.random.default_rng(0)
    >>> reference, model = (sun(top * random.beta(4, 2, (len(time), 1))) for top in (300, 240))
    >>> ks = sunwind.radiation.validate(reference, model)["ks"].sel(time_scale="daily", site="park")
    >>> ks["correction"].values.tolist()
    ['raw', 'BCsdb2', 'sampling']
    >>> bool(ks.sel(correction="BCsdb2") < ks.sel(correction="raw") / 2)
    True
    """
    return validation.validate(reference, model, method, compare, train, clear_sky, scored_places)
