"""The public functions of `sunwind.regrid`."""

from collections.abc import Sequence

import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.stages.common.guards import guarded
from sunwind.stages.regrid import applying, fitting, validation
from sunwind.stages.regrid.spec import STAGE
from sunwind.store.reading import main_series


@guarded(STAGE)
def fit(
    source: xr.DataArray | xr.Dataset,
    method: str = "kriging",
    covariance: str = "matern",
    smoothness: float | None = None,
    nugget: bool = False,
    transform: bool | None = None,
    train: tuple[int, int] | None = None,
) -> xr.Dataset:
    r"""Fit a regridding to a daily field. The fit lies on the field's own places, and serves any target.

    Parameters
    ----------
    source : xarray.DataArray or xarray.Dataset
        Any one variable, on a grid or at sites. Hourly data is taken as daily means, and of data with members the
        first is fitted.
    method : {"kriging", "bilinear", "nearest", "conservative"}, default "kriging"
        Only kriging fits a model and gives its own error. The others note which places have data.
    covariance : {"matern", "exponential"}, default "matern"
        The family of kriging's covariance. The exponential is that of [1]_.
    smoothness : float, optional
        The Matérn smoothness, from 0.1 to 5. By default the likeliest of 0.5, 1, 1.5 and 2.5.
    nugget : bool, default False
        Whether to fit a nugget, for a source with noise of its own, such as stations.
    transform : bool, optional
        Whether to krige the log-linear transform. By default for radiation, wind, and what else has a floor at 0.
    train : (int, int), optional
        The first and last year to fit on. By default all.

    Returns
    -------
    xarray.Dataset
        `has_data` by place. Kriging adds, by month, the `mean_field`, the transform's `threshold`, and the `sill`,
        `range` (km), `smoothness` and `nugget` of each `field`, "mean" and "daily".

    See Also
    --------
    apply : Brings data to other places with the fit.
    validate : Scores methods on held-out places.

    Notes
    -----
    In each calendar month, the time mean and the daily anomalies of the transformed field each get a covariance

    .. math:: C(d) = \sigma^2 \frac{2^{1 - \nu}}{\Gamma(\nu)} h^\nu K_\nu(h), \quad h = \sqrt{2 \nu} d / \rho

    of the chordal distance d, with sill sigma², range rho and smoothness nu, by restricted maximum likelihood.
    docs/regrid.md describes the model, and its departures from [1]_.

    References
    ----------
    .. [1] Bailey, M. D. et al. (2023). Regridding uncertainty for statistical downscaling of solar radiation. Advances
       in Statistical Climatology, Meteorology and Oceanography 9.

    Examples
    --------
    A synthetic January on nine cells:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", periods=31), "lat": [50.0, 51, 52], "lon": [4.0, 5, 6]}
    >>> values = np.random.default_rng(0).normal(280, 1, (31, 3, 3))
    >>> source = xr.DataArray(values, coords, name="tas", attrs={"units": "K"})
    >>> fitted = sunwind.regrid.fit(source, covariance="exponential")
    >>> fitted["smoothness"].sel(field="daily", month=1).item()
    0.5
    """
    return fitting.fit(
        _without_companions(source),
        method,
        covariance=covariance,
        smoothness=smoothness,
        nugget=nugget,
        transform=transform,
        train=train,
    )


