"""The sites that a service is asked for."""

from typing import Any, NamedTuple

from sunwind.core.files import expand_paths
from sunwind.inputs.ingest.layout import lay_out
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.sites import read_sites


class Site(NamedTuple):
    id: str
    lat: float
    lon: float  # in -180..180


def sites_of(spec: OneVariable) -> list[Site]:
    """The dataset's `sites` within its region."""
    assert spec.sites
    places = lay_out({path: read_sites(path) for path in expand_paths([spec.sites])}, spec.region).places
    rows = zip(places.coords["site"].values, places.lat.tolist(), places.lon.tolist(), strict=True)
    return [Site(str(name), round(lat, 6), round((lon + 180) % 360 - 180, 6)) for name, lat, lon in rows]


def site_coordinates(sites: list[Site]) -> dict[str, Any]:
    ids, lat, lon = map(list, zip(*sites, strict=True))
    return {"site": ids, "lat": ("site", lat), "lon": ("site", lon)}
