"""Tries a radiation method on its own training years."""

from typing import NamedTuple

import numpy as np

from sunwind.numerics.scores.safety import training_cautions
from sunwind.numerics.training import anomaly_correlation, seasons_of_data, short_records
from sunwind.stages.radiation.correction import apply_cells
from sunwind.stages.radiation.kernels.fluxes import Fluxes
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.pairing import PairedTile, Pairing

MOST_TRIED_CELLS = 64
NOTHING_CORRECTED = (
    "Nothing can be corrected, so the result is empty: a date needs values of the reference and of the model in "
    "at least two training years. Use longer records, or widen `train`."
)


class Findings(NamedTuple):
    warnings: list[str]
    cautions: list[str]
    weather_correlation: float


def in_training(tile: PairedTile, recipe: Recipe) -> tuple[Fluxes, Fluxes, Fluxes]:
    """Return the reference, the raw model and the corrected one in the training years, at the reference's scale."""
    years = tile.pairing.years
    model = tile.model.in_years(years.model)
    corrected = Fluxes(
        apply_cells(tile.fit(recipe, years), model, tile.groups, recipe), model.days, model.lat
    )
    return tile.reference.in_years(years.reference), tile.aggregate(model), tile.aggregate(corrected)


def check_training(pairing: Pairing, recipe: Recipe, mend: str) -> Findings:
    """Try the method on a sample of the places. Validation looks at the rest of a large grid."""
    tile = pairing.sample(MOST_TRIED_CELLS)
    if tile is None:
        return Findings(
            ["No place has data of both the reference and the model in the training years."], [], 0
        )
    reference, raw, corrected = in_training(tile, recipe)
    if np.isnan(corrected.values).all():
        return Findings([], [NOTHING_CORRECTED], 0)
    shared = pairing.training.is_shared
    return Findings(
        short_records(seasons_of_data(reference.values, reference.days), pairing.training.reference),
        training_cautions(reference, raw, corrected, tile.names(), mend),
        anomaly_correlation(reference.values, reference.days, raw.values, raw.days) if shared else 0,
    )
