"""Small synthetic cases for the radiation tests."""

import numpy as np

from sunwind.core.geometry.places import regular_grid
from sunwind.stages.radiation.applying import apply
from sunwind.stages.radiation.fitting import fit
from sunwind.stages.radiation.methods import LANGE_METHODS
from sunwind.synthetic.radiation import longwave, shortwave
from sunwind.synthetic.weather import Weather, daily_axis

COARSE = regular_grid([50.5, 51.5], [4.5, 5.5])
FINE = regular_grid(np.arange(50.25, 52, 0.5), np.arange(4.25, 6, 0.5))
EVERY_METHOD = [("rsds" if m[2] == "s" else "rlds", m) for m in LANGE_METHODS] + [
    ("rsds", "empirical"),
    ("rlds", "empirical"),
]
EVERY_KIND = [(variable, method) for variable, method in EVERY_METHOD if method[-1] not in "01"]


def observed(variable="rsds", places=COARSE, years=(1991, 2002), calendar="standard"):
    return (shortwave if variable == "rsds" else longwave)(Weather(1), daily_axis(*years, calendar), places)


def modelled(variable="rsds", places=COARSE, years=(1991, 2002), calendar="standard", seed=2, shift=0.0):
    time = daily_axis(*years, calendar)
    if variable == "rsds":
        return shortwave(Weather(seed), time, places, clearer=0.5 + shift, spread=0.8)
    return longwave(Weather(seed), time, places, warmer=-12 + 50 * shift, spread=32)


def corrected(reference, model, method=None, data=None, baseline=None, **options):
    state = fit(reference, model, method, **options).compute()
    return apply(state, model if data is None else data, baseline)[model.name].compute()


def coarsened(data, ratio=2):
    weights = np.cos(np.deg2rad(data.lat)) * data.notnull()
    return (data * weights).coarsen(lat=ratio, lon=ratio).sum() / weights.coarsen(lat=ratio, lon=ratio).sum()
