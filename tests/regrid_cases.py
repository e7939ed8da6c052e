"""Gaussian fields with a known covariance, for the regrid tests."""

import numpy as np
import xarray as xr
from scipy.spatial.distance import cdist

from sunwind.core.geometry.places import cartesian, sites
from sunwind.numerics.matern import matern
from sunwind.stages.regrid.applying import apply
from sunwind.stages.regrid.fitting import fit
from sunwind.synthetic.weather import daily_axis, labelled


def distances(one, other):
    return cdist(cartesian(one.lat, one.lon), cartesian(other.lat, other.lon))


def scattered(count, seed=0, lat=(50, 54), lon=(4, 10)):
    random = np.random.default_rng(seed)
    return sites(
        [f"s{seed}-{n}" for n in range(count)], random.uniform(*lat, count), random.uniform(*lon, count)
    )


def januaries(years):
    time = daily_axis(1991, 1990 + years)
    return time[time.dt.month == 1]


def gaussian(
    time, *all_places, variable="tas", smoothness=0.5, range_km=300, mean_sd=2.0, level=10.0, seed=0
):
    """One field, sampled at each of the places: a fixed pattern plus daily weather with a deviation of 3."""
    lat, lon = (np.concatenate([getattr(places, axis) for places in all_places]) for axis in ("lat", "lon"))
    xyz = cartesian(lat, lon)
    root = np.linalg.cholesky(matern(cdist(xyz, xyz), range_km, smoothness) + 1e-10 * np.eye(len(xyz)))
    normals = np.random.default_rng(seed).normal(size=(len(time) + 1, len(xyz)))
    values = level + (mean_sd * normals[0] + 3 * normals[1:]) @ root.T
    parts = np.split(values, np.cumsum([places.size for places in all_places])[:-1], axis=1)
    return [labelled(part, variable, time, places) for part, places in zip(parts, all_places, strict=True)]


def regridded(source, target, method="kriging", members=0, **options):
    return apply(fit(source, method, **options), source, target, members=members, seed=1).compute()


def by_the_hour(daily, utc_offset):
    """An hourly dataset with a daily cycle, whose means over the days of a whole `utc_offset` are `daily`."""
    hours = np.arange(24)
    stamps = daily["time"].values[:, None] + (hours - utc_offset).astype("timedelta64[h]")
    hourly = daily.isel(time=np.repeat(np.arange(len(daily)), 24)).assign_coords(time=stamps.ravel())
    cycle = xr.Variable("time", np.tile(np.sin(2 * np.pi * hours / 24), len(daily)))
    hourly = hourly.copy(data=(hourly + cycle).values)
    return hourly.to_dataset().assign_attrs(variable=daily.name, step="hour", utc_offset=utc_offset)


def with_members(*series):
    members = [f"r{number + 1}" for number in range(len(series))]
    return xr.concat(series, "member").assign_coords(member=members)
