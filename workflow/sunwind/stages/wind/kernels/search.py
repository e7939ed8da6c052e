"""Moves each cluster's lambda from its likeliest value to where the KL divergence is least (Sect. 4.2).

The estimate of that divergence rewards lost variance, so the search stays near its start, and a step must neither
narrow the cluster's output nor take its quantiles further from the reference's. The map between sites stays fixed.
"""

import numpy as np

from sunwind.numerics.scores.fields import Divergence
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.kernels.seasons import MeanModel, seasonal_terms
from sunwind.stages.wind.kernels.transport import Filler
from sunwind.stages.wind.kernels.yeo_johnson import backward, forward

STEPS = (-0.2, -0.1, 0.1, 0.2)
MOST_SEARCH_DAYS = 1200
FEWEST_SEARCH_DAYS = 20
LEVELS = (np.arange(40) + 0.5) / 40
ROUNDING = 1e-4


class Draft:
    """The adjustment of a subsample of the training days, cheap to redo for one cluster."""

    def __init__(self, reference: Record, model: Record, state: State, target: np.ndarray) -> None:
        self.records = {"reference": _subsample(reference), "model": _subsample(model)}
        self.models = {side: MeanModel(np.isfinite(r.values), r.days) for side, r in self.records.items()}
        self.terms = seasonal_terms(self.records["model"].days)
        self.state = state
        self.map = state["map"][0].astype(np.float32)
        everywhere = np.arange(len(state["highest"]))
        self.mean, self.sd, anomalies = self.parts("reference", everywhere, state["reference_lambda"])
        # Gaps in the reference get their expectation from the other sites.
        scores = Filler(target).filled(anomalies / self.sd)
        own = seasonal_terms(self.records["reference"].days) @ state["reference_cycle"] + self.sd * scores
        observed = self.records["reference"].values
        self.truth = np.where(
            np.isnan(observed), backward(own, state["reference_lambda"], state["highest"]), observed
        )
        _, sd, anomalies = self.parts("model", everywhere, state["model_lambda"])
        self.scores = Filler(state["correlation"]).filled(anomalies / sd).astype(np.float32)
        self.mapped = self.scores @ self.map
        self.speeds = self.output(self.mapped)

    def parts(
        self, side: str, sites: np.ndarray, power: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the transformed record's mean on the model's days, its standard deviation, and its anomalies."""
        fitted = self.models[side].fit(forward(self.records[side].values[:, sites], power), sites)
        sd = np.sqrt(np.fmax(weighted_mean(fitted.anomalies**2), 1e-12))
        return self.terms @ fitted.cycle, sd, fitted.anomalies

    def output(self, mapped: np.ndarray) -> np.ndarray:
        return backward(self.mean + self.sd * mapped, self.state["reference_lambda"], self.state["highest"])


def _subsample(record: Record) -> Record:
    """Take days evenly from among those on which most sites have a value."""
    present = np.isfinite(record.values).mean(axis=1)
    rows = np.flatnonzero(present >= min(np.median(present[present > 0]), 0.9))
    return record.on(rows[np.unique(np.linspace(0, len(rows) - 1, MOST_SEARCH_DAYS).astype(int))])


def refine(reference: Record, model: Record, state: State, target: np.ndarray) -> None:
    """Change the lambdas of `state`. What depends on them must then be fitted again.

    `target` is the reference's correlation.
    """
    draft = Draft(reference, model, state, target)
    if min(len(draft.truth), len(draft.speeds)) < FEWEST_SEARCH_DAYS:
        return
    divergence = Divergence(draft.truth)
    least = divergence.of(draft.speeds)
    for side in ("reference", "model"):
        for cluster in np.unique(state[f"{side}_cluster"]):
            sites = np.flatnonzero(state[f"{side}_cluster"] == cluster)
            wanted = np.quantile(draft.truth[:, sites], LEVELS, axis=0)
            start = state[f"{side}_lambda"][sites]
            spread, misfit = _marginals(draft.speeds[:, sites], wanted)
            for step in STEPS:
                mean, sd, anomalies = draft.parts(side, sites, start + step)
                scores = draft.scores[:, sites]
                mapped = draft.mapped
                if side == "reference":
                    own = backward(mean + sd * mapped[:, sites], start + step, state["highest"][sites])
                else:
                    scores = np.where(np.isnan(anomalies), scores, anomalies / sd).astype(np.float32)
                    mapped = mapped + (scores - draft.scores[:, sites]) @ draft.map[sites]
                    value = draft.mean[:, sites] + draft.sd[sites] * mapped[:, sites]
                    own = backward(value, state["reference_lambda"][sites], state["highest"][sites])
                new_spread, new_misfit = _marginals(own, wanted)
                if new_spread < spread * (1 - ROUNDING) or new_misfit > misfit:
                    continue
                speeds = draft.speeds.copy() if side == "reference" else draft.output(mapped)
                speeds[:, sites] = own
                if (found := divergence.of(speeds)) < least:
                    least = found
                    draft.speeds = speeds
                    draft.mapped = mapped
                    draft.scores[:, sites] = scores
                    state[f"{side}_lambda"][sites] = start + step
                    if side == "reference":
                        draft.mean[:, sites] = mean
                        draft.sd[sites] = sd


def _marginals(speeds: np.ndarray, wanted: np.ndarray) -> tuple[float, float]:
    """Measure the sites' mean spread, and how far their quantiles lie from the wanted ones."""
    spread = speeds.std(axis=0).mean()
    misfit = np.abs(np.quantile(speeds, LEVELS, axis=0) - wanted).mean()
    return float(spread), float(misfit)
