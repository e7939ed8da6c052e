"""What the user asks of an export, and what the export tells them in return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import match_places, reach_of
from sunwind.core.geometry.places import Places, cartesian, position
from sunwind.core.keys import suggest

RANGES = {
    "lat": (-90, 90),
    "lon": (-180, 360),
    "utc_offset": (-12, 14),
    "elevation": (-500, 6000),
    "shear": (-1, 1),
    "hub_height": (1, 400),
    "temperature": (-90, 60),
    "wind_speed": (0, 40),
}
NEARBY = 1.0  # km


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


@dataclass
class Request:
    """The options are those of `sunwind export`."""

    stores: Mapping[Path, xr.Dataset]
    year: int | str | None = None
    member: str | None = None
    site: str | None = None
    lat: float | None = None
    lon: float | None = None
    utc_offset: float | None = None
    fill_gaps: bool = False
    elevation: float | None = None
    shear: float | None = None
    hub_height: float | None = None
    temperature: float | None = None
    wind_speed: float | None = None
    notes: list[str] = field(default_factory=list)  # all that was assumed, changed or left out

    def __post_init__(self) -> None:
        for option, (low, high) in RANGES.items():
            if (value := getattr(self, option)) is not None and not low <= value <= high:
                raise InputError(f"{flag(option)} is {value:g}. Give a number from {low} to {high}.")
        if (self.lat is None) != (self.lon is None) or (self.site is not None and self.lat is not None):
            raise InputError("Choose the place with --site, or with both --lat and --lon.")

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def chosen_cell(self, places: Places, path: Path) -> int | None:
        """The place that was asked for among those of a store, or None if none was."""
        if self.lat is not None and self.lon is not None:
            return self._nearest(self.lat, self.lon, places, path)
        if self.site is None:
            return None
        if "site" not in places.coords:
            raise InputError(f"{path} is on a grid. Choose a cell with --lat and --lon.")
        ids = places.names(np.arange(places.size))
        if self.site not in ids:
            raise InputError(f"{path} has no site '{self.site}'. {suggest(self.site, ids, 'sites')}")
        return ids.index(self.site)

    def serving_cell(self, place: Places, places: Places, path: Path) -> int:
        """The same place in a further store, or else the nearest."""
        same = int(match_places(place, among=places)[0])
        return same if same >= 0 else self._nearest(place.lat[0], place.lon[0], places, path)

    def _nearest(self, lat: float, lon: float, places: Places, path: Path) -> int:
        wanted = cartesian(np.array([lat]), np.array([lon]))
        distances = np.linalg.norm(cartesian(places.lat, places.lon) - wanted, axis=1)
        cell = int(distances.argmin())
        found = (
            f"The nearest place of {path}, {places.names(np.array([cell]))[0]}, lies {distances[cell]:,.0f} km "
            f"from {position(lat, lon)}."
        )
        if distances[cell] > reach_of(places):
            raise InputError(f"{found} It has {places.describe()}. Choose a place there, or regrid it.")
        if distances[cell] > NEARBY:
            self.note(found)
        return cell