@guarded(STAGE)
def apply(
    fit: xr.Dataset,
    data: xr.DataArray | xr.Dataset,
    target: xr.DataArray | xr.Dataset | Places,
    members: int = 0,
    seed: int = 0,
    task: str = "",
    max_distance: float | None = None,
) -> xr.Dataset:
    """Bring a daily field to other places with a fit.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    data : xarray.DataArray or xarray.Dataset
        The fitted variable in any years, in the source's units and at its places. Hourly data is taken as daily
        means, and each member is regridded alone. Pass a kriged dataset whole, so that its error is carried on.
    target : xarray.DataArray or xarray.Dataset
        Any data whose places to take, or a grid as ``xr.Dataset(coords={"lat": ..., "lon": ...})``, in degrees.
    members : int, default 0
        How many joint draws of the field kriging adds. Data with members of its own can have none.
    seed : int, default 0
        Seeds the draws.
    task : str, default ""
        A name that keys the draws too. With a study's `seed` and the task's name, they are the study's.
    max_distance : float, optional
        Targets more km than this from every source stay missing. By default it follows from the source's spacing.

    Returns
    -------
    xarray.Dataset
        The variable at the target's places, in its own units, and lazy. Kriging gives the conditional mean, and adds
        `<var>_sd`, all the error; `<var>_daily_sd`, the error without the mean field's; and any `<var>_draws` [1]_.
        The attribute `warnings` counts the targets that got no value.

    References
    ----------
    .. [1] Bailey, M. D. et al. (2023). Regridding uncertainty for statistical downscaling of solar radiation. Advances
       in Statistical Climatology, Meteorology and Oceanography 9.

    Examples
    --------
    A synthetic field that is 2 K warmer with each degree east:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", periods=31), "lat": [50.0, 51, 52], "lon": [4.0, 5, 6]}
    >>> source = xr.DataArray(np.tile([280.0, 282, 284], (31, 3, 1)), coords, name="tas", attrs={"units": "K"})
    >>> target = xr.Dataset(coords={"lat": [50.5], "lon": [4.5, 5.25]})
    >>> moved = sunwind.regrid.apply(sunwind.regrid.fit(source, "bilinear"), source, target)
    >>> moved["tas"][0].values.tolist()
    [[281.0, 282.5]]
    >>> list(sunwind.regrid.apply(sunwind.regrid.fit(source), source, target, members=10))
    ['tas', 'tas_sd', 'tas_daily_sd', 'tas_draws']
    """
    return applying.apply(fit, data, target, members, seed, task, max_distance)


@guarded(STAGE)
def validate(
    source: xr.DataArray | xr.Dataset,
    method: str = "kriging",
    compare: Sequence[str] = (),
    *,
    covariance: str = "matern",
    smoothness: float | None = None,
    nugget: bool = False,
    transform: bool | None = None,
    train: tuple[int, int] | None = None,
) -> xr.Dataset:
    """Score regridding methods on places of the source that are held out of the fit.

    Of a grid, every other row and column is held out; of sites, a fifth at a time. A large source is cut to its
    middle. The full source is denser, so its errors are smaller.

    Parameters
    ----------
    source : xarray.DataArray or xarray.Dataset
        Any one variable at four places or more, as for `fit`.
    method : str, default "kriging"
        The method to judge, as for `fit`.
    compare : list of str, optional
        Further methods to score. "nearest" is always scored, as the baseline.
    covariance, smoothness, nugget, transform
        Kriging's options, as for `fit`.
    train : (int, int), optional
        The first and last year to use. By default all.

    Returns
    -------
    xarray.Dataset
        `bias`, `mae` and `rmse` in the source's units, and the `coverage` of kriging's 95 % intervals as a share, by
        `regridding` method and place. `days` counts the scored values. With too few places it holds no scores, and
        its attribute `warnings` says so.

    References
    ----------
    .. [1] Bailey, M. D. et al. (2023). Regridding uncertainty for statistical downscaling of solar radiation. Advances
       in Statistical Climatology, Meteorology and Oceanography 9.

    Examples
    --------
    Bilinear interpolation gives a synthetic plane back, and the nearest neighbour does not:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", periods=31), "lat": [50.0, 51, 52], "lon": [4.0, 5, 6]}
    >>> source = xr.DataArray(np.tile([280.0, 282, 284], (31, 3, 1)), coords, name="tas", attrs={"units": "K"})
    >>> sunwind.regrid.validate(source, "bilinear")["rmse"].max(["lat", "lon"]).to_series().to_dict()
    {'bilinear': 0.0, 'nearest': 2.0}
    """
    return validation.validate(
        _without_companions(source),
        method,
        compare,
        covariance=covariance,
        smoothness=smoothness,
        nugget=nugget,
        transform=transform,
        train=train,
    )


def _without_companions(source: xr.DataArray | xr.Dataset) -> xr.DataArray:
    return main_series(source) if isinstance(source, xr.Dataset) else source
