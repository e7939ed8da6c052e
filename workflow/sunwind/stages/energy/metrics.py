"""An energy task's metrics.json."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.core.units import KW_A_MW
from sunwind.stages.energy.assessment import DRAWS, Assessment, Columns
from sunwind.stages.energy.kernels.profile import SHEAR

MOST_LISTED = 1000  # places in metrics.json; the CSV has all


def layout(fit: xr.Dataset, counted: np.ndarray) -> Columns:
    """What stands at each place, and then in total."""
    places = places_of(fit)
    names = fit["site"].values if "site" in fit.dims else [f"cell {n}" for n in range(places.size)]
    columns = {
        "place": np.array([*map(str, names), "total"], dtype=object),
        "lat": np.append(places.lat, np.nan),
        "lon": np.append(places.lon, np.nan),
        "turbine": np.append(
            fit["turbine"].values.astype(object)[fit["curve"].values.ravel().astype(int)], ""
        ),
        "hub_height": np.append(fit["hub_height"].values, np.nan),
    }
    for name, values in {
        "count": fit["count"].values,
        "capacity_mw": fit["capacity"].values / KW_A_MW,
    }.items():
        columns[name] = np.append(values, values.ravel()[counted].sum())
    fitted = SHEAR if fit.attrs["shear_fitted"] else SHEAR[:1]
    return columns | {name: np.append(fit[name].values, np.nan) for name in fitted}


def budget_table(assessment: Assessment) -> dict[str, dict[str, dict[str, float]]]:
    """The total's standard deviations in MWh a year, by period, by horizon such as `10y`, and by source."""
    return {
        label: {f"{horizon}y": sources for horizon, sources in budgets.items()}
        for label, budgets in assessment.budgets.items()
    }


def summarise(
    fit: xr.Dataset, assessment: Assessment, losses: float, tariff: float, warnings: list[str]
) -> dict[str, Any]:
    """Gather the content of metrics.json."""
    counted = assessment.counted
    fixed = layout(fit, counted)

    def row(columns: Columns, n: int) -> dict[str, Any]:
        return {name: np.asarray(values[n]).item() for name, values in columns.items()}

    def periods(n: int) -> dict[str, Any]:
        return {label: row(columns, n) for label, columns in assessment.periods.items()}

    listed = range(len(counted) if len(counted) <= MOST_LISTED else 0)
    return {
        "variable": "power",
        "losses": losses,
        "tariff": tariff,
        "draws": DRAWS if fit.attrs["shear_fitted"] else 0,
        "count": float(fixed["count"][-1]),
        "capacity_mw": float(fixed["capacity_mw"][-1]),
        "places_counted": int(counted.sum()),
        "shear": {name: float(np.median(fixed[name][:-1][counted])) for name in SHEAR if name in fixed},
        "total": periods(-1),
        "budget": budget_table(assessment),
        "places": [row(fixed, n) | {"periods": periods(n)} for n in listed],
        "warnings": list(dict.fromkeys([*warnings, *assessment.warnings])),
    }
