"""`method: auto`: the method whose daily fields lie nearest the reference's on held-out years."""

from collections.abc import Mapping
from typing import Any

from sunwind.core.keys import AUTO
from sunwind.numerics.choices import Choice, choose_by
from sunwind.stages.wind.checks import check_training
from sunwind.stages.wind.held_out import Sample, Trial, held_out_harm, hold_out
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


def choose(sample: Sample, name: str, options: Mapping[str, Any]) -> Choice[Options]:
    """Find the method that `name` stands for."""
    if name != AUTO:
        return Choice(options_for(name, sample.pair, options), name)
    methods = {each: options_for(each, sample.pair, options) for each in candidates()}
    return best_of(sample, methods, hold_out(sample, methods))


def best_of(sample: Sample, methods: Mapping[str, Options], trial: Trial | str) -> Choice[Options]:
    """What `auto` takes, given what `hold_out` returned."""

    def is_safe(name: str) -> bool:
        if isinstance(trial, Trial) and held_out_harm(trial, name, ""):
            return False
        adjusted = Record(sample.adjusted(methods[name], [], False), sample.pair.model.days)
        return not check_training(sample.pair, adjusted, "")

    return choose_by(
        methods, {} if isinstance(trial, str) else {name: trial.distances[name] for name in methods}, is_safe
    )
