"""The annual figures as one table: for Python, and as energy.csv."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.energy import assessment
from sunwind.energy.assessment import PRESENT, Assessment
from sunwind.energy.metrics import layout
from sunwind.errors import InputError
from sunwind.export import as_text, csv_file


def assess(
    fit: xr.Dataset,
    wind: xr.DataArray,
    futures: Mapping[str, xr.DataArray] | None = None,
    losses: float = 0,
    tariff: float = 0.05,
    seed: int = 0,
    task: str = "",
) -> pd.DataFrame:
    """Annual energy, P50, P90 and revenue by period and place, and each future's change. See `attrs` for warnings."""
    if PRESENT in (futures or {}):
        raise InputError(f"'{PRESENT}' is no label for a future. Choose another.")
    found = assessment.assess(fit.compute(), {PRESENT: wind, **(futures or {})}, losses, tariff, (seed, task))
    table = _rows(fit, found)
    table.attrs["warnings"] = "\n".join(found.warnings)
    return table


def _rows(fit: xr.Dataset, found: Assessment) -> pd.DataFrame:
    """A row for each period and place, after that period's total."""
    fixed, order = layout(fit, found.counted), np.arange(-1, len(found.counted))
    names = {PRESENT: "present", "present": "apply.present"}
    periods = (
        pd.DataFrame({"period": names.get(label, label), **fixed, **own}).iloc[order]
        for label, own in found.periods.items()
    )
    return pd.concat(periods, ignore_index=True)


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
