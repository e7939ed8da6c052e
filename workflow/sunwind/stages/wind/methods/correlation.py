"""MC and MN also mend the correlation between sites: y = mu_O + sigma_O M (x - mu_S) / sigma_S (Zhang et al. 2021).

M is the map between two modelled correlations, which are Matern for MC and nonstationary for MN.
"""

import numpy as np

from sunwind.core.geometry.places import cartesian
from sunwind.stages.wind.kernels import covariance, moments
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.methods.contract import Options, TrainingSet
from sunwind.stages.wind.methods.tables import MAP, MARGINALS, MOVED_MARGINALS

TABLES = MARGINALS | MAP | MOVED_MARGINALS
COVARIANCES = {"MC": "matern", "MN": "nonstationary"}


def fit(training: TrainingSet, options: Options, notes: list[str]) -> State:
    """Fit the means and spreads, then the map, and then the mean and spread of what the map gives."""
    xyz = cartesian(*training.position.T)
    kind, note = covariance.usable(COVARIANCES[options.method], xyz)
    if note:
        notes.append(note)
    state: State = {}
    anomalies = moments.fit_marginals(state, training.reference, training.model)
    moments.fit_map(state, anomalies, xyz, kind, options.transport, blend=False)
    moments.fit_moved(state, training.model, training.comparable)
    return state


def adjust(state: State, data: Record) -> np.ndarray:
    """Map the model's standardised anomalies, and give them the reference's mean and spread."""
    return moments.rescaled(state, moments.moved(state, data))
