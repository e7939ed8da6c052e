"""An outlook as the rows of outlook.csv, and as the content of metrics.json."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.stages.common.plants.table import place_columns
from sunwind.stages.ensemble.cells import exceedance_levels
from sunwind.stages.ensemble.kernels import partition
from sunwind.stages.ensemble.kernels.smoothing import trend
from sunwind.stages.ensemble.outlook import Outlook
from sunwind.stages.ensemble.periods import left_out
from sunwind.stages.ensemble.words import span


def outlook_table(outlook: Outlook) -> pd.DataFrame:
    """For each scenario and horizon that any model has, a row for the total and then one for each of several places."""
    periods = outlook.periods
    places = outlook.places
    if places and places.size > 1:
        layout = place_columns(xr.Dataset(coords=places.coords))
        order = np.arange(-1, places.size)
    else:
        layout = {"place": np.array(["total"]), "lat": np.array([np.nan]), "lon": np.array([np.nan])}
        order = np.array([-1])
    parts = (
        pd.DataFrame(
            {
                "scenario": periods.scenarios[s],
                "horizon": span(periods.horizons[h]),
                **{name: values[order] for name, values in layout.items()},
                "units": outlook.units,
                **{name: values[s, h, order] for name, values in outlook.figures.items()},
            }
        )
        for s, h in np.argwhere(periods.used.any(axis=0))
    )
    return pd.concat(parts, ignore_index=True).astype({"models": int})


def summarise(outlook: Outlook) -> dict[str, Any]:
    """The total's figures, by scenario and horizon. Energies are in MWh a year."""
    periods = outlook.periods
    total: dict[str, dict[str, Any]] = {}
    for s, h in np.argwhere(periods.used.any(axis=0)):
        figures = {name: float(values[s, h, -1]) for name, values in outlook.figures.items()}
        changes = zip(periods.models, outlook.by_model["change"][:, s, h, -1].tolist(), strict=True)
        total.setdefault(periods.scenarios[s], {})[span(periods.horizons[h])] = {
            **figures,
            "models": int(figures["models"]),
            "stands_out": bool(figures["stands_out"]) if np.isfinite(figures["stands_out"]) else None,
            "change": {model: change for model, change in changes if np.isfinite(change)},
            **_energy(outlook, (s, h)),
        }
    return {
        "variable": outlook.variable,
        "units": outlook.units,
        "models": periods.models,
        "scenarios": periods.scenarios,
        "baseline": list(periods.baseline),
        "horizons": [list(years) for years in periods.horizons],
        "places_counted": int(outlook.counted.sum()),
        "total": total,
        **({"present": _energy(outlook, None)} if outlook.plants else {}),
        "variance": _variance(outlook),
        "trend_a_decade": _trends(outlook),
        "left_out": left_out(periods),
    }


def _energy(outlook: Outlook, at: tuple[int, int] | None) -> dict[str, Any]:
    if not outlook.plants:
        return {}
    predictions = outlook.total.predictions(outlook.plants, at)
    levels = exceedance_levels(predictions, outlook.plants)
    budget = {
        f"{years}y": {source: float(sd[0]) for source, sd in prediction.sources().items()}
        for years, prediction in predictions.items()
    }
    return {name: float(level[0]) for name, level in levels.items()} | {"budget": budget}


def _variance(outlook: Outlook) -> dict[str, Any]:
    """For each horizon that has a split: the mean of each part over its years, and the runs that it rests on."""
    periods = outlook.periods
    variances = outlook.total.variances()[..., 0]
    found = {}
    for h, years in enumerate(periods.horizons):
        parts = variances[:, h, periods.within(years)]
        if np.isfinite(parts).any():
            models, scenarios = partition.complete_block(periods.used[..., h])
            found[span(years)] = {
                **dict(zip(partition.PARTS, np.nanmean(parts, axis=1).tolist(), strict=True)),
                "models": [periods.models[m] for m in models],
                "scenarios": [periods.scenarios[s] for s in scenarios],
            }
    return found


def _trends(outlook: Outlook) -> dict[str, dict[str, dict[str, float]]]:
    """The linear trend over all years of each run, in the units of a change."""
    periods = outlook.periods
    departures = outlook.total.departures()[..., 0]
    found: dict[str, dict[str, dict[str, float]]] = {scenario: {} for scenario in periods.scenarios}
    for m, s in np.argwhere(periods.used.any(axis=2)):
        slope, error = trend(departures[m, s + 1], periods.year)
        if np.isfinite(slope):
            found[periods.scenarios[s]][periods.models[m]] = {"trend": 10 * slope, "sd": 10 * error}
    return found
