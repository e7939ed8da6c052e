"""Sums one plant's power over its places, tile by tile."""

from typing import NamedTuple

import dask
import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.matching import SAME_PLACE
from sunwind.core.geometry.places import cartesian
from sunwind.stages.portfolio.fitting import places_of_plant
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Tile, cells_of, even_cuts, tiles_of

TILES_AT_ONCE = 32
LEAST_COVER = 0.75  # of a plant's capacity must have a value, for a step to count
MOST_LOAD = 1.1  # of the rated power; a user's own curve may pass its rating a little


class Total(NamedTuple):
    """One member's power of one plant."""

    power: np.ndarray  # kW, at the plant's own step
    capacity: float  # kW, of the places that have any value
    peak_load: float  # the highest capacity factor of any place and step
    warnings: list[str]


def total_of(fit: xr.Dataset, plant: int, power: xr.DataArray) -> Total:
    """Where most of the capacity has a value, the rest adds its usual share to that. Other steps are missing."""
    name = fit["plant"].values[plant]
    reader = SeriesReader(power, f"power of '{name}'")
    places = reader.places
    fitted = places_of_plant(fit, plant)
    capacity = fitted["place_capacity"].values
    positions = cartesian(fitted["place_lat"].values, fitted["place_lon"].values)
    if places.size != len(capacity) or abs(cartesian(places.lat, places.lon) - positions).max() > SAME_PLACE:
        raise InputError(
            f"the power given for '{name}' has {places.describe()}, which are not that plant's {len(capacity):,} "
            "place(s). Give the power of the same plant."
        )

    def of_tile(tile: Tile) -> tuple[np.ndarray, np.ndarray]:
        """By step, the power, and the capacity and mean power of what has a value; by place, the top and mean power."""
        cells = cells_of(tile, places.shape).ravel()
        values = reader.read(cells)
        present = np.isfinite(values)
        usual = np.sum(values, axis=0, where=present, dtype=float).clip(0) / present.sum(axis=0).clip(1)
        sums = [
            np.sum(values, axis=1, where=present, dtype=float),
            np.einsum("tc,c", present, capacity[cells]),
            np.einsum("tc,c", present, usual),
        ]
        return np.array(sums), np.array([np.fmax.reduce(values), usual])

    tiles = tiles_of(even_cuts(places.shape, power.sizes["time"]))
    sums = np.zeros((3, power.sizes["time"]))
    by_place = np.empty((2, places.size))
    for start in range(0, len(tiles), TILES_AT_ONCE):
        batch = tiles[start : start + TILES_AT_ONCE]
        results = dask.compute(*map(dask.delayed(of_tile, pure=False), batch))
        for tile, (own, of_places) in zip(batch, results, strict=True):
            sums += own
            by_place[:, cells_of(tile, places.shape).ravel()] = of_places
    peaks, means = by_place
    live = np.isfinite(peaks) & (capacity > 0)
    if not live.any():
        raise InputError(f"'{name}' has no power at any place. Check its weather, or leave it out.")
    peak_load = float(np.max(peaks[live] / capacity[live]))
    if peak_load > MOST_LOAD:
        raise InputError(
            f"the power given for '{name}' reaches {peak_load:.3g} times its capacity. Give that plant's own."
        )
    rated = capacity[live].sum()
    covered = np.round(sums[1] / rated, 9)
    enough = covered >= LEAST_COVER
    # By capacity, a windy coast that closes would be replaced by a calm inland.
    share = np.round(np.divide(sums[2], means.sum(), out=np.ones_like(covered), where=sums[2] > 0), 9)
    whole = np.minimum(sums[0] / share, np.maximum(sums[0], peak_load * rated))
    warnings = []
    if dead := np.count_nonzero(np.isnan(peaks)):
        warnings.append(
            f"'{name}' has no power at {dead:,} place(s), which are left out with their capacity."
        )
    if filled := np.count_nonzero(enough & (covered < 1)):
        warnings.append(
            f"In {filled:,} step(s), up to a quarter of '{name}' has no value. It is taken to follow the rest, "
            "at its usual share of the energy."
        )
    return Total(np.where(enough, whole, np.nan), rated, peak_load, warnings)
