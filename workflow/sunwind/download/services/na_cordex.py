"""NA-CORDEX as Zarr stores, each of which holds all runs along `member_id`."""

import re

from sunwind.download.catalog import CATALOG_DAYS, catalog_rows, narrowed
from sunwind.download.order import Delivery, Order
from sunwind.download.zarr_cut import add_cut
from sunwind.study.source import NaCordex

CREDIT = "NA-CORDEX: WCRP, the modelling groups and ESTCP. Terms: na-cordex.org/terms-use."


def deliver(source: NaCordex, order: Order) -> Delivery:
    spec, base = order.spec, source.base_url.rstrip("/")
    wanted = {
        "variable": spec.field if isinstance(spec.field, str) else spec.variable,
        "frequency": "day",
        "scenario": source.scenario,
        "grid": source.grid,
        "bias_correction": source.bias_correction,
    }
    rows = catalog_rows(order, source.catalog_url or f"{base}/catalogs/aws-na-cordex.json", (*wanted, "path"))
    path = narrowed(list(rows), wanted, "the NA-CORDEX catalogue")[0]["path"]
    delivery = Delivery(provenance={"credit": CREDIT, **wanted})
    if source.member_id:
        delivery.settings["select"] = {**spec.select, "member_id": source.member_id}
        delivery.provenance["member_id"] = source.member_id
        spec = spec.model_copy(update=delivery.settings)
    add_cut(delivery, order, spec, re.sub(r"^s3://[^/]+", lambda _: base, path), keep_days=CATALOG_DAYS)
    return delivery
