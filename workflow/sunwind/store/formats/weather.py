"""The 8,760 hours of one place in local standard time, which all weather files are written from."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from sunwind import __version__
from sunwind.core.caching import cached
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of, sites
from sunwind.core.kelvin import FREEZING, scale_of, to_kelvin
from sunwind.core.kind import HOUR
from sunwind.core.units import ratio
from sunwind.numerics.typical_year import smoothed
from sunwind.store.formats import TYPICAL
from sunwind.store.formats.record import DISPENSABLE, PARTS, SUNLIGHT, Record
from sunwind.store.formats.request import Request, flag
from sunwind.store.formats.sunlight import Sunlight
from sunwind.store.formats.years import Criterion, Period, Years, in_rows, stamps_of
from sunwind.store.reading import only_variable, variables_of

Criteria = Mapping[str, Sequence[Criterion]]  # by variable

# Sandia's weights, without those of the dew point.
SANDIA: Criteria = {
    "rsds": [Criterion("mean", 12, ("low",))],
    "tas": [Criterion("mean", 2, ("low", "high")), Criterion("min", 1), Criterion("max", 1)],
    "sfcWind": [Criterion("mean", 2), Criterion("max", 2)],
}
STAND_INS = {"tas": "temperature", "sfcWind": "wind_speed"}  # the options that give a constant
STATION_HEIGHT = 10.0  # m: that of the wind in solar files
USUAL_SHEAR = 1 / 7
DAYS_IN_2000_YEARS = 730_485  # after which leap days and weekdays repeat
LIGHT = (-75, 1500)  # W m-2: what a sensor may show in an hour
MOST_UNLIT = 0.0015  # of the radiation; twilight gives less
WIDEST_ZONE = 3.5  # hours between a legal clock and the sun's, as in the west of China
SOURCE = f"sunwind {__version__}"


class Weather:
    """The format needs the variables that its `criteria` name, and uses the `optional` ones if they are there."""

    def __init__(self, request: Request, criteria: Criteria, optional: Sequence[str] = ()) -> None:
        self.request = request
        self.records: dict[str, Record] = {}
        self._locate(_sources(request, list(criteria), optional))
        self.utc_offset = self._clock()
        self.elevation = self._elevation()
        years = Years(list(self.records.values()), request, self.utc_offset)
        period = self._period(years, criteria)
        self.dates = period.dates
        stamps = stamps_of(period.dates, 24)
        if (early := period.dates < np.datetime64("1000-01-01")).any():
            request.note(
                "Years before 1000 are written as 2,000 years later, since readers need four digits."
            )
            self.dates = period.dates + DAYS_IN_2000_YEARS * early
        self.time = xr.DataArray(stamps_of(self.dates, 24).astype("datetime64[s]")).dt  # of each hour's start
        self.values = {}  # by variable, as (hour, height)
        for name, record in self.records.items():
            steps = in_rows(period.steps[record])
            if name not in DISPENSABLE:
                years.whole(record, steps, stamps, [self.name] * steps.values.shape[1])
            values = steps.values.astype(float)
            if name in PARTS:
                # The parts of one day do not suit the radiation that was taken from another.
                borrowed = in_rows(period.steps[self.records["rsds"]]).filled
                values = np.where(borrowed, np.nan, _in_watts(values, record))
            if name == "tas":
                role = str(record.path)
                values = to_kelvin(values, scale_of(record.data.attrs.get("units"), role), role) - FREEZING
            if name not in SUNLIGHT:
                values = smoothed(values, [24 * joint for joint in period.joints])
            self.values[name] = values if name == "tas" else np.maximum(values, 0)
        if "rsds" in self.records:
            self._check_light()
        if "sfcWind" in self.records and "predictive_sd" in self.records["sfcWind"].data.coords:
            request.note(
                "The wind rests on a regression or on kriging. The file has no room for its error, which an "
                "`energy` task allows for, so the two energies may differ."
            )

    @cached
    def sun(self) -> Sunlight:
        return Sunlight(self.dates, np.arange(24) - self.utc_offset, self.lat, self.lon)

    def direct_and_diffuse(self) -> tuple[np.ndarray, np.ndarray]:
        """DNI and DHI in W m-2: those of the stores, and where they have none, Erbs's."""
        ghi = self.values["rsds"][:, 0]
        dni, dhi = (self.values[name][:, 0] if name in self.values else np.nan * ghi for name in PARTS)
        if (unknown := np.isnan(dni) & np.isnan(dhi)).any():
            some = "" if unknown.all() else f" in {unknown.sum():,} hour(s)"
            self.request.note(f"DNI and DHI are estimated by Erbs's model{some}.")
        return self.sun.completed(ghi, dni, dhi)

    @property
    def temperature(self) -> np.ndarray:
        """In degC."""
        if "tas" not in self.values:
            return np.full(24 * len(self.dates), self.request.temperature)
        return self.values["tas"][:, 0]

    @property
    def wind_heights(self) -> np.ndarray:
        record = self.records["sfcWind"]
        if "height" not in record.data.coords or not (record.data["height"] > 0).all():
            raise InputError(f"The {record} has no height above ground. Give its dataset a `height`.")
        return np.atleast_1d(record.data["height"].values).astype(float)

    def wind_at(self, height: float) -> np.ndarray:
        """The speed at a height, by the power law from the nearest that there is."""
        if "sfcWind" not in self.values:
            return np.full(24 * len(self.dates), self.request.wind_speed)
        level = int(np.abs(self.wind_heights - height).argmin())
        own = self.wind_heights[level]
        shear = USUAL_SHEAR if self.request.shear is None else self.request.shear
        if own != height:
            self.request.note(
                f"The wind is moved from {own:g} to {height:g} m with a shear of {shear:.3g}, which --shear sets."
            )
        return self.values["sfcWind"][:, level] * (height / own) ** shear

    def pressure(self, height: float = 0) -> float:
        """The standard atmosphere's, in Pa, at a height above ground."""
        from pvlib.atmosphere import alt2pres

        self.request.note("The pressure is the standard atmosphere's.")
        return float(alt2pres(self.elevation + height))

    @property
    def label(self) -> str:
        """The place's name for a header. Its readers know no quotes, and differ in their encodings."""
        plain = unicodedata.normalize("NFKD", self.name).encode("ascii", "ignore").decode()
        return re.sub(r"[^\w.()-]+", " ", plain).strip(" -") or "site"

    @property
    def remarks(self) -> str:
        """The notes so far as one field of a header, without the user's folders."""
        text = " ".join(self.request.notes)
        for path in self.request.stores:
            text = text.replace(str(path), "/".join(path.parts[-2:]))
        return re.sub(r'[^ -~]|"', "", re.sub(r"(?<=\d),(?=\d)", "", text).replace(",", ";"))

    def _locate(self, sources: Mapping[str, Path]) -> None:
        """The place is that of the first variable, so that radiation keeps its own sun."""
        place = None
        for name, path in sources.items():
            store = only_variable(self.request.stores[path], name)
            places = places_of(store)
            if place is not None:
                cell = self.request.serving_cell(place, places, path)
            else:
                chosen = self.request.chosen_cell(places, path)
                if chosen is None and places.size > 1:
                    options = "--site, or " * ("site" in places.coords) + "--lat and --lon"
                    raise InputError(f"{path} has {places.describe()}. Choose one with {options}.")
                cell = chosen or 0
                self.name = places.names(np.array([cell]))[0]
                self.lat = float(places.lat[cell])
                self.lon = float(places.lon[cell] + 180) % 360 - 180
                place = sites([self.name], [self.lat], [self.lon])
            if name != "sfcWind" and store[name].sizes.get("height", 1) > 1:
                raise InputError(
                    f"{path} has {name} at several heights. Choose one with its dataset's `select`."
                )
            self.records[name] = Record(path, store, name, np.array([cell]))

    def _check_light(self) -> None:
        record = self.records["rsds"]
        if record.lacks_nights:
            self.request.note(f"The {record} has gaps at night, which are written as 0.")
        ghi = self.values["rsds"][:, 0]
        if (share := ghi[self.sun.level == 0].sum() / max(ghi.sum(), 1)) > MOST_UNLIT:
            self.request.note(
                f"{100 * share:.1f} % of the {record} comes while the sun is down. Check its dataset's `stamps` "
                "and time zone, and the signs of `lat` and `lon`."
            )

    def _clock(self) -> float:
        if self.request.utc_offset is not None:
            apart = abs((self.request.utc_offset - self.lon / 15 + 12) % 24 - 12)
            # A file in UTC is a usual wish.
            if self.request.utc_offset and apart > WIDEST_ZONE:
                self.request.note(
                    f"UTC{self.request.utc_offset:+g} is {apart:.0f} hours from the sun's time at this longitude. "
                    "--utc-offset counts east of UTC, so check its sign."
                )
            return self.request.utc_offset
        offsets = (self.request.stores[own.path].attrs.get("utc_offset") for own in self.records.values())
        # 0 is also what a dataset has that says nothing.
        stated = next((float(offset) for offset in offsets if offset), None)
        offset = stated or float(round(self.lon / 15))
        self.request.note(
            f"Local standard time is taken as UTC{offset:+g}, from the {'dataset' if stated else 'longitude'}. "
            "--utc-offset sets it."
        )
        return offset

    def _elevation(self) -> float:
        if self.request.elevation is not None:
            return self.request.elevation
        from pvlib.location import lookup_altitude

        elevation = float(lookup_altitude(self.lat, self.lon))
        self.request.note(
            f"The elevation of {elevation:g} m is from pvlib's coarse map. --elevation sets it."
        )
        return elevation

    def _period(self, years: Years, criteria: Criteria) -> Period:
        year = self.request.year
        if year == TYPICAL:
            return years.typical(
                {self.records[name]: criteria[name] for name in criteria if name in self.records}
            )
        if year is not None:
            return years.one(int(year))
        # Hours that are stamped in UTC may reach into the years on either side.
        time = next(iter(self.records.values())).data["time"]
        if time.size > 367 * 24:
            raise InputError(
                f"The file holds one year, and {years.spans}. Add --year YEAR, or --year {TYPICAL}."
            )
        return years.one(int(time[time.size // 2].dt.year))


def _in_watts(values: np.ndarray, record: Record) -> np.ndarray:
    """A part of the sunlight in W m-2. Ingest leaves it in the units that it came in."""
    units = str(record.data.attrs.get("units", ""))
    if not (factor := ratio(units, "W m-2") or ratio(units, "W h m-2")):
        found = f"is in '{units}'" if units else "has no units"
        raise InputError(f"The {record} {found}. Set its dataset's `units`, such as W m-2.")
    values = values * factor
    if (wrong := (values < LIGHT[0]) | (values > LIGHT[1])).any():
        raise InputError(
            f"The {record} holds {values[wrong][0]:.4g} W m-2, which no sky gives. Check its `units`, and how "
            "it marks missing values."
        )
    return values


def _sources(request: Request, needed: Sequence[str], optional: Sequence[str]) -> dict[str, Path]:
    """The store of each variable. Where several hold it, a store of that variable alone comes first."""
    held = {path: variables_of(store) for path, store in request.stores.items()}
    sources = {}
    for name in (*needed, *optional):
        paths = [path for path in held if name in held[path]]
        paths = [path for path in paths if held[path] == [name]] or paths
        option = STAND_INS.get(name) if "rsds" in needed else None
        if option and (constant := getattr(request, option)) is not None:
            request.note(f"{name} is {constant:g} in every hour, as {flag(option)} says.")
        elif len(paths) > 1:
            raise InputError(f"Both {paths[0]} and {paths[1]} hold {name}. Leave one out.")
        elif paths:
            sources[name] = paths[0]
            if others := [str(path) for path in held if name in held[path] and path != paths[0]]:
                request.note(f"{name} is that of {paths[0]}, and not of {' or '.join(others)}.")
        elif name in needed:
            found = "; ".join(f"{path} holds {', '.join(own) or 'no series'}" for path, own in held.items())
            constant = f", or give a constant with {flag(option)}" if option else ""
            raise InputError(
                f"The format needs {name}, but {found}. Name a store of it before the file's name{constant}."
            )
    for path, store in request.stores.items():
        if path not in sources.values():
            raise InputError(f"Nothing of {path} would be used. Leave it out.")
        if store.attrs.get("step") != HOUR:
            raise InputError(
                f"{path} holds daily means, and the format needs hours. Make them with an `hourly` task, such as "
                "`hourly: {hours: {daily: NAME}}`, and export its store. Measured hours need `step: hour`."
            )
    return sources
