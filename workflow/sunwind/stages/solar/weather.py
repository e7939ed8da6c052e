"""Reads a plant's weather on the time axis of its radiation, in the units that the kernels work in."""

from collections.abc import Hashable, Mapping

import numpy as np
import xarray as xr

from sunwind.core.calendars import calendar_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.core.hours import REAL_CALENDARS, every_date, hours_of, solar_dates
from sunwind.core.kelvin import FREEZING, scale_of, to_kelvin
from sunwind.core.units import ratio
from sunwind.numerics import solar
from sunwind.numerics.sun import Ephemeris, ephemeris
from sunwind.stages.common.members import one_member, shared_members
from sunwind.stages.common.plants.steps import Steps
from sunwind.stages.common.preparing import is_hourly, utc_offset_of
from sunwind.stages.solar.kernels.chain import SOLAR_CONSTANT
from sunwind.stages.solar.spec import NO_RADIATION
from sunwind.store.days import DAY_SECONDS, HOUR_SECONDS, WholeDays
from sunwind.store.hours import seconds_of
from sunwind.store.series import SeriesReader

ASSUMED = {"tas": (20.0, "degC"), "sfcWind": (1.0, "m s-1")}  # pvlib's
PARTS = ("dni", "dhi")
MAST = 10.0  # m: the height of the wind that cools the modules
SCREEN = 2.0  # m
SHEAR = 1 / 7
LIGHT = (-75.0, 2200.0, "W m-2")  # no narrower than what ingest lets through
POSSIBLE = {"rsds": LIGHT, "dni": LIGHT, "dhi": LIGHT, "sfcWind": (-5.0, 150.0, "m s-1")}

Variables = Mapping[str, xr.DataArray]


def radiation_of(variables: Variables) -> xr.DataArray:
    if "rsds" not in variables:
        raise InputError(f"`weather`: {NO_RADIATION}")
    return variables["rsds"]


