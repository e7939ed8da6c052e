"""MC and MN also mend the correlation between sites: y = mu_O + sigma_O M (x - mu_S) / sigma_S (Zhang et al. 2021).

M is the map between two modelled correlations, which are Matern for MC and nonstationary for MN.
"""

import numpy as np

from sunwind.core.geometry.places import cartesian
from sunwind.stages.wind.kernels import covariance, moments
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.methods.contract import Domain, Options, TrainingSet
from sunwind.stages.wind.methods.tables import MAP, MARGINALS, MOVED_MARGINALS
from sunwind.stages.wind.methods.windowed import fit_models, narrow_reference

TABLES = MARGINALS | MAP | MOVED_MARGINALS
COVARIANCES = {"MC": "matern", "MN": "nonstationary"}


def prepare(domain: Domain, options: Options, notes: list[str]) -> tuple[str, list[covariance.Among]]:
    """All patches share the kind of correlation, and each side's model of it."""
    kind = _kind(domain.position, options, notes)
    return kind, fit_models(domain, kind, lambda training: (training.reference, training.model))


def fit(training: TrainingSet, options: Options, notes: list[str]) -> State:
    """Fit the means and spreads, then the map, and then the mean and spread of what the map gives."""
    kind, models = training.shared or (_kind(training.position, options, notes), ())
    state = training.new_state()
    anomalies = moments.fit_marginals(state, training.reference, training.model)
    xyz = cartesian(*training.position.T)
    moments.fit_map(
        state, anomalies, xyz, kind, options.transport, blend=False, window=training.window, models=models
    )
    narrow_reference(state, training.reference)
    moments.fit_moved(state, training.model, training.comparable)
    return state


def _kind(position: np.ndarray, options: Options, notes: list[str]) -> str:
    kind, note = covariance.usable(COVARIANCES[options.method], cartesian(*position.T))
    if note:
        notes.append(note)
    return kind


def adjust(state: State, data: Record) -> np.ndarray:
    """Map the model's standardised anomalies, and give them the reference's mean and spread."""
    return moments.rescaled(state, moments.moved(state, data))
