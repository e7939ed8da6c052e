"""The chain of a photovoltaic plant in pvlib's own functions, with none of sunwind's."""

import numpy as np
import pandas as pd
from pvlib import atmosphere, iam, inverter, irradiance, pvsystem, solarposition, temperature, tracking

HOUR = pd.Timedelta("1h")


def sun_of_hours(starts, lat, lon):
    """The sun in the middle of the part of each hour that it is up, by NREL's algorithm."""
    starts = pd.DatetimeIndex(starts, tz="UTC")
    first, last = (
        solarposition.ephemeris(at, lat, lon)["elevation"].values for at in (starts, starts + HOUR)
    )
    edge = (np.minimum(first, last) < 1) & (np.maximum(first, last) > -1)
    shares = np.linspace(0, 1, 121)  # with both ends, so that a few seconds of sun are found
    moments = starts[edge].repeat(len(shares)) + HOUR * np.tile(shares, edge.sum())
    up = solarposition.ephemeris(moments, lat, lon)["elevation"].values.reshape(-1, len(shares)) > 0
    middle = np.full(len(starts), 0.5)
    middle[edge] = np.where(up.any(axis=1), up @ shares / np.maximum(up.sum(axis=1), 1), 0.5)
    return solarposition.spa_python(starts + HOUR * middle, lat, lon)


def by_pvlib(sun, weather, design, losses=0.14):
    """The AC `power` in kW, and the `irradiance` in the plane.

    `weather` maps names to one place's hours, in W m-2, degC and m s-1. `design` is that place's part of a fit.
    """
    zenith = sun["zenith"].values
    azimuth = sun["azimuth"].values
    plant = {name: float(value) for name, value in design.items()}
    total, air, wind = (np.asarray(weather[name], float) for name in ("rsds", "tas", "sfcWind"))
    day = sun.index.day_of_year.values
    parts = irradiance.erbs(total, zenith, day)
    direct, diffuse = (np.asarray(weather.get(name, parts[name]), float) for name in ("dni", "dhi"))
    surface = plant["tilt"], plant["azimuth"]
    if plant["tracking"]:
        turned = tracking.singleaxis(zenith, azimuth, *surface, max_angle=60, backtrack=True, gcr=0.35)
        surface = turned["surface_tilt"], turned["surface_azimuth"]
    plane = irradiance.get_total_irradiance(
        *surface,
        zenith,
        azimuth,
        direct,
        total,
        diffuse,
        dni_extra=irradiance.get_extra_radiation(day),
        airmass=atmosphere.get_relative_airmass(zenith),
        albedo=plant["albedo"],
        model="perez",
    )
    passed = (
        plane["poa_direct"] * iam.physical(irradiance.aoi(*surface, zenith, azimuth)) + plane["poa_diffuse"]
    )
    module = temperature.faiman(plane["poa_global"], air, wind)
    dc = pvsystem.pvwatts_dc(passed, module, plant["capacity"], plant["temperature_coefficient"]) * (
        1 - losses
    )
    power = inverter.pvwatts(dc, plant["capacity"] / plant["dc_ac_ratio"] / 0.96)
    results = {"power": power, "irradiance": plane["poa_global"]}
    return {
        name: np.where(zenith < 90, np.nan_to_num(values), 0) + 0 * total for name, values in results.items()
    }
