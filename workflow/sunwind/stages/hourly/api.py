"""The public functions of `sunwind.hourly`."""

from collections.abc import Hashable, Sequence
from typing import cast

import xarray as xr

from sunwind.stages.common.guards import guarded
from sunwind.stages.hourly import applying, fitting, validation
from sunwind.stages.hourly.spec import STAGE

Weather = xr.Dataset | xr.DataArray | Sequence[xr.Dataset | xr.DataArray]

IN_MEMORY = 1_000_000_000  # bytes: a larger library stays lazy


@guarded(STAGE)
def fit(daily: Weather, reference: Weather | None = None, train: tuple[int, int] | None = None) -> xr.Dataset:
    """Prepare to make hours from daily means, by keeping a library of measured days.

    Parameters
    ----------
    daily : xarray.Dataset, xarray.DataArray or a list of them
        Daily means of any of `rsds` (W m-2), `sfcWind` (m s-1) and `tas` (K, degC or degF), on the same places.
    reference : xarray.Dataset, xarray.DataArray or a list of them, optional
        Measured hours, as ``sunwind.load(..., step="hour")`` gives them. Its places need not be those of `daily`.
        A variable that it lacks gets its hours from the built-in model.
    train : (int, int), optional
        The first and last year of the reference to keep. By default all.

    Returns
    -------
    xarray.Dataset
        The library, which is empty without a reference. Its attribute `analogues` names its variables.

    See Also
    --------
    apply : Makes the hours.
    validate : Scores them on held-out years.

    References
    ----------
    .. [1] Lall, U. and Sharma, A. (1996). A nearest neighbor bootstrap for resampling hydrologic time series.
       Water Resources Research 32(3).

    Examples
    --------
    >>> import numpy as np, xarray as xr, sunwind
    >>> site = {"site": ["mast"], "lat": ("site", [52.0]), "lon": ("site", [5.0])}
    >>> time = xr.date_range("2020", periods=24 * 366, freq="h")
    >>> speed = 6 * np.random.default_rng(0).weibull(2, (len(time), 1))
    >>> synthetic = xr.DataArray(speed, {"time": time, **site}, ("time", "site"), "sfcWind")
    >>> hours = synthetic.assign_attrs(units="m s-1", step="hour")
    >>> sunwind.hourly.fit(daily=hours, reference=hours).attrs["analogues"]
    'sfcWind'
    """
    fitted = fitting.fit(_variables(daily), _variables(reference), train)
    return fitted.compute() if fitted.nbytes < IN_MEMORY else fitted


@guarded(STAGE)
def apply(fit: xr.Dataset, data: Weather, seed: int = 0, *, member: Hashable | None = None) -> xr.Dataset:
    """Make hours that keep the daily means, and are coherent between places and variables.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    data : xarray.Dataset, xarray.DataArray or a list of them
        Daily means like those that were fitted, of any years, calendar and places, with or without members. Their
        attribute `utc_offset` says when their days begin; by default at 00:00 UTC.
    seed : int, default 0
        The same seed gives the same hours.
    member : int or str, optional
        For one member taken out of its data: its label, so that it gets the hours that it would get with the others.

    Returns
    -------
    xarray.Dataset
        The same variables in the same units, stamped at each hour's start in UTC. It is computed when it is used.

    Notes
    -----
    A day takes its shape from a similar measured day of the same season, or else from the built-in model [1]_.
    The odds of the hours' clearness are shifted until the day's mean is met, so radiation stays between 0 and the
    top of the atmosphere. docs/hourly.md has the rest.

    References
    ----------
    .. [1] Aguiar, R. and Collares-Pereira, M. (1992). TAG: a time-dependent, autoregressive, Gaussian model for
       generating synthetic hourly radiation. Solar Energy 49(3).

    Examples
    --------
    >>> import xarray as xr, sunwind
    >>> site = {"site": ["roof"], "lat": ("site", [52.0]), "lon": ("site", [5.0])}
    >>> time = xr.date_range("2020-06-01", periods=2)
    >>> days = xr.DataArray([[150.0], [300.0]], {"time": time, **site}, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> hours = sunwind.hourly.apply(sunwind.hourly.fit(days), days)["rsds"]
    >>> hours.resample(time="D").mean().values.round(1).ravel().tolist(), float(hours[0, 0])
    ([150.0, 300.0], 0.0)
    """
    return applying.apply(fit, _variables(data), (seed, "", str(member)))


@guarded(STAGE)
def validate(
    daily: Weather, reference: Weather, train: tuple[int, int] | None = None, seed: int = 0
) -> xr.Dataset:
    """Score hours that are made from the daily means of held-out days of the reference.

    Parameters
    ----------
    daily : xarray.Dataset, xarray.DataArray or a list of them
        As for `fit`. It chooses the variables, and up to 24 of the reference's places.
    reference : xarray.Dataset, xarray.DataArray or a list of them
        Measured hours.
    train : (int, int), optional
        The years to fit on; up to five others are scored. By default the last third of the years is held out.
    seed : int, default 0
        The same seed gives the same scores.

    Returns
    -------
    xarray.Dataset
        `scores(series, quantity, score)` for the analogues and the built-in model, with the daily `cycle`, the
        quantiles of the `ramps` and a `week`. docs/hourly.md explains the scores.

    Examples
    --------
    >>> import numpy as np, xarray as xr, sunwind
    >>> site = {"site": ["mast"], "lat": ("site", [52.0]), "lon": ("site", [5.0])}
    >>> time = xr.date_range("2020", periods=24 * 366, freq="h")
    >>> speed = 6 + np.random.default_rng(0).normal(size=(len(time), 1))
    >>> synthetic = xr.DataArray(speed, {"time": time, **site}, ("time", "site"), "sfcWind")
    >>> hours = synthetic.assign_attrs(units="m s-1", step="hour")
    >>> scores = sunwind.hourly.validate(hours, hours)["scores"]
    >>> round(scores.sel(series="analogues", score="site_ramps").item(), 1)
    1.0
    """
    return validation.validate(_variables(daily), _variables(reference), train, (seed, "", "validation"))


def _variables(weather: Weather | None) -> dict[str, xr.DataArray]:
    """The guard has sorted the data by variable."""
    return cast("dict[str, xr.DataArray]", weather or {})
