"""`method: auto`: the method whose daily values lie nearest the reference's on held-out years."""

import numpy as np

from sunwind.core.keys import AUTO
from sunwind.numerics.choices import Choice, choose_by
from sunwind.numerics.scores.safety import Distances, harm, training_cautions
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.radiation.checks import in_training
from sunwind.stages.radiation.kernels.fluxes import Tables
from sunwind.stages.radiation.kernels.held_out import RAW, SAMPLING, Samples, score
from sunwind.stages.radiation.kernels.recipe import Recipe
from sunwind.stages.radiation.methods import LANGE_METHODS, METHODS, recipe_of
from sunwind.stages.radiation.pairing import PairedTile, Pairing
from sunwind.store.tiles import TILE_CELLS


def choose(pairing: Pairing, name: str | None) -> Choice[Recipe]:
    """Find the method that `name` stands for. One that does not suit the places is refused."""
    variable = str(pairing.model.data.name)
    if name != AUTO:
        recipe = recipe_of(name, variable)
        pairing.check(recipe)
        return Choice(recipe, recipe.name)
    recipes = {each: recipe_of(each, variable) for each in _candidates(pairing, variable)}
    pairing.check(next(iter(recipes.values())))
    tile = pairing.sample(TILE_CELLS)
    if tile is None:
        return choose_by(recipes, {}, lambda name: True)
    scores = _held_out_scores(tile, recipes) if pairing.can_hold_out else {}

    def is_safe(name: str) -> bool:
        if scores:
            found = Distances(*(scores[row]["seasonal_ks"] for row in (name, RAW, SAMPLING)))
            if harm(found, tile.names(), "", held_out=True):
                return False
        reference, raw, corrected = in_training(tile, recipes[name])
        usable = np.isfinite(corrected.values).any()
        return bool(usable) and not training_cautions(reference, raw, corrected, tile.names(), "")

    area = pairing.area[tile.cells]
    distances = {
        name: float(weighted_mean(tile.spread(row["ks"][0]), area))
        for name, row in scores.items()
        if name in recipes
    }
    return choose_by(recipes, distances, is_safe)


def _candidates(pairing: Pairing, variable: str) -> list[str]:
    """List the methods that `auto` tries, the default first.

    Monthly methods do not aim at daily values, and on equal places the variants coincide.
    """
    default = recipe_of(None, variable).name
    variants = "21" if pairing.is_finer else "2" if pairing.nesting else "0"
    bounds = dict.fromkeys(default[4] + "ab")
    daily = [f"{default[:4]}{bound}{variant}" for variant in variants for bound in bounds]
    return [*daily, *(name for name in METHODS if name not in LANGE_METHODS)]


def _held_out_scores(tile: PairedTile, recipes: dict[str, Recipe]) -> dict[str, Tables]:
    """Score each method, the raw model and sampling alone, as `validate` does."""
    shortwave = next(iter(recipes.values())).shortwave
    reference_halves, model_halves = map(list, zip(*tile.pairing.halves, strict=True))
    observed = Samples(tile.reference, reference_halves, shortwave)
    scores = {SAMPLING: score(observed, observed, crossed=True)}
    for name in (RAW, *recipes):
        series = tile.model if name == RAW else tile.held_out(recipes[name])
        scores[name] = score(Samples(tile.aggregate(series), model_halves, shortwave), observed)
    return scores
