"""An energy task's metrics.json."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.core.units import KW_A_MW
from sunwind.stages.common.plants.assessment import Assessment, Columns, with_total
from sunwind.stages.common.plants.table import listed, place_columns
from sunwind.stages.energy.assessment import DRAWS
from sunwind.stages.energy.kernels.profile import SHEAR


def layout(fit: xr.Dataset, counted: np.ndarray) -> Columns:
    """What stands at each place, and then in total."""
    columns = place_columns(fit) | {
        "turbine": np.append(
            fit["turbine"].values.astype(object)[fit["curve"].values.ravel().astype(int)], ""
        ),
        "hub_height": np.append(fit["hub_height"].values, np.nan),
    }
    for name, values in {
        "count": fit["count"].values,
        "capacity_mw": fit["capacity"].values / KW_A_MW,
    }.items():
        columns[name] = with_total(values, counted)
    fitted = SHEAR if fit.attrs["shear_fitted"] else SHEAR[:1]
    return columns | {name: np.append(fit[name].values, np.nan) for name in fitted}


def summarise(
    fit: xr.Dataset, assessment: Assessment, losses: float, tariff: float, warnings: list[str]
) -> dict[str, Any]:
    """Gather the content of metrics.json."""
    counted = assessment.counted
    fixed = layout(fit, counted)
    return {
        "variable": "power",
        "losses": losses,
        "tariff": tariff,
        "draws": DRAWS if fit.attrs["shear_fitted"] else 0,
        "count": float(fixed["count"][-1]),
        "capacity_mw": float(fixed["capacity_mw"][-1]),
        "places_counted": int(counted.sum()),
        "shear": {name: float(np.median(fixed[name][:-1][counted])) for name in SHEAR if name in fixed},
        **listed(fixed, assessment),
        "warnings": list(dict.fromkeys([*warnings, *assessment.warnings])),
    }
