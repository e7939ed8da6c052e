"""Marginals and dependence together, calibrated by simulation on the observed types."""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import Days
from sunwind.core.seeding import Key, stream
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.synthesis.circulation.kernels.dependence import Dependence, fit_dependence
from sunwind.stages.synthesis.circulation.kernels.marginals import Marginals, fit_marginals
from sunwind.stages.synthesis.circulation.kernels.types import HALVES, Climate, climate_of, half_of
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Clearness

TRIAL_SHARE = 0.15
LARGEST_SHARE = 0.3
TRIAL_VALUES = 1_500_000
MOST_TRIAL_DAYS = 75_000


class Generator(NamedTuple):
    marginals: Marginals
    dependence: Dependence

    def clearness(self, types: np.ndarray, days: Days, random: np.random.Generator) -> np.ndarray:
        return self.marginals.values(self.dependence.scores(types, days, random), types, days)

    def like(self, record: Clearness, types: np.ndarray, key: Key) -> Clearness:
        """Many simulations of a record's days, with its gaps, one after another."""
        count = trial_count(record)
        days = statistics.joined([record] * count).days
        values = self.clearness(np.tile(types, count), days, stream(*key, "trial"))
        return Clearness(np.where(np.tile(np.isnan(record.values), (count, 1)), np.nan, values), days)


def trial_count(record: Clearness) -> int:
    """How many simulations of a record a trial can afford."""
    return int(np.clip(TRIAL_VALUES // record.values.size, 1, max(MOST_TRIAL_DAYS // len(record.days), 1)))


def fit_generator(
    record: Clearness, types: np.ndarray, count: int, harmonics: int, estimator: str, key: Key
) -> Generator:
    marginals, probabilities = fit_marginals(record, types, count, harmonics)
    dependence = fit_dependence(probabilities, types, record.days, count, estimator)
    # Scores within types leave out that a bright type's days also follow bright days. Add the memory that is lacking.
    lacking = _lag_one(record) - _lag_one(Generator(marginals, dependence).like(record, types, key))
    dependence.memory[:] += np.nan_to_num(lacking)[:, None, None, None] * np.eye(record.values.shape[1])
    # The variance of monthly means is linear in the slow share, so two simulations find it.
    trials = [
        Generator(marginals, dependence._replace(slow_share=np.full(len(HALVES), share))).like(
            record, types, key
        )
        for share in (0, TRIAL_SHARE)
    ]
    wanted, without, with_trial = (_monthly_share(each) for each in (record, *trials))
    share = np.nan_to_num(TRIAL_SHARE * (wanted - without) / np.maximum(with_trial - without, 1e-6))
    dependence = dependence._replace(slow_share=np.clip(share, 0, LARGEST_SHARE))
    # Truncation, and types that are commoner in some months, move the annual cycles a little. Move them back.
    found = climate_of(*trials[0], harmonics)
    own = marginals.climate
    climate = Climate(2 * own.mean - found.mean, 2 * own.variance - found.variance)
    return Generator(marginals._replace(climate=climate), dependence)


def _monthly_share(record: Clearness) -> np.ndarray:
    """Each half-year's variance of the monthly means from year to year, as a share of that of the days."""
    departures = statistics.anomalies(record)
    shares = np.full(len(HALVES), np.nan)
    years = len(np.unique(record.days.year))
    for half in np.unique(half_of(record.days)):
        values, days = Clearness(departures, record.days).on(half_of(record.days) == half)
        between = (
            weighted_mean(statistics.monthly_means(values, days).ravel() ** 2) * years / max(years - 1, 1)
        )
        shares[half] = between / np.fmax(weighted_mean(values.ravel() ** 2), 1e-12)
    return shares


def _lag_one(record: Clearness) -> np.ndarray:
    """The correlation of consecutive days in each half-year."""
    return np.array(
        [
            statistics.autocorrelation(record.on(half_of(record.days) == half), [1])[0]
            for half in range(len(HALVES))
        ]
    )
