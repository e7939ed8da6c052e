"""Portfolios: their memory, and on KNMI's six long stations their droughts, their curtailment and their speed.

python benchmarks/portfolio.py [memory] [droughts curtailment speed --data FOLDER]
"""

import argparse
import resource
import tempfile
import time
import tracemalloc
from pathlib import Path
from typing import Any

import dask
import dask.array as da
import numpy as np
import pandas as pd
import xarray as xr

import sunwind
from sunwind.core.geometry.places import regular_grid
from timing import run_study, show

STATIONS = "netherlands/hourly/knmi_hourly_6_stations_1996_2024.nc"
VARIABLES = ["rsds", "sfcWind", "tas"]
TURBINES: dict[str, Any] = {"turbine": "IEA_Reference_3.4MW_130", "hub_height": 110, "shear": 0.2, "count": 3}
Plants = dict[str, xr.Dataset]


def fleet(weather: xr.Dataset) -> tuple[Plants, Plants]:
    """The fits and the power of 10 MW of modules and 10 MW of turbines at each station."""
    fits = {"sun": sunwind.solar.fit(weather, 10), "wind": sunwind.energy.fit(weather, **TURBINES).compute()}
    return fits, {
        "sun": sunwind.solar.apply(fits["sun"], weather).compute(),
        "wind": sunwind.energy.apply(fits["wind"], weather).compute(),
    }


def droughts(data: Path) -> None:
    weather = sunwind.load(data / STATIONS, VARIABLES, stamps="end").compute()
    fits, power = fleet(weather)
    tables = {
        "sun": sunwind.solar.assess(fits["sun"], weather),
        "wind": sunwind.energy.assess(fits["wind"], weather),
    }
    state = sunwind.portfolio.fit(fits)
    table = sunwind.portfolio.droughts(state, power, tables)
    for row in table.query("measure == 'lowest_mean' and duration_days == 30 and rank <= 3").itertuples():
        show(f"Capacity factor of the 30 days to {row.end}", row.value)
    shifted = power | {"sun": power["sun"].roll(time=round(4 * 365.25))}
    unlike = sunwind.portfolio.droughts(state, shifted, tables)
    for name, found in (("one weather", table), ("the sun of other years", unlike)):
        events = found.query("measure == 'events' and duration_days == 2 and threshold == 0.06")
        show(f"Two-day means under 0.06, with {name}", events["value"].item(), "a year")
        show("  warned of unlike weather", "than by chance" in found.attrs["warnings"])


