"""T1 and TC adjust transformed speeds: y = g_O^-1(mu_O + sigma_O M (g_S(x) - mu_S) / sigma_S).

This is Eq. 7 of Zhang et al. (2021). The Yeo-Johnson transforms g have one lambda for all sites in T1, and one for each
cluster of sites in TC. The way back, g_O^-1, is taken from quantiles.
"""

from typing import NamedTuple

import numpy as np

from sunwind.core.geometry.places import cartesian
from sunwind.stages.wind.kernels import covariance, moments, search, shape, yeo_johnson
from sunwind.stages.wind.kernels.gaps import monthly_counts, monthly_means
from sunwind.stages.wind.kernels.record import Record, State, own_part
from sunwind.stages.wind.methods.contract import Domain, Options, SiteTable, TrainingSet
from sunwind.stages.wind.methods.tables import MAP, MARGINALS, MOVED_MARGINALS, SIDES, for_both_sides
from sunwind.stages.wind.methods.windowed import fit_models, narrow_reference

TRANSFORM = {
    "cluster": SiteTable("cluster of the Yeo-Johnson parameter"),
    "lambda": SiteTable("Yeo-Johnson parameter"),
}
WAY_BACK = {
    "moved_levels": SiteTable("quantiles of the whole year", ("level",)),
    "reference_levels": SiteTable("quantiles of the whole year", ("level",)),
    "gain": SiteTable("factor that restores the mean"),
}
TABLES = for_both_sides(TRANSFORM) | MARGINALS | MAP | MOVED_MARGINALS | WAY_BACK
IS_CLUSTERED = {"T1": False, "TC": True}
# A default adapts to the number of sites without a warning.
DEFAULTS = Options()


class Shared(NamedTuple):
    """What all patches of the local scheme have in common."""

    knots: State  # each side's cluster and lambda, and the `likeliest` lambda of each knot alone
    kind: str
    models: list[covariance.Among]


def prepare(domain: Domain, options: Options, notes: list[str]) -> Shared:
    """Find the clusters and their lambdas at the knots, and then model the correlations of all sites."""
    training = domain.training(domain.knots)
    knots = _fit_transforms(training, options, notes)
    for side, record in zip(SIDES, (training.reference, training.model), strict=True):
        knots[f"{side}_likeliest"] = yeo_johnson.roughly_likeliest(record)
    kind = covariance.usable(options.covariance, cartesian(*domain.position.T))[0]
    models = fit_models(domain, kind, lambda some: _transformed_sides(_like_knots(knots, some), some))
    return Shared(knots, kind, models)


def fit(training: TrainingSet, options: Options, notes: list[str]) -> State:
    """Fit the transforms and the map, refine the transforms, and then fit the way back to speeds."""
    model = training.model
    if training.shared:
        knots, kind, models = training.shared
        state = training.new_state() | _like_knots(knots, training)
        state["highest"] = own_part(state, training.highest)
        anomalies = moments.fit_marginals(state, *_transformed_sides(state, training))
        xyz = cartesian(*training.position.T)
        moments.fit_map(
            state, anomalies, xyz, kind, options.transport, blend=True, window=training.window, models=models
        )
    else:
        state = _fit_transforms(training, options, notes)
        moments.fit_marginals(state, *_transformed_sides(state, training))

    reference = narrow_reference(state, training.reference)
    moved = moments.fit_moved(state, _transformed(state, "model", model), training.comparable)
    values = Record(moments.rescaled(state, moved), model.days)
    state["moved_levels"] = shape.levels(values, reference)
    state["reference_levels"] = shape.levels(reference, reference)
    # Ties, such as a model's calms, shift the mean, and a per cent of wind is three of energy.
    state["gain"] = _gain(reference, Record(_speeds(state, values.values), model.days))
    return state


def adjust(state: State, data: Record) -> np.ndarray:
    """Transform the speeds, map their anomalies, and return to speeds."""
    values = moments.rescaled(state, moments.moved(state, _transformed(state, "model", data)))
    return _speeds(state, values) * state.get("gain", 1)


def _fit_transforms(training: TrainingSet, options: Options, notes: list[str]) -> State:
    """Fit the likeliest transforms and the map between their values, and then refine the transforms."""
    state = {"highest": training.highest}
    count = _cluster_count(len(training.position), options, notes)
    for side, record in zip(SIDES, (training.reference, training.model), strict=True):
        state[f"{side}_cluster"], state[f"{side}_lambda"] = yeo_johnson.clustered(
            yeo_johnson.log_likelihoods(record), training.position, count, (options.seed, side)
        )

    xyz = cartesian(*training.position.T)
    kind, note = covariance.usable(options.covariance, xyz)
    if note and options.covariance != DEFAULTS.covariance:
        notes.append(note)
    anomalies = moments.fit_marginals(state, *_transformed_sides(state, training))
    target = moments.fit_map(state, anomalies, xyz, kind, options.transport, blend=True)
    search.refine(training.reference, training.model, state, target)
    return state


def _like_knots(knots: State, training: TrainingSet) -> State:
    """Put each site into the cluster of the knot whose own lambda is most like its own."""
    state: State = {}
    for side, record in zip(SIDES, (training.reference, training.model), strict=True):
        nearest = np.zeros(len(training.position), dtype=int)
        if knots[f"{side}_cluster"].any():
            apart = yeo_johnson.roughly_likeliest(record)[:, None] - knots[f"{side}_likeliest"]
            nearest = np.abs(apart).argmin(axis=1)
        state |= {name: knots[name][nearest] for name in (f"{side}_cluster", f"{side}_lambda")}
    return state


def _cluster_count(sites: int, options: Options, notes: list[str]) -> int:
    """There is at most one cluster for every two sites."""
    if not IS_CLUSTERED[options.method]:
        return 1
    count = min(options.clusters, -(-sites // 2))
    if count < options.clusters != DEFAULTS.clusters:
        notes.append(f"{sites} site(s) bear only {count} of the {options.clusters} clusters.")
    return count


def _transformed(state: State, side: str, record: Record) -> Record:
    return Record(yeo_johnson.forward(record.values, state[f"{side}_lambda"]), record.days)


def _transformed_sides(state: State, training: TrainingSet) -> tuple[Record, Record]:
    return _transformed(state, "reference", training.reference), _transformed(state, "model", training.model)


def _gain(reference: Record, adjusted: Record) -> np.ndarray:
    """The gain is the ratio of the means, with the calendar months weighted as in the reference."""
    wanted, found = map(monthly_means, (reference, adjusted))
    counts = monthly_counts(reference) * np.isfinite(wanted + found)
    wanted, found = (np.nansum(counts * means, axis=0) for means in (wanted, found))
    return np.where(found > moments.STEADY, wanted / np.maximum(found, moments.STEADY), 1)


def _speeds(state: State, values: np.ndarray) -> np.ndarray:
    if "reference_levels" not in state:  # stored fits may have only the transform
        return yeo_johnson.backward(values, state["reference_lambda"], state["highest"])
    speeds = shape.reshaped(values, state["moved_levels"], state["reference_levels"])
    return np.clip(speeds, 0, state["highest"])
