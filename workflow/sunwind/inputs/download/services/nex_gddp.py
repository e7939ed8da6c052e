"""NEX-GDDP-CMIP6 through THREDDS' NetCDF Subset Service: one request for each box and year."""

import re
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.keys import Region
from sunwind.core.progress import Progress
from sunwind.inputs.download import boxes
from sunwind.inputs.download.cache import cached
from sunwind.inputs.download.catalog import CATALOG_DAYS, Row, narrowed
from sunwind.inputs.download.failures import DownloadError, NotFoundError
from sunwind.inputs.download.fetching import fetch
from sunwind.inputs.download.manifest import Fetched
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.sites import Site, site_coordinates, sites_of
from sunwind.inputs.download.transport import with_params
from sunwind.inputs.download.volume import VALUE_BYTES, Volume
from sunwind.inputs.ingest.containers import open_netcdf
from sunwind.inputs.ingest.layout import EDGE
from sunwind.inputs.ingest.piece import listed
from sunwind.inputs.keys.remote import redacted
from sunwind.inputs.keys.source import NexGddp
from sunwind.store.netcdf import write_netcdf

STEP = 0.25  # degrees
LAT = np.arange(-60 + STEP / 2, 90, STEP)
LON = np.arange(STEP / 2, 360, STEP)
# A bound between a cell's centre and its edge picks that cell, however the server rounds.
INSIDE_CELL = 0.1
SHARED_BOX = 8  # cells a side: sites within such a box share their requests
HEADER_BYTES = 8000
SHORTEST_YEAR = 360
HISTORICAL_YEARS = range(1950, 2015)
SCENARIO_YEARS = range(2015, 2101)
FILE_NAME = re.compile(
    r"/(?P<variable>[^/_]+)_day_(?P<source_id>[^/_]+)_(?P<experiment_id>[^/_]+)_(?P<member_id>[^/_]+)_"
    r"(?P<grid_label>[^/_]+)_(?P<year>\d{4})(?:_(?P<version>v[\d.]+))?\.nc$"
)
CREDIT = "NEX-GDDP-CMIP6, NASA Earth Exchange and the modelling group, doi:10.7917/OFSG3345, CC0."
CORRECTED = "NEX-GDDP-CMIP6 is already bias-corrected and downscaled. It is no raw model output."


class Box(NamedTuple):
    lat: np.ndarray  # the rising centres of its cells
    lon: np.ndarray  # in 0..360


def deliver(source: NexGddp, order: Order) -> Delivery:
    spec = order.spec
    name = spec.field if isinstance(spec.field, str) else spec.variable
    delivery = Delivery(settings={"sites": None}, notes=[CORRECTED])
    groups = _grouped(sites_of(spec)) if spec.sites else []
    wanted = list(map(_around, groups)) or _in_region(spec.region, delivery)
    files = _files(source, order, name)
    years = [year for year in order.years if year in files]
    if not years:
        return Delivery(notes=[f"The run covers {min(files)} to {max(files)}."])
    if lacking := [str(year) for year in order.years if year not in files]:
        delivery.notes.append(
            f"NEX-GDDP-CMIP6 lacks {len(lacking)} year(s) of the period, from {lacking[0]} to {lacking[-1]}, "
            f"in {' and '.join(source.experiment_id)}. Check `experiment_id`."
        )
    a_year = sum(366 * VALUE_BYTES * len(box.lat) * len(box.lon) + HEADER_BYTES for box in wanted)
    order.announce(Volume(len(years) * len(wanted), len(years) * a_year))
    progress = Progress("downloading", len(years) * len(wanted))
    at_sea: dict[str, None] = {}
    for year in years:
        subsets = []
        for box in wanted:
            subsets.append(_subset(source, order, files[year], box))
            progress.advance()
        if not groups:
            delivery.files += subsets
            continue
        parts = [_at_sites(file.path, name, group) for file, group in zip(subsets, groups, strict=True)]
        series = xr.concat(parts, "site", join="exact")
        at_sea |= dict.fromkeys(series["site"].values[series.isnull().all("time").values].tolist())
        if len(at_sea) == series.sizes["site"]:
            raise InputError("NEX-GDDP-CMIP6 covers land only, and has no value at any site. Take `cmip6`.")
        path = order.new_file(subsets[0].path.name)
        write_netcdf(path, series)
        delivery.add_own(path, subsets[0].url.partition("?")[0])
    if at_sea:
        delivery.notes.append(
            f"NEX-GDDP-CMIP6 covers land only, and has no value at {len(at_sea)} site(s): {listed(list(at_sea))}."
        )
    run = {key: files[years[0]][key] for key in ("source_id", "member_id", "grid_label", "version")}
    delivery.provenance = {"credit": CREDIT, **run, "experiment_id": source.experiment_id}
    return delivery


def _in_region(region: Region | None, delivery: Delivery) -> list[Box]:
    """One box, or one on each side of Greenwich, where the grid has its seam."""
    assert region
    region = boxes.reaching(region, LAT, LON, delivery.notes)
    delivery.settings["region"] = region.model_dump(mode="json")
    west, east = boxes.west_and_east(region)
    lat = LAT[(region.lat[0] - EDGE <= LAT) & (region.lat[1] + EDGE >= LAT)]
    columns = np.flatnonzero((LON - west + EDGE) % 360 <= east - west + 2 * EDGE)
    if not len(lat):
        raise InputError("NEX-GDDP-CMIP6 ends at 60 S. Move `region`, or take `cmip6`.")
    return [Box(lat, LON[run]) for run in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)]


