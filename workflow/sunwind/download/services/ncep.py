"""Daily means of the NCEP/NCAR Reanalysis 1, from NOAA PSL."""

from sunwind.download.order import Delivery, Order
from sunwind.download.services.template import fetch_templates
from sunwind.study.source import Ncep

FILES = {
    "rsds": ["surface_gauss/dswrf.sfc.gauss"],
    "rlds": ["surface_gauss/dlwrf.sfc.gauss"],
    "sfcWind": ["surface_gauss/uwnd.10m.gauss", "surface_gauss/vwnd.10m.gauss"],
    "psl": ["surface/slp"],
    "zg": ["pressure/hgt"],
}
CREDIT = "NCEP/NCAR Reanalysis 1 (Kalnay et al., 1996), provided by NOAA PSL."


def deliver(source: Ncep, order: Order) -> Delivery:
    templates = [f"{source.base_url.rstrip('/')}/{stem}.{{year}}.nc" for stem in FILES[order.spec.variable]]
    return Delivery(fetch_templates(order, templates), {"credit": CREDIT})
