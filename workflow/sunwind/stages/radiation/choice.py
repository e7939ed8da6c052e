"""`method: auto`: the method whose daily values lie nearest the reference's on held-out years."""

import numpy as np

from sunwind.core.keys import AUTO
from sunwind.numerics.choices import Choice, choose_by
from sunwind.numerics.scores.safety import Distances, harm, training_cautions
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.radiation.checks import in_training
from sunwind.stages.radiation.kernels.held_out import RAW, SAMPLING, Samples, score
from sunwind.stages.radiation.kernels.series import Tables
from sunwind.stages.radiation.methods import Method, parse_method
from sunwind.stages.radiation.pairing import PairedTile, Pairing
from sunwind.store.tiles import TILE_CELLS


def choose(pairing: Pairing, name: str | None) -> Choice[Method]:
    """The method that `name` stands for. One that does not suit the places is refused."""
    variable = str(pairing.model.data.name)
    if name != AUTO:
        method = parse_method(name, variable)
        pairing.check(method)
        return Choice(method, method.name)
    methods = {each: parse_method(each, variable) for each in _candidates(pairing, variable)}
    pairing.check(next(iter(methods.values())))
    tile = pairing.sample(TILE_CELLS)
    if tile is None:
        return choose_by(methods, {}, lambda name: True)
    scores = _held_out_scores(tile, methods) if pairing.can_hold_out else {}

    def is_safe(name: str) -> bool:
        if scores:
            found = Distances(*(scores[row]["seasonal_ks"] for row in (name, RAW, SAMPLING)))
            if harm(found, tile.names(), "", held_out=True):
                return False
        reference, raw, corrected = in_training(tile, methods[name])
        usable = np.isfinite(corrected.values).any()
        return bool(usable) and not training_cautions(reference, raw, corrected, tile.names(), "")

    area = pairing.area[tile.cells]
    distances = {
        name: float(weighted_mean(tile.spread(row["ks"][0]), area))
        for name, row in scores.items()
        if name in methods
    }
    return choose_by(methods, distances, is_safe)


def _candidates(pairing: Pairing, variable: str) -> list[str]:
    """The default comes first. Monthly methods do not aim at daily values, and on equal places variants coincide."""
    default = parse_method(None, variable).name
    variants = "21" if pairing.is_finer else "2" if pairing.nesting else "0"
    bounds = dict.fromkeys(default[4] + "ab")
    return [*(f"{default[:4]}{bound}{variant}" for variant in variants for bound in bounds), "empirical"]


def _held_out_scores(tile: PairedTile, methods: dict[str, Method]) -> dict[str, Tables]:
    """The scores of each method, of the raw model and of sampling alone, as `validate` gives them."""
    shortwave = next(iter(methods.values())).shortwave
    reference_halves, model_halves = map(list, zip(*tile.pairing.halves, strict=True))
    observed = Samples(tile.reference, reference_halves, shortwave)
    scores = {SAMPLING: score(observed, observed, crossed=True)}
    for name in (RAW, *methods):
        series = tile.model if name == RAW else tile.held_out(methods[name])
        scores[name] = score(Samples(tile.aggregate(series), model_halves, shortwave), observed)
    return scores
