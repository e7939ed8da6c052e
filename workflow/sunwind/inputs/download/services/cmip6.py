"""CMIP6 as Zarr stores, found in Pangeo's catalogue."""

import math

from sunwind.core.errors import InputError
from sunwind.inputs.download.catalog import Row, catalog_rows, narrowed
from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.zarr_cut import add_cuts
from sunwind.inputs.keys.remote import over_https
from sunwind.inputs.keys.source import Cmip6

FACETS = ("table_id", "variable_id", "source_id", "experiment_id", "member_id", "grid_label", "version")
LAST_HISTORICAL_YEAR = 2014
CREDIT = "CMIP6 (WCRP) and the modelling group, through the Pangeo collection. Cite the dataset's DOI."


def deliver(source: Cmip6, order: Order) -> Delivery:
    runs = _runs(source, order)
    delivery = Delivery(provenance={"credit": CREDIT, "runs": []})
    wanted = []
    for run in runs:
        spec = order.spec
        if len(runs) > 1:  # some historical runs go on into the scenario's years
            first, last = spec.period or (1, 9000)
            if run["experiment_id"] == "historical":
                last = min(last, LAST_HISTORICAL_YEAR)
            else:
                first = max(first, LAST_HISTORICAL_YEAR + 1)
            if first > last:
                continue
            spec = spec.model_copy(update={"period": (first, last)})
        url = over_https(run["zstore"].replace("gs://", source.base_url.rstrip("/") + "/", 1))
        wanted.append((spec, url))
        delivery.provenance["runs"].append({key: run[key] for key in FACETS})
    add_cuts(delivery, order, wanted, keep_days=math.inf)  # the address holds the version
    return delivery


def _runs(source: Cmip6, order: Order) -> list[Row]:
    """The newest store of each experiment, all on one grid."""
    url = source.catalog_url or f"{source.base_url.rstrip('/')}/cmip6/pangeo-cmip6.csv"
    variable = order.spec.field if isinstance(order.spec.field, str) else order.spec.variable
    rows, others = [], {}
    for row in catalog_rows(order, url, (*FACETS, "zstore")):
        row["version"] = row["version"].removeprefix("v")
        if (row["table_id"], row["variable_id"]) == (source.table_id, variable):
            rows.append(row)
        else:  # one of each is enough to list alternatives
            others[row["table_id"], row["variable_id"]] = row
    rows += others.values()
    version = source.version and source.version.removeprefix("v")
    found = []
    for experiment in dict.fromkeys(source.experiment_id):
        values = (
            source.table_id,
            variable,
            source.source_id,
            experiment,
            source.member_id,
            source.grid_label,
        )
        found.append(
            narrowed(rows, dict(zip(FACETS, (*values, version), strict=True)), "the CMIP6 catalogue")
        )
    grids = set.intersection(*({row["grid_label"] for row in stores} for stores in found))
    if not grids:
        raise InputError(f"the experiments of {source.source_id} share no grid. Make a dataset of each.")
    return [
        max((row for row in stores if row["grid_label"] == min(grids)), key=lambda row: row["version"])
        for stores in found
    ]
