"""Each place's long-term and annual energy in one period, and the years that it rests on."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.core.units import MWH_A_KW_YEAR
from sunwind.stages.common.plants.years import Averager, Means, Pool
from sunwind.store import provenance
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Cuts, Output, Tile, map_tiles

# From a tile and a member's position to the means of its daily power in kW, and the stage's own figures by cell.
OfMember = Callable[[Tile, int], tuple[Means, dict[str, np.ndarray]]]


def pooled_energy(
    of_member: OfMember,
    places: Places,
    averager: Averager,
    members: int,
    figures: Sequence[str] = (),
    noises: Sequence[str] = (),
    cuts: Cuts | None = None,
) -> xr.Dataset:
    """Compute lazily, in MWh a year, the long-term `energy` of all members and each one's `yearly` energy.

    `independence` is what a member's year is worth. Of the stage's own figures, those named in `figures` are
    averaged over the members, and those in `noises` are standard deviations that are independent between members.
    """

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        pool = Pool()
        found = []
        for member in range(members):
            means, own = of_member(tile, member)
            pool.add(means)
            found.append(own | {"energy": means.long_term * MWH_A_KW_YEAR})
        return {
            **{name: pool.mean([own[name] for own in found]) for name in ("energy", *figures)},
            **{name: pool.error_of_mean([own[name] for own in found]) for name in noises},
            "yearly": pool.yearly() * MWH_A_KW_YEAR,
            "months": pool.months(),
            "independence": pool.independence(),
        }

    outputs = dict.fromkeys(("energy", "months", "independence", *figures, *noises), Output({}, np.float64))
    outputs["yearly"] = Output({"member": members, "year": len(averager.years)})
    return map_tiles(of_tile, places, outputs, cuts).assign_coords(year=averager.years)


def with_basis(
    annual: xr.Dataset, places: Places, reader: SeriesReader, warnings: Sequence[str] = ()
) -> xr.Dataset:
    """Add the years of reference and of model that the reader's series rests on, and the period's warnings."""
    annual = annual.copy()
    cells = reader.own_cells(np.arange(places.size))
    reference = provenance.by_place(reader.data, "reference_years")
    model, holds_training = provenance.model_basis(reader.data, annual["year"].values)
    for name, known in {"reference_years": reference, "model_years": model}.items():
        values = np.full(places.size, np.nan) if known is None else known[cells]
        annual[name] = (places.dims, values.reshape(places.shape))
    return annual.assign_attrs(
        weather_correlation=provenance.weather_correlation(reader.data),
        holds_training=holds_training,
        warnings=list(warnings),
    )
