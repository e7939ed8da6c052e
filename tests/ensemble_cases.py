"""Synthetic ensembles with a known truth, as daily runs and as annual means."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import regular_grid, sites
from sunwind.core.units import MWH_A_KW_YEAR
from sunwind.stages.ensemble.cells import Cells, Plants
from sunwind.stages.ensemble.periods import settle
from sunwind.synthetic.weather import daily_axis, labelled

GRID = regular_grid([50.0, 51.0], [4.0, 5.0, 6.0])
PAST = (1995, 2004)
LATER = (2071, 2080)


def run(level, years, places=GRID, calendar="standard", variable="rsds", **attributes):
    """A seasonal cycle about `level`, which may differ by place, and no weather."""
    time = daily_axis(*years, calendar)
    season = np.cos(2 * np.pi * (time.dt.dayofyear.values - 0.5) / time.dt.days_in_year.values)[:, None]
    values = np.broadcast_to(level, places.size) * (1 - 0.02 * season)
    return labelled(values, variable, time, places).assign_attrs(attributes)


def model(ratio, **options):
    return {"data": run(100, PAST, **options), "high": run(100 * ratio, LATER, **options)}


def fit_of(annual, year, variable="rsds", labels=None):
    """A fit from (model, label, year, site) annual means."""
    count = annual.shape[-1]
    coords = {
        "model": [f"m{n}" for n in range(len(annual))],
        "label": labels or ["data", *(f"s{n}" for n in range(1, annual.shape[1]))],
        "year": year,
        **sites([f"p{n}" for n in range(count)], np.linspace(-60, 60, count), np.zeros(count)).coords,
    }
    units = {"power": "kW", "tas": "K"}.get(variable, "W m-2")
    return xr.Dataset(
        {
            "annual": (("model", "label", "member", "year", "site"), annual[:, :, None], {"units": units}),
            "years_of_reference": ("model", np.full(len(annual), np.nan)),
        },
        coords,
        {"variable": "annual", "of": variable},
    )


def transient(seed, models=5, scenarios=3, places=1):
    """A fit of temperatures, with a history for 1950-2005 and scenarios to 2099."""
    random = np.random.default_rng(seed)
    year = np.arange(1950, 2100)
    forcing = np.arange(scenarios + 1)[:, None, None] * (np.maximum(year - 2005, 0)[:, None] / 95) ** 1.5
    annual = 283 + forcing * random.normal(1.3, 0.3, (models, 1, 1, places))
    annual = annual + random.normal(0, 0.5, annual.shape)
    annual[:, 0, year > 2005] = annual[:, 1:, year <= 2005] = np.nan
    return fit_of(annual, year, "tas")


def coverage(seed, models, spread, lag=0.0, worlds=3000):
    """How often P90 of 1, 10 and 20 years holds for a real climate that is one more model.

    Changes have the deviation `spread`, and years that of 5 %. Each model is corrected to 30 years of the real
    climate. Also returns how often it holds without the models' part of the budget.
    """
    random = np.random.default_rng(seed)
    year = np.r_[1981:2011, 2070:2100]
    weather = random.normal(size=(models + 1, 60, worlds))
    for n in range(1, 60):
        if n != 30:
            weather[:, n] = lag * weather[:, n - 1] + np.sqrt(1 - lag**2) * weather[:, n]
    ratio = random.normal(0.95, spread, (models + 1, 1, worlds))
    power = 1000 * (1 + 0.05 * weather) * np.where(year[:, None] > 2050, ratio, 1)
    truth, runs = power[0], power[1:]
    runs = runs * truth[:30].mean(axis=0) / runs[:, :30].mean(axis=1, keepdims=True)
    annual = np.full((models, 2, 1, 60, worlds), np.nan)
    annual[:, 0, 0, :30] = runs[:, :30]
    annual[:, 1, 0, 30:] = runs[:, 30:]
    held = np.isfinite(annual).any(axis=(2, 4))
    periods = settle([str(n) for n in range(models)], ["high"], year, held, None, None)
    predictions = Cells(annual, periods, True).predictions(Plants(np.full(models, 30.0)), (0, 0))
    real = {years: truth[35 : 35 + years].mean(axis=0) * MWH_A_KW_YEAR for years in predictions}
    whole = {years: np.mean(real[years] > own.level(90)) for years, own in predictions.items()}
    bare = {
        years: np.mean(real[years] > own.weather.level(own.p50, 90)) for years, own in predictions.items()
    }
    return whole, bare
