"""An assessment as one table, for Python and as energy.csv, and as the shared part of metrics.json."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.stages.common.plants.assessment import Assessment, Columns
from sunwind.stages.common.plants.doubts import PRESENT
from sunwind.store.export import as_text, csv_file

MOST_LISTED = 1000  # places in metrics.json; the CSV has all

Period = TypeVar("Period")


def by_period(present: Period, futures: Mapping[str, Period] | None) -> dict[str, Period]:
    """The present under PRESENT, and then each future under its label."""
    if PRESENT in (futures or {}):
        raise InputError(f"'{PRESENT}' is no label for a future. Choose another.")
    return {PRESENT: present, **(futures or {})}


def place_columns(fit: xr.Dataset) -> Columns:
    """The name and position of each place, and then of the total. A stage adds what stands there."""
    places = places_of(fit)
    names = fit["site"].values if "site" in fit.dims else [f"cell {n}" for n in range(places.size)]
    return {
        "place": np.array([*map(str, names), "total"], dtype=object),
        "lat": np.append(places.lat, np.nan),
        "lon": np.append(places.lon, np.nan),
    }


def budget_table(assessment: Assessment) -> dict[str, dict[str, dict[str, float]]]:
    """The total's standard deviations in MWh a year, by period, by horizon such as `10y`, and by source."""
    return {
        label: {f"{horizon}y": sources for horizon, sources in budgets.items()}
        for label, budgets in assessment.budgets.items()
    }


def listed(layout: Columns, found: Assessment) -> dict[str, Any]:
    """The `total`, its `budget` and the `places`, as metrics.json has them."""

    def row(columns: Columns, n: int) -> dict[str, Any]:
        return {name: np.asarray(values[n]).item() for name, values in columns.items()}

    def periods(n: int) -> dict[str, Any]:
        return {label: row(columns, n) for label, columns in found.periods.items()}

    count = len(found.counted)
    return {
        "total": periods(-1),
        "budget": budget_table(found),
        "places": [
            row(layout, n) | {"periods": periods(n)} for n in range(count if count <= MOST_LISTED else 0)
        ],
    }


def energy_table(layout: Columns, found: Assessment, warnings: Iterable[str] = ()) -> pd.DataFrame:
    """A row for each period and place, after that period's total. Its `attrs` hold the warnings and the budget."""
    order = np.arange(-1, len(found.counted))
    names = {PRESENT: "present", "present": "apply.present"}
    periods = (
        pd.DataFrame({"period": names.get(label, label), **layout, **own}).iloc[order]
        for label, own in found.periods.items()
    )
    # A future has all the columns, in their order.
    columns = ["period", *layout, *list(found.periods.values())[-1]]
    table = pd.concat(periods, ignore_index=True)[columns]
    table.attrs["warnings"] = "\n".join([*warnings, *found.warnings])
    table.attrs["budget"] = budget_table(found)
    return table


def write_csv(path: str | Path, table: pd.DataFrame) -> None:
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
