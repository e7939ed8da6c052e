"""Solar plants beside pvlib, SAM's PVWatts and a measured array; from daily means; and for speed and memory.

Usage: solar.py DATA_FOLDER [PART ...] [--epw FILE ...]. The parts are pvlib, days, clipping, sam, measured,
speed and memory. Each EPW file is a further climate.
"""

import argparse
import logging
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import dask
import numpy as np
import pandas as pd
import pvlib
import xarray as xr

import sunwind
from sunwind import solar
from sunwind.core.geometry.places import sites
from sunwind.store.days import daily_means
from timing import ROOT, cpu_seconds, run_study, show

sys.path.append(str(ROOT / "tests"))
from solar_oracle import by_pvlib, sun_of_hours

MAIN = ["rsds", "tas", "sfcWind"]
UNITS = {"rsds": "W m-2", "dni": "W m-2", "dhi": "W m-2", "tas": "degC", "sfcWind": "m s-1"}
NAMES = {"ghi": "rsds", "dni": "dni", "dhi": "dhi", "temp_air": "tas", "wind_speed": "sfcWind"}
MOST_FROM_DAYS = {"fixed": 1, "single_axis": 1.5}  # % of annual energy
PACKAGED = Path(pvlib.__file__).with_name("data")

Climates = dict[str, xr.Dataset]


def one_site(table: pd.DataFrame, lat: float, lon: float, utc_offset: float) -> xr.Dataset:
    """Hours from a table with pvlib's names, indexed by their starts in UTC."""
    kind = {"step": "hour", "utc_offset": utc_offset}
    arrays = {
        name: (("time", "site"), table[[column]].to_numpy("f4"), {"units": UNITS[name], **kind})
        for column, name in NAMES.items()
        if column in table
    }
    return xr.Dataset(arrays, {"time": table.index.values, **sites(["site"], [lat], [lon]).coords}, kind)


def one_year(table: pd.DataFrame, lat: float, lon: float, zone: float, year: int = 2001) -> xr.Dataset:
    """A year of hours from local midnight on."""
    starts = pd.date_range(str(year), periods=8760, freq="h") - pd.Timedelta(hours=zone)
    return one_site(table.set_axis(starts), lat, lon, zone)


def knmi(data: Path) -> xr.Dataset:
    file = data / "netherlands/hourly/knmi_hourly_24_stations_2011_2024.nc"
    hours = sunwind.load(file, MAIN, stamps="end", step="hour", height=10).compute()
    return hours.assign(tas=hours["tas"].copy(data=hours["tas"].values - 273.15).assign_attrs(units="degC"))


def single_years(data: Path, epw: list[Path]) -> Iterator[tuple[str, xr.Dataset]]:
    for name, file in {"Sand Point": "703165TY.csv", "Greensboro": "723170TYA.CSV"}.items():
        table, place = pvlib.iotools.read_tmy3(PACKAGED / file)
        yield name, one_year(table, place["latitude"], place["longitude"], place["TZ"])
    table, place = pvlib.iotools.read_tmy2(PACKAGED / "12839.tm2")
    table = table.rename(columns=str.lower).assign(
        temp_air=table["DryBulb"] / 10, wind_speed=table["Wspd"] / 10
    )
    yield "Miami", one_year(table, place["latitude"], place["longitude"], place["TZ"])
    for file, year in (("test_read_psm3.csv.gz", 2017), ("test_read_psm4.csv.gz", 2023)):
        table = pd.read_csv(data / "files" / file, skiprows=2).rename(columns=str.lower)
        moments = table.rename(columns={"temperature": "temp_air", "wind speed": "wind_speed"})[list(NAMES)]
        # The values are those of each half hour's moment, so an hour's mean is their trapezoid.
        hours = ((moments.shift(1) + 2 * moments + moments.shift(-1).ffill()) / 4).iloc[1::2]
        yield f"Colorado {year}", one_year(hours, 40.53, -108.54, -7, year)
    for file in epw:
        table, place = pvlib.iotools.read_epw(file)
        yield place["city"].title()[:18], one_year(table, place["latitude"], place["longitude"], place["TZ"])


def power_of(weather: xr.Dataset, **keys: Any) -> xr.DataArray:
    return solar.apply(solar.fit(weather, **keys), weather)["power"].compute()


def worst(errors: Any) -> float:
    flat = np.ravel(errors)
    return float(flat[np.nanargmax(np.abs(flat))])


