"""Each site's distribution by empirical quantiles, and the dependence between sites by a Gaussian copula.

Speeds become normal scores through the model's quantiles, are moved to the reference's correlation for that month,
and return through the reference's quantiles.
"""

import numpy as np
from scipy.special import ndtri

from sunwind.core.calendars import YEAR_LENGTH
from sunwind.numerics.correlations import positive_definite
from sunwind.numerics.quantiles import KNOTS, map_in_place, window_quantiles
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.wind.kernels.covariance import blended, sample_correlation, shrunk
from sunwind.stages.wind.kernels.gaps import monthly_counts, monthly_means
from sunwind.stages.wind.kernels.record import Record, State, own_part
from sunwind.stages.wind.kernels.transport import Filler, transport
from sunwind.stages.wind.methods.contract import Domain, Options, SiteTable, TrainingSet
from sunwind.stages.wind.methods.tables import MAP, for_both_sides
from sunwind.stages.wind.methods.windowed import narrow_reference

REACH = 15  # days on either side
SPARSE_REACH = 36  # takes in the whole month of any day that the knot serves
PROBABILITIES = np.array([0.003, *((np.arange(50) + 0.5) / 50), 0.997])
FARTHEST_SCORE = 8.0
SCORES = np.array([-FARTHEST_SCORE, *ndtri(PROBABILITIES), FARTHEST_SCORE])
TAIL = 6  # levels that give a tail its slope
NOISE = 0.5  # of an independent sample's variance: before the map, the scores are normal by construction
NEARLY_ALL = 0.8  # of the model's days
MONTHS = range(1, 13)

QUANTILES = SiteTable("quantiles by season", ("knot", "level"))
TABLES = MAP | for_both_sides({"quantile": QUANTILES}) | {"moved_quantile": QUANTILES}


def prepare(domain: Domain, options: Options, notes: list[str]) -> None:
    """The patches need their windows, but share only the knots in them."""


def fit(training: TrainingSet, options: Options, notes: list[str]) -> State:
    """Fit the quantiles and the monthly maps. Which of the model's values are comparable counts only after the map."""
    reference = training.reference
    model = training.model
    sites = len(training.position)
    state: State = {}
    scored = []
    for role, record in (("reference", reference), ("model", model)):
        state[f"{role}_quantile"] = _seasonal_quantiles(record)
        scored.append(Record(_scores(record, state[f"{role}_quantile"]), record.days))
    state["map"] = np.empty((len(MONTHS), sites, sites), dtype=np.float32)
    state["correlation"] = sample_correlation(scored[1].values)
    if training.window:
        whole_year = [sample_correlation(scored[0].values, state["correlation"]), state["correlation"]]
    elif sites > (fewest := _days_of_a_season(reference, model)):
        notes.append(
            f"The {sites:,} places outnumber the {fewest:,} training days of a season, so the exact `copula` "
            "amplifies noise. Set `scheme: local`, or train on more years."
        )
    for month in MONTHS:
        seasons = [values[(days.month - month + 1) % 12 < 3] for values, days in scored]
        own = sample_correlation(seasons[1], state["correlation"])
        samples = [sample_correlation(seasons[0], own), own]
        count = max(min(map(len, seasons)), 1)
        if training.window:
            # A window may have as many sites as a season has days, and the map would then amplify their noise.
            samples = blended(whole_year, samples, count, training.window)
        target, source = shrunk(samples, count, training.window)
        state["map"][month - 1] = transport(source, target, own, options.transport, training.window)
    _match_speeds(state, training, scored[1], options)
    state |= training.new_state()
    state["map"] = own_part(state, state["map"])
    narrow_reference(state, reference)
    state["moved_quantile"] = _moved_quantiles(
        Record(_moved(state, scored[1]), model.days), own_part(state, training.comparable)
    )
    return state


def _days_of_a_season(*records: Record) -> int:
    """The fewest days with data that a month's correlations rest on. Months without data are not adjusted."""
    counts = []
    for values, days in records:
        by_month = np.bincount(days.month[np.isfinite(values).any(axis=1)] - 1, minlength=len(MONTHS))
        counts += (by_month + np.roll(by_month, 1) + np.roll(by_month, -1))[by_month > 0].tolist()
    return min(counts, default=0)


def _moved_quantiles(moved: Record, comparable: np.ndarray) -> np.ndarray:
    """Find the quantiles of the scores after the map, as (knot, level, site).

    Windows are noisy, so a site gets them only if it needs them: where the map has left seasons, or where a station
    covers a part of the years, whose weather is in the reference's windows too.
    """
    own_years = moved.where(comparable)
    quantiles = np.repeat(_nearly_normal_quantiles(own_years.values)[None], len(KNOTS), axis=0)
    partial = comparable.sum(axis=0) < NEARLY_ALL * np.isfinite(moved.values).sum(axis=0)
    if (windowed := partial | _has_seasons(own_years)).any():
        quantiles[..., windowed] = _seasonal_quantiles(Record(own_years.values[:, windowed], moved.days))
    return quantiles