def _cell(site: Site) -> tuple[int, int]:
    if site.lat < LAT[0] - STEP / 2:
        raise InputError(f"NEX-GDDP-CMIP6 ends at 60 S. Remove site '{site.id}', or take `cmip6`.")
    return int(np.abs(LAT - site.lat).argmin()), int(site.lon % 360 // STEP)


def _grouped(sites: list[Site]) -> list[list[Site]]:
    groups = defaultdict(list)
    for site in sites:
        row, column = _cell(site)
        groups[row // SHARED_BOX, column // SHARED_BOX].append(site)
    return list(groups.values())


def _around(sites: list[Site]) -> Box:
    rows, columns = zip(*map(_cell, sites), strict=True)
    return Box(LAT[min(rows) : max(rows) + 1], LON[min(columns) : max(columns) + 1])


def _files(source: NexGddp, order: Order, name: str) -> dict[int, Row]:
    """The parts of each year's file name. The index is read only for what the study leaves open."""
    run = {"source_id": source.source_id, "variable": name, "version": source.version}
    labels = {"member_id": source.member_id, "grid_label": source.grid_label}
    if source.member_id and source.grid_label:
        run |= {"member_id": source.member_id, "grid_label": source.grid_label}
        return {
            year: run | {"experiment_id": experiment, "year": str(year)}
            for experiment in source.experiment_id
            for year in (HISTORICAL_YEARS if experiment == "historical" else SCENARIO_YEARS)
        }

    def index(path: Path) -> list[Row]:
        with path.open(encoding="utf-8", errors="replace") as file:
            names = filter(None, (FILE_NAME.search(line.strip()) for line in file))
            # One file of each other model is enough to list alternatives.
            kept = {m[0] if m["source_id"] == source.source_id else m["source_id"]: m for m in names}
        if not kept:
            raise DownloadError(f"{redacted(url)} is no index of NEX-GDDP-CMIP6. Check `catalog_url`.")
        return [match.groupdict("v1.0") for match in kept.values()]

    url = source.catalog_url
    rows = index(fetch(order.transport, RemoteFile(url, keep_days=CATALOG_DAYS), order.mirror, index).path)
    found = [
        row
        for experiment in source.experiment_id
        for row in narrowed(rows, run | {"experiment_id": experiment} | labels, "NEX-GDDP-CMIP6")
    ]
    for key in labels:
        if len(choices := sorted({row[key] for row in found})) > 1:
            raise InputError(f"NEX-GDDP-CMIP6 has several runs. Set `{key}` to one of: {', '.join(choices)}.")
    return {int(row["year"]): row for row in found}


def _subset(source: NexGddp, order: Order, file: Row, box: Box) -> Fetched:
    folder = "{source_id}/{experiment_id}/{member_id}/{variable}".format(**file)
    stem = "{variable}_day_{source_id}_{experiment_id}_{member_id}_{grid_label}_{year}".format(**file)
    title = f"{stem}.nc" if file["version"] == "v1.0" else f"{stem}_{file['version']}.nc"
    query = {
        "var": file["variable"],
        "north": f"{box.lat[-1] + INSIDE_CELL:.3f}",
        "south": f"{box.lat[0] - INSIDE_CELL:.3f}",
        "west": f"{box.lon[0] - INSIDE_CELL:.3f}",
        "east": f"{box.lon[-1] + INSIDE_CELL:.3f}",
        "time_start": f"{file['year']}-01-01T00:00:00Z",
        "time_end": f"{int(file['year']) + 1}-01-01T00:00:00Z",  # a 360-day year has no 31 December
        "accept": source.accept,
    }
    remote = RemoteFile(with_params(f"{source.base_url.rstrip('/')}/{folder}/{title}", query), title=title)
    try:
        return cached(order.transport, remote, partial(_check, name=file["variable"], box=box))
    except NotFoundError:
        raise InputError(
            f"{redacted(source.base_url)} has no {folder}/{title} (HTTP 404). Check these names, `version` "
            "and `base_url`. Without `member_id` and `grid_label`, the index is asked for them."
        ) from None


def _opened(path: Path, name: str) -> xr.DataArray:
    with open_netcdf(path) as file:
        values = file[name].reset_coords(drop=True).drop_encoding()
        return values.assign_coords(lon=values["lon"] % 360).sortby(["lat", "lon"]).load()


def _check(path: Path, name: str, box: Box) -> None:
    try:
        values = _opened(path, name).sel(lat=box.lat, lon=box.lon, method="nearest", tolerance=STEP / 10)
        whole = values.sizes["time"] >= SHORTEST_YEAR
    except (InputError, OSError, ValueError, KeyError):
        whole = False
    if not whole:
        raise DownloadError(
            f"the reply is no NetCDF file with a year of {name} in the box. Check `base_url` and `accept`, "
            "or try again later."
        )


def _at_sites(path: Path, name: str, sites: list[Site]) -> xr.DataArray:
    rows, columns = np.array(list(map(_cell, sites))).T
    cells = {"lat": xr.Variable("site", LAT[rows]), "lon": xr.Variable("site", LON[columns])}
    values = _opened(path, name).sel(cells, method="nearest")
    return values.assign_coords(site_coordinates(sites))
