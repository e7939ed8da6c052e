"""The annual figures as one table: for Python, and as energy.csv."""

import csv
import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.stages.energy import assessment
from sunwind.stages.energy.assessment import PRESENT, Assessment
from sunwind.stages.energy.cautions import cautions
from sunwind.stages.energy.metrics import budget_table, layout
from sunwind.stages.energy.options import checked
from sunwind.store.export import as_text, csv_file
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
    if PRESENT in (futures or {}):
        raise InputError(f"'{PRESENT}' is no label for a future. Choose another.")
    winds = {PRESENT: wind, **(futures or {})}
    stated = checked("uncertainty", {} if uncertainty is None else uncertainty)
    fit = fit.compute()
    found = assessment.assess(fit, winds, losses, tariff, (seed, task), stated)
    carried = cautions(winds.values())
    for warning in (*carried, *found.warnings):
        log.warning(warning)
    table = _rows(fit, found)
    table.attrs["warnings"] = "\n".join([*carried, *warnings_of(fit), *found.warnings])
    table.attrs["budget"] = budget_table(found)
    return table


def _rows(fit: xr.Dataset, found: Assessment) -> pd.DataFrame:
    """A row for each period and place, after that period's total."""
    fixed = layout(fit, found.counted)
    order = np.arange(-1, len(found.counted))
    names = {PRESENT: "present", "present": "apply.present"}
    periods = (
        pd.DataFrame({"period": names.get(label, label), **fixed, **own}).iloc[order]
        for label, own in found.periods.items()
    )
    # A future has all the columns, in their order.
    columns = ["period", *fixed, *list(found.periods.values())[-1]]
    return pd.concat(periods, ignore_index=True)[columns]


def write_csv(path: str | Path, fit: xr.Dataset, found: Assessment) -> None:
    table = _rows(fit, found)
    with csv_file(path) as file:
        writer = csv.writer(file)
        writer.writerow(table.columns)
        writer.writerows(map(_cell, row) for row in table.itertuples(index=False))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return as_text(value)
    if not math.isfinite(value):
        return ""
    return f"{value:.0f}" if abs(value) >= 1e6 else f"{round(value, 6) + 0.0:.7g}"
