"""Small synthetic files under every name that the docs use."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import xarray as xr

from ingest import site_formats
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.numerics.solar import insolation_climatology
from sunwind.synthetic.circulation import pressure
from sunwind.synthetic.hours import hourly_weather
from sunwind.synthetic.joint import types_and_weather
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.temperature import air_temperature
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

PAST, LATER = daily_axis(2001, 2004), daily_axis(2041, 2044)
COARSE = regular_grid([49.5, 52], [3.5, 6])
FINE = regular_grid(48.875 + 1.25 * np.arange(4), 2.875 + 1.25 * np.arange(4))
WIDE = regular_grid(47 + 2.5 * np.arange(5), 1 + 2.5 * np.arange(5))
STATIONS = sites(["260", "348", *"abcdef"], 49.6 + np.arange(8) / 3, [5.2, 4.1, 6, 3.6, 4.8, 5.7, 3.9, 5])


def table(path, rows, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(rows).to_csv(path, **{"index": False} | options)


def first_study(folder):
    """The stations are a third dimmer than the model."""
    table(
        folder / "stations.csv",
        {"id": STATIONS.coords["site"].values, "lat": STATIONS.lat, "lon": STATIONS.lon},
    )
    table(
        folder / "ghi.csv",
        shortwave(Weather(1), PAST, STATIONS, clearer=-0.4).to_pandas() * 0.0864,
        index=True,
    )
    for name, time in {"historical": PAST, "ssp585": LATER}.items():
        shortwave(Weather(2), time, FINE, clearer=0.4).to_netcdf(folder / f"rsds_{name}_1.nc")


def all_pages(folder):
    """Returns the datasets that the pages' tasks read without defining them."""
    first_study(folder)
    _sunshine_files(folder)
    _wind_files(folder)
    _formats_of_the_field(folder)
    given = {
        "observed": shortwave(Weather(1), PAST, COARSE),
        "model": shortwave(Weather(1), PAST, FINE, clearer=0.4),
        "future": shortwave(Weather(3), LATER, FINE, clearer=0.4),
        "observed_wind": wind_speed(Weather(4), PAST, COARSE),
        "model_wind": wind_speed(Weather(5), PAST, COARSE, mean=6),
        "future_wind": wind_speed(Weather(6), LATER, COARSE, mean=6),
        "observed_temperature": air_temperature(Weather(11), PAST, COARSE),
        "model_temperature": air_temperature(Weather(12), PAST, COARSE),
        "future_temperature": air_temperature(Weather(13), LATER, COARSE),
    }
    for name, data in given.items():
        data.to_netcdf(folder / f"{name}.nc")
        if name.startswith("observed"):
            (folder / "weather").mkdir(exist_ok=True)
            data.to_netcdf(folder / f"weather/{name}.nc")
    observed = [given[name] for name in ("observed", "observed_wind", "observed_temperature")]
    xr.merge(observed).drop_attrs(deep=False).to_netcdf(folder / "weather.nc")
    for seed, (name, time) in enumerate({"psl": PAST, "psl_historical": PAST, "psl_ssp585": LATER}.items()):
        pressure(seed, time, WIDE).to_netcdf(folder / f"{name}.nc")
    heights = (pressure(1, PAST, WIDE) / 18).rename("zg").drop_attrs(deep=False).assign_attrs(units="m")
    heights = heights.expand_dims(plev=[50000.0, 85000.0])
    heights["plev"].attrs = {"units": "Pa", "standard_name": "air_pressure"}
    heights.to_zarr(folder / "model.zarr", zarr_format=2)
    types_and_weather(1, PAST, STATIONS)[1].to_netcdf(folder / "station_weather.nc")
    table(
        folder / "types.csv",
        {"date": PAST.values, "type": np.random.default_rng(0).choice(list("ACW"), len(PAST))},
    )
    table(folder / "farms.csv", {"id": ["east", "west"], "lat": [51, 51], "lon": [5.5, 4]})
    sun, warmth = hourly_weather(14, PAST[:730], COARSE)
    daily = wind_speed(Weather(15), PAST[:730], COARSE).reindex(time=sun["time"], method="ffill")
    gusty = daily.copy(data=daily.values * np.random.default_rng(2).gamma(30, 1 / 30, daily.shape))
    measured = xr.merge([sun, warmth, gusty]).drop_attrs(deep=False)
    measured.assign_coords(time=sun.indexes["time"] + pd.Timedelta(hours=1)).to_netcdf(folder / "hours.nc")
    hours = {"variable": ["rsds", "tas"], "path": "hours.nc", "step": "hour", "stamps": "end"}
    days = {name: {"variable": data.name, "path": f"{name}.nc"} for name, data in given.items()}
    return days | {"measured_hours": hours}


