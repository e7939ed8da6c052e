"""Synthetic hours with a known truth. The sun is pvlib's, so that sunwind's own is checked too."""

import numpy as np
import pandas as pd
import pvlib
import xarray as xr
from scipy import signal, special

from sunwind.core.geometry.places import sites
from sunwind.numerics.solar import SOLAR_CONSTANT
from sunwind.store.days import daily_means

UNITS = {"rsds": "W m-2", "sfcWind": "m s-1", "tas": "degC"}


def places_at(*positions):
    lat, lon = np.transpose(positions)
    return sites([f"site {n}" for n in range(len(lat))], lat, lon)


def top_of_atmosphere(time, lat, lon, samples=2):
    """(hour, place): the mean of some moments in each hour."""
    minutes = pd.to_timedelta((np.arange(samples) + 0.5) * 60 / samples, "min").values
    moments = pd.DatetimeIndex((np.asarray(time)[:, None] + minutes).ravel(), tz="UTC")
    normal = pvlib.irradiance.get_extra_radiation(moments, SOLAR_CONSTANT).values
    heights = [
        pvlib.solarposition.ephemeris(moments, *at)["elevation"].values for at in zip(lat, lon, strict=True)
    ]
    return (
        (normal * np.maximum(np.sin(np.deg2rad(heights)), 0)).reshape(len(lat), -1, samples).mean(axis=-1).T
    )


def measured(places, years=(2001, 2004), seed=0, utc_offset=0):
    """Weather that all places share, and smaller swings of which half are shared."""
    random = np.random.default_rng(seed)
    time = xr.date_range(str(years[0]), f"{years[1]}-12-31 23:00", freq="h")

    def process(memory, columns):
        noise = random.normal(size=(len(time), columns))
        return signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0)

    def field():
        return 0.85 * process(0.98, 1) + 0.37 * (process(0.6, 1) + process(0.6, places.size))

    afternoon = np.cos(2 * np.pi * (time.hour.values[:, None] + 0.5 + places.lon / 15 - 14) / 24)
    values = {
        "rsds": top_of_atmosphere(time, places.lat, places.lon) * 0.8 * special.expit(0.3 + 1.2 * field()),
        "sfcWind": 6 * np.exp(0.35 * field()) + 0.8 * (1 + afternoon),
        "tas": 5 + 3 * field() + 4 * afternoon,
    }
    kind = {"step": "hour", "utc_offset": utc_offset}
    arrays = {
        name: (("time", "site"), own.astype("f4"), {"units": UNITS[name], **kind})
        for name, own in values.items()
    }
    return xr.Dataset(arrays, {"time": time, **places.coords}, kind)


def days_of(hours):
    return daily_means(hours).compute()
