"""NA-CORDEX as Zarr stores, each of which holds all runs along `member_id`."""

import re

from sunwind.inputs.download.catalog import CATALOG_DAYS, catalog_rows, narrowed
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.zarr_cut import add_cuts
from sunwind.inputs.keys.source import NaCordex

TEMPERATURES = ("tas", "tmean", "temp")  # the names that a store of daily mean temperature may have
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
    catalog = source.catalog_url or f"{base}/catalogs/aws-na-cordex.json"
    rows = list(catalog_rows(order, catalog, (*wanted, "path")))
    delivery = Delivery()
    if spec.variable == "tas" and spec.field is None:
        run = {key: value for key, value in wanted.items() if key != "variable"}
        names = {row["variable"] for row in rows if run.items() <= row.items()}
        wanted["variable"] = next((name for name in TEMPERATURES if name in names), "tas")
        delivery.settings["field"] = wanted["variable"]
    path = narrowed(rows, wanted, "the NA-CORDEX catalogue")[0]["path"]
    delivery.provenance = {"credit": CREDIT, **wanted}
    if source.member_id:
        delivery.settings["select"] = {**spec.select, "member_id": source.member_id}
        delivery.provenance["member_id"] = source.member_id
    spec = spec.model_copy(update=delivery.settings)
    url = re.sub(r"^s3://[^/]+", lambda _: base, path)
    add_cuts(delivery, order, [(spec, url)], keep_days=CATALOG_DAYS)
    return delivery
