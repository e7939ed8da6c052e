"""The public functions of `sunwind.portfolio`."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.stages.common.arrays import checked_data
from sunwind.stages.common.guards import guarded
from sunwind.stages.common.keywords import check_keywords
from sunwind.stages.common.members import one_member, over_members, shared_members
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.stages.common.plants.table import by_period, energy_table
from sunwind.stages.common.preparing import utc_offset_of, with_utc_offset
from sunwind.stages.portfolio import applying, assessment, fitting
from sunwind.stages.portfolio.doubts import from_table
from sunwind.stages.portfolio.droughts import Definitions, find_droughts
from sunwind.stages.portfolio.mix import mixes
from sunwind.stages.portfolio.period import Period
from sunwind.stages.portfolio.remarks import remarks
from sunwind.stages.portfolio.spec import ABSOLUTE_THRESHOLDS, DURATIONS, STAGE, THRESHOLDS, Portfolio
from sunwind.stages.portfolio.weather import refuse_unlike_weather, unshown_weather
from sunwind.store.notes import silenced, warn

log = logging.getLogger(__name__)

Plants = Mapping[str, xr.Dataset]


def fit(
    plants: Plants, grid_limit_mw: float | None = None, *, same_weather: bool | None = None
) -> xr.Dataset:
    """Put solar and wind plants behind one connection to the grid.

    Parameters
    ----------
    plants : dict of xarray.Dataset
        What `solar.fit` or `energy.fit` returned for each plant, by a name of your choice.
    grid_limit_mw : float, optional
        The most that the whole can feed in, in MW.
    same_weather : bool, optional
        True vouches that the plants share their weather. False sums plants that do not, with a caution. By default
        their provenance tells, or else their values.

    Returns
    -------
    xarray.Dataset
        The state that `apply`, `assess` and `droughts` take: each plant's `capacity` (kW), and how it varies within
        a day.

    Examples
    --------
    >>> import xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", periods=1), "lat": ("site", [52]), "lon": ("site", [5])}
    >>> rsds = xr.DataArray([[30.0]], coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> roofs = {"east": sunwind.solar.fit(rsds, 2, azimuth=90), "west": sunwind.solar.fit(rsds, 3, azimuth=270)}
    >>> sunwind.portfolio.fit(roofs, grid_limit_mw=3)["capacity"].values.tolist()
    [2000.0, 3000.0]
    """
    if isinstance(plants, xr.Dataset) or not isinstance(plants, Mapping) or not plants:
        raise InputError("`plants` maps names to fits. Write plants={'park': solar_fit, 'farm': energy_fit}.")
    return _fitted({str(name): plant for name, plant in plants.items()}, grid_limit_mw, same_weather)


def apply(fit: xr.Dataset, plants: Plants) -> xr.Dataset:
    r"""Sum the plants' power over their places, and curtail it at the grid limit.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    plants : dict of xarray.Dataset
        What `solar.apply` or `energy.apply` returned for each plant, by the names in `fit`.

    Returns
    -------
    xarray.Dataset
        `power` (kW), `capacity_factor`, `curtailment` (kW), and each plant's `plant_power` (kW) before the limit. They
        lie on the times that all plants share: hours if all have them, and else days. Members are kept.

    Notes
    -----
    From daily means, each hour's sum X has a beta distribution between 0 and the most that the plants could give then.
    With the limit L, a day loses

    .. math:: \frac{1}{24} \sum_h E[\max(X_h - L, 0)]

    Examples
    --------
    A clear synthetic day in June has a mean far below the limit, and still loses its noon:

    >>> import xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001-06-20", periods=2), "lat": ("site", [52]), "lon": ("site", [5])}
    >>> rsds = xr.DataArray([[30.0], [340.0]], coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> park = sunwind.solar.fit(rsds, capacity_mw=10)
    >>> whole = sunwind.portfolio.fit({"park": park}, grid_limit_mw=5)
    >>> made = sunwind.portfolio.apply(whole, {"park": sunwind.solar.apply(park, rsds)})
    >>> (made["curtailment"] > 0.1 * made["power"]).values.tolist()
    [False, True]
    """
    result = _summed(fit, plants, "`plants`")
    for line in unshown_weather(fit, result):
        warn(result, line)
    return result


def assess(
    fit: xr.Dataset,
    plants: Plants,
    assessments: Mapping[str, pd.DataFrame],
    futures: Mapping[str, Plants] | None = None,
) -> pd.DataFrame:
    """Tabulate the annual energy of the whole and of each plant, with exceedance levels and each future's change.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    plants : dict of xarray.Dataset
        The present's power, as `apply` takes it.
    assessments : dict of pandas.DataFrame
        What `solar.assess` or `energy.assess` returned for each plant. They bring its errors, tariff and degradation.
    futures : dict, optional
        By label, the power of the same plants in other weather.

    Returns
    -------
    pandas.DataFrame
        The rows of energy.csv, with energies in MWh a year. Its `attrs` hold the `warnings`, the whole's `budget`, and
        the steadiest `mix` of sun and wind.

    Examples
    --------
    The whole inherits what was stated of its plant, in three synthetic years:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", "2003-12-31"), "lat": ("site", [0]), "lon": ("site", [30])}
    >>> rsds = xr.DataArray(np.full((1095, 1), 220.0), coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> park = sunwind.solar.fit(rsds)
    >>> power = {"park": sunwind.solar.apply(park, rsds)}
    >>> own = {"park": sunwind.solar.assess(park, rsds, uncertainty={"radiation": 0.03})}
    >>> total = sunwind.portfolio.assess(sunwind.portfolio.fit({"park": park}), power, own).iloc[0]
    >>> round(float(total["sd_stated_mwh"] / total["p50_mwh"]), 3)
    0.03
    """
    periods, result, warnings = _assessed(fit, plants, assessments, futures)
    table = energy_table(result.layout, result.found, warnings)
    table.attrs["mix"] = {
        label: {span: mix.figures() for span, mix in mixes(period, fit["solar"].values > 0).items()}
        for label, period in periods.items()
    }
    for warning in (*warnings, *result.found.warnings):
        log.warning(warning)
    return table


def droughts(
    fit: xr.Dataset,
    plants: Plants,
    assessments: Mapping[str, pd.DataFrame],
    futures: Mapping[str, Plants] | None = None,
    *,
    durations: Sequence[int] = DURATIONS,
    thresholds: Sequence[float] = THRESHOLDS,
    absolute_thresholds: Sequence[float] = ABSOLUTE_THRESHOLDS,
) -> pd.DataFrame:
    """Tabulate how often and how long the whole gives little, its worst spells, and the storage that bridges them.

    Parameters
    ----------
    fit, plants, assessments, futures
        As for `assess`. The intervals widen by what `assessments` say of the years behind each plant.
    durations : list of int, default (1, 2, 7, 14, 30)
        The days that droughts are averaged over.
    thresholds : list of float, default (0.25, 0.5, 0.75)
        A drought lies below these shares of the present's mean output.
    absolute_thresholds : list of float, default (0.06,)
        Further thresholds, as capacity factors.

    Returns
    -------
    pandas.DataFrame
        The rows of droughts.csv. Its `attrs` hold the `warnings`.

    References
    ----------
    .. [1] Kittel, M. and Schill, W.-P. (2024). Measuring the Dunkelflaute: how (not) to analyze variable renewable
       energy shortage. Environmental Research: Energy 1, 035007.

    Examples
    --------
    A synthetic year with one dull week:

    >>> import numpy as np, xarray as xr, sunwind
    >>> coords = {"time": xr.date_range("2001", "2001-12-31"), "lat": ("site", [0]), "lon": ("site", [30])}
    >>> rsds = xr.DataArray(np.full((365, 1), 220.0), coords, ("time", "site"), "rsds", {"units": "W m-2"})
    >>> rsds.loc["2001-03-10":"2001-03-16"] = 40
    >>> park = sunwind.solar.fit(rsds)
    >>> power, own = {"park": sunwind.solar.apply(park, rsds)}, {"park": sunwind.solar.assess(park, rsds)}
    >>> table = sunwind.portfolio.droughts(sunwind.portfolio.fit({"park": park}), power, own, durations=[7])
    >>> table.query("measure == 'lowest_mean' and rank == 1")[["start", "end"]].values.tolist()
    [['2001-03-10', '2001-03-16']]
    """
    given = (np.atleast_1d(values).tolist() for values in (durations, thresholds, absolute_thresholds))
    definitions = Definitions(*given)
    check_keywords(Portfolio, definitions._asdict())
    definitions = definitions._replace(durations=[int(days) for days in definitions.durations])
    periods, result, warnings = _assessed(fit, plants, assessments, futures)
    found = find_droughts(fit, periods, result, definitions)
    for warning in (*warnings, *found.warnings):
        log.warning(warning)
    found.table.attrs["warnings"] = "\n".join([*warnings, *found.warnings])
    return found.table


@guarded(STAGE)
def _fitted(plants: Any, grid_limit_mw: float | None, same_weather: bool | None) -> xr.Dataset:
    """Guarded only once `plants` is a mapping, as a list of fits would be judged like a study's list of names."""
    return fitting.fit(plants, grid_limit_mw, same_weather)


def _summed(fit: xr.Dataset, plants: Plants, called: str) -> xr.Dataset:
    """`guarded` takes one dataset for a role, and would pair a plant without members with each member of another."""
    if not isinstance(fit, xr.Dataset) or not STAGE.is_fit(fit):
        raise InputError("`fit` is no fitted state of portfolio. Pass first what its `fit` returned.")
    names = fit["plant"].values.tolist()
    if not isinstance(plants, Mapping) or set(map(str, plants)) != set(names):
        raise InputError(
            f"{called} maps each plant of the fit to its power. Give {', '.join(map(repr, names))}."
        )
    named = {str(name): plant for name, plant in plants.items()}
    outputs = [_output(name, named[name]) for name in names]
    refuse_unlike_weather(fit, outputs)
    result = over_members(
        lambda member: applying.apply(fit, [one_member(output, member) for output in outputs]),
        shared_members(outputs),
    )
    return with_utc_offset(result, utc_offset_of(outputs[0]["power"]))


def _output(name: str, plant: Any) -> xr.Dataset:
    if isinstance(plant, xr.DataArray) and plant.name == "power":
        kind = {key: plant.attrs[key] for key in ("step", "utc_offset") if key in plant.attrs}
        plant = plant.to_dataset().assign_attrs(kind)
    if not isinstance(plant, xr.Dataset) or "power" not in plant or plant["power"].attrs.get("units") != "kW":
        raise InputError(f"'{name}' has no `power` in kW. Pass what solar.apply or energy.apply returned.")
    return cast(
        xr.Dataset, checked_data(STAGE, name, Portfolio.roles[0], plant.assign_attrs(variable="power"))
    )


def _assessed(
    fit: xr.Dataset, plants: Plants, assessments: Any, futures: Mapping[str, Plants] | None
) -> tuple[dict[str, Period], assessment.PortfolioAssessment, list[str]]:
    """The periods, their assessment, and the warnings about their series."""
    if futures is not None and (isinstance(futures, xr.Dataset) or not isinstance(futures, Mapping)):
        raise InputError("`futures` maps labels to plants. Write futures={'label': {'park': power, ...}}.")
    with silenced():
        periods = {
            label: Period(_summed(fit, own, "`plants`" if label == PRESENT else f"The future '{label}'"))
            for label, own in by_period(plants, futures).items()
        }
    tables = (
        {str(name): table for name, table in assessments.items()} if isinstance(assessments, Mapping) else {}
    )
    doubts = {
        label: [from_table(name, tables.get(name), label) for name in fit["plant"].values]
        for label in periods
    }
    cautions, others = remarks(fit, periods)
    return periods, assessment.assess(fit, periods, doubts), [*cautions, *others]
