"""KNMI's daily station files."""

from sunwind.download.order import Delivery, Order
from sunwind.download.services.template import fetch_templates
from sunwind.study.source import Knmi

CREDIT = "Royal Netherlands Meteorological Institute (KNMI), CC BY 4.0."


def deliver(source: Knmi, order: Order) -> Delivery:
    template = f"{source.base_url.rstrip('/')}/etmgeg_{{station}}.zip"
    return Delivery(fetch_templates(order, [template], source.stations), {"credit": CREDIT})
