"""Hours from days beside MELODIST: on KNMI's held-out years, and for speed.

Usage: hourly.py DATA_FOLDER [PART ...]. The parts are skill, climates and speed.
"""

import logging
import sys
from pathlib import Path

import dask
import melodist
import numpy as np
import pandas as pd
import pvlib
import xarray as xr
from threadpoolctl import threadpool_limits

import sunwind
from sunwind import energy, hourly, solar
from sunwind.stages.hourly.kernels import scores
from sunwind.stages.hourly.weather import DailyWeather
from sunwind.store.days import daily_means
from timing import cpu_seconds, show

TRAIN = (2011, 2019)
MEAN_WIND = 7.5  # m s-1: each station is scaled to it, as its own would hardly turn a turbine
ARRAYS = {"fixed": {"tilt": 35, "azimuth": 180}, "tracked": {"tracking": "single_axis"}}
# The most error in % that is allowed. The built-in model must besides be ahead of MELODIST in every score.
LIMITS = {
    "analogues": {"ramps": 10, "midnight": 25, "KS": 2, "solar": 1, "wind energy": 2},
    "built-in": {"ramps": 25, "solar": 2},
}


def knmi(data: Path) -> xr.Dataset:
    file = data / "netherlands/hourly/knmi_hourly_24_stations_2011_2024.nc"
    return sunwind.load(file, ["rsds", "sfcWind", "tas"], stamps="end", step="hour", height=10)


def by_melodist(days: xr.Dataset) -> dict[str, np.ndarray]:
    """Its `pot_rad` and `random` methods, with the sun of the middle of each hour."""
    stamps = melodist.util.hourly_index(days.indexes["time"])
    radiation, wind = [], []
    for n in range(days.sizes["site"]):
        table = pd.DataFrame(
            {"glob": days["rsds"].values[:, n], "wind": days["sfcWind"].values[:, n]}, days.indexes["time"]
        )
        potential = melodist.potential_radiation(stamps, days["lon"].values[n], days["lat"].values[n], -0.5)
        radiation.append(melodist.disaggregate_radiation(table, pot_rad=potential).values)
        wind.append(melodist.disaggregate_wind(table["wind"], "random").values)
    return {"rsds": np.transpose(radiation), "sfcWind": np.transpose(wind)}


def solar_yields(hours: xr.Dataset) -> dict[str, float]:
    plants = {name: solar.fit(hours, capacity_mw=1, dc_ac_ratio=1.3, **keys) for name, keys in ARRAYS.items()}
    return {
        f"solar energy, {name}": float(solar.apply(plant, hours)["power"].mean())
        for name, plant in plants.items()
    }


def yields(hours: xr.Dataset, scale: xr.DataArray) -> dict[str, float]:
    wind = hours["sfcWind"].copy(data=(hours["sfcWind"] * scale).values)
    plant = energy.fit(wind, turbine="IEA_Reference_3.4MW_130", hub_height=10)
    return {"wind energy": float(energy.apply(plant, wind)["power"].mean())} | solar_yields(hours)


def errors(made: xr.Dataset, truth: xr.Dataset, top: np.ndarray) -> dict[str, float]:
    """Each score as an error in %. The made wind is rounded as KNMI's is, except for its energy."""
    midnight = np.arange(1, len(top)) % 24 == 0
    clearness = scores.compare(
        *(scores.scored_clearness(s["rsds"].values, top) for s in (made, truth)), midnight
    )
    wind = scores.compare(made["sfcWind"].values.round(), truth["sfcWind"].values, midnight)
    ours, theirs = (side["sfcWind"].groupby("time.hour").mean().values for side in (made, truth))
    result = {
        "KS of clearness": clearness["ks"],
        "wind's daily cycle, RMSE": np.sqrt(((ours - theirs) ** 2).mean()) / theirs.mean(),
    }
    for name, own in (("clearness", clearness), ("wind", wind)):
        result |= {f"{name} ramps, {level}": own[f"{level}_ramps"] - 1 for level in ("site", "fleet")}
    result["wind's step at midnight"] = wind["midnight_step"] - 1
    scale = MEAN_WIND / truth["sfcWind"].mean("time")
    right = yields(truth, scale)
    result |= {name: value / right[name] - 1 for name, value in yields(made, scale).items()}
    return {name: 100 * value for name, value in result.items()}


