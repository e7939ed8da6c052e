"""The paper's methods, all as Eq. 7: y = g_O^-1(mu_O + sigma_O M ((g_S(x) - mu_S) / sigma_S)).

M shifts the mean, and MV also scales the spread. MC and MN add the map M between the correlations. T1 and TC add the
transforms g, with one lambda for all sites or one for each cluster, and take g_O^-1 from quantiles.
"""

import numpy as np

from sunwind.core.geometry.places import cartesian
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.wind.kernels import covariance, power, search, shape
from sunwind.stages.wind.kernels.gaps import monthly_counts, monthly_means
from sunwind.stages.wind.kernels.record import Options, Record, State
from sunwind.stages.wind.kernels.seasons import MeanModel, autoregression, seasonal_terms
from sunwind.stages.wind.kernels.transport import Filler, transport

COVARIANCES = {"MC": "matern", "MN": "nonstationary"}
STEADY = 1e-5  # a standard deviation that is only rounding


def fit(
    reference: Record,
    model: Record,
    alike: np.ndarray,
    position: np.ndarray,
    highest: np.ndarray,
    options: Options,
    notes: list[str],
) -> State:
    """`position` is (site, 2): latitude, longitude. `alike` marks the model's values that the reference stands for.

    A map between close sites amplifies their differences, so its input must be standardised over the same years at
    all of them. Each site's own years are compared only after it.
    """
    method = options.method
    records = {"reference": reference, "model": model.where(alike) if method in ("M", "MV") else model}
    state = {"highest": highest}
    if method in ("T1", "TC"):
        count = 1 if method == "T1" else min(options.clusters, -(-len(position) // 2))
        if method == "TC" and count < options.clusters != Options().clusters:
            notes.append(f"{len(position)} site(s) bear only {count} of the {options.clusters} clusters.")
        for role, record in records.items():
            found = power.clustered(power.log_likelihoods(record), position, count, (options.seed, role))
            state[f"{role}_cluster"], state[f"{role}_lambda"] = found
    anomalies = _fit_marginals(records, state)
    if method in ("M", "MV"):
        return state
    xyz = cartesian(*position.T)
    kind, note = covariance.usable(COVARIANCES.get(method, options.covariance), xyz)
    if note and (method in COVARIANCES or options.covariance != Options().covariance):
        notes.append(note)  # the default adapts to the number of sites without a word
    own = covariance.sample_correlation(anomalies.pop("model"))
    samples = [covariance.sample_correlation(anomalies.pop("reference"), own), own]
    days = min(len(reference.days), len(model.days))
    if kind == "sample":
        target, source = covariance.shrunk(samples, days)
    else:
        modelled = covariance.matern_correlation if kind == "matern" else covariance.nonstationary_correlation
        target, source = (modelled(sample, xyz) for sample in samples)
        if method not in COVARIANCES:
            target, source = covariance.blended((target, source), samples, days)
    state["map"] = transport(source, target, own, options.transport)[None]
    state["correlation"] = own
    if method in ("T1", "TC"):
        search.refine(reference, model, state, target)
        _fit_marginals(records, state)
    moved = Record(_moved(state, model), model.days).where(alike)
    state["moved_cycle"], _, left = MeanModel(alike, model.days).fit(moved.values)
    state["moved_sd"] = np.sqrt(np.nan_to_num(weighted_mean(left**2)))
    if method in ("T1", "TC"):
        values = Record(_rescaled(state, moved), model.days)
        state["moved_levels"] = shape.levels(values, reference)
        state["reference_levels"] = shape.levels(reference, reference)
        # Ties, such as a model's calms, shift the mean, and a per cent of wind is three of energy.
        state["gain"] = _gain(reference, Record(_speeds(state, values.values), model.days))
    return state


def _gain(reference: Record, adjusted: Record) -> np.ndarray:
    """The ratio of the means, with the calendar months weighted as in the reference."""
    wanted, found = map(monthly_means, (reference, adjusted))
    counts = monthly_counts(reference) * np.isfinite(wanted + found)
    wanted, found = (np.nansum(counts * means, axis=0) for means in (wanted, found))
    return np.where(found > STEADY, wanted / np.maximum(found, STEADY), 1)


def _fit_marginals(records: dict[str, Record], state: State) -> dict[str, np.ndarray]:
    anomalies = {}
    for role, (values, days) in records.items():
        if f"{role}_lambda" in state:
            values = power.forward(values, state[f"{role}_lambda"])
        fitted = MeanModel(np.isfinite(values), days).fit(values)
        state[f"{role}_cycle"], state[f"{role}_trend"], anomalies[role] = fitted
        state[f"{role}_ar"], state[f"{role}_sd"] = autoregression(fitted.anomalies, days)
    return anomalies


def adjust(state: State, data: Record, method: str) -> np.ndarray:
    """The fitted trends stay out of it: every change over time is the model's own."""
    if method == "M":
        return data.values + seasonal_terms(data.days) @ (state["reference_cycle"] - state["model_cycle"])
    values = _rescaled(state, Record(_moved(state, data), data.days))
    return _speeds(state, values) * state.get("gain", 1) if "model_lambda" in state else values


def _standardised(state: State, role: str, record: Record) -> np.ndarray:
    anomalies = record.values - seasonal_terms(record.days) @ state[f"{role}_cycle"]
    return anomalies / np.where(state[f"{role}_sd"] > STEADY, state[f"{role}_sd"], np.inf)


def _moved(state: State, data: Record) -> np.ndarray:
    """The model's standardised anomalies, with the reference's correlation if the method mends that."""
    if "model_lambda" in state:
        data = Record(power.forward(data.values, state["model_lambda"]), data.days)
    scores = _standardised(state, "model", data)
    return Filler(state["correlation"]).filled(scores) @ state["map"][0] if "map" in state else scores


def _rescaled(state: State, moved: Record) -> np.ndarray:
    """With the reference's seasonal mean and spread."""
    scores = _standardised(state, "moved", moved) if "moved_cycle" in state else moved.values
    return seasonal_terms(moved.days) @ state["reference_cycle"] + scores * state["reference_sd"]


def _speeds(state: State, values: np.ndarray) -> np.ndarray:
    if "reference_levels" not in state:  # stored fits may have only the transform
        return power.backward(values, state["reference_lambda"], state["highest"])
    speeds = shape.reshaped(values, state["moved_levels"], state["reference_levels"])
    return np.clip(speeds, 0, state["highest"])
