"""Turns one member's wind into power and revenue at its own step, lazily."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import single_series
from sunwind.core.kind import HOUR
from sunwind.stages.energy.cautions import cautions
from sunwind.stages.energy.plant import Plant
from sunwind.stages.energy.prediction import Wind, speed_of
from sunwind.store import provenance
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, map_tiles


def apply(fit: xr.Dataset, wind: Wind, losses: float = 0, tariff: float = 0.05) -> xr.Dataset:
    """Compute each step's expected `hub_wind`, `power` and `revenue`. The caller goes through any members."""
    plant = Plant(fit, wind, losses)
    single_series(plant.wind, "wind")
    series = {
        "hub_wind": ("wind speed at hub height", "m s-1"),
        "power": ("mean power of all turbines, net of losses", "kW"),
        "revenue": ("revenue, in the tariff's currency", plant.steps.revenue_units),
    }
    kind = {"step": HOUR} if plant.steps.hourly else {}

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        state, hub_wind = plant.read(tile)
        power = plant.power(state, hub_wind, state["shear_residual_sd"])
        return {"hub_wind": hub_wind, "power": power, "revenue": plant.steps.revenue(power, tariff)}

    outputs = dict.fromkeys(series, Output({"time": wind.sizes["time"]}))
    result = map_tiles(of_tile, plant.places, outputs, plant.cuts)
    mapping = described_like(xr.DataArray(), plant.places)
    for name, (meaning, units) in series.items():
        result[name].attrs = {
            "long_name": meaning,
            "units": units,
            "cell_methods": "time: mean",
            **mapping,
        } | kind
    result = result.assign_coords(time=wind["time"].variable).assign_attrs(kind, variable="power")
    for message in (*cautions([wind]), *plant.warnings):
        warn(result, message)
    return provenance.record(
        result, cautions=provenance.cautions_of(speed_of(wind)), made_from=speed_of(wind)
    )
