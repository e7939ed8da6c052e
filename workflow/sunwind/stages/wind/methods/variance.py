"""MV shifts the seasonal mean and scales the spread: y = mu_O + sigma_O (x - mu_S) / sigma_S (Zhang et al. 2021)."""

import numpy as np

from sunwind.stages.wind.kernels.moments import fit_marginals, rescaled, standardised
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.methods.contract import Options, TrainingSet
from sunwind.stages.wind.methods.tables import MARGINALS

TABLES = MARGINALS


def fit(training: TrainingSet, options: Options, notes: list[str]) -> State:
    """Fit each side's seasonal mean and spread, from the years that both have at the site."""
    state: State = {}
    fit_marginals(state, training.reference, training.model.where(training.comparable))
    return state


def adjust(state: State, data: Record) -> np.ndarray:
    """Give the model's standardised anomalies the reference's mean and spread."""
    return rescaled(state, Record(standardised(state, "model", data), data.days))
