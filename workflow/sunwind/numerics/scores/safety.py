"""The safety net of a correction: whether it did harm, or missed its reference. docs/corrections.md has the rules.

Distances are Kolmogorov-Smirnov's, taken for each calendar month so that the annual cycle hides nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import ndtri

from sunwind.core.calendars import Days
from sunwind.numerics.scores.samples import Sample, describe, distances
from sunwind.numerics.windows import weighted_mean

SEASONS = {"DJF": (12, 1, 2), "MAM": (3, 4, 5), "JJA": (6, 7, 8), "SON": (9, 10, 11)}
FEWEST_DAYS = 20  # in a month's sample
FALSE_ALARMS = 0.01  # for each of the three questions: overall, by season, by place
# The deviation of one distance, as a share of the mean distance between two samples of one climate.
SCATTER_WHEN_ALIKE = 0.3
SCATTER_WHEN_APART = 0.55
# A held-out correction carries the sampling errors of four samples, and the raw model those of two.
HELD_OUT_NOISE = 2**0.5
MEAN_TOLERANCE = (0.01, 0.03)  # the least and the most, as shares of the mean
MEAN_TOLERANCE_IN_SPREADS = 0.1
LEAST_KELVIN_TOLERANCE = 0.1
SPREAD_TOLERANCE = 0.1
MOST_NAMES = 3


class Daily(Protocol):
    @property
    def values(self) -> np.ndarray: ...

    @property
    def days(self) -> Days: ...


class Distances(NamedTuple):
    """From the reference, each as (season, place)."""

    corrected: np.ndarray
    raw: np.ndarray
    sampling: np.ndarray  # between the reference's odd and even years


def mend_for(is_auto: bool) -> str:
    """What to do about a correction that did harm or missed."""
    if is_auto:
        return "No method that `auto` tries passes every check. Check the reference and the model there."
    return "Try `method: auto`, which takes the method that is best on held-out years."


def by_month(series: Daily, chosen: np.ndarray | bool = True) -> list[Sample]:
    """One sample for each calendar month, of the chosen days."""
    rows = (np.flatnonzero(chosen & (series.days.month == month)) for month in range(1, 13))
    return [describe(series.values[each], series.days.number[each]) for each in rows]


def monthly_distances(one: Sequence[Sample], other: Sequence[Sample]) -> np.ndarray:
    """The distance of each pair of samples; NaN where either is too small, or the second never varies."""
    return np.array(
        [
            np.where((np.minimum(a.size, b.size) >= FEWEST_DAYS) & (b.sd > 0), distances(a, b)[0], np.nan)
            for a, b in zip(one, other, strict=True)
        ]
    )


def by_season(monthly: np.ndarray) -> np.ndarray:
    """Means by season of (month, place). The twelve months may come several times over."""
    month = np.arange(len(monthly)) % 12 + 1
    return np.array([weighted_mean(monthly[np.isin(month, months)]) for months in SEASONS.values()])


def training_cautions(
    reference: Daily, raw: Daily, corrected: Daily, names: Sequence[str], mend: str, in_kelvin: bool = False
) -> list[str]:
    """What is wrong with a correction in its own training years."""
    truth, before, after = (by_month(series) for series in (reference, raw, corrected))
    odd = reference.days.year % 2 == 1
    halves = monthly_distances(by_month(reference, odd), by_month(reference, ~odd))
    # Whole records are twice as long as their halves. A short model record adds its own noise.
    sizes = [np.maximum(np.sum([month.size for month in side], axis=0), 1) for side in (truth, after)]
    found = Distances(
        by_season(monthly_distances(after, truth)),
        by_season(monthly_distances(before, truth)),
        by_season(halves) * np.sqrt(1 + sizes[0] / sizes[1]) / 2,
    )
    errors = moment_errors(truth, after, in_kelvin)
    return [*harm(found, names, mend, held_out=False), *misses(errors, names, mend, in_kelvin)]


def harm(found: Distances, names: Sequence[str], mend: str, held_out: bool) -> list[str]:
    """A warning if the correction is further from the reference than the raw model, beyond sampling noise."""
    scored = np.isfinite(found.corrected + found.raw)
    noise = weighted_mean(found.sampling)  # by place, since one season's three months would give a rough one
    scored &= np.isfinite(noise)
    if not scored.any():
        return []
    cells = np.where(scored, np.array([found.corrected, found.raw, noise + 0 * found.raw]), np.nan)
    allowance = HELD_OUT_NOISE if held_out else 1.0

    def worse(table: np.ndarray, months: np.ndarray | int) -> np.ndarray:
        # Places share their weather, so a mean over them counts as no surer than one of them.
        corrected, raw, noise = table
        z = -ndtri(FALSE_ALARMS / np.isfinite(corrected).sum()) / np.sqrt(np.maximum(months, 1))
        beyond_chance = corrected > allowance * noise * (1 + z * SCATTER_WHEN_ALIKE)
        return beyond_chance & (corrected - raw > z * SCATTER_WHEN_APART * noise)

    seasons = weighted_mean(cells, axis=2)
    overall = weighted_mean(seasons, axis=1)
    bad_seasons = worse(seasons, 3)
    bad_cells = worse(cells, 3) | (scored & worse(weighted_mean(cells, axis=1), 3 * scored.sum(axis=0)))
    bad_places = bad_cells.any(axis=0)
    some = f", most of all {_at(bad_places, scored.any(axis=0), names)}"
    if not 0 < bad_places.sum() < scored.any(axis=0).sum():
        some = ""
    if worse(overall, 3 * scored.any(axis=1).sum()):
        where, figures = f"overall{some}", overall
    elif bad_seasons.any():
        where = f"in {', '.join(np.array(list(SEASONS))[bad_seasons])}{some}"
        figures = seasons[:, bad_seasons].mean(axis=1)
    elif bad_cells.any():
        where = _at(bad_places, scored.any(axis=0), names)
        if not bad_cells.any(axis=1).all():
            where += f" in {', '.join(np.array(list(SEASONS))[bad_cells.any(axis=1)])}"
        figures = cells[:, bad_cells].mean(axis=1)
    else:
        return []
    return [
        f"{'On held-out' if held_out else 'In the training'} years the correction is worse than the raw model "
        f"{where}: its KS distance from the reference is {figures[0]:.3f}, against {figures[1]:.3f}. {mend}"
    ]


def moment_errors(truth: Sequence[Sample], after: Sequence[Sample], in_kelvin: bool = False) -> np.ndarray:
    """The relative errors of the mean and the day-to-day spread, as (2, place), over the months that both have.

    An error within its tolerance is 0, and one that cannot be judged is NaN. A share of a temperature
    says nothing, so `in_kelvin` the error of the mean is a difference.
    """
    both = np.array([np.minimum(a.size, b.size) >= FEWEST_DAYS for a, b in zip(truth, after, strict=True)])
    mean, new_mean = (weighted_mean(np.array([s.mean for s in side]), both) for side in (truth, after))
    spread, new_spread = (
        np.sqrt(weighted_mean(np.array([s.sd**2 for s in side]), both)) for side in (truth, after)
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        errors = np.array([new_mean / mean - 1, new_spread / spread - 1])
        tolerance = np.clip(MEAN_TOLERANCE_IN_SPREADS * spread / mean, *MEAN_TOLERANCE)
        if in_kelvin:
            errors[0] = new_mean - mean
            tolerance = np.maximum(MEAN_TOLERANCE_IN_SPREADS * spread, LEAST_KELVIN_TOLERANCE)
        errors *= np.abs(errors) > np.broadcast_arrays(tolerance, SPREAD_TOLERANCE)
    return np.where((mean > 0) & (spread > 0), errors, np.nan)


def misses(errors: np.ndarray, names: Sequence[str], mend: str, in_kelvin: bool = False) -> list[str]:
    """Warnings for what `moment_errors` found."""
    return [
        *miss("mean", errors[0], 0, names, mend, in_kelvin),
        *miss("day-to-day spread", errors[1], 0, names, mend),
    ]


def miss(
    what: str, error: np.ndarray, tolerance: float, names: Sequence[str], mend: str, in_kelvin: bool = False
) -> list[str]:
    """A warning if an error in the training years, relative or in K, is too large at some place. NaN is not judged."""
    missed = np.abs(error) > tolerance
    if not missed.any():
        return []
    worst = max(error[missed], key=abs)
    size = f"{worst:+.1f} K" if in_kelvin else f"{100 * worst:+.0f} %"
    return [
        f"In the training years the correction misses the reference's {what} "
        f"{_at(missed, np.isfinite(error), names)}, by up to {size}. {mend}"
    ]


def _at(found: np.ndarray, judged: np.ndarray, names: Sequence[str]) -> str:
    some = [names[n] for n in np.flatnonzero(found)[:MOST_NAMES]]
    more = "; ..." if found.sum() > MOST_NAMES else ""
    return f"at {found.sum():,} of the {judged.sum():,} place(s) checked ({'; '.join(some)}{more})"
