"""Tries a radiation method on its own training years, at a sample of the places."""

from typing import NamedTuple

from sunwind.choices import Choice
from sunwind.radiation.correction import apply_cells
from sunwind.radiation.methods import Method
from sunwind.radiation.pairing import Pairing
from sunwind.radiation.series import Series
from sunwind.scores.safety import mend_for, training_cautions
from sunwind.training import anomaly_correlation, short_records

MOST_CELLS = 64


class Check(NamedTuple):
    warnings: list[str]
    cautions: list[str]
    weather_correlation: float


def check_training(pairing: Pairing, choice: Choice[Method]) -> Check:
    """Compare the raw and the corrected model with the reference, at the reference's scale."""
    tile = pairing.sample(MOST_CELLS)
    if tile is None:
        return Check(["No place has data of both the reference and the model in the training years."], [], 0)
    reference = tile.reference.in_years(pairing.years.reference)
    model = tile.model.in_years(pairing.years.model)
    values = apply_cells(tile.fit(choice.method, pairing.years), model, tile.groups, choice.method)
    raw = tile.aggregate(model)
    corrected = tile.aggregate(Series(values, model.days, model.lat))
    names = pairing.places.names(tile.cells if tile.groups is None else tile.groups.first(tile.cells))
    shared = pairing.training.is_shared
    return Check(
        short_records(reference.values, reference.days),
        training_cautions(reference, raw, corrected, names, mend_for(bool(choice.scores))),
        anomaly_correlation(reference.values, reference.days, raw.values, raw.days) if shared else 0,
    )
