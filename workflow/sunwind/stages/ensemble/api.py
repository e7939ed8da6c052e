"""The public functions of `sunwind.ensemble`."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.keys import suggest
from sunwind.stages.common.arrays import checked_data
from sunwind.stages.common.guards import guarded
from sunwind.stages.contract import MAIN
from sunwind.stages.ensemble import applying, fitting
from sunwind.stages.ensemble.cautions import carried_cautions
from sunwind.stages.ensemble.cells import Plants
from sunwind.stages.ensemble.outlook import outlook_of
from sunwind.stages.ensemble.runs import Run, at_one_place, has_places
from sunwind.stages.ensemble.spec import OF, POWER, STAGE, listed_horizons
from sunwind.stages.ensemble.table import outlook_table, summarise
from sunwind.store.notes import warn
from sunwind.store.reading import main_series, only_variable, variables_of

log = logging.getLogger(__name__)

SHAPE = f"Write runs={{'model': {{'{MAIN}': history, 'scenario': future}}}}."


@guarded(STAGE)
def fit(runs: Mapping[str, Mapping[str, Any]], variable: str | None = None) -> xr.Dataset:
    """Reduce the runs of several climate models to annual means on one set of places.

    Parameters
    ----------
    runs : dict of dict
        By model and then by label: its history under ``"data"``, and each scenario under its name. Each is an
        xarray dataset or array of days or hours, in any calendar, with or without places and members. A plant's
        `power` is in kW.
    variable : str, optional
        The variable to take, where a dataset holds several.

    Returns
    -------
    xarray.Dataset
        The state that `apply` and `assess` take: `annual(model, label, member, year[, <space>])`, in memory. It is on
        the places that most models have, for which the others lend their nearest cell.

    See Also
    --------
    apply : Gives each model's change.
    assess : Gives the outlook as a table, with P50 and P90 for plants.

    Examples
    --------
    >>> import xarray as xr, sunwind
    >>> def steady(value, year):
    ...     time = xr.date_range(str(year), periods=3650, calendar="noleap")
    ...     return xr.DataArray([value] * 3650, {"time": time}, name="power", attrs={"units": "kW"})
    >>> runs = {"a": {"data": steady(100.0, 2001), "high": steady(96.0, 2071)}}
    >>> sunwind.ensemble.fit(runs)["annual"].sel(label="high", year=2075).item()
    96.0
    """
    if not isinstance(runs, Mapping) or isinstance(runs, xr.Dataset) or not runs:
        raise InputError(f"`runs` maps each model to its runs. {SHAPE}")
    for model, own in runs.items():
        if not isinstance(own, Mapping) or MAIN not in own:
            raise InputError(f"the model '{model}' has no history under '{MAIN}'. {SHAPE}")
    if all(len(own) == 1 for own in runs.values()):
        raise InputError(f"no model has a scenario. {SHAPE}")
    checked = {
        str(model): {
            str(label): _run(f"runs['{model}']['{label}']", data, variable) for label, data in own.items()
        }
        for model, own in runs.items()
    }
    return fitting.fit(checked).compute()


def _run(key: str, data: Any, variable: str | None) -> Run:
    if isinstance(data, xr.Dataset):
        names = variables_of(data) or [
            str(name) for name, array in data.data_vars.items() if "time" in array.dims
        ]
        names = [name for name in names if not name.endswith(("_bnds", "_bounds"))]
        if variable is None and len(names) != 1:
            raise InputError(
                f"`{key}` holds {' and '.join(names) or 'no series'}. Choose one with `variable`."
            )
        name = variable or names[0]
        if name not in data.data_vars:
            raise InputError(
                f"`{key}` has no '{name}'. {suggest(name, map(str, data.data_vars), 'variables')}"
            )
        shared = {
            attribute: data.attrs[attribute] for attribute in data.attrs.keys() & {"step", "utc_offset"}
        }
        data = only_variable(data, name)[name].assign_attrs(shared)
    placed = not isinstance(data, xr.DataArray) or has_places(data) or "latitude" in data.coords
    series = checked_data(STAGE, key, OF, data if placed else at_one_place(data))
    return Run(main_series(series) if isinstance(series, xr.Dataset) else series, f"`{key}`", placed)


@guarded(STAGE)
def apply(
    fit: xr.Dataset, horizons: Sequence[Sequence[int]] | None = None, baseline: Sequence[int] | None = None
) -> xr.Dataset:
    """Compute each model's change against its own baseline, and what the models say together.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    horizons : list of (int, int), optional
        The first and last year of each period. By default each scenario's last 30 years.
    baseline : (int, int), optional
        The first and last year from which changes are measured. By default all that the histories share.

    Returns
    -------
    xarray.Dataset
        `change(model, scenario, horizon[, <space>])`, in % or for temperatures and `rlds` as a difference, and its
        `error` from the weather. Over the models: `median`, `min`, `max`, `agreement`, `stands_out` [1]_, and the
        shares of the variance [2]_. Each is there for the total too, as `total_change` and so on.

    References
    ----------
    .. [1] Gutierrez, J. M. et al. (2021). Atlas. In Climate Change 2021: The Physical Science Basis. IPCC.
    .. [2] Hawkins, E. and Sutton, R. (2009). The potential to narrow uncertainty in regional climate predictions.
       Bulletin of the American Meteorological Society 90(8), 1095-1107.

    Examples
    --------
    Two synthetic models, which warm by 2 and by 4 K:

    >>> import xarray as xr, sunwind
    >>> def steady(value, year):
    ...     time = xr.date_range(str(year), periods=3650, calendar="noleap")
    ...     return xr.DataArray([value] * 3650, {"time": time}, name="tas", attrs={"units": "degC"})
    >>> runs = {name: {"data": steady(9.0, 2001), "high": steady(t, 2071)} for name, t in [("a", 11.0), ("b", 13.0)]}
    >>> outlook = sunwind.ensemble.apply(sunwind.ensemble.fit(runs), [(2071, 2080)])
    >>> outlook["change"].values.ravel().round(2).tolist(), outlook["agreement"].item()
    ([2.0, 4.0], 1.0)
    """
    result = applying.changes(outlook_of(fit, listed_horizons(horizons), baseline))
    for message in carried_cautions(fit):
        warn(result, message)
    return result


@guarded(STAGE)
def assess(
    fit: xr.Dataset,
    horizons: Sequence[Sequence[int]] | None = None,
    baseline: Sequence[int] | None = None,
    *,
    uncertainty: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    r"""Tabulate the outlook by scenario, horizon and place, and for plants P50 to P99 with the models' spread.

    Parameters
    ----------
    fit : xarray.Dataset
        What `fit` returned.
    horizons : list of (int, int), optional
        The first and last year of each period. By default each scenario's last 30 years.
    baseline : (int, int), optional
        The first and last year from which changes are measured. By default all that the histories share.
    uncertainty : dict, optional
        For plants: further standard deviations as shares of energy, by source, such as ``{"power_curve": 0.03}``.

    Returns
    -------
    pandas.DataFrame
        The rows of outlook.csv, with energies in MWh a year. Its `attrs` hold the `warnings`, and the `metrics` of
        the total as metrics.json has them.

    Notes
    -----
    The real climate is taken as one more model. With M models whose changes have the variance s², of which the
    weather explains e², the budget of a plant gains

    .. math:: \sigma^2 = \max(s^2 - e^2, 0) \left(1 + \frac{\pi}{2 M}\right)

    with Student's t on M - 1 degrees of freedom.

    Examples
    --------
    Three synthetic models without weather, so that their spread is the whole budget:

    >>> import xarray as xr, sunwind
    >>> def steady(value, year):
    ...     time = xr.date_range(str(year), periods=3650, calendar="noleap")
    ...     return xr.DataArray([value] * 3650, {"time": time}, name="power", attrs={"units": "kW"})
    >>> runs = {str(kw): {"data": steady(100.0, 2001), "high": steady(kw, 2071)} for kw in (92.0, 96.0, 100.0)}
    >>> table = sunwind.ensemble.assess(sunwind.ensemble.fit(runs))
    >>> table[["median", "p50_mwh", "p90_mwh"]].iloc[0].round().tolist()
    [-4.0, 842.0, 760.0]
    """
    if uncertainty and fit.attrs["of"] != POWER:
        raise InputError(
            f"`uncertainty` widens the P90 of plants, and these runs hold {fit.attrs['of']}. Remove it."
        )
    plants = Plants(fit["years_of_reference"].values, uncertainty or {}) if fit.attrs["of"] == POWER else None
    outlook = outlook_of(fit, listed_horizons(horizons), baseline, plants)
    warnings = [*carried_cautions(fit), *outlook.warnings]
    for warning in warnings:
        log.warning(warning)
    table = outlook_table(outlook)
    table.attrs = {"warnings": "\n".join(warnings), "metrics": summarise(outlook)}
    return table
