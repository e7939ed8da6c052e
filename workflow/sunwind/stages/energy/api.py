"""The public functions of `sunwind.energy`."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from sunwind.stages.common.guards import guarded
from sunwind.stages.energy import applying, fitting, table
from sunwind.stages.energy.spec import DEFAULT_SPREAD, STAGE


@guarded(STAGE)
def fit(
    wind: xr.DataArray | xr.Dataset,
    turbine: str | Mapping[str, float] | None = None,
    hub_height: float | None = None,
    shear: float | xr.DataArray = 1 / 7,
    spread: tuple[float, float] | xr.Dataset = DEFAULT_SPREAD,
    count: int | None = None,
    spacing: float | None = None,
    farms: str | None = None,
    rotor_diameter: float | None = None,
    cut_out: float | None = None,
    *,
    air_density: float | None = None,
    elevation: float | None = None,
    temperature: xr.DataArray | None = None,
) -> xr.Dataset:
    r"""Lay out turbines in a wind, and fit the shear, the spread within a day and the air's density at each.

    Any data may be daily or hourly. All members of `wind` count, and the first of any other data.

    Parameters
    ----------
    wind : xarray.DataArray or xarray.Dataset
        The present's `sfcWind` in m s-1, with a coordinate `height` in m.
    turbine : str or dict, optional
        A packaged turbine's name, a curve's file, or ``{"rated_kw": ..., "rotor_diameter": ...}`` in kW and m.
    hub_height : float, optional
        In m above ground. It and `turbine` are needed unless `farms` gives them.
    shear : float or xarray.DataArray, default 1/7
        The power law's exponent, or `sfcWind` at several heights to fit it from.
    spread : (float, float) or xarray.Dataset, default (0.2, 0.1)
        The standard deviation within a day, as shares of the long-term mean and of the day's mean; or wind that was
        loaded with ``keep_spread=True``, to fit them from. Hourly wind gets no spread.
    count : int, optional
        The turbines at each place. By default 1.
    spacing : float, optional
        In place of `count`: fill each grid cell with turbines this many rotor diameters apart.
    farms : str or path, optional
        A table of farms: `place` or `lat` and `lon`, `turbine`, `hub_height`, `count` and `elevation`.
    rotor_diameter : float, optional
        In m, for `spacing`. By default the turbine's own.
    cut_out : float, optional
        The speed in m s-1 above which turbines stop. By default the packaged one, or where the curve's power ends.
    air_density : float, optional
        In kg m-3 at the hub. By default the curve's own, which is taken to be 1.225.
    elevation : float, optional
        In place of `air_density`: the ground's height above sea level, in m.
    temperature : xarray.DataArray or xarray.Dataset, optional
        With an elevation: `tas` in K, degC or degF, of any years. Its density serves every future too.

    Returns
    -------
    xarray.Dataset
        The lazy state that `apply` and `assess` take: the `shear`, `count` and `capacity` (kW) of each place or farm,
        and the power curves.

    See Also
    --------
    apply : Gives each day's or hour's power.
    assess : Gives the annual energy and its uncertainty.

    Notes
    -----
    A speed u at the height z becomes, at the hub height h (Eq. 14 of [1]_),

    .. math:: u_h = u (h / z)^\alpha

    References
    ----------
    .. [1] Zhang, J., Crippa, P., Genton, M. G. and Castruccio, S. (2021). Assessing the reliability of wind power
       operations under a changing climate with a non-Gaussian bias correction. Annals of Applied Statistics 15(4).

    Examples
    --------
    Ten turbines stand in a synthetic wind:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2001-12-31")
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["mast"], "height": 10}
    >>> wind = xr.DataArray(np.full((365, 1), 5.0), coords, ("time", "site"), "sfcWind", {"units": "m s-1"})
    >>> plant = sunwind.energy.fit(wind, {"rated_kw": 2000, "rotor_diameter": 90}, hub_height=100, count=10)
    >>> plant["capacity"].values
    array([20000.])
    """
    return fitting.fit(
        wind,
        turbine=turbine,
        hub_height=hub_height,
        shear=shear,
        spread=spread,
        count=count,
        spacing=spacing,
        farms=farms,
        rotor_diameter=rotor_diameter,
        cut_out=cut_out,
        air_density=air_density,
        elevation=elevation,
        temperature=temperature,
    )


@guarded(STAGE)
def apply(
    fit: xr.Dataset, wind: xr.DataArray | xr.Dataset, losses: float = 0, tariff: float = 0.05
) -> xr.Dataset:
    r"""Compute each day's or hour's expected wind at the hub, power and revenue. No random number enters them.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    wind : xarray.DataArray or xarray.Dataset
        `sfcWind` in m s-1 on the fit's places, of any years. It may be daily or hourly, and each member is
        applied alone. Pass a regressed or kriged dataset whole, so that its daily error comes along.
    losses : float, default 0
        The share of energy that is lost, such as 0.12.
    tariff : float, default 0.05
        Revenue for each kWh, in any currency.

    Returns
    -------
    xarray.Dataset
        Lazy `hub_wind` (m s-1), `power` (kW, of all turbines of a place, net of losses) and `revenue` (of the step),
        with the wind's step and members.

    Notes
    -----
    An hour's wind meets the power curve P as it is. For a day, P is integrated over the gamma density f of its speeds:

    .. math:: \bar P = \int P(u) f(u) \, du

    References
    ----------
    .. [1] Zhang, J., Crippa, P., Genton, M. G. and Castruccio, S. (2021). Assessing the reliability of wind power
       operations under a changing climate with a non-Gaussian bias correction. Annals of Applied Statistics 15(4).

    Examples
    --------
    In steady synthetic wind a turbine stands still, runs at its rating, and stops in a storm:

    >>> import xarray as xr, sunwind
    >>> time = xr.date_range("2001", periods=3)
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["mast"], "height": 100}
    >>> wind = xr.DataArray([[2.0], [15.0], [30.0]], coords, ("time", "site"), "sfcWind", {"units": "m s-1"})
    >>> plant = sunwind.energy.fit(wind, {"rated_kw": 2000, "rotor_diameter": 90}, 100, spread=(0, 0))
    >>> sunwind.energy.apply(plant, wind, losses=0.1)["power"].values.ravel().round().tolist()
    [0.0, 1800.0, 0.0]
    """
    return applying.apply(fit, wind, losses, tariff)


@guarded(STAGE)
def assess(
    fit: xr.Dataset,
    wind: xr.DataArray | xr.Dataset,
    futures: Mapping[str, xr.DataArray | xr.Dataset] | None = None,
    losses: float = 0,
    tariff: float = 0.05,
    seed: int = 0,
    task: str = "",
    *,
    uncertainty: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    r"""Tabulate annual energy, its exceedance levels and revenue by period and place, and each future's change.

    Members count as further years of the spread between years. They make the mean no better known than the
    reference behind them, or without one, than a single member does.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    wind : xarray.DataArray or xarray.Dataset
        The present's daily or hourly `sfcWind` in m s-1. Pass a regressed or kriged dataset whole, so that its daily
        error comes along.
    futures : dict, optional
        Further winds on the same places, by label. Each may have members of its own.
    losses : float, default 0
        The share of energy that is lost, such as 0.12.
    tariff : float, default 0.05
        Revenue for each kWh, in any currency.
    seed : int, default 0
        Seeds the draws of a fitted shear.
    task : str, optional
        A name that keys those draws too. A study uses its task's.
    uncertainty : dict, optional
        Further standard deviations as shares of energy, by source, such as ``{"power_curve": 0.03}``.

    Returns
    -------
    pandas.DataFrame
        The rows of energy.csv, with energies in MWh a year. Its `attrs` hold the `warnings`, and the total's `budget`
        as in metrics.json.

    Notes
    -----
    From n measured years with the mean m and the deviation s, the mean of N coming years exceeds

    .. math:: m - t_{n-1}(p) \, s \sqrt{1/N + 1/n}

    with the probability p. The error of any reference, persistence, a trend, a fitted shear and `uncertainty` widen
    that margin.

    References
    ----------
    .. [1] Zhang, J., Crippa, P., Genton, M. G. and Castruccio, S. (2021). Assessing the reliability of wind power
       operations under a changing climate with a non-Gaussian bias correction. Annals of Applied Statistics 15(4).

    Examples
    --------
    Three synthetic members of ten years each give thirty years:

    >>> import numpy as np, xarray as xr, sunwind
    >>> time = xr.date_range("2001", "2010-12-31")
    >>> coords = {"time": time, "lat": ("site", [52.0]), "lon": ("site", [5.0]), "site": ["mast"], "height": 100}
    >>> speeds = 8 * np.random.default_rng(0).weibull(3, (3, len(time), 1))
    >>> wind = xr.DataArray(speeds, coords, ("member", "time", "site"), "sfcWind", {"units": "m s-1"})
    >>> plant = sunwind.energy.fit(wind, {"rated_kw": 2000, "rotor_diameter": 90}, hub_height=100)
    >>> total = sunwind.energy.assess(plant, wind).iloc[0]
    >>> int(total["years"]), bool(total["p90_mwh"] < total["p90_10y_mwh"] < total["p50_mwh"])
    (30, True)
    """
    return table.assess(fit, wind, futures, losses, tariff, seed, task, uncertainty)
