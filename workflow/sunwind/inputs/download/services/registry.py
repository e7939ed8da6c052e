"""The adapter of each service that study/source.py knows."""

from collections.abc import Callable
from typing import Any

from sunwind.inputs.download.order import Delivery, Order
from sunwind.inputs.download.services import (
    cmip6,
    era5,
    esgf,
    knmi,
    na_cordex,
    nasa_power,
    ncep,
    nex_gddp,
    nsrdb,
    open_meteo,
    remote_zarr,
    template,
    w5e5,
)

ADAPTERS: dict[str, Callable[[Any, Order], Delivery]] = {
    "cmip6": cmip6.deliver,
    "era5": era5.deliver,
    "esgf": esgf.deliver,
    "knmi": knmi.deliver,
    "na-cordex": na_cordex.deliver,
    "nasa-power": nasa_power.deliver,
    "ncep": ncep.deliver,
    "nex-gddp": nex_gddp.deliver,
    "nsrdb": nsrdb.deliver,
    "open-meteo": open_meteo.deliver,
    "template": template.deliver,
    "w5e5": w5e5.deliver,
    "zarr": remote_zarr.deliver,
}
