"""What the joint methods share in the local scheme."""

from collections.abc import Callable
from functools import cache

import numpy as np

from sunwind.core.geometry.places import cartesian
from sunwind.stages.wind.kernels import covariance, moments
from sunwind.stages.wind.kernels.record import Record, State, own_part
from sunwind.stages.wind.methods.contract import Domain, TrainingSet


def fit_models(
    domain: Domain, kind: str, sides: Callable[[TrainingSet], tuple[Record, Record]]
) -> list[covariance.Among]:
    """Model the reference's correlation and the model's, reading only the groups of sites that a likelihood takes."""
    if kind == "sample":
        return []

    @cache
    def samples(group: tuple[int, ...]) -> list[np.ndarray]:
        return moments.sample_correlations(
            moments.fit_marginals({}, *sides(domain.training(np.array(group))))
        )

    model = covariance.matern_model if kind == "matern" else covariance.nonstationary_model
    xyz = cartesian(*domain.position.T)
    return [
        model(lambda group: samples(tuple(group))[0], xyz),
        model(lambda group: samples(tuple(group))[1], xyz),
    ]


def narrow_reference(state: State, reference: Record) -> Record:
    """Once the map is fitted, cut the reference and its tables down to a window's own sites."""
    state.update(
        {name: own_part(state, table) for name, table in state.items() if name.startswith("reference_")}
    )
    return Record(own_part(state, reference.values), reference.days)