def against_pvlib(climates: Climates) -> None:
    """The worst error of a year's energy, with Erbs and with any measured parts."""
    designs = {
        "fixed": {},
        "single_axis": {"tracking": "single_axis"},
        "east wall": {"tilt": 90, "azimuth": 90},
    }
    errors: dict[str, list[float]] = {name: [] for name in designs}
    for hours in climates.values():
        for n in range(hours.sizes["site"]):
            site = hours.isel(site=[n], time=slice(-8760, None))
            sun = sun_of_hours(site["time"].values, site["lat"].item(), site["lon"].item())
            for weather in (site, site[MAIN]):
                for name, keys in designs.items():
                    plant = solar.fit(weather, **keys)
                    theirs = by_pvlib(sun, weather.isel(site=0), plant.isel(site=0))["power"]
                    ours = solar.apply(plant, weather)["power"].values[:, 0]
                    errors[name].append(100 * (np.nansum(ours) / np.nansum(theirs + 0 * ours) - 1))
    for name, found in errors.items():
        show(f"against pvlib, {name}: worst year", worst(found), "%", at_least=-0.1, at_most=0.1)


def from_days(climates: Climates) -> None:
    """The error of energy, and that of the worst calendar month, against the same chain on hours."""
    for name, hours in climates.items():
        days = daily_means(hours[MAIN]).compute()
        for tracking, most in MOST_FROM_DAYS.items():
            right = daily_means(power_of(hours[MAIN], tracking=tracking).to_dataset())["power"].compute()
            made = power_of(days, tracking=tracking)
            made, right = (side.groupby("time.month").sum() for side in (made + 0 * right, right + 0 * made))
            pairs = {name: (made.sum("site"), right.sum("site"))}
            if hours.sizes["site"] > 1:
                pairs[f"{name}'s worst site"] = made, right
            for what, (ours, theirs) in pairs.items():
                year = worst(100 * (ours.sum("month") / theirs.sum("month") - 1))
                show(f"from days, {what}, {tracking}: year", year, "%", at_least=-most, at_most=most)
                show("  worst month", worst(100 * (ours / theirs - 1)), "%", at_least=-6, at_most=6)


def clipping(hours: xr.Dataset) -> None:
    days = daily_means(hours).compute()
    for ratio in (1.3, 1.6):
        plants = solar.fit(hours, dc_ac_ratio=ratio)
        for name, weather in {"hours": hours, "days": days}.items():
            share = solar.assess(plants, weather)["clipping_percent"].iloc[0]
            show(f"clipping at KNMI, DC/AC {ratio}, from {name}", share, "%")


def by_sam(hours: xr.Dataset, design: xr.Dataset) -> np.ndarray:
    """PVWatts 8's AC power in kW, for the same plant."""
    from PySAM import Pvwattsv8

    zone = hours.attrs["utc_offset"]
    local = hours.indexes["time"] + pd.Timedelta(hours=zone + 0.5)
    columns = {"gh": "rsds", "dn": "dni", "df": "dhi", "tdry": "tas", "wspd": "sfcWind"}
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.solar_resource_data = {
        "lat": hours["lat"].item(),
        "lon": hours["lon"].item(),
        "tz": zone,
        "elev": 0,
        **{part: getattr(local, part).tolist() for part in ("year", "month", "day", "hour", "minute")},
        **{column: hours[name].values.ravel().tolist() for column, name in columns.items()},
    }
    model.SolarResource.assign({"use_wf_albedo": 0, "albedo": [design["albedo"].item()] * 12})
    tracks = bool(design["tracking"].item())
    model.SystemDesign.assign(
        {
            "system_capacity": design["capacity"].item(),
            "array_type": 3 if tracks else 0,
            "gcr": 0.35 if tracks else 0.01,  # sunwind's fixed rows do not shade each other
            "rotlim": 60,
            "losses": 14,
            **{key: design[key].item() for key in ("tilt", "azimuth", "dc_ac_ratio")},
        }
    )
    model.execute()
    return np.array(model.Outputs.ac) / 1000


def against_sam(climates: Climates) -> None:
    for tracking in MOST_FROM_DAYS:
        correlations = []
        for name, hours in climates.items():
            if "dni" in hours:
                ours = power_of(hours, tracking=tracking).values.ravel()
                theirs = by_sam(hours, solar.fit(hours, tracking=tracking))
                correlations.append(np.corrcoef(ours, theirs)[0, 1])
                show(f"against PVWatts, {name}, {tracking}", 100 * (ours.sum() / theirs.sum() - 1), "%")
        show("  lowest correlation of hours", min(correlations))


