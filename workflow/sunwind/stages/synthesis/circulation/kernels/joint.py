"""The generator of several variables. Each variable at each place is one series, and all share the types."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from sunwind.core.calendars import FEBRUARY_28, SLOT_MONTHS, YEAR_LENGTH, Days
from sunwind.core.seeding import Key, stream
from sunwind.stages.synthesis.circulation.kernels import chain
from sunwind.stages.synthesis.circulation.kernels.dependence import fit_dependence
from sunwind.stages.synthesis.circulation.kernels.generator import trial_count
from sunwind.stages.synthesis.circulation.kernels.marginals import Marginals, fit_marginals
from sunwind.stages.synthesis.circulation.kernels.neighbours import Neighbours, fit_neighbours
from sunwind.stages.synthesis.circulation.kernels.persistence import Exposure, Persistence, fit_persistence
from sunwind.stages.synthesis.circulation.kernels.spreads import spreads_of
from sunwind.stages.synthesis.circulation.kernels.types import Climate, climate_of, half_of
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Layout, Record

# A chain lacks the seasons and the long spells of real types, so each kind of sequence has its own calibration.
DRIVERS = ("given", "markov")
CHAIN_RECORDS = 25  # a trial chain so many times as long as the record adds little to that record's own error
CHAIN_YEARS = (50, 1000)
CHAIN_VALUES = 6_000_000
LEAST_DEVIATION = 1e-3


class JointGenerator(NamedTuple):
    marginals: Marginals
    lowest: np.ndarray  # by series: the calmest day of a wind, and -inf for the others
    neighbours: Neighbours
    root: np.ndarray  # (half, type, series, series)
    persistence: Persistence

    def values(
        self, types: np.ndarray, days: Days, random: np.random.Generator, recentre: bool = False
    ) -> np.ndarray:
        """Draw (time, series) for days with these types. `Neighbours.shift` explains `recentre`."""
        half = half_of(days)
        scores = self.persistence.scores(self.root, types, days, random)
        scores *= self.neighbours.remainder[half]
        scores += self.neighbours.shift(self.marginals.moments()[0], half, types, recentre)
        return np.maximum(self.marginals.values(scores, types, days), self.lowest)

    def like(self, record: Record, types: np.ndarray, key: Key) -> Record:
        """Many simulations of a record's days, with its gaps, one after another."""
        many = statistics.joined([record] * trial_count(record))
        values = self.values(np.resize(types, len(many.days)), many.days, stream(*key, "trial"))
        return Record(np.where(np.isnan(many.values), np.nan, values), many.days)


def fit_joint(
    record: Record,
    layout: Layout,
    types: np.ndarray,
    count: int,
    harmonics: int,
    estimator: str,
    key: Key,
    drivers: tuple[str, ...] = DRIVERS,
) -> dict[str, JointGenerator]:
    """Fit a generator for each of the `drivers`. They differ only in their annual cycles and their persistence."""
    marginals, probabilities = fit_marginals(record, types, count, harmonics, layout.variable == "rsds")
    lowest = np.where(layout.variable == "sfcWind", np.nanmin(record.values, axis=0), -np.inf)
    means, deviations = marginals.moments()
    deviations = np.maximum(deviations, LEAST_DEVIATION)
    half = half_of(record.days)
    scores = ndtri(probabilities)
    neighbours = fit_neighbours(scores, means, half, types)
    rest = (scores - neighbours.shift(means, half, types)) / neighbours.remainder[half]
    dependence = fit_dependence(ndtr(rest), types, record.days, count, estimator)
    year = _counted_years(1)
    weights = marginals.climate.cycles(year.fraction_of_year)[1] * layout.scale(year)
    weights = np.vstack([weights, weights[FEBRUARY_28]])
    frequency = chain.frequencies(types % (count + 1), record.days, count + 1)
    exposure = Exposure(frequency, deviations * neighbours.remainder[:, None], weights, layout.variable)
    # Spreads are those of the anomalies with each type's distribution made normal, in which the model is linear.
    observed = spreads_of(Record(means[half, types] + deviations[half, types] * scores, record.days), weights)
    generators = {}
    for driver in drivers:
        sequence, (gaps, days) = (types, record) if driver == "given" else _chain(record, types, count, key)
        own = half_of(days)
        shift = neighbours.shift(means, own, sequence)
        of_types = np.where(np.isnan(gaps), np.nan, means[own, sequence] + deviations[own, sequence] * shift)
        wanted = observed.less(spreads_of(Record(of_types, days), weights))
        persistence = fit_persistence(dependence, exposure, wanted, len(np.unique(record.days.year)))
        generator = JointGenerator(marginals, lowest, neighbours, dependence.root, persistence)
        climate = _centred_climate(generator, Record(of_types, days), shift, sequence, key)
        generators[driver] = generator._replace(marginals=marginals._replace(climate=climate))
    return generators


def _chain(record: Record, types: np.ndarray, count: int, key: Key) -> tuple[np.ndarray, Record]:
    """A long Markov chain of the types, and its days, on which a series lacks the dates that its record never has."""
    length = min(CHAIN_RECORDS * len(types), CHAIN_VALUES // record.values.shape[1])
    days = _counted_years(int(np.clip(length // YEAR_LENGTH, *CHAIN_YEARS)))
    sequence = chain.sequence(chain.transitions(types, record.days, count), days, stream(*key, "chain"))
    seen = np.zeros((YEAR_LENGTH + 1, record.values.shape[1]), dtype=bool)
    np.logical_or.at(seen, record.days.slot, np.isfinite(record.values))
    return sequence, Record(np.where(seen, 0, np.nan)[days.slot], days)


def _centred_climate(
    generator: JointGenerator, like: Record, shift: np.ndarray, types: np.ndarray, key: Key
) -> Climate:
    """Limits, and types that are commoner in some months, move the annual cycles a little. Move them back.

    The trial has independent days in opposite pairs, whose means are far surer than those of persistent ones.
    """
    marginals = generator.marginals
    remainder = generator.neighbours.remainder[half_of(like.days)]
    random = stream(*key, "cycles")
    trials = []
    for _ in range(max(trial_count(like) // 2, 1)):
        noise = remainder * random.standard_normal(shift.shape)
        for scores in (shift + noise, shift - noise):
            values = np.maximum(marginals.values(scores, types, like.days), generator.lowest)
            trials.append(Record(np.where(np.isnan(like.values), np.nan, values), like.days))
    own = marginals.climate
    found = climate_of(*statistics.joined(trials), len(own.mean) // 2)
    return Climate(2 * own.mean - found.mean, 2 * own.variance - found.variance)


def _counted_years(count: int) -> Days:
    number = np.arange(count * YEAR_LENGTH)
    year, slot = np.divmod(number, YEAR_LENGTH)
    return Days(year, SLOT_MONTHS[slot], number, slot)
