"""The paper's methods, all as Eq. 7: y = g_O^-1(mu_O + sigma_O M ((g_S(x) - mu_S) / sigma_S)).

M shifts the mean, and MV also scales the spread. MC and MN add the map M between the correlations. T1 and TC add the
transforms g, with one lambda for all sites or one for each cluster.
"""

import numpy as np

from sunwind.geometry.places import cartesian
from sunwind.wind import covariance, power, search
from sunwind.wind.record import Options, Record, State
from sunwind.wind.seasons import MeanModel, autoregression, seasonal_terms
from sunwind.wind.transport import Filler, transport
from sunwind.windows import weighted_mean

ROLES = ("reference", "model")
COVARIANCES = {"MC": "matern", "MN": "nonstationary"}
STEADY = 1e-5  # a standard deviation that is only rounding


def fit(
    reference: Record,
    model: Record,
    position: np.ndarray,
    highest: np.ndarray,
    options: Options,
    notes: list[str],
) -> State:
    """`position` is (site, 2): latitude, longitude."""
    records, method = dict(zip(ROLES, (reference, model), strict=True)), options.method
    state = {"highest": highest}
    if method in ("T1", "TC"):
        count = 1 if method == "T1" else min(options.clusters, -(-len(position) // 2))
        if method == "TC" and count < options.clusters:
            notes.append(f"{len(position)} site(s) bear only {count} of the {options.clusters} clusters.")
        for role, record in records.items():
            found = power.clustered(power.log_likelihoods(record), position, count, (options.seed, role))
            state[f"{role}_cluster"], state[f"{role}_lambda"] = found
    anomalies = _fit_marginals(records, state)
    if method in ("M", "MV"):
        return state
    xyz = cartesian(*position.T)
    kind, note = covariance.usable(COVARIANCES.get(method, options.covariance), xyz)
    notes += filter(None, [note])
    samples = [covariance.sample_correlation(anomalies.pop(role)) for role in ROLES]
    days = min(len(reference.days), len(model.days))
    if kind == "sample":
        target, source = covariance.shrunk(samples, days)
    else:
        modelled = covariance.matern_correlation if kind == "matern" else covariance.nonstationary_correlation
        target, source = (modelled(sample, xyz) for sample in samples)
        if method not in COVARIANCES:
            target, source = covariance.blended((target, source), samples, days)
    state["map"], state["correlation"] = (
        transport(source, target, samples[1], options.transport)[None],
        samples[1],
    )
    if method in ("T1", "TC"):
        search.refine(reference, model, state)
        _fit_marginals(records, state)
        # The back-transform keeps the mean only of truly normal values, and a per cent of wind is three of energy.
        state["gain"] = _gain(
            reference,
            Record(np.where(np.isnan(model.values), np.nan, adjust(state, model, method)), model.days),
        )
    return state


def _gain(reference: Record, adjusted: Record) -> np.ndarray:
    """The ratio of the means, over the calendar months that both have at each site."""
    wanted, found = (
        np.array([weighted_mean(values[days.month == month]) for month in range(1, 13)])
        for values, days in (reference, adjusted)
    )
    wanted, found = (
        np.nansum(np.where(np.isnan(wanted + found), np.nan, means), axis=0) for means in (wanted, found)
    )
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
    terms, transformed = seasonal_terms(data.days), "model_lambda" in state
    values = power.forward(data.values, state["model_lambda"]) if transformed else data.values
    anomalies = values - terms @ state["model_cycle"]
    if method != "M":
        scores = anomalies / np.where(state["model_sd"] > STEADY, state["model_sd"], np.inf)
        if "map" in state:
            scores = Filler(state["correlation"]).filled(scores) @ state["map"][0]
        anomalies = scores * state["reference_sd"]
    values = terms @ state["reference_cycle"] + anomalies
    if not transformed:
        return values
    return power.backward(values, state["reference_lambda"], state["highest"]) * state.get("gain", 1)
