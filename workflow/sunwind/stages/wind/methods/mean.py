"""M shifts the seasonal mean: y = x + mu_O - mu_S (Zhang et al. 2021)."""

import numpy as np

from sunwind.stages.wind.kernels.moments import fit_marginals
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.kernels.seasons import seasonal_terms
from sunwind.stages.wind.methods.contract import Options, TrainingSet
from sunwind.stages.wind.methods.tables import MARGINALS

TABLES = MARGINALS


def fit(training: TrainingSet, options: Options, notes: list[str]) -> State:
    """Fit each side's seasonal mean, from the years that both have at the site."""
    state: State = {}
    fit_marginals(state, training.reference, training.model.where(training.comparable))
    return state


def adjust(state: State, data: Record) -> np.ndarray:
    """Add the difference between the seasonal means."""
    return data.values + seasonal_terms(data.days) @ (state["reference_cycle"] - state["model_cycle"])
