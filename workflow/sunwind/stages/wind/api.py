"""The public functions of `sunwind.wind`."""

from collections.abc import Sequence

import xarray as xr

from sunwind.numerics.training import Train
from sunwind.stages.common.guards import guarded
from sunwind.stages.wind import applying, fitting, validation
from sunwind.stages.wind.spec import STAGE


@guarded(STAGE)
def fit(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str = "TC",
    train: Train = None,
    *,
    covariance: str = "nonstationary",
    transport: str = "symmetric",
    clusters: int = 20,
    seed: int = 0,
    scheme: str = "auto",
) -> xr.Dataset:
    r"""Fit the adjustment of a model's daily wind speed to a reference's, jointly across places.

    The two need not share their weather or their calendar. Hourly data is taken as daily means, and of data with
    members the first is fitted.

    Parameters
    ----------
    reference : xarray.DataArray or xarray.Dataset
        The `sfcWind` to adjust towards, in m s-1. The adjusted wind has its height.
    model : xarray.DataArray or xarray.Dataset
        The `sfcWind` to adjust, in m s-1, at the same places.
    method : str, default "TC"
        "M" mends the seasonal mean, and "MV" also the variance. "MC" and "MN" add the correlation between places, by
        a Matérn or a nonstationary model. "T1" and "TC" add the shape of the distribution, with one transform, or one
        for each cluster of places. "copula" mends the whole distribution by season, and the correlation by month.
        "auto" takes the method that is best on held-out years.
    train : (int, int) or dict, optional
        The first and last year to fit on, or ``{"reference": years, "model": years}``. By default the shared years.
    covariance : {"nonstationary", "matern", "sample"}, default "nonstationary"
        How T1 and TC model the correlation between places.
    transport : {"symmetric", "cholesky"}, default "symmetric"
        The map between the correlations: the one that moves values least, or the paper's.
    clusters : int, default 20
        The most clusters of TC.
    seed : int, default 0
        Seeds the clustering.
    scheme : {"auto", "exact", "local"}, default "auto"
        "exact" adjusts all places at once, and takes at most 6,000 with data. "local" goes patch by patch, and takes
        any number. "auto" is exact where it can be.

    Returns
    -------
    xarray.Dataset
        The fitted tables by `point`, whose place `cell` gives. Its attributes name the `method` and the years of
        `train`, and hold any `warnings`. A local fit has its tables by `patch`, and they are lazy: compute or save
        it before you apply it.

    See Also
    --------
    apply : Adjusts a run of the model with the fit.
    validate : Scores methods on held-out years.

    Notes
    -----
    With O the reference and S the model, a day's field x becomes (Eq. 7 of [1]_)

    .. math:: y = g_O^{-1}(\mu_O + \sigma_O M (g_S(x) - \mu_S) / \sigma_S)

    where g is the Yeo-Johnson transform, mu the seasonal mean, sigma the standard deviation of the anomalies, and M
    the map between the correlations. The simpler methods leave out g, then M, and then sigma. docs/wind.md describes
    the copula, and the departures from the paper.

    References
    ----------
    .. [1] Zhang, J., Crippa, P., Genton, M. G. and Castruccio, S. (2021). Assessing the reliability of wind power
       operations under a changing climate with a non-Gaussian bias correction. Annals of Applied Statistics 15(4).

    Examples
    --------
    Ten synthetic years at one site:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["mast"]}
    >>> def wind(values):
    ...     return xr.DataArray(values, coords, ("time", "site"), "sfcWind", {"units": "m s-1"})
    >>> random = np.random.default_rng(0)
    >>> reference, model = (wind(scale * random.weibull(2, (len(time), 1))) for scale in (8, 6))
    >>> fitted = sunwind.wind.fit(reference, model, method="MV")
    >>> fitted.attrs["method"], fitted.attrs["train"]
    ('MV', [2001, 2010])
    """
    return fitting.fit(
        reference,
        model,
        method,
        train,
        covariance=covariance,
        transport=transport,
        clusters=clusters,
        seed=seed,
        scheme=scheme,
    )