def curtailment(data: Path) -> None:
    """The share of energy that is curtailed: by the hours, from daily means, and by cutting the daily means.

    `turned` has the hours of each day's wind turned by a random number, which takes out its afternoon peak.
    """

    def lost(power: np.ndarray, limit: float) -> float:
        return 100 * np.nansum(np.maximum(power - limit, 0)) / np.nansum(power)

    _, hourly = fleet(sunwind.load(data / STATIONS, VARIABLES, stamps="end", step="hour").compute())
    fits, daily = fleet(sunwind.load(data / STATIONS, VARIABLES, stamps="end").compute())
    rows = []
    for sites in ([*range(6)], *([site] for site in range(6))):
        hours = {name: own["power"].values[:, sites].sum(axis=1) for name, own in hourly.items()}
        hours = {name: own[: len(own) // 24 * 24].reshape(-1, 24) for name, own in hours.items()}
        turns = np.random.default_rng(0).integers(24, size=(len(hours["wind"]), 1))
        turned = hours | {"wind": np.take_along_axis(hours["wind"], (np.arange(24) + turns) % 24, axis=1)}
        for names in (["sun"], ["wind"], ["sun", "wind"]):
            state = sunwind.portfolio.fit(
                {name: fits[name].isel(site=sites) for name in names}, same_weather=True
            )
            power = {name: daily[name].isel(site=sites) for name in names}
            for share in (0.3, 0.5, 0.65):
                limit = share * float(state["capacity"].sum())
                made = sunwind.portfolio.apply(state.assign_attrs(grid_limit_mw=limit / 1000), power)
                whole = made["power"] + made["curtailment"]
                rows.append(
                    {
                        "stations": len(sites),
                        "plants": " and ".join(names),
                        "limit": share,
                        "hours": lost(np.sum([hours[name] for name in names], axis=0), limit),
                        "turned": lost(np.sum([turned[name] for name in names], axis=0), limit),
                        "days": 100 * float(made["curtailment"].sum() / whole.sum()),
                        "cut": lost(whole.values, limit),
                    }
                )
    table = pd.DataFrame(rows)
    print(table.groupby(["stations", "plants", "limit"]).mean().round(2).to_string())
    error = (table["days"] - table["hours"]).abs()
    show("Mean error of the curtailed share, from days", error.mean(), "points")
    show("  the worst", error.max(), "points")
    show("  the mean, against the turned hours", (table["days"] - table["turned"]).abs().mean(), "points")
    show("  the mean, by cutting the daily means", (table["cut"] - table["hours"]).abs().mean(), "points")
    farm = pd.read_csv(data / "haute_borne/farm_hourly_2014_2015.csv.gz", index_col=0, parse_dates=True)
    era5 = pd.read_csv(data / "haute_borne/era5_hourly_1999_2020.csv.gz", index_col=0, parse_dates=True)
    with xr.open_dataset(data / STATIONS) as stations:
        near_ground = stations["sfcWind"].transpose("time", ...).to_pandas().mean(axis=1)
    winds = {
        "KNMI at 10 m": near_ground,
        "La Haute Borne at 80 m": farm.filter(like="wind_ms").mean(axis=1),
        "ERA5 there at 100 m": era5["wind_100m_ms"],
    }
    for name, wind in winds.items():
        midday = wind.between_time("10:00", "15:00").mean()
        show(f"Midday wind over the mean, {name}", 100 * (midday / wind.mean() - 1), "%")


def speed(data: Path) -> None:
    """From the stored weather of 10 members of 100 years to droughts.csv, by the workflow on 2 cores."""
    study = {
        "name": "speed",
        "datasets": {"stations": {"variable": VARIABLES, "path": str(data / STATIONS), "stamps": "end"}},
        "synthesis": {
            "years": {
                "method": "circulation",
                "reference": "stations",
                "catalogue": str(data / "netherlands/lamb_weather_types_1871_2019.csv.gz"),
                "train": [1996, 2019],
                "period": [2001, 2100],
                "members": 10,
                "csv": False,
            }
        },
        "solar": {"sun": {"weather": "years", "capacity_mw": 10}},
        "energy": {"wind": {"wind": "years", **TURBINES}},
        "portfolio": {"whole": {"plants": ["sun", "wind"], "grid_limit_mw": 60}},
    }
    with tempfile.TemporaryDirectory() as folder:
        run_study(Path(folder), study, 2, "results/speed/synthesis/years/data.zarr")
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        run = run_study(Path(folder), study, 2, "results/speed/portfolio/whole/droughts.csv")
        show("1,000 years from weather to return levels", run.seconds, "s", at_most=60)
        show("  CPU time", sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, "s")
        show("  peak memory of a job", run.gigabytes, "GB", at_most=2)


def memory() -> None:
    """What `apply` allocates for 30 years of synthetic power that is read lazily."""
    days = xr.date_range("2001", "2030-12-31")
    for side in (50, 100):
        coords = {"time": days, **regular_grid(np.linspace(45, 55, side), np.linspace(0, 15, side)).coords}
        values = da.random.default_rng(0).uniform(0, 300, (len(days), side, side), chunks=(-1, 16, 16))
        rsds = xr.DataArray(values, coords, ("time", "lat", "lon"), "rsds", {"units": "W m-2"})
        state = sunwind.portfolio.fit({"sun": sunwind.solar.fit(rsds)}, side**2 / 2)
        tracemalloc.start()
        started = time.process_time()
        with dask.config.set(num_workers=2):
            sunwind.portfolio.apply(
                state, {"sun": rsds.rename("power").assign_attrs(units="kW").to_dataset()}
            )
        show(f"Summing {side**2:,} cells: CPU time", time.process_time() - started, "s")
        show("  peak of its arrays", tracemalloc.get_traced_memory()[1] / 1e9, "GB", at_most=2)
        tracemalloc.stop()


def main() -> None:
    on_real_data = {"droughts": droughts, "curtailment": curtailment, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["memory"])
    parser.add_argument("--data", type=Path)
    given = parser.parse_args()
    for part in given.parts:
        if part == "memory":
            memory()
        elif part in on_real_data and given.data:
            on_real_data[part](given.data.resolve())
        else:
            parser.error(f"'{part}' is no part, or needs --data.")


if __name__ == "__main__":
    main()
