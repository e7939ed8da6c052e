"""The years on which a correction is fitted, and how much a reference and a model hold in them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import CLIMATE_YEARS, MONTH_LENGTHS, YEAR_LENGTH, Days, training_years
from sunwind.core.errors import InputError
from sunwind.numerics.windows import fold_years, weighted_mean

FEWEST_YEARS = 2
MOST_OF_THE_BASELINE = 0.8

Years = tuple[int, int]
Train = Sequence[int] | Mapping[str, Sequence[int] | None] | None


class Training(NamedTuple):
    """The first and last year of each side."""

    reference: Years
    model: Years
    warnings: list[str]

    @property
    def is_shared(self) -> bool:
        return self.reference == self.model

    def attributes(self) -> dict[str, list[int]]:
        """What a fit records. `train` is the model's period, as every change is measured from it."""
        return {"train": list(self.model), "reference_train": list(self.reference)}

    def halves(self, reference: Days, model: Days) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The odd and the even years of the reference, then those of the model."""
        theirs = np.unique(reference.year[reference.within(self.reference)])
        ours = np.unique(model.year[model.within(self.model)])
        if self.is_shared:
            theirs = ours = np.intersect1d(theirs, ours)
        return [theirs[theirs % 2 == odd] for odd in (1, 0)], [ours[ours % 2 == odd] for odd in (1, 0)]


def training_periods(reference: Days, model: Days, train: Train) -> Training:
    """Cut `train` to the years that the data has. Without it, both sides get the years that they share."""
    series = {"reference": reference, "model": model}
    if isinstance(train, Mapping):
        years = {role: _own_years(role, days, train.get(role)) for role, days in series.items()}
        warnings = [
            warning
            for role, days in series.items()
            for warning in remarks(train.get(role), years[role], {role: days}, f"train.{role}")
        ]
        return Training(years["reference"], years["model"], warnings)
    try:
        shared = training_years(series, None if train is None else _pair(train), FEWEST_YEARS)
    except InputError as error:
        raise InputError(
            f"{error} A free-running model needs no common years: give each its own, as in "
            f"`train: {{reference: [{reference.year[0]}, {reference.year[-1]}], "
            f"model: [{model.year[0]}, {model.year[-1]}]}}`."
        ) from None
    return Training(shared, shared, remarks(train, shared, series))


def _pair(years: Sequence[int]) -> Years:
    return int(years[0]), int(years[1])


def _own_years(role: str, days: Days, asked: Sequence[int] | None) -> Years:
    years = np.unique(days.year if asked is None else days.year[days.within(_pair(asked))])
    if len(years) < FEWEST_YEARS:
        within = "" if asked is None else f" within `train.{role}` {asked[0]}-{asked[1]}"
        raise InputError(
            f"fitting needs at least {FEWEST_YEARS} years of the {role}{within}, but it covers "
            f"{days.year[0]}-{days.year[-1]}. Widen `train.{role}` or the dataset's `period`."
        )
    return int(years[0]), int(years[-1])


def narrowing(
    asked: Sequence[int] | None, years: Years, series: Mapping[str, Days], key: str = "train"
) -> list[str]:
    """A warning if the training years are fewer than were asked for."""
    if asked is None or _pair(asked) == years:
        return []
    spans = " and ".join(f"the {role} covers {d.year[0]}-{d.year[-1]}" for role, d in series.items())
    return [f"`{key}` {asked[0]}-{asked[1]} is narrowed to {years[0]}-{years[1]}, as {spans}."]


def remarks(
    asked: Sequence[int] | None, years: Years, series: Mapping[str, Days], key: str = "train"
) -> list[str]:
    """Warnings for training years that are fewer than were asked for, or too few for a climate."""
    warnings = narrowing(asked, years, series, key)
    count = min(_times_covered(days[days.within(years)]) for days in series.values())
    if count < CLIMATE_YEARS:
        whose = f" of the {next(iter(series))}" if len(series) == 1 else ""
        warnings.append(
            f"The fit rests on only {count} year{'s' * (count != 1)}{whose} ({years[0]}-{years[1]}), "
            f"so it takes some of their weather for climate. Train on {CLIMATE_YEARS} years or more if you can."
        )
    return warnings


def _times_covered(days: Days) -> int:
    """How often a typical date occurs. A few days of a further year do not count as one."""
    counts = np.bincount(days.slot)
    return int(np.median(counts[counts > 0])) if counts.any() else 0


def baseline_warnings(days: Days, train: Sequence[int]) -> list[str]:
    """Refuse a baseline that lacks the training years, and warn of one that has only some."""
    years = days.year[days.within(_pair(train))]
    mend = "Give the model that was fitted."
    if not len(years):
        raise InputError(
            f"the baseline covers {days.year[0]}-{days.year[-1]}, and so has none of the training years, "
            f"{train[0]}-{train[1]}. {mend}"
        )
    if (years[0], years[-1]) == _pair(train):
        return []
    return [
        f"Of the training years {train[0]}-{train[1]}, the baseline has only {years[0]}-{years[-1]}, "
        f"and the change is measured from those. {mend}"
    ]


def baseline_gaps(years: np.ndarray, fitted: np.ndarray) -> list[str]:
    """Refuse a baseline without values, and warn of one with few. Both arguments are years of data, by place.

    `fitted` is what the model had when it was fitted, and 0 or NaN at places that do not matter.
    """
    needed = fitted > 0
    mend = "Give the model that was fitted."
    if needed.any() and not years[needed].any():
        raise InputError(f"the baseline has no value in the training years. {mend}")
    if not (lacking := needed & (years < MOST_OF_THE_BASELINE * fitted)).any():
        return []
    return [
        f"At {lacking.sum():,} place(s) the baseline lacks much of the training years, so the change there is "
        f"measured from the rest, or not kept at all. {mend}"
    ]


def seasons_of_data(values: np.ndarray, days: Days) -> np.ndarray:
    """How many years each place has of the calendar months that it has at all."""
    present = np.isfinite(values)
    counts = np.array([present[days.month == month].sum(axis=0) for month in range(1, 13)])
    return np.nan_to_num(weighted_mean(counts / MONTH_LENGTHS[:, None], counts > 0))


def short_records(years: np.ndarray, period: Sequence[int]) -> list[str]:
    """A warning for places whose reference has few `years`, unless the whole period is as short."""
    first, last = period
    short = years[(years > 0) & (years < 0.9 * CLIMATE_YEARS)]  # a tenth of the days may be missing
    if last - first + 1 < CLIMATE_YEARS or not len(short):
        return []
    return [
        f"At {len(short):,} of {np.count_nonzero(years > 0):,} places the reference has under {CLIMATE_YEARS} "
        f"training years (the fewest: {short.min():.1f}), so the fit takes some of their weather for climate."
    ]


def years_of_data(values: np.ndarray) -> np.ndarray:
    """How many years' worth of days each place has."""
    return np.isfinite(values).sum(axis=0) / (YEAR_LENGTH + 0.25)


def anomaly_correlation(one: np.ndarray, days: Days, other: np.ndarray, other_days: Days) -> float:
    """The mean over places of the correlation of two series' daily anomalies; 0 if they share no days."""
    years = np.intersect1d(days.year, other_days.year)
    if len(years) < FEWEST_YEARS:
        return 0.0
    folded = []
    for values, axis in ((one, days), (other, other_days)):
        rows = np.isin(axis.year, years)
        folded.append(fold_years(values[rows], axis[rows]))
    lacking = np.isnan(folded[0] + folded[1])
    paired = (np.where(lacking, np.nan, values) for values in folded)
    x, y = (np.nan_to_num(values - weighted_mean(values)) for values in paired)
    scale = np.sqrt((x * x).sum(axis=(0, 1)) * (y * y).sum(axis=(0, 1)))
    return float(np.mean((x * y).sum(axis=(0, 1))[scale > 0] / scale[scale > 0])) if scale.any() else 0.0