def against_measured(data: Path) -> None:
    """The array's size is unknown, so the model is scaled to its energy, and only the shape is judged."""
    table = pd.read_csv(data / "golden/pvdaq_50_hourly_2011_2013.csv.gz", index_col=0, parse_dates=True)
    table = table.shift(-1, "h").asfreq("h").rename(columns={"ghi_Wm2": "ghi", "temp_air_C": "temp_air"})
    hours = one_site(table, 39.742, -105.173, -7)
    keys = {"tilt": 45, "azimuth": 158, "dc_ac_ratio": 1}
    hourly = power_of(hours, **keys)
    measured = hourly.copy(data=table[["ac_power_W"]].values)
    measured_days, made_days = (daily_means(side.to_dataset())["power"] for side in (measured, hourly))
    pairs = {
        "hours": (hourly, measured),
        "days from hours": (made_days, measured_days),
        "days from daily means": (power_of(daily_means(hours).compute(), **keys), measured_days),
    }
    for name, sides in pairs.items():
        both = pd.concat([side[:, 0].to_series() for side in sides], axis=1, keys=["made", "real"]).dropna()
        both /= both.mean()
        months = both.groupby(both.index.month).sum()
        errors = 100 * (months["made"] / months["real"] - 1)
        show(f"Golden, {name}: correlation", both["made"].corr(both["real"]))
        show("  RMS error of the calendar months", np.sqrt((errors**2).mean()), "%")
        show(f"  worst month ({errors.abs().idxmax()})", worst(errors), "%")


def speed(hours: xr.Dataset) -> None:
    """sunwind is timed through its public function. pvlib gets its quick sun, of the hour's middle."""
    many = hours.isel(site=np.arange(240) % 24).assign_coords(site=np.arange(240).astype(str))
    days = daily_means(many).compute()
    middles = hours.indexes["time"].tz_localize("UTC") + pd.Timedelta("30min")
    for tracking in MOST_FROM_DAYS:

        def rate(weather: xr.Dataset, tracking: str = tracking) -> float:
            plant = solar.fit(weather, tracking=tracking)
            return weather["rsds"].size / 1e6 / cpu_seconds(lambda: solar.apply(plant, weather).compute())

        site = hours.isel(site=0)
        design = solar.fit(hours, tracking=tracking).isel(site=0)

        def peer(site: xr.Dataset = site, design: xr.Dataset = design) -> None:
            by_pvlib(
                pvlib.solarposition.ephemeris(middles, site["lat"].item(), site["lon"].item()), site, design
            )

        theirs = len(middles) / 1e6 / cpu_seconds(peer, 5)
        show(f"pvlib, {tracking}", theirs, "M site-hours/s")
        for weather in (hours, many):
            ours = rate(weather)
            show(f"  sunwind, {weather.sizes['site']} sites", ours, "M site-hours/s")
            show("  against pvlib", ours / theirs, "times", at_least=10)
        show("  from days, 240 sites", rate(days), "M site-days/s", at_least=1)


def memory(hours: xr.Dataset, count: int = 1000) -> None:
    """A study of 30 years, in which the stations' days are repeated and made into hours. It needs 8 GB of disk."""
    days = daily_means(hours).compute()
    dates = xr.date_range("1991", "2020-12-31")
    days = days.isel(time=(np.arange(len(dates)) % 4383), site=np.arange(count) % 24)
    places = sites(
        np.arange(count).astype(str), days["lat"].values, days["lon"].values + np.arange(count) / 1e4
    )
    with tempfile.TemporaryDirectory() as name:
        days.assign_coords(time=dates, **places.coords).drop_encoding().to_netcdf(Path(name, "days.nc"))
        study = {
            "name": "benchmark",
            "datasets": {"days": {"variable": MAIN, "path": "days.nc"}},
            "hourly": {"hours": {"daily": "days"}},
            "solar": {"plants": {"weather": "hours"}},
        }
        targets = {"hourly": ["results/benchmark/hourly/hours/data.zarr"], "solar and the report": []}
        for what, target in targets.items():
            run = run_study(Path(name), study, 1, *target)
            show(f"{count:,} sites by 30 years, {what}: peak of a job", run.gigabytes, "GB", at_most=2)
            show("  time on one core", run.seconds, "s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "parts", nargs="*", default=["pvlib", "days", "clipping", "sam", "measured", "speed", "memory"]
    )
    parser.add_argument("--epw", nargs="*", type=Path, default=[])
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    with dask.config.set(scheduler="synchronous"):
        climates = {"KNMI": knmi(given.data), **dict(single_years(given.data, given.epw))}
        parts: dict[str, Callable[[], None]] = {
            "pvlib": lambda: against_pvlib(climates),
            "days": lambda: from_days(climates),
            "clipping": lambda: clipping(climates["KNMI"]),
            "sam": lambda: against_sam(climates),
            "measured": lambda: against_measured(given.data),
            "speed": lambda: speed(climates["KNMI"]),
            "memory": lambda: memory(climates["KNMI"]),
        }
        for part in given.parts:
            parts[part]()
