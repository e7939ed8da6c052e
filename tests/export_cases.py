"""Synthetic stores to export, and the tools that read the files."""

from functools import cache

import numpy as np
import pandas as pd
import xarray as xr

from hourly_cases import measured, places_at
from sunwind.cli.main import main
from sunwind.store.writing import write_store

WEATHER = ["rsds", "sfcWind", "tas"]
TURBINE = "IEA_Reference_3.4MW_130"


@cache
def weather(lat=52.0, lon=5.0, years=(2003, 2005), seed=0):
    hours = measured(places_at((lat, lon)), years, seed)
    return hours.assign_coords(height=10.0).assign_attrs(variable="rsds", variables=WEATHER)


def in_calendar(hours, calendar):
    """The same values from the same first hour, for as many whole years of another calendar as they fill."""
    first = int(hours["time"][0].dt.year)
    time = xr.date_range(str(first), periods=hours.sizes["time"], freq="h", calendar=calendar)
    kept = time.year < (time[-1] + pd.Timedelta(hours=1).to_pytimedelta()).year
    return hours.assign_coords(time=time).isel(time=kept)


def as_members(*runs):
    return xr.concat(runs, "member").assign_coords(member=[f"r{n + 1}" for n in range(len(runs))])


def stored(data, path="hours.zarr"):
    write_store(data, path)
    return path


def export(words):
    """Run the command, and return the name of its file."""
    main(["export", *words.split(), "--force"])
    return next(word for word in words.split() if word.endswith((".csv", ".epw", ".srw")))


def local_year(series, year, utc_offset=0):
    """The 8,760 hours of a real year on a clock of whole hours, by pandas."""
    local = series.squeeze().to_pandas().shift(utc_offset, "h").loc[str(year)]
    return local[~((local.index.month == 2) & (local.index.day == 29))].to_numpy()


def pvwatts(file, tilt, azimuth):
    """SAM's hourly kW of 1 MW on an open rack, with sunwind's default losses and inverters."""
    from PySAM import Pvwattsv8

    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.assign({"solar_resource_file": str(file), "use_wf_albedo": 0, "albedo": [0.2] * 12})
    design = {"system_capacity": 1000, "dc_ac_ratio": 1.2, "losses": 14, "array_type": 0, "gcr": 0.01}
    model.SystemDesign.assign(design | {"tilt": tilt, "azimuth": azimuth})
    model.execute()
    return np.array(model.Outputs.gen)


def windpower(file, plant):
    """SAM's hourly kW of the one turbine of a fit, without losses."""
    from PySAM import Windpower

    model = Windpower.default("WindPowerNone")
    model.Resource.assign({"wind_resource_model_choice": 0, "wind_resource_filename": str(file)})
    speed, power = (plant[name][0].values.tolist() for name in ("curve_speed", "curve_power"))
    model.Turbine.wind_turbine_powercurve_windspeeds = [0, speed[0] - 1e-3, *speed, speed[-1] + 1e-3, 60]
    model.Turbine.wind_turbine_powercurve_powerout = [0, 0, *power, 0, 0]
    model.Turbine.wind_turbine_hub_ht = float(plant["hub_height"][0])
    model.Farm.assign({"wind_farm_xCoordinates": [0], "wind_farm_yCoordinates": [0]})
    model.Farm.assign({"system_capacity": max(power), "wind_farm_wake_model": 3})
    model.Losses.assign({name: 0 for name in model.Losses.export() if name.endswith("_loss")})
    model.execute()
    return np.array(model.Outputs.gen)
