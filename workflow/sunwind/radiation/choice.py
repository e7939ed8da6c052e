"""`method: auto`: the method whose daily values lie nearest the reference's on held-out years."""

from sunwind.choices import Choice, choose_by
from sunwind.radiation.held_out import Samples, score
from sunwind.radiation.methods import Method, parse_method
from sunwind.radiation.pairing import Pairing
from sunwind.study.base import AUTO
from sunwind.tiles import TILE_CELLS
from sunwind.windows import weighted_mean


def choose(pairing: Pairing, name: str | None) -> Choice[Method]:
    """The method that `name` stands for. One that does not suit the places is refused."""
    variable = str(pairing.model.data.name)
    if name != AUTO:
        method = parse_method(name, variable)
        pairing.check(method)
        return Choice(method, method.name, {}, [])
    methods = {each: parse_method(each, variable) for each in _candidates(pairing, variable)}
    pairing.check(next(iter(methods.values())))
    return choose_by(methods, _distances(pairing, methods) if pairing.can_hold_out else {})


def _candidates(pairing: Pairing, variable: str) -> list[str]:
    """The default comes first. Monthly methods do not aim at daily values, and on equal places variants coincide."""
    default = parse_method(None, variable).name
    variants = "21" if pairing.is_finer else "2" if pairing.nesting else "0"
    bounds = dict.fromkeys(default[4] + "ab")
    return [*(f"{default[:4]}{bound}{variant}" for variant in variants for bound in bounds), "empirical"]


def _distances(pairing: Pairing, methods: dict[str, Method]) -> dict[str, float]:
    """The area mean of each method's daily KS distance, as `validate` gives it."""
    tile = pairing.sample(TILE_CELLS)
    if tile is None:
        return {}
    shortwave = next(iter(methods.values())).shortwave
    observed = Samples(tile.reference, [half.reference for half in pairing.halves], shortwave)
    distances = {}
    for name, method in methods.items():
        corrected = tile.aggregate(tile.held_out(method))
        scores = score(Samples(corrected, [half.model for half in pairing.halves], shortwave), observed)
        distances[name] = float(weighted_mean(tile.spread(scores["ks"][0]), pairing.area[tile.cells]))
    return distances
