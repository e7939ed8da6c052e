"""The annual figures as one table, for Python."""

import logging
from collections.abc import Mapping

import pandas as pd
import xarray as xr

from sunwind.stages.common.plants.table import by_period, energy_table
from sunwind.stages.energy import assessment
from sunwind.stages.energy.cautions import cautions
from sunwind.stages.energy.metrics import layout
from sunwind.stages.energy.options import checked
from sunwind.store.notes import warnings_of

log = logging.getLogger(__name__)


def assess(
    fit: xr.Dataset,
    wind: xr.DataArray | xr.Dataset,
    futures: Mapping[str, xr.DataArray | xr.Dataset] | None = None,
    losses: float = 0,
    tariff: float = 0.05,
    seed: int = 0,
    task: str = "",
    uncertainty: Mapping[str, float] | None = None,
) -> pd.DataFrame:
    """Tabulate the annual figures of each period and place. `api.assess` describes the arguments."""
    winds = by_period(wind, futures)
    stated = checked("uncertainty", {} if uncertainty is None else uncertainty)
    fit = fit.compute()
    found = assessment.assess(fit, winds, losses, tariff, (seed, task), stated)
    carried = cautions(winds.values())
    for warning in (*carried, *found.warnings):
        log.warning(warning)
    return energy_table(layout(fit, found.counted), found, [*carried, *warnings_of(fit)])
