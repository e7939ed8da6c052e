"""Turns one member's weather into power and revenue, lazily."""

import logging
from collections.abc import Mapping

import numpy as np
import xarray as xr

from sunwind.core.kind import HOUR
from sunwind.stages.common.plants.cautions import carried_cautions
from sunwind.stages.solar.doubts import doubts_of, worded
from sunwind.stages.solar.plant import Plant
from sunwind.stages.solar.weather import Variables
from sunwind.store import provenance
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles

log = logging.getLogger(__name__)


def apply(
    fit: xr.Dataset, weather: Variables, losses: float, tariff: float, doubting: bool = False
) -> xr.Dataset:
    """Compute `power`, `revenue` and `irradiance` at the radiation's step. The caller goes through any members.

    With `doubting`, the first tile whose radiation is odd logs that. A study leaves this to its summary.
    """
    plant = Plant(fit, weather, losses)
    steps = plant.steps
    said: list[str] = []

    def of_tile(tile: Tile) -> Mapping[str, np.ndarray]:
        cells = cells_of(tile, plant.places.shape).ravel()
        values = plant.read(cells)
        made = plant.run(cells, values)
        if doubting and not said:
            for message in worded(doubts_of(plant, cells, values, made.unlit)):
                said.append(message)
                log.warning(message)
        power = made.power.T
        return {"power": power, "revenue": steps.revenue(power, tariff), "irradiance": made.irradiance.T}

    meanings = {
        "power": ("mean AC power, net of losses", "kW"),
        "revenue": ("revenue, in the tariff's currency", steps.revenue_units),
        "irradiance": ("irradiance in the plane of the modules", "W m-2"),
    }
    result = map_tiles(
        of_tile, plant.places, dict.fromkeys(meanings, Output({"time": steps.time.size})), plant.cuts
    )
    step = {"step": HOUR} if steps.hourly else {}
    shared = {"cell_methods": "time: mean", **described_like(xr.DataArray(), plant.places), **step}
    for name, (meaning, units) in meanings.items():
        result[name].attrs = {"long_name": meaning, "units": units, **shared}
    result = result.assign_coords(time=steps.time.variable).assign_attrs(variable="power", **step)
    for message in (*carried_cautions(weather.values(), "weather"), *plant.weather.warnings):
        warn(result, message)
    return _resting_on_radiation(result, plant)


def _resting_on_radiation(result: xr.Dataset, plant: Plant) -> xr.Dataset:
    """Note on the power the years behind its radiation, and the cautions of all its weather."""
    reader = plant.weather.readers["rsds"]
    places = plant.places
    cells = reader.own_cells(np.arange(places.size)).reshape(places.shape)
    years = {
        name: xr.Variable(places.dims, values[cells])
        for name in ("reference_years", "model_years")
        if (values := provenance.by_place(reader.data, name)) is not None
    }
    return provenance.record(
        result,
        weather_correlation=reader.data.attrs.get("weather_correlation"),
        train=reader.data.attrs.get("train"),
        made_from=reader.data,
        cautions=provenance.cautions_of(*plant.weather.arrays.values()),
        **years,
    )