def _sunshine_files(folder):
    daily = shortwave(Weather(7), PAST, COARSE)
    for name in ("cmip6", "era5", "served"):
        (folder / name).mkdir()
    for model in ("MIROC6", "CanESM5"):
        for run, time in {"historical": PAST, "ssp245": LATER, "ssp585": LATER}.items():
            shortwave(Weather(8), time, COARSE).to_netcdf(folder / f"cmip6/rsds_{model}_{run}.nc")
    (daily * 0.0864).rename("radiation").drop_attrs(deep=False).to_netcdf(folder / "export.nc")
    for name, year in {"1990s": 1999, "2000s": 2000, **{year: year for year in range(2001, 2021)}}.items():
        shortwave(Weather(9), daily_axis(year, year), COARSE).to_netcdf(folder / f"served/rsds_{name}.nc")
    hours = pd.date_range("2001-06-01", periods=24 * 20, freq="h")
    light = np.maximum(np.sin((hours.hour.values - 6) * np.pi / 12), 0) * np.linspace(400, 700, len(hours))
    hourly = xr.DataArray(light, {"time": hours}) * xr.ones_like(daily[0].drop_vars("time"))
    hourly.rename("rsds").assign_attrs(units="W m-2").to_netcdf(folder / "era5/june.nc")
    ended = hourly.assign_coords(time=hours + pd.Timedelta(hours=1))
    ended.rename("rsds").assign_attrs(units="W m-2").to_netcdf(folder / "station.nc")
    _grib(folder / "era5/june.grib", hours, light)
    parts = {part: getattr(hours, part.lower()) for part in ("Year", "Month", "Day", "Hour", "Minute")}
    table(folder / "nsrdb/a.csv", parts | {"GHI": light.round()})
    head = "Source,Location ID,Latitude,Longitude,Time Zone,GHI Units\nNSRDB,1,40.5,-108.5,-7,w/m2\n"
    (folder / "nsrdb/a.csv").write_text(head + (folder / "nsrdb/a.csv").read_text())
    joules = (daily[:, 1, 1].to_pandas() * 8.64).round().astype(int)
    knmi = "".join(f"  260,{day:%Y%m%d},{value:5}\n" for day, value in joules.items())
    _zipped(folder / "etmgeg_260.zip", f"Q = Global radiation (in J/cm2)\n\n# STN,YYYYMMDD,    Q\n\n{knmi}")
    months = [f"month_{month}" for month in range(1, 13)]
    places = pd.DataFrame({"id": ["a", "b", "c"], "lat": 52.0, "lon": [4, 5, 6.5]})
    top = insolation_climatology(np.array([52.0]))[15::30, 0]
    table(folder / "sites.csv", places.assign(**dict.fromkeys(months, 0.42)))
    table(folder / "atlas.csv", places.assign(**dict(zip(months, 0.42 * 0.024 * top, strict=True))))


def _wind_files(folder):
    daily, random = wind_speed(Weather(10), PAST, COARSE).drop_vars("height"), np.random.default_rng(1)
    daily.to_zarr(folder / "served/wind.zarr", zarr_format=2)
    for part in ("u100", "v100"):
        (daily * 0.9).rename(part).drop_attrs(deep=False).assign_attrs(units="m s-1").to_netcdf(
            folder / f"{part}.nc"
        )
    speeds = daily[:, 0, 0].to_pandas().round(1)
    lines = "".join(f"348;{day:%Y%m%d};{speed:.1f};eor\n" for day, speed in speeds.items())
    _zipped(folder / "dwd/348.zip", f"STATIONS_ID;MESS_DATUM;FM;eor\n{lines}")
    table(folder / "served/tall.csv", {"date": speeds.index, "speed": speeds.values})
    for name in ("masts.csv", "mast_site.csv"):
        table(folder / name, {"id": ["tall"], "lat": [51.0], "lon": [5.0]})
    hours = pd.date_range("2001-01-01", periods=24 * 60, freq="h")
    low = np.repeat(speeds.values[:60], 24) * random.gamma(10, 0.1, len(hours))
    high = low * random.normal(1.15, 0.03, (2, len(hours)))
    table(folder / "mast.csv", {"time": hours, "ws40": low, "ws80": high[0]})
    columns = {"time": hours, "Spd40mN": low, "Spd80mN": high[0], "Spd80mS": high[1]}
    pd.DataFrame(columns).to_excel(folder / "mast.xlsx", index=False)


def _formats_of_the_field(folder):
    local = site_formats.weather(zone=site_formats.ZONE)
    (folder / "amsterdam.epw").write_text("\n".join(site_formats.epw(local)))
    (folder / "bsrn").mkdir()
    text = "\n".join(site_formats.bsrn(site_formats.weather(minutes=15)))
    (folder / "bsrn/pay0621.dat.gz").write_bytes(gzip.compress(text.encode()))
    text = "\n".join(site_formats.srw(site_formats.weather("2021-01-01")))
    (folder / "site.srw").write_text(text.replace("80,80,80,120", "80,80,80,100"))


def _grib(path, hours, light):
    """Each hour's total of ERA5's `ssrd`, on four cells."""
    import eccodes

    with path.open("wb") as file:
        for start, flux in zip(hours, light, strict=True):
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
            keys = {
                "Ni": 2, "Nj": 2, "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1,
                "latitudeOfFirstGridPointInDegrees": 52, "latitudeOfLastGridPointInDegrees": 51,
                "longitudeOfFirstGridPointInDegrees": 4, "longitudeOfLastGridPointInDegrees": 5,
                "dataDate": int(f"{start:%Y%m%d}"), "dataTime": 100 * start.hour,
                "stepType": "accum", "paramId": 169, "stepRange": "0-1",
            }  # fmt: skip
            for key, value in keys.items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, np.full(4, 3600 * flux))
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)


def _zipped(path, text):
    path.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"{path.stem}.txt", text)
