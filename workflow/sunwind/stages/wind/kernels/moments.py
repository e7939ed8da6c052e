"""The steps that the methods of Zhang et al. (2021) share: mu_O + sigma_O M (x - mu_S) / sigma_S.

O is the reference, S the model, and M the map between their correlations. The `fit_` functions add their arrays to
`state`. The fitted trends are never applied, so that every change over time is the model's own.
"""

from collections.abc import Sequence

import numpy as np

from sunwind.numerics.windows import weighted_mean
from sunwind.stages.wind.kernels import covariance
from sunwind.stages.wind.kernels.patches import Window
from sunwind.stages.wind.kernels.record import Record, State, own_part
from sunwind.stages.wind.kernels.seasons import MeanModel, autoregression, seasonal_terms
from sunwind.stages.wind.kernels.transport import Filler, transport

STEADY = 1e-5  # a standard deviation that is only rounding


def fit_marginals(state: State, reference: Record, model: Record) -> dict[str, np.ndarray]:
    """Fit each side's seasonal mean, trend, autoregression and spread, and return its anomalies."""
    anomalies = {}
    for side, (values, days) in (("reference", reference), ("model", model)):
        fitted = MeanModel(np.isfinite(values), days).fit(values)
        state[f"{side}_cycle"] = fitted.cycle
        state[f"{side}_trend"] = fitted.trend
        state[f"{side}_ar"], state[f"{side}_sd"] = autoregression(fitted.anomalies, days)
        anomalies[side] = fitted.anomalies
    return anomalies


def sample_correlations(anomalies: dict[str, np.ndarray]) -> list[np.ndarray]:
    """Return the reference's correlations and the model's, and empty `anomalies`."""
    own = covariance.sample_correlation(anomalies.pop("model"))
    return [covariance.sample_correlation(anomalies.pop("reference"), own), own]


def fit_map(
    state: State,
    anomalies: dict[str, np.ndarray],
    xyz: np.ndarray,
    kind: str,
    map_kind: str,
    blend: bool,
    window: Window | None = None,
    models: Sequence[covariance.Among] = (),
) -> np.ndarray:
    """Fit M between correlations of this `kind`, and return the reference's. `blend` mixes models with samples.

    It empties `anomalies`, to free their memory. A `window` takes the `models` that were fitted to all sites.
    """
    days = min(map(len, anomalies.values()))
    samples = sample_correlations(anomalies)
    own = samples[1]
    if kind == "sample":
        target, source = covariance.shrunk(samples, days, window)
    else:
        modelled = covariance.matern_correlation if kind == "matern" else covariance.nonstationary_correlation
        target, source = (
            (model(window.sites) for model in models)
            if window
            else (modelled(sample, xyz) for sample in samples)
        )
        if blend:
            target, source = covariance.blended((target, source), samples, days, window)
    state["map"] = own_part(state, transport(source, target, own, map_kind, window))[None]
    state["correlation"] = own
    return target


def fit_moved(state: State, model: Record, comparable: np.ndarray) -> Record:
    """Fit the seasonal mean and spread of the model's `comparable` values after the map, and return those values.

    A map between close sites amplifies their differences, so its input must be standardised over the same years at
    all of them. Each site's own years are compared only after it.
    """
    comparable = own_part(state, comparable)
    scores = moved(state, model).where(comparable)
    fitted = MeanModel(comparable, model.days).fit(scores.values)
    state["moved_cycle"] = fitted.cycle
    state["moved_sd"] = np.sqrt(np.nan_to_num(weighted_mean(fitted.anomalies**2)))
    return scores


def standardised(state: State, side: str, record: Record) -> np.ndarray:
    """Subtract that side's seasonal mean, and divide by its spread."""
    anomalies = record.values - seasonal_terms(record.days) @ state[f"{side}_cycle"]
    return anomalies / np.where(state[f"{side}_sd"] > STEADY, state[f"{side}_sd"], np.inf)


def moved(state: State, data: Record) -> Record:
    """Standardise the model's values, and map them to the reference's correlation."""
    scores = Filler(state["correlation"]).filled(standardised(state, "model", data))
    return Record(scores @ state["map"][0], data.days)


def rescaled(state: State, scores: Record) -> np.ndarray:
    """Give scores the reference's seasonal mean and spread, after taking out any that the map left in them."""
    values = standardised(state, "moved", scores) if "moved_cycle" in state else scores.values
    return seasonal_terms(scores.days) @ state["reference_cycle"] + values * state["reference_sd"]