def skill(data: Path) -> None:
    measured = knmi(data)
    truth = measured.sel(time=slice(str(TRAIN[1] + 1), None))
    days = daily_means(truth).compute()
    truth = truth.copy(
        data={name: truth[name].where(np.repeat(days[name].notnull().values, 24, 0)) for name in truth}
    )
    weather = DailyWeather(dict(days.items()))
    top = np.transpose([weather.top(cell)[:-1] for cell in range(days.sizes["site"])])
    made = {
        "analogues": hourly.apply(hourly.fit(days, measured, TRAIN), days).compute(),
        "built-in": hourly.apply(hourly.fit(days), days).compute(),
        "MELODIST": truth.copy(data=by_melodist(days) | {"tas": truth["tas"].values}),
    }
    found = {method: errors(hours, truth, top) for method, hours in made.items()}
    for method, own in found.items():
        for score, error in own.items():
            limits = [most for words, most in LIMITS.get(method, {}).items() if words in score]
            limits += [round(abs(found["MELODIST"][score]), 2)] * (method == "built-in")
            most = min(limits, default=None)
            show(f"{method}: {score}", error, "%", at_least=most and -most, at_most=most)


def elsewhere(data: Path) -> dict[str, xr.Dataset]:
    """A year each of other climates: NSRDB's satellite data, and the typical years that come with pvlib."""
    names = ["rsds", "sfcWind", "tas"]
    years = {
        f"NSRDB {name}": sunwind.load(
            data / f"files/test_read_{name}.csv.gz", names, step="hour", utc_offset=-7
        )
        for name in ("psm3", "psm4")
    }
    for name, file in (("Sand Point", "703165TY.csv"), ("Greensboro", "723170TYA.CSV")):
        table, about = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / file)
        kind = {"step": "hour", "utc_offset": about["TZ"]}
        columns = zip(names, ("ghi", "wind_speed", "temp_air"), ("W m-2", "m s-1", "degC"), strict=True)
        years[name] = xr.Dataset(
            {
                key: (("time", "site"), table[[own]].astype(float), kind | {"units": units})
                for key, own, units in columns
            },
            {
                "time": pd.date_range("2001", periods=len(table), freq="h") - pd.Timedelta(hours=about["TZ"]),
                "site": [name],
                "lat": ("site", [about["latitude"]]),
                "lon": ("site", [about["longitude"]]),
            },
            kind,
        )
    return years


def climates(data: Path) -> None:
    """The built-in model's solar energy, away from the Netherlands."""
    for place, truth in elsewhere(data).items():
        days = daily_means(truth).compute().dropna("time")
        made = hourly.apply(hourly.fit(days), days).compute()
        ours, right = solar_yields(made), solar_yields(truth.sel(time=made["time"]))
        for name, value in ours.items():
            show(f"built-in, {place}: {name}", 100 * (value / right[name] - 1), "%", at_least=-2, at_most=2)


def speed(data: Path) -> None:
    """Two variables, as MELODIST makes them: at the 24 stations, and at ten times as many places."""
    measured = knmi(data)[["rsds", "sfcWind"]]
    stations = daily_means(measured).compute()
    many = stations.isel(site=np.arange(240) % 24).assign_coords(site=np.arange(240).astype(str))
    for days in (stations, many):
        count = 24 * days["rsds"].size / 1e6
        peer = cpu_seconds(lambda days=days: by_melodist(days), 3 if days is stations else 1)
        show(f"MELODIST, {days.sizes['site']} sites", count / peer, "M site-hours/s")
        for method, reference in (("analogues", (measured, TRAIN)), ("built-in", ())):
            fit = hourly.fit(days, *reference)
            ours = cpu_seconds(lambda fit=fit, days=days: hourly.apply(fit, days).compute(), 3)
            show(f"  {method}", count / ours, "M site-hours/s")
            show(f"  {method} against MELODIST", peer / ours, "times", at_least=10)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    np.random.seed(0)  # noqa: NPY002  MELODIST draws from NumPy's global generator
    with threadpool_limits(1), dask.config.set(scheduler="synchronous"):
        for part in sys.argv[2:] or ("skill", "climates", "speed"):
            {"skill": skill, "climates": climates, "speed": speed}[part](Path(sys.argv[1]))
