"""KNMI's daily station files."""

from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.services.template import fetch_templates
from sunwind.inputs.download.writing import write_netcdf
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.source import Knmi
from sunwind.store.notes import warnings_of

CREDIT = "Royal Netherlands Meteorological Institute (KNMI), CC BY 4.0."


def deliver(source: Knmi, order: Order) -> Delivery:
    template = f"{source.base_url.rstrip('/')}/etmgeg_{{station}}.zip"
    files = fetch_templates(order, [template], source.stations)
    if not source.is_temperature(order.spec):
        return Delivery(files, {"credit": CREDIT})
    # A store keeps `tas` in the units that it came in, and no stage takes KNMI's tenths of a degree.
    originals = [{"url": file.url, "sha256": file.sha256} for file in files]
    delivery = Delivery(provenance={"credit": CREDIT, "originals": originals}, settings={"sites": None})
    spec = order.spec.model_copy(update={"field": "TG", "units": "0.1 degC", "period": None})
    tenths = ingest(spec, [file.path for file in files], order.scratch)
    delivery.notes += warnings_of(tenths)
    path = order.new_file("knmi_tas.nc")
    write_netcdf(path, (tenths["tas"] / 10).assign_attrs(units="degC"))
    delivery.add_own(path, source.base_url)
    return delivery
