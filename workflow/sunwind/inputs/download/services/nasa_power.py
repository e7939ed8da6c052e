"""NASA POWER's daily and hourly API. Its JSON replies are checked, cached, and joined into one NetCDF file a year."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from sunwind.core.keys import Region
from sunwind.core.kind import DAY, HOUR
from sunwind.core.progress import Progress
from sunwind.inputs.download import boxes
from sunwind.inputs.download.cache import cached, is_cached
from sunwind.inputs.download.failures import DownloadError
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.retries import Pace
from sunwind.inputs.download.services.template import settled_after
from sunwind.inputs.download.sites import Site, site_coordinates, sites_of
from sunwind.inputs.download.transport import Transport, with_params
from sunwind.inputs.download.volume import Volume
from sunwind.inputs.ingest import power_json
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.keys.source import NasaPower
from sunwind.store.netcdf import write_netcdf

PARAMETERS = {"rsds": "ALLSKY_SFC_SW_DWN", "rlds": "ALLSKY_SFC_LW_DWN", "tas": "T2M"}
LEAST_SIDE, MOST_SIDE = 2, 10  # degrees
HALF_MERRA_CELL = 0.32  # degrees
MERRA_CELL_AREA = 0.5 * 0.625  # square degrees
VALUE_BYTES = 18  # of JSON
PROVISIONAL_DAYS, PROVISIONAL_MONTHS = 7, 6
CREDIT = "NASA Langley Research Center, POWER project, CC BY 4.0."


class Reply(NamedTuple):
    cells: dict[
        tuple[float, float], np.ndarray
    ]  # (lat, lon): a value for each day or hour of the years asked for
    units: str
    version: str
    sources: list[str]


class Client:
    def __init__(self, source: NasaPower, spec: OneVariable, transport: Transport) -> None:
        self.transport = transport
        self.step = spec.step
        temporal = "hourly" if spec.step == HOUR else "daily"
        self.url = (
            f"{source.base_url.rstrip('/')}/temporal/{temporal}/{'point' if spec.sites else 'regional'}"
        )
        self.parameter = _parameter(spec)
        self.said: dict[str, set[str]] = {"versions": set(), "sources": set(), "accessed": set()}

    def _remote(self, where: dict[str, float], first: int, last: int) -> RemoteFile:
        query = {"parameters": self.parameter, "community": "RE", "format": "JSON", "time-standard": "UTC"}
        url = with_params(self.url, {**query, **where, "start": f"{first}0101", "end": f"{last}1231"})
        settled = settled_after(last, PROVISIONAL_MONTHS)
        return RemoteFile(url, title="reply.json", keep_days=PROVISIONAL_DAYS, settled=settled)

    def ask_site(self, site: Site, years: range) -> dict[int, Reply]:
        """One request, which leaves out the years at either end that the cache holds singly.

        Hours come a year at a time, which keeps the replies small.
        """
        where = _point(site)
        if self.step == HOUR:
            return {year: self.ask(where, year, year) for year in years}
        by_year = {}
        lacking = [year for year in years if not is_cached(self._remote(where, year, year))]
        if is_cached(self._remote(where, years[0], years[-1])):
            lacking = list(years)
        if lacking:
            reply = self.ask(where, lacking[0], lacking[-1])
            year_of_day = _times(lacking[0], lacking[-1]).year
            for year in range(lacking[0], lacking[-1] + 1):
                cells = {place: values[year_of_day == year] for place, values in reply.cells.items()}
                by_year[year] = reply._replace(cells=cells)
        return {year: by_year.get(year) or self.ask(where, year, year) for year in years}

    def ask(self, where: dict[str, float], first: int, last: int) -> Reply:
        read = partial(read_reply, parameter=self.parameter, year=first, last=last, step=self.step)
        path = cached(self.transport, self._remote(where, first, last), read).path
        reply = read(path)
        self.said["versions"].add(reply.version)
        self.said["sources"].update(reply.sources)
        self.said["accessed"].add(f"{datetime.fromtimestamp(path.stat().st_mtime, UTC):%Y-%m-%d}")
        return reply


def deliver(source: NasaPower, order: Order) -> Delivery:
    years = range(order.years[0], min(order.years[-1], datetime.now(UTC).year) + 1)
    if not years:
        return Delivery(notes=["NASA POWER ends with the present."])
    with Transport(pace=Pace({60 / source.requests_per_minute: 1})) as transport:
        return _deliver(source, order, Client(source, order.spec, transport), years)


def _deliver(source: NasaPower, order: Order, client: Client, years: range) -> Delivery:
    delivery = Delivery()
    sites = sites_of(order.spec) if order.spec.sites else []
    region = None if sites or not order.spec.region else boxes.widened(order.spec.region, source.margin)
    tiles = list(_tiles(region, client.parameter)) if region else []
    count = len(sites) + len(years) * len(tiles)
    cells = len(sites) + sum(_cells(tile, client.parameter) for tile in tiles)
    requests, a_day = (count * len(years), 24) if client.step == HOUR else (count, 1)
    order.announce(Volume(requests, cells * len(years) * 366 * a_day * VALUE_BYTES))
    progress = Progress("downloading", count)
    by_site = []
    for site in sites:
        by_site.append(client.ask_site(site, years))
        progress.advance()
    for year in years:
        replies = [by_year[year] for by_year in by_site]
        for tile in tiles:
            replies.append(client.ask(tile, year, year))
            progress.advance()
        if len({reply.units for reply in replies}) > 1:
            raise DownloadError(f"NASA POWER sent {year} in several units. Prune the cache, and try again.")
        data = _on_grid(replies) if region else _at_sites(replies, sites)
        if data.isnull().all():
            delivery.notes.append(f"NASA POWER has only fill values of {client.parameter} in {year}.")
        data = data.assign_coords(time=_times(year, step=client.step)).assign_attrs(units=replies[0].units)
        path = order.new_file(f"power_{client.parameter}_{year}.nc")
        write_netcdf(path, data.rename(client.parameter))
        delivery.add_own(path, client.url)
        if region and year == years[0]:
            kept = boxes.reaching(region, data["lat"].values, data["lon"].values, delivery.notes)
            delivery.settings["region"] = kept.model_dump(mode="json")
    delivery.settings |= {"field": client.parameter, "sites": None}
    if client.step == HOUR:
        delivery.settings["stamps"] = "start"
    said = {key: sorted(values) for key, values in client.said.items()}
    delivery.provenance = {"credit": CREDIT, "parameter": client.parameter, **said}
    return delivery


def read_reply(path: Path, parameter: str, year: int, last: int | None = None, step: str = DAY) -> Reply:
    dates = _times(year, last, step).strftime("%Y%m%d%H" if step == HOUR else "%Y%m%d").tolist()
    years = year if last in (None, year) else f"{year} to {last}"
    try:
        reply = json.loads(path.read_bytes())
        header, sent = reply["header"], list(power_json.cells(reply, parameter))
        if not sent or not all(cell.dates for cell in sent):
            why = power_json.messages(reply) or "It gave no reason."
            raise DownloadError(
                f"NASA POWER sent no {parameter} for {years}. {why} Check `period` and `field`."
            )
        if (standard := power_json.time_standard(reply)) != "UTC":
            raise DownloadError(f"NASA POWER sent {standard} {step}s, not UTC. Check `base_url`.")
        cells = {}
        for cell in sent:
            by_date = dict(zip(cell.dates, cell.values.tolist(), strict=True))
            place = round(cell.lat, 4), round((cell.lon + 180) % 360 - 180, 4)
            cells[place] = np.array([by_date.get(date) for date in dates], dtype=np.float32)
        units = reply["parameters"][parameter]["units"]
        return Reply(cells, units, header.get("api", {}).get("version", ""), header.get("sources", []))
    except power_json.MISSHAPEN:
        raise DownloadError(
            "the reply is not NASA POWER's JSON. Check `base_url`, or try again later."
        ) from None


def _times(year: int, last: int | None = None, step: str = DAY) -> pd.DatetimeIndex:
    end = f"{last or year:04}-12-31 23:00"
    return pd.date_range(f"{year:04}-01-01", end, freq="h" if step == HOUR else "D", unit="s")


def _parameter(spec: OneVariable) -> str:
    wind = f"WS{spec.height or 10:g}M"
    return spec.field.upper() if isinstance(spec.field, str) else PARAMETERS.get(spec.variable, wind)


def _cells(tile: dict[str, float], parameter: str) -> float:
    area = (tile["latitude-max"] - tile["latitude-min"]) * (tile["longitude-max"] - tile["longitude-min"])
    return area if "SKY_" in parameter else area / MERRA_CELL_AREA


def _point(site: Site) -> dict[str, float]:
    return {"latitude": site.lat, "longitude": site.lon}


def _tiles(region: Region, parameter: str) -> Iterator[dict[str, float]]:
    if "SKY_" not in parameter:  # MERRA-2's nearest centre may lie in the next degree
        region = boxes.widened(region, HALF_MERRA_CELL)
    for south, north in boxes.even_parts(region.lat, 90, LEAST_SIDE, MOST_SIDE):
        for span in boxes.longitude_spans(region):
            for west, east in boxes.even_parts(span, 180, LEAST_SIDE, MOST_SIDE):
                yield {
                    "latitude-min": south,
                    "latitude-max": north,
                    "longitude-min": west,
                    "longitude-max": east,
                }


def _on_grid(replies: list[Reply]) -> xr.DataArray:
    cells = {place: values for reply in replies for place, values in reply.cells.items()}  # tiles share edges
    (lat, rows), (lon, columns) = (np.unique(axis, return_inverse=True) for axis in np.array(list(cells)).T)
    values = np.full((len(next(iter(cells.values()))), len(lat), len(lon)), np.nan, dtype=np.float32)
    for row, column, series in zip(rows, columns, cells.values(), strict=True):
        values[:, row, column] = series
    return xr.DataArray(values, {"lat": lat, "lon": lon}, ("time", "lat", "lon"))


def _at_sites(replies: list[Reply], sites: list[Site]) -> xr.DataArray:
    values = np.stack([next(iter(reply.cells.values())) for reply in replies], axis=1)
    return xr.DataArray(values, site_coordinates(sites), ("time", "site"))
