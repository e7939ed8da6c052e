"""Daily means of the NCEP/NCAR Reanalysis 1, from NOAA PSL."""

from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.services.template import fetch_templates
from sunwind.inputs.download.volume import VALUE_BYTES
from sunwind.inputs.keys.source import Ncep

FILES = {
    "rsds": ["surface_gauss/dswrf.sfc.gauss"],
    "rlds": ["surface_gauss/dlwrf.sfc.gauss"],
    "sfcWind": ["surface_gauss/uwnd.10m.gauss", "surface_gauss/vwnd.10m.gauss"],
    "tas": ["surface_gauss/air.2m.gauss"],
    "psl": ["surface/slp"],
    "zg": ["pressure/hgt"],
}
CELLS = {"surface_gauss": 94 * 192, "surface": 73 * 144, "pressure": 17 * 73 * 144}
CREDIT = "NCEP/NCAR Reanalysis 1 (Kalnay et al., 1996), provided by NOAA PSL."


def deliver(source: Ncep, order: Order) -> Delivery:
    stems = FILES[order.spec.variable]
    templates = [f"{source.base_url.rstrip('/')}/{stem}.{{year}}.nc" for stem in stems]
    file_bytes = 366 * VALUE_BYTES * CELLS[stems[0].partition("/")[0]]
    settings = {"field": "air"} if order.spec.variable == "tas" else {}
    return Delivery(fetch_templates(order, templates, file_bytes=file_bytes), {"credit": CREDIT}, settings)
