"""Tries a radiation method on its own training years."""

from typing import NamedTuple

import numpy as np

from sunwind.numerics.scores.safety import training_cautions
from sunwind.numerics.training import anomaly_correlation, seasons_of_data, short_records
from sunwind.stages.radiation.kernels.correction import apply_cells
from sunwind.stages.radiation.kernels.series import Series
from sunwind.stages.radiation.methods import Method
from sunwind.stages.radiation.pairing import PairedTile, Pairing

MOST_CELLS = 64
NOTHING_CORRECTED = (
    "Nothing can be corrected, so the result is empty: a date needs values of the reference and of the model in "
    "at least two training years. Use longer records, or widen `train`."
)


class Check(NamedTuple):
    warnings: list[str]
    cautions: list[str]
    weather_correlation: float


def in_training(tile: PairedTile, method: Method) -> tuple[Series, Series, Series]:
    """The reference, the raw model and the corrected one in the training years, at the reference's scale."""
    years = tile.pairing.years
    model = tile.model.in_years(years.model)
    corrected = Series(
        apply_cells(tile.fit(method, years), model, tile.groups, method), model.days, model.lat
    )
    return tile.reference.in_years(years.reference), tile.aggregate(model), tile.aggregate(corrected)


def check_training(pairing: Pairing, method: Method, mend: str) -> Check:
    """What a sample of the places shows. Validation looks at the rest of a large grid."""
    tile = pairing.sample(MOST_CELLS)
    if tile is None:
        return Check(["No place has data of both the reference and the model in the training years."], [], 0)
    reference, raw, corrected = in_training(tile, method)
    if np.isnan(corrected.values).all():
        return Check([], [NOTHING_CORRECTED], 0)
    shared = pairing.training.is_shared
    return Check(
        short_records(seasons_of_data(reference.values, reference.days), pairing.training.reference),
        training_cautions(reference, raw, corrected, tile.names(), mend),
        anomaly_correlation(reference.values, reference.days, raw.values, raw.days) if shared else 0,
    )
