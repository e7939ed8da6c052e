"""Plants whose power is known, for the tests of portfolios."""

from functools import cache

import numpy as np
import xarray as xr
from scipy import signal

import sunwind

TURBINE = {"rated_kw": 1000, "rotor_diameter": 65}


def series(name, values, start="2001", freq="D", calendar="standard", lat=52.0, lon=5.0, **attrs):
    """`values` is (time,), (time, site) or (member, time, site)."""
    values = np.asarray(values, dtype=np.float32)
    values = values[:, None] if values.ndim == 1 else values
    count = values.shape[-1]
    coords = {
        "time": xr.date_range(start, periods=values.shape[-2], freq=freq, calendar=calendar),
        "site": [f"s{n}" for n in range(count)],
        "lat": ("site", lat + 0.01 * np.arange(count)),
        "lon": ("site", np.full(count, lon)),
        **({"member": np.arange(len(values))} if values.ndim == 3 else {}),
        **({"height": 100.0} if name == "sfcWind" else {}),
    }
    attrs = {"units": {"power": "kW", "rsds": "W m-2", "sfcWind": "m s-1"}[name], **attrs}
    attrs |= {"step": "hour"} if freq == "h" else {}
    return xr.DataArray(values, coords, ("member", "time", "site")[-values.ndim :], name, attrs)


def power(values, **keys):
    return series("power", values, **keys)


@cache
def park(sites=1, **place):
    """The fit of 1 MW of modules at each site."""
    return sunwind.solar.fit(series("rsds", np.ones((1, sites)), **place))


@cache
def farm(sites=1, **place):
    """The fit of a turbine of 1 MW at each site."""
    wind = series("sfcWind", np.full((3, sites), 7.0), **place)
    return sunwind.energy.fit(wind, turbine=TURBINE, hub_height=100).compute()


def noise(seed, *shape, memory=0.6):
    """A standard normal AR(1) process along the first axis."""
    shocks = np.random.default_rng(seed).standard_normal(shape) * np.sqrt(1 - memory**2)
    return signal.lfilter([1], [1, -memory], shocks, axis=0)


def weather(seed, years, correlation=-0.4, **keys):
    """Daily sun and wind at the equator, where no season hides what the weather does."""
    cloud, other = noise(seed, 365 * years, 2).T
    gale = correlation * cloud + np.sqrt(1 - correlation**2) * other
    keys = {"lat": 0.0, "calendar": "noleap", **keys}
    return series("rsds", np.clip(200 + 45 * cloud, 10, 340), **keys), series(
        "sfcWind", 7 * np.exp(0.3 * gale), **keys
    )


def hybrid(rsds, wind, solar=None, energy=None, **keys):
    """The first three arguments of `assess`. `solar` and `energy` are keywords of the plants' own."""
    sun = sunwind.solar.fit(rsds, capacity_mw=2)
    turbines = sunwind.energy.fit(wind, turbine=TURBINE, hub_height=100).compute()
    made = {
        "park": sunwind.solar.apply(sun, rsds).compute(),
        "farm": sunwind.energy.apply(turbines, wind).compute(),
    }
    tables = {
        "park": sunwind.solar.assess(sun, rsds, **(solar or {})),
        "farm": sunwind.energy.assess(turbines, wind, **(energy or {})),
    }
    return sunwind.portfolio.fit({"park": sun, "farm": turbines}, **keys), made, tables