@guarded(STAGE)
def apply(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None = None) -> xr.Dataset:
    r"""Adjust a run of a model's daily wind speed with a fit.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    data : xarray.DataArray or xarray.Dataset
        The `sfcWind` of any run of the model, in m s-1, at the places of the fit and the height of its model. Hourly
        data is taken as daily means, and each member is adjusted alone.
    baseline : xarray.DataArray or xarray.Dataset, optional
        The model that was fitted, in m s-1. With it, the model's change from the training years to `data` is kept.

    Returns
    -------
    xarray.Dataset
        `sfcWind` in m s-1, at the reference's height. Its attribute `warnings` counts any values that had no
        adjustment. With a local fit it is lazy.

    Notes
    -----
    An adjustment stretches a change of climate as it stretches weather. So with a `baseline`, the model's slow
    relative change is divided out first and put back after, such that at each place and in each season

    .. math:: \bar y_{data} / \bar y_{baseline} = \bar x_{data} / \bar x_{baseline}

    where x is the model and y the adjusted wind. `fit` gives the equation of the adjustment itself [1]_.

    References
    ----------
    .. [1] Zhang, J., Crippa, P., Genton, M. G. and Castruccio, S. (2021). Assessing the reliability of wind power
       operations under a changing climate with a non-Gaussian bias correction. Annals of Applied Statistics 15(4).

    Examples
    --------
    A synthetic model is too calm, and its future is 5 % windier:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["mast"]}
    >>> def wind(values):
    ...     return xr.DataArray(values, coords, ("time", "site"), "sfcWind", {"units": "m s-1"})
    >>> random = np.random.default_rng(0)
    >>> reference, model = (wind(scale * random.weibull(2, (len(time), 1))) for scale in (8, 6))
    >>> fitted = sunwind.wind.fit(reference, model)
    >>> present = sunwind.wind.apply(fitted, model)["sfcWind"]
    >>> round(float(present.mean() / reference.mean()), 2)
    1.0
    >>> future = sunwind.wind.apply(fitted, wind(1.05 * model.values), baseline=model)["sfcWind"]
    >>> round(float(future.mean() / present.mean()), 2)
    1.05
    """
    return applying.apply(fit, data, baseline)


@guarded(STAGE)
def validate(
    reference: xr.DataArray,
    model: xr.DataArray,
    method: str = "TC",
    compare: Sequence[str] = (),
    train: Train = None,
    *,
    covariance: str = "nonstationary",
    transport: str = "symmetric",
    clusters: int = 20,
    seed: int = 0,
    scheme: str = "auto",
) -> xr.Dataset:
    r"""Score an adjustment of wind on the odd years, after a fit to the even ones, and warn if it does harm there.

    Parameters
    ----------
    reference, model : xarray.DataArray or xarray.Dataset
        `sfcWind` in m s-1 at the same places, as for `fit`. Each needs two odd and two even years.
    method : str, default "TC"
        The method to judge, or "auto", as for `fit`.
    compare : list of str, optional
        Further methods to score. M is always scored, as the KL ratios are to it.
    train : (int, int) or dict, optional
        The first and last year to use, or ``{"reference": years, "model": years}``. By default the shared years.
    covariance, transport : str
        As for `fit`.
    clusters : int, default 20
        As for `fit`.
    seed : int, default 0
        Seeds the clustering, and the random halves of the places behind `subsample_kl`.
    scheme : str, default "auto"
        As for `fit`.

    Returns
    -------
    xarray.Dataset
        Scores by `series`, which are "reference", "raw" and the methods. `energy_distance` (m s-1), `kl` and
        `correlation_rmse` judge whole fields. `mean`, `sd`, `quantiles` (m s-1), `mean_cube` (m3 s-3) and `lag_one`
        describe each `point`. With too few years it holds no scores, and its attribute `warnings` says so.

    Notes
    -----
    With X, X' daily fields of the reference and Y, Y' those of a series, the energy distance is

    .. math:: 2 E|X - Y| - E|X - X'| - E|Y - Y'|

    over pairs of different dates. It is 0 where the two have one distribution. `kl` is the nearest-neighbour estimate
    of the Kullback-Leibler divergence (Eq. 11 of [1]_). It rewards lost variance, so judge by the energy distance.

    References
    ----------
    .. [1] Zhang, J., Crippa, P., Genton, M. G. and Castruccio, S. (2021). Assessing the reliability of wind power
       operations under a changing climate with a non-Gaussian bias correction. Annals of Applied Statistics 15(4).

    Examples
    --------
    A synthetic model is too calm, and the adjustment takes most of its distance from the reference away:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["mast"]}
    >>> def wind(values):
    ...     return xr.DataArray(values, coords, ("time", "site"), "sfcWind", {"units": "m s-1"})
    >>> random = np.random.default_rng(0)
    >>> reference, model = (wind(scale * random.weibull(2, (len(time), 1))) for scale in (8, 5))
    >>> distance = sunwind.wind.validate(reference, model, method="MV")["energy_distance"]
    >>> distance["series"].values.tolist()
    ['reference', 'raw', 'MV', 'M']
    >>> bool(distance.sel(series="MV") < distance.sel(series="raw") / 10)
    True
    """
    return validation.validate(
        reference,
        model,
        method,
        compare,
        train,
        covariance=covariance,
        transport=transport,
        clusters=clusters,
        seed=seed,
        scheme=scheme,
    )
