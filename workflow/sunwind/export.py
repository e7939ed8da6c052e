"""A result as CSV, for tools that do not read Zarr."""

import csv
from pathlib import Path

import numpy as np
import xarray as xr

from sunwind.atomic import replacing
from sunwind.geometry.places import places_of
from sunwind.tiles import read_cells

FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{cell}" if cell.startswith(FORMULA_MARKS) else cell


def write_series_csv(data: xr.DataArray, path: str | Path) -> None:
    """A row for each day, and for each member or height, and a column for each place. A gap is an empty cell."""
    places = places_of(data)
    if "site" in places.coords:
        names = [as_text(str(site)) for site in places.coords["site"].values]
    else:
        names = [f"lat {lat:.6g} lon {lon:.6g}" for lat, lon in zip(places.lat, places.lon, strict=True)]
    others = [str(dim) for dim in data.dims if dim not in ("time", *places.dims)]
    time = data["time"].dt
    dates = [
        f"{y:04}-{m:02}-{d:02}"
        for y, m, d in zip(time.year.values, time.month.values, time.day.values, strict=True)
    ]
    row = ",".join(["%.6g"] * places.size)
    with replacing(path) as partial, partial.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerow([*others, "date", *names])
        for index in np.ndindex(*(data.sizes[dim] for dim in others)):
            part = data.isel(dict(zip(others, index, strict=True)))
            lead = "".join(f"{as_text(str(part[dim].item())).replace(',', ' ')}," for dim in others)
            for date, values in zip(dates, read_cells(part, places, np.arange(places.size)), strict=True):
                file.write(f"{lead}{date},{(row % tuple(values.tolist())).replace('nan', '')}\r\n")
