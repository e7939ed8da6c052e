"""Tries wind methods on the odd years, after a fit to the even ones."""

from collections.abc import Mapping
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


def sampled(pair: Pair) -> Pair:
    """Keep a random sample of the sites, where there are more than it is worth trying methods on."""
    if len(pair.cells) <= MOST_HELD_OUT_SITES:
        return pair
    return pair.only(
        np.sort(stream("validation sites").choice(len(pair.cells), MOST_HELD_OUT_SITES, replace=False))
    )


def hold_out(pair: Pair, methods: Mapping[str, Options]) -> Trial | str:
    """Fit each method to the even years and adjust the odd ones, or else say why that cannot be done."""
    pair = sampled(pair)
    (observed, truth), (modelled, raw) = (
        [r.on(r.days.year % 2 == odd) for odd in (0, 1)] for r in (pair.reference, pair.model)
    )
    if min(len(np.unique(record.days.year)) for record in (observed, truth, modelled, raw)) < 2:
        return "that needs two odd and two even years in both reference and model."
    speeds = {RAW: raw.values}
    notes: dict[str, list[str]] = {name: [] for name in methods}
    for name, options in methods.items():
        speeds[name] = adjust_sites(
            fit_sites(observed, modelled, pair.position, options, notes[name]), raw, name
        )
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
