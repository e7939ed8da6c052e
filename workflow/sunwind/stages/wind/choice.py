"""`method: auto`: the method whose daily fields lie nearest the reference's on held-out years."""

from collections.abc import Mapping
from typing import Any

from sunwind.core.keys import AUTO
from sunwind.numerics.choices import Choice, choose_by
from sunwind.stages.wind.adjustment import adjust_sites, fit_sites
from sunwind.stages.wind.checks import check_training
from sunwind.stages.wind.held_out import Trial, held_out_harm, hold_out, sampled
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.methods import METHODS
from sunwind.stages.wind.methods.contract import Options
from sunwind.stages.wind.pairing import Pair


def candidates() -> list[str]:
    """`auto` tries every method. Without scores it prefers the default, and then the richest."""
    return list(dict.fromkeys([Options().method, *reversed(METHODS)]))


def options_for(method: str, pair: Pair, options: Mapping[str, Any]) -> Options:
    """Gather what a method is told of its task."""
    return Options(method, **options, same_years=pair.training.is_shared)


def choose(pair: Pair, name: str, options: Mapping[str, Any]) -> Choice[Options]:
    """Find the method that `name` stands for."""
    if name != AUTO:
        return Choice(options_for(name, pair, options), name)
    methods = {each: options_for(each, pair, options) for each in candidates()}
    return best_of(pair, methods, hold_out(pair, methods))


def best_of(pair: Pair, methods: Mapping[str, Options], trial: Trial | str) -> Choice[Options]:
    """What `auto` takes, given what `hold_out` returned."""
    sample = sampled(pair)

    def is_safe(name: str) -> bool:
        if isinstance(trial, Trial) and held_out_harm(trial, name, ""):
            return False
        tables = fit_sites(sample.reference, sample.model, sample.position, methods[name], [])
        return not check_training(
            sample, Record(adjust_sites(tables, sample.model, name), sample.model.days), ""
        )

    return choose_by(
        methods, {} if isinstance(trial, str) else {name: trial.distances[name] for name in methods}, is_safe
    )