def _nearly_normal_quantiles(scores: np.ndarray) -> np.ndarray:
    """Find (level, site) quantiles that depart from the normal ones only beyond sampling noise, as with ties."""
    normal = SCORES[1:-1, None]
    departure = _quantiles(scores) - normal
    variance = NOISE * (PROBABILITIES * (1 - PROBABILITIES))[:, None] * 2 * np.pi * np.exp(normal**2)
    excess = (departure**2 / variance).mean(axis=0) * np.isfinite(scores).sum(axis=0)
    return normal + departure * (1 - 1 / np.maximum(excess, 1))


def _has_seasons(scores: Record) -> np.ndarray:
    """Whether each site's spread differs between the months by more than sampling noise."""
    squares = Record(scores.values**2, scores.days)
    ratios = np.sqrt(monthly_means(squares) / np.fmax(weighted_mean(squares.values), 1e-12))
    return weighted_mean((ratios - 1) ** 2 * monthly_counts(scores)) > 1


def _seasonal_quantiles(record: Record) -> np.ndarray:
    """Find (knot, level, site) quantiles. A window widens where it holds too little, as in a single year."""
    quantiles = window_quantiles(*record, REACH, PROBABILITIES)
    for knot, table in zip(KNOTS, quantiles, strict=True):
        if len(sparse := np.flatnonzero(np.isnan(table[0]))):
            apart = np.abs(record.days.fraction_of_year * YEAR_LENGTH - knot)
            rows = np.minimum(apart, YEAR_LENGTH - apart) <= SPARSE_REACH
            table[:, sparse] = _quantiles(record.values[np.ix_(rows, sparse)])
    return quantiles


def _quantiles(values: np.ndarray) -> np.ndarray:
    """Find (level, site) quantiles of the values that there are. np.nanquantile would loop over the sites."""
    if not len(values):
        return np.full((len(PROBABILITIES), values.shape[1]), np.nan)
    ordered = np.sort(values, axis=0)
    count = np.isfinite(values).sum(axis=0)
    rank = np.clip(PROBABILITIES[:, None] * count - 0.5, 0, np.maximum(count - 1, 0))
    lower, upper = (np.take_along_axis(ordered, side(rank).astype(int), 0) for side in (np.floor, np.ceil))
    return lower + rank % 1 * (upper - lower)


def _match_speeds(state: State, training: TrainingSet, scores: Record, options: Options) -> None:
    """Add one map for all months, which mends the correlation of the speeds themselves.

    Equal correlations of scores give equal ones of speeds only if the dependence is Gaussian, which gales are not.
    """
    moved = Record(_moved(state, scores), scores.days)
    state["moved_quantile"] = _moved_quantiles(moved, training.comparable)
    own = sample_correlation(moved.values)
    found = sample_correlation(_speeds(state, moved))
    wanted = own + sample_correlation(training.reference.values, found) - found
    source, target = shrunk(
        [own, positive_definite(np.clip(wanted, -1, 1))], len(scores.days), training.window
    )
    further = transport(source, target, own, options.transport, training.window).astype(np.float32)
    for matrix in state["map"]:
        matrix[:] = matrix @ further


def adjust(state: State, data: Record) -> np.ndarray:
    """Turn speeds into normal scores, map those between sites, and return through the reference's quantiles."""
    scores = Record(_scores(data, state["model_quantile"]), data.days)
    return _speeds(state, Record(_moved(state, scores), data.days))


def _moved(state: State, scores: Record) -> np.ndarray:
    filled = Filler(state["correlation"]).filled(scores.values)
    moved = np.empty((len(filled), state["map"].shape[-1]))
    for month in MONTHS:
        rows = scores.days.month == month
        moved[rows] = filled[rows] @ state["map"][month - 1]
    moved[own_part(state, np.isnan(scores.values))] = np.nan
    return moved


def _speeds(state: State, scores: Record) -> np.ndarray:
    """Turn the moved scores into speeds, in place."""
    # Stored fits may have one set of levels for the whole year.
    levels = _with_tails(
        state["moved_quantile"] if "moved_quantile" in state else state["moved_levels"][None]
    )
    speeds = _with_tails(state["reference_quantile"])
    return map_in_place(*scores, np.broadcast_to(levels, speeds.shape), speeds)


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
