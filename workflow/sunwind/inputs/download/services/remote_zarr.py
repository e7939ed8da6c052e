"""Any Zarr store over HTTPS."""

from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.zarr_cut import add_cuts
from sunwind.inputs.keys.service import RemoteZarr


def deliver(source: RemoteZarr, order: Order) -> Delivery:
    delivery = Delivery()
    add_cuts(delivery, order, [(order.spec, source.address)])
    return delivery
