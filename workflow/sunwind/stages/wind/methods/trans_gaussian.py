"""T1 and TC adjust transformed speeds: y = g_O^-1(mu_O + sigma_O M (g_S(x) - mu_S) / sigma_S).

This is Eq. 7 of Zhang et al. (2021). The Yeo-Johnson transforms g have one lambda for all sites in T1, and one for each
cluster of sites in TC. The way back, g_O^-1, is taken from quantiles.
"""

import numpy as np

from sunwind.core.geometry.places import cartesian
from sunwind.stages.wind.kernels import covariance, moments, search, shape, yeo_johnson
from sunwind.stages.wind.kernels.gaps import monthly_counts, monthly_means
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.methods.contract import Options, SiteTable, TrainingSet
from sunwind.stages.wind.methods.tables import MAP, MARGINALS, MOVED_MARGINALS, for_both_sides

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


def fit(training: TrainingSet, options: Options, notes: list[str]) -> State:
    """Fit the transforms and the map, refine the transforms, and then fit the way back to speeds."""
    reference = training.reference
    model = training.model
    state = {"highest": training.highest}
    count = _cluster_count(len(training.position), options, notes)
    for side, record in (("reference", reference), ("model", model)):
        state[f"{side}_cluster"], state[f"{side}_lambda"] = yeo_johnson.clustered(
            yeo_johnson.log_likelihoods(record), training.position, count, (options.seed, side)
        )

    xyz = cartesian(*training.position.T)
    kind, note = covariance.usable(options.covariance, xyz)
    if note and options.covariance != DEFAULTS.covariance:
        notes.append(note)
    anomalies = moments.fit_marginals(state, *_transformed_sides(state, training))
    target = moments.fit_map(state, anomalies, xyz, kind, options.transport, blend=True)
    search.refine(reference, model, state, target)
    moments.fit_marginals(state, *_transformed_sides(state, training))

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
