"""Synthetic regressions with a known truth."""

import numpy as np
import pytest
import xarray as xr
from scipy.signal import lfilter

from sunwind.core.geometry.places import sites
from sunwind.synthetic.weather import daily_axis, labelled


def known_truth(cells=3, years=4, share=0.0, members=0, ar=0.0, ma=0.0, months=(1,), seed=0):
    """y = 2 + 0.8 x + error, where x has unit variance and `share` of it is kriging error, unevenly by day."""
    random, time = np.random.default_rng(seed), daily_axis(2001, 2000 + years)
    error = lfilter([1, ma], [1, -ar], 0.4 * random.normal(size=(len(time), cells)), axis=0)
    kept = time.dt.month.isin(months).values
    time, error = time[kept], error[kept]
    places = sites([f"s{n}" for n in range(cells)], np.linspace(40, 50, cells), np.linspace(0, 9, cells))
    mean = 5 + (1 - share) ** 0.5 * random.normal(size=error.shape)
    sd = np.sqrt(share * random.uniform(0.1, 1.9, error.shape))
    y = 2 + 0.8 * (mean + sd * random.normal(size=error.shape)) + error
    model = xr.Dataset({"tas": labelled(mean, "tas", time, places)}, attrs={"variable": "tas"})
    if share:
        model["tas_sd"] = model["tas_daily_sd"] = labelled(sd, "tas", time, places)
    if members:
        draws = mean + sd * random.normal(size=(members, *error.shape))
        model["tas_draws"] = (("member", "time", "site"), draws.astype(np.float32))
    return labelled(y, "tas", time, places), model


@pytest.fixture
def truth():
    return known_truth
