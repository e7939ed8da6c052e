"""Each site's distribution by empirical quantiles, and the dependence between sites by a Gaussian copula.

Speeds become normal scores through the model's quantiles, are moved to the reference's correlation for that month,
and return through the reference's quantiles.
"""

import numpy as np
from scipy.special import ndtri

from sunwind.quantiles import map_in_place, window_quantiles
from sunwind.wind.covariance import sample_correlation, shrunk
from sunwind.wind.record import Options, Record, State
from sunwind.wind.transport import Filler, transport

REACH = 15  # days on either side
PROBABILITIES = np.array([0.003, *((np.arange(50) + 0.5) / 50), 0.997])
FARTHEST_SCORE = 8.0
SCORES = np.array([-FARTHEST_SCORE, *ndtri(PROBABILITIES), FARTHEST_SCORE])
TAIL = 6  # levels that give a tail its slope
MONTHS = range(1, 13)


def fit(reference: Record, model: Record, highest: np.ndarray, options: Options) -> State:
    state, scored = {"highest": highest}, []
    for role, record in (("reference", reference), ("model", model)):
        state[f"{role}_quantile"] = window_quantiles(*record, REACH, PROBABILITIES)
        scored.append(Record(_scores(record, state[f"{role}_quantile"]), record.days))
    state["map"] = np.empty((len(MONTHS), len(highest), len(highest)), dtype=np.float32)
    for month in MONTHS:
        seasons = [values[(days.month - month + 1) % 12 < 3] for values, days in scored]
        samples = [sample_correlation(season) for season in seasons]
        target, source = shrunk(samples, max(min(map(len, seasons)), 1))
        state["map"][month - 1] = transport(source, target, samples[1], options.transport)
    return state | {"correlation": sample_correlation(scored[1].values)}


def adjust(state: State, data: Record) -> np.ndarray:
    scores = _scores(data, state["model_quantile"])
    unfitted = np.isnan(scores)
    scores = Filler(state["correlation"]).filled(scores)
    for month in MONTHS:
        rows = data.days.month == month
        scores[rows] = scores[rows] @ state["map"][month - 1]
    scores[unfitted] = np.nan
    speeds = _with_tails(state["reference_quantile"])
    return map_in_place(scores, data.days, np.broadcast_to(SCORES[:, None], speeds.shape), speeds)


def _scores(record: Record, quantiles: np.ndarray) -> np.ndarray:
    speeds = _with_tails(quantiles)
    return map_in_place(
        record.values.copy(), record.days, speeds, np.broadcast_to(SCORES[:, None], speeds.shape)
    )


def _with_tails(quantiles: np.ndarray) -> np.ndarray:
    """Beyond the outermost quantiles, speed runs on linearly in the score. No tail is flat: calms would join it."""
    ends = []
    for outer, inner, far in ((0, TAIL, 0), (-1, -1 - TAIL, -1)):
        slope = (quantiles[:, outer] - quantiles[:, inner]) / (SCORES[1:-1][outer] - SCORES[1:-1][inner])
        ends.append(quantiles[:, outer] + np.maximum(slope, 1e-3) * (SCORES[far] - SCORES[1:-1][outer]))
    return np.concatenate([ends[0][:, None], quantiles, ends[1][:, None]], axis=1)