class Weather:
    """The variables of one period, at the places that a fit needs."""

    def __init__(self, variables: Variables, places: Places) -> None:
        rsds = radiation_of(variables)
        self.steps = Steps(rsds)
        self.warnings = [
            f"The weather has no {name}, so {value:g} {units} is assumed at all times. Add it to `weather`."
            for name, (value, units) in ASSUMED.items()
            if name not in variables
        ]
        parts = [name for name in PARTS if name in variables]
        if unused := [name for name in parts if not (self.steps.hourly and is_hourly(variables[name]))]:
            self.warnings.append(
                f"The weather's {' and '.join(unused)} can be used only by the hour, beside hourly rsds, so the "
                "split into beam and diffuse is modelled. Give them `step: hour`."
            )
        self.arrays = {
            name: _one_height(name, array) for name, array in variables.items() if name not in unused
        }
        self.members: list[Hashable | None] = [*shared_members(self.arrays.values())] or [None]
        self.readers = {
            name: SeriesReader(
                one_member(array), f"{name} of `weather`", places, "Regrid it to the plants' places."
            )
            for name, array in self.arrays.items()
        }
        self._factors = {name: _factor(name, array) for name, array in self.arrays.items()}
        self._starts = seconds_of(self.steps.time)
        self.sun = self._sun()
        self._whole_days: dict[str, WholeDays] = {}
        self._rows = {name: self._rows_of(name) for name in self.arrays}

    def is_daily(self, name: str) -> bool:
        """Whether a variable is known, but only by its daily means."""
        return name in self.arrays and not (self.steps.hourly and is_hourly(self.arrays[name]))

    def local_days(self, utc_offset: float) -> np.ndarray:
        """For hourly radiation, the day that holds the middle of each hour, counted from 1970."""
        return (self._starts + round(HOUR_SECONDS * (utc_offset + 0.5))) // DAY_SECONDS

    def read(self, name: str, cells: np.ndarray, member: Hashable | None = None) -> np.ndarray:
        """A variable as (cell, time): in W m-2, in degC, or in m s-1 at 10 m. One that is lacking is assumed."""
        if name not in self.arrays:
            value = ASSUMED[name][0] if name in ASSUMED else np.nan
            return np.full((len(cells), len(self._starts)), value, np.float32)
        array = self.arrays[name]
        values = self.readers[name].read(cells, companion=one_member(array, member))
        if name == "tas":
            values = to_kelvin(values, scale_of(array.attrs.get("units"), "weather"), "weather") - FREEZING
        elif self._factors[name] != 1:
            values = values * self._factors[name]
        if name in POSSIBLE:
            _refuse_impossible(name, values)
        if name in self._whole_days:
            values = self._whole_days[name].means(values)
        if (rows := self._rows[name]) is not None:
            values = values[rows]
            values[rows < 0] = np.nan
        return np.ascontiguousarray(values.T, dtype=np.float32)

    def _sun(self) -> Ephemeris:
        """The sun of each hour, or of each day's middle."""
        if self.steps.hourly:
            axis = hours_of(self.steps.time)
            sun = ephemeris(solar_dates(axis.dates), axis.number.astype(float))
        else:
            hours = (self._starts - self._starts[0]) // DAY_SECONDS * 24 + 11.5 - self.steps.utc_offset
            sun = ephemeris(solar_dates(every_date(self.steps.time)), hours)
        return sun._replace(irradiance=sun.irradiance * SOLAR_CONSTANT / solar.SOLAR_CONSTANT)

    def _rows_of(self, name: str) -> np.ndarray | None:
        """For each step of the radiation, the row of a variable that serves it, or -1. None stands for all in turn."""
        array = self.arrays[name]
        time = array["time"]
        if is_hourly(array) == self.steps.hourly and time.variable.equals(self.steps.time.variable):
            return None
        calendars = {calendar_of(time), calendar_of(self.steps.time)}
        if len(calendars) > 1 and not calendars <= set(REAL_CALENDARS):
            raise InputError(
                f"the rsds and the {name} of `weather` have the calendars {' and '.join(sorted(calendars))}, so "
                "they are not one weather. Take both from one source."
            )
        wanted = self._starts
        if not self.steps.hourly and is_hourly(array):
            self._whole_days[name] = WholeDays(time, self.steps.utc_offset)
            time = xr.DataArray(self._whole_days[name].dates, dims="time")
        elif self.steps.hourly and not is_hourly(array):
            wanted = self.local_days(utc_offset_of(array) or 0) * DAY_SECONDS
        own = seconds_of(time)
        rows = np.minimum(np.searchsorted(own, wanted), len(own) - 1)
        lacking = own[rows] != wanted
        if lacking.all():
            raise InputError(
                f"the rsds and the {name} of `weather` have no time in common. Give both the same `period`."
            )
        if lacking.any():
            effect = "the split into beam and diffuse is modelled" if name in PARTS else "there is no power"
            self.warnings.append(
                f"The weather's {name} lacks {lacking.sum():,} of the {len(rows):,} "
                f"{'hours' if self.steps.hourly else 'days'} of its rsds, and {effect} for those."
            )
        return np.where(lacking, -1, rows)


def _refuse_impossible(name: str, values: np.ndarray) -> None:
    """A marker such as -999 would else pass for a dark or a calm hour."""
    low, high, units = POSSIBLE[name]
    for extreme in (np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)):
        if extreme < low or extreme > high:
            raise InputError(
                f"the {name} of `weather` holds {extreme:.4g} {units}, which no weather gives. Check its `units`, "
                "and how it marks missing values."
            )


def _one_height(name: str, array: xr.DataArray) -> xr.DataArray:
    if "height" not in array.dims:
        return array
    return array.isel(
        height=int(np.abs(array["height"].values - (MAST if name == "sfcWind" else SCREEN)).argmin())
    )


def _factor(name: str, array: xr.DataArray) -> float:
    """What brings a wind to 10 m, and a part of the radiation to W m-2."""
    if name == "sfcWind" and "height" in array.coords:
        if not (height := float(array["height"])) > 0:
            raise InputError(f"the wind of `weather` is at {height:g} m. Set its dataset's `height` above 0.")
        return (MAST / height) ** SHEAR
    if name not in PARTS:
        return 1.0
    units = str(array.attrs.get("units", ""))
    if not (factor := ratio(units, "W m-2") or ratio(units, "W h m-2")):
        found = f"is in '{units}'" if units else "has no units"
        raise InputError(f"the {name} of `weather` {found}. Set its `units`, such as W m-2.")
    return factor
