"""Synthesis by circulation type: speed and spread on synthetic data, and skill at the Dutch stations.

python benchmarks/circulation.py [--data FOLDER]
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

import sunwind
from sunwind.core.geometry.places import regular_grid
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.synthesis.circulation.applying import apply
from sunwind.stages.synthesis.circulation.fitting import fit
from sunwind.stages.synthesis.circulation.validation import validate
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.section import excerpt
from sunwind.synthesis import circulation
from sunwind.synthetic.circulation import pressure_and_sun
from sunwind.synthetic.joint import types_and_weather
from sunwind.synthetic.weather import daily_axis
from timing import seconds, show

LIMITS = {
    "mean_error": (None, 3),
    "sd_error": (None, 5),
    "correlation_rmse": (None, 0.04),
    "lag_one_bias": (-0.05, 0.05),
    "monthly_spread_ratio": (0.9, 1.1),
}
SIX_CELLS = regular_grid(np.arange(51, 53), np.arange(4, 7))
TURBINES = {"turbine": "IEA_Reference_3.4MW_130", "hub_height": 110, "shear": 0.2, "count": 3}
DURATIONS = (2, 7, 14)  # days


def speed() -> None:
    field, sun = pressure_and_sun(1, daily_axis(2001, 2010), regular_grid(np.arange(51, 54), np.arange(4, 8)))
    state = fit(sun, field)
    show(
        "1,000 years for 12 sites",
        seconds(lambda: apply(state, period=(2001, 3000)).compute(), 2),
        "s",
        at_most=5,
    )


def skill(folder: Path) -> None:
    stations = Dataset(
        variable="rsds",
        path="-",
        sites=str(folder / "stations.csv"),
        units="MJ m-2 day-1",
        period=(2001, 2010),
    )
    area = Dataset(variable="psl", path="-", region={"lat": [42.5, 65], "lon": [-15, 10]})
    with tempfile.TemporaryDirectory() as scratch:
        sun = ingest(stations, [folder / "stations_radiation.csv.gz"], Path(scratch))["rsds"].compute()
        field = ingest(area, [folder / "ncep_psl_natl_2001_2010.nc"], Path(scratch))["psl"].compute()
    series, position = excerpt(apply(fit(sun, field), members=20)["rsds"].compute(), sun)
    found = statistics.errors(
        *(statistics.by_month(series[name], position[:, 0]) for name in ("synthetic", "observed"))
    )
    held_out = validate(sun, field)
    for name, (least, most) in LIMITS.items():
        split, sampling = held_out[name].values
        show(
            f"{name} (held out {split:.3g}; sampling {sampling:.3g})",
            found[name],
            at_least=least,
            at_most=most,
        )


def power(weather: xr.Dataset) -> dict[str, xr.DataArray]:
    """The daily power in kW of 10 MW of solar and of three turbines at each place."""
    sun = sunwind.solar.apply(sunwind.solar.fit(weather, capacity_mw=10), weather)
    wind = sunwind.energy.apply(sunwind.energy.fit(weather, **TURBINES), weather)
    return {"solar": sun["power"].compute(), "wind": wind["power"].compute()}


def total(plants: xr.DataArray) -> xr.DataArray:
    """The mean over the places that have a value."""
    return plants.mean([dim for dim in plants.dims if dim not in ("member", "time")])


def annual_deviation(plants: xr.DataArray) -> float:
    return float(total(plants).groupby("time.year").mean().std(ddof=1))


def sun_and_wind(first: xr.DataArray, second: xr.DataArray) -> float:
    """The correlation of daily anomalies at one place, averaged over the places."""
    anomalies = (each.groupby("time.month") - each.groupby("time.month").mean() for each in (first, second))
    return float(xr.corr(*anomalies, "time").mean())


def joint_spread() -> None:
    """Long synthetic records whose years differ by more and more."""
    for seed, share in enumerate((0, 0.01, 0.04)):
        types, weather = types_and_weather(seed, daily_axis(1901, 2050), SIX_CELLS, share)
        state = circulation.fit(weather, types)
        started = time.process_time()
        made = circulation.apply(state, period=(2001, 2100), members=10).compute()
        if not share:
            show(
                "1,000 years of 3 variables at 6 sites", time.process_time() - started, "s of CPU", at_most=5
            )
        seen = power(weather)
        for name, plants in power(made).items():
            ratio = annual_deviation(plants) / annual_deviation(seen[name])
            show(f"spread of annual {name} energy, {share:.0%} of variance yearly", ratio, "", 0.9, 1.1)


def joint_skill(folder: Path) -> None:
    """The six long stations in their training years, with the observed types and with a chain of them."""
    path = folder / "hourly/knmi_hourly_6_stations_1996_2024.nc"
    weather = sunwind.load(path, ["rsds", "sfcWind", "tas"], stamps="end", period=(1996, 2019))
    state = circulation.fit(
        weather, circulation.read_catalogue(folder / "lamb_weather_types_1871_2019.csv.gz")
    )
    # The catalogue ends within 2019, so its types are replayed to 2018.
    runs = {
        "observed": (weather.sel(time=slice("2018")), {"period": (1996, 2018), "members": 40}),
        "markov": (weather, {"period": (2001, 2100), "members": 10}),
    }
    for label, (records, options) in runs.items():
        seen = power(records)
        observed = sun_and_wind(records["rsds"], records["sfcWind"])
        made = circulation.apply(state, sequence=label, **options).compute()
        plants = power(made)
        found = sun_and_wind(made["rsds"], made["sfcWind"])
        show(f"{label}: correlation of sun and wind, less {observed:.3f}", found - observed, "", -0.05, 0.05)
        for name, own in plants.items():
            limits = (-2, 2) if name == "wind" else (None, None)
            show(f"{label}: {name} energy", 100 * float(own.mean() / seen[name].mean() - 1), "%", *limits)
            show(
                f"{label}: spread of annual {name} energy",
                annual_deviation(own) / annual_deviation(seen[name]),
            )
        for days in DURATIONS:
            ours, theirs = (
                float(total(each["solar"] + each["wind"]).rolling(time=days).mean().quantile(0.01))
                for each in (plants, seen)
            )
            show(f"{label}: 1st percentile of {days}-day output", 100 * (ours / theirs - 1), "%", -15, 15)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    data = parser.parse_args().data
    with threadpool_limits(1):
        speed()
        joint_spread()
        if data:
            skill(data / "netherlands")
            joint_skill(data / "netherlands")
