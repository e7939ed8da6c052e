"""Tries wind methods on the odd years, after a fit to the even ones."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from sunwind.core.seeding import stream
from sunwind.numerics.scores.fields import energy_distance
from sunwind.numerics.scores.safety import Distances, by_month, by_season, harm, monthly_distances
from sunwind.stages.wind.adjustment import adjust_sites, fit_sites
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.methods.contract import Options
from sunwind.stages.wind.pairing import Pair

RAW = "raw"
MOST_HELD_OUT_SITES = 700
MOST_SCORED_DAYS = 6000
FEWEST_COMPLETE_DAYS = 30


class Trial(NamedTuple):
    """What some methods made of the odd years."""

    pair: Pair  # at the sites that were tried
    series: dict[str, Record]  # the odd years: "reference", RAW, and each method
    sites: np.ndarray  # those that share enough days for joint scores
    distances: dict[str, float]  # the energy distance of RAW and of each method
    notes: dict[str, list[str]]  # what each method's fit had to say


class Sample(NamedTuple):
    """The sites that methods are tried on."""

    pair: Pair
    # Takes a method, a list for its notes, and whether to fit on the even years and adjust the odd ones, not all.
    adjusted: Callable[[Options, list[str], bool], np.ndarray]


def years_of_parity(record: Record, odd: int) -> Record:
    return record.on(record.days.year % 2 == odd)


def sampled(pair: Pair) -> Sample:
    """Keep a random sample of the sites, where there are more than it is worth trying the exact scheme on."""
    if len(pair.cells) > MOST_HELD_OUT_SITES:
        pair = pair.only(
            np.sort(stream("validation sites").choice(len(pair.cells), MOST_HELD_OUT_SITES, replace=False))
        )

    def adjusted(options: Options, notes: list[str], held_out: bool) -> np.ndarray:
        observed, modelled = (years_of_parity(r, 0) if held_out else r for r in (pair.reference, pair.model))
        state = fit_sites(observed, modelled, pair.position, options, notes)
        return adjust_sites(state, years_of_parity(pair.model, 1) if held_out else pair.model, options.method)

    return Sample(pair, adjusted)


def hold_out(sample: Sample, methods: Mapping[str, Options]) -> Trial | str:
    """Fit each method to the even years and adjust the odd ones, or else say why that cannot be done."""
    pair = sample.pair
    years = [np.unique(record.days.year) for record in (pair.reference, pair.model)]
    if min(np.count_nonzero(each % 2 == odd) for each in years for odd in (0, 1)) < 2:
        return "that needs two odd and two even years in both reference and model."
    truth, raw = (years_of_parity(record, 1) for record in (pair.reference, pair.model))
    notes: dict[str, list[str]] = {name: [] for name in methods}
    speeds = {RAW: raw.values} | {
        name: sample.adjusted(options, notes[name], True) for name, options in methods.items()
    }
    lacking = np.any([np.isnan(values) for values in speeds.values()], axis=0)
    series = {name: Record(np.where(lacking, np.nan, values), raw.days) for name, values in speeds.items()}
    sites = _shared_sites(truth, series[RAW])
    if not len(sites):
        return "no place has enough data in both the odd and the even years."
    fields = whole_days(truth, sites, MOST_SCORED_DAYS)
    distances = {
        name: energy_distance(*fields, *whole_days(record, sites, MOST_SCORED_DAYS))
        for name, record in series.items()
    }
    return Trial(pair, {"reference": truth} | series, sites, distances, notes)


def held_out_harm(trial: Trial, method: str, mend: str) -> list[str]:
    """Warn if the method left the odd years further from the reference than the raw model is."""
    reference = trial.pair.reference
    truth = by_month(trial.series["reference"])
    others = (
        by_month(trial.series[method]),
        by_month(trial.series[RAW]),
        by_month(reference, reference.days.year % 2 == 0),
    )
    found = Distances(*(by_season(monthly_distances(other, truth)) for other in others))
    return harm(found, trial.pair.places.names(trial.pair.cells), mend, held_out=True)


def _shared_sites(*records: Record) -> np.ndarray:
    """Joint scores need whole fields, so the gappiest sites go until a quarter of the days are complete."""
    present = [np.isfinite(record.values) for record in records]
    order = np.argsort(-np.min([mask.mean(axis=0) for mask in present], axis=0), kind="stable")
    complete = [np.logical_and.accumulate(mask[:, order], axis=1).sum(axis=0) for mask in present]
    enough = np.all([count >= max(count[0] / 4, FEWEST_COMPLETE_DAYS) for count in complete], axis=0)
    return np.sort(order[enough])


def whole_days(record: Record, sites: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the values and dates of at most `most` days that have all the sites."""
    rows = np.flatnonzero(np.isfinite(record.values[:, sites]).all(axis=1))
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, most).astype(int))]
    return record.values[np.ix_(rows, sites)], record.days.year[rows] * 400 + record.days.slot[rows]
