"""The public functions of `sunwind.solar`."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from sunwind.stages.common.guards import guarded
from sunwind.stages.common.plants.cautions import carried_cautions
from sunwind.stages.common.plants.table import by_period, energy_table
from sunwind.stages.solar import applying, assessment, fitting
from sunwind.stages.solar.spec import ALBEDO, DC_AC_RATIO, LOSSES, STAGE, TEMPERATURE_COEFFICIENT
from sunwind.store.notes import warnings_of

log = logging.getLogger(__name__)


@guarded(STAGE)
def fit(
    weather: Any,
    capacity_mw: float = 1,
    *,
    tracking: str = "fixed",
    tilt: float | None = None,
    azimuth: float | None = None,
    dc_ac_ratio: float = DC_AC_RATIO,
    temperature_coefficient: float = TEMPERATURE_COEFFICIENT,
    albedo: float = ALBEDO,
    farms: str | None = None,
) -> xr.Dataset:
    """Lay out photovoltaic plants: one at each place of the weather, or those of a table.

    Parameters
    ----------
    weather : xarray.Dataset, xarray.DataArray or list of them
        Data with `rsds`. Only its places are used.
    capacity_mw : float, default 1
        The modules' rated DC power at each place, in MW.
    tracking : {"fixed", "single_axis"}, default "fixed"
        A single axis turns by up to 60 degrees, and backtracks for a ground coverage of 0.35.
    tilt : float, optional
        In degrees from the horizontal. By default that of [1]_ for the latitude, and 0 for a tracker's axis.
    azimuth : float, optional
        Where the modules or a tracker's axis face, in degrees: 180 is south. By default the equator.
    dc_ac_ratio : float, default 1.2
        The modules' rated power over the inverters' AC limit.
    temperature_coefficient : float, default -0.0037
        The change in DC power for each K of the modules, as a share.
    albedo : float, default 0.2
        The share of light that the ground reflects.
    farms : str or path, optional
        A table of farms: `place` or `lat` and `lon`, and any of the parameters above, which fill its blanks.

    Returns
    -------
    xarray.Dataset
        The state that `apply` and `assess` take: the `capacity` (kW, DC) and the design of each place or farm.

    See Also
    --------
    apply : Gives the power of each hour or day.
    assess : Gives the annual energy and its uncertainty.

    References
    ----------
    .. [1] Jacobson, M. Z. and Jadhav, V. (2018). World estimates of PV optimal tilt angles and ratios of sunlight
       incident upon tilted and tracked PV panels relative to horizontal panels. Solar Energy 169, 55-66.

    Examples
    --------
    Modules face the equator in both hemispheres:

    >>> import xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", periods=1), "lat": ("site", [52, -30]), "lon": ("site", [5, 25])}
    >>> rsds = xr.DataArray([[30.0, 330.0]], coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> plants = sunwind.solar.fit(rsds, capacity_mw=10)
    >>> plants["tilt"].values.round().tolist(), plants["azimuth"].values.tolist()
    ([36.0, 27.0], [180.0, 0.0])
    """
    keys = {
        "capacity_mw": capacity_mw,
        "tracking": tracking,
        "tilt": tilt,
        "azimuth": azimuth,
        "dc_ac_ratio": dc_ac_ratio,
        "temperature_coefficient": temperature_coefficient,
        "albedo": albedo,
    }
    return fitting.fit(weather, keys, farms)


@guarded(STAGE)
def apply(fit: xr.Dataset, weather: Any, losses: float = LOSSES, tariff: float = 0.05) -> xr.Dataset:
    r"""Compute the power and revenue of each hour or day, for plants in their first year.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    weather : xarray.Dataset, xarray.DataArray or list of them
        `rsds` in W m-2, by the hour or the day, on the fit's places. Without `tas` (K, degC or degF) and `sfcWind`
        (m s-1), 20 degC and 1 m s-1 are assumed. Hourly `dni` and `dhi` replace the modelled split. Each member is
        applied alone.
    losses : float, default 0.14
        The share of DC power that is lost.
    tariff : float, default 0.05
        Revenue for each kWh, in any currency.

    Returns
    -------
    xarray.Dataset
        Lazy `power` (kW, AC), `revenue` (of each step) and `irradiance` (W m-2, in the plane), on the times of `rsds`.
        Radiation that points to wrong units or a wrong clock is logged when they are computed.

    Notes
    -----
    The chain is pvlib's [1]_: Erbs, Perez, the physical incidence-angle loss on the beam, Faiman, and PVWatts [2]_.
    With the light G that passes the glass and the modules' temperature T, the DC power is

    .. math:: P = P_0 \frac{G}{1000} (1 + \gamma (T - 25)) (1 - L)

    From daily means, the chain is integrated over the day and over the spread of the hours' clearness [3]_.

    References
    ----------
    .. [1] Anderson, K. S. et al. (2023). pvlib python: 2023 project update. Journal of Open Source Software 8(92).
    .. [2] Dobos, A. P. (2014). PVWatts version 5 manual. NREL/TP-6A20-62641.
    .. [3] Aguiar, R. and Collares-Pereira, M. (1992). TAG: a time-dependent, autoregressive, Gaussian model for
       generating synthetic hourly radiation. Solar Energy 49(3), 167-174.

    Examples
    --------
    A dull and a clear synthetic day in June, as capacity factors:

    >>> import xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001-06-20", periods=2), "lat": ("site", [52]), "lon": ("site", [5])}
    >>> rsds = xr.DataArray([[100.0], [340.0]], coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> plant = sunwind.solar.fit(rsds)
    >>> (sunwind.solar.apply(plant, rsds)["power"] / plant["capacity"]).values.ravel().round(2).tolist()
    [0.07, 0.26]
    """
    return applying.apply(fit, weather, losses, tariff, doubting=True)


@guarded(STAGE)
def assess(
    fit: xr.Dataset,
    weather: Any,
    futures: Mapping[str, Any] | None = None,
    losses: float = LOSSES,
    tariff: float = 0.05,
    *,
    degradation: float = 0,
    uncertainty: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Tabulate annual energy, its exceedance levels and revenue by period and place, and each future's change.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    weather : xarray.Dataset, xarray.DataArray or list of them
        The present's, as `apply` takes it. Members count as further years of the spread between years.
    futures : dict, optional
        Further weather on the same places, by label.
    losses : float, default 0.14
        The share of DC power that is lost.
    tariff : float, default 0.05
        Revenue for each kWh, in any currency.
    degradation : float, default 0
        The share of energy that is lost with each year of age. It lowers the levels for 10 and 20 years.
    uncertainty : dict, optional
        Further standard deviations as shares of energy, by source, such as ``{"radiation": 0.03}``.

    Returns
    -------
    pandas.DataFrame
        The rows of energy.csv, with energies in MWh a year. Its `attrs` hold the `warnings`, and the total's `budget`.

    See Also
    --------
    sunwind.energy.assess : Gives the same levels for turbines, and their equation.

    Notes
    -----
    A future is run again with the present's monthly mean temperatures, and then with its winds too. The differences
    are the parts of the change from warming and from wind, and the rest is from radiation.

    Examples
    --------
    A synthetic year that is 3 K warmer, under the same sun:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", "2001-12-31"), "lat": ("site", [0]), "lon": ("site", [30])}
    >>> rsds = xr.DataArray(np.full((365, 1), 220.0), coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> now, then = (xr.full_like(rsds, t).rename("tas").assign_attrs(units="degC") for t in (25, 28))
    >>> table = sunwind.solar.assess(sunwind.solar.fit(rsds), [rsds, now], {"warmer": [rsds, then]})
    >>> table[["change_percent", "change_warming_percent"]].iloc[-1].round(1).tolist()
    [-1.2, -1.2]
    """
    periods = by_period(weather, futures)
    result = assessment.assess(fit, periods, losses, tariff, degradation, uncertainty)
    carried = carried_cautions((array for each in periods.values() for array in each.values()), "weather")
    for warning in (*carried, *result.found.warnings):
        log.warning(warning)
    return energy_table(result.layout, result.found, [*carried, *warnings_of(fit)])
