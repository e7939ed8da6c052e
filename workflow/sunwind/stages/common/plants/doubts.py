"""The warnings about a period that is too short, or too thinly founded, for its exceedance levels."""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import CLIMATE_YEARS
from sunwind.numerics.exceedance import FEWEST_YEARS, Variability

FEW_YEARS = 10  # of record or of reference, below which the estimate itself is in doubt
ALIKE = 0.75  # members whose years are worth less than this share of their number get a warning
PRESENT = "data"


class Terms(NamedTuple):
    """A stage's words in the shared messages."""

    resource: str  # what drives the plants, which is also the name of the stage that corrects it
    record: str  # as in "Use a longer wind."
    needs: str  # as in "3 of the 9 places lack wind or shear in some period."


def short_reference(terms: Terms, years: np.ndarray) -> list[str]:
    """A warning if any place rests on few years of reference. A few missing days make no record short."""
    short = years[np.round(years) < FEW_YEARS]
    if not len(short):
        return []
    where = "" if np.ptp(short) < 0.1 and len(short) == len(years) else " at some places"
    return [
        f"The {terms.resource} rests on only {short.min():.1f} years of reference{where}, however long it is itself. "
        "P75 to P99 allow for the weather of those years, but not for a sensor or a site that changes. Use a longer "
        "reference, or state that error under `uncertainty`."
    ]


def _subject(label: str) -> str:
    return "The present" if label == PRESENT else f"'{label}'"


def doubts_of_members(
    terms: Terms, label: str, record: Variability, reference_years: np.ndarray
) -> list[str]:
    """Why the members' years tell less about the total than their number suggests."""
    years = record.years[-1]
    doubts = []
    if record.effective_years[-1] < ALIKE * years:
        doubts.append(
            f"{_subject(label)} has members that share much of their weather, so their {years:,} years count as "
            f"{record.effective_years[-1]:,.0f}."
        )
    if years > record.member_years[-1] and np.isnan(reference_years[-1]):
        doubts.append(
            f"{_subject(label)} has members, but no known reference behind them. So P75 to P99 take its mean to be "
            f"only as well known as from one member's {record.member_years[-1]:,} year(s). Adjust it to "
            f"measurements with a `{terms.resource}` task."
        )
    return doubts


def doubts_of_length(
    terms: Terms, label: str, months: np.ndarray, complete_years: np.ndarray, compared: bool
) -> list[str]:
    """What is doubtful about a period's length. `complete_years` has each place's, and then the total's."""
    name = _subject(label)
    years = int(complete_years[-1])
    doubts = []
    if (months < 12).any():
        doubts.append(
            f"{name} has only {months.min():.0f} calendar month(s) at some places. Their annual energy "
            "treats the other months as alike, and so has a seasonal bias."
        )
    if years < FEWEST_YEARS <= complete_years[:-1].min(initial=FEWEST_YEARS):
        doubts.append(
            f"{name} has {years} complete year(s) that most of its places share, so only each place has a P90, "
            f"and not their total. Adjust a long model to them with a `{terms.resource}` task."
        )
    elif years < FEWEST_YEARS:
        doubts.append(
            f"{name} has {years} complete year(s), and P90 needs {FEWEST_YEARS}. Use a longer {terms.record}."
        )
    elif years < FEW_YEARS:
        doubts.append(
            f"{name} has only {years} complete years, so P50 is unsure and P90 lies far below it. "
            f"Use a longer {terms.record}, or extend it with a `regression` on a longer record."
        )
    elif short := np.count_nonzero(complete_years < FEW_YEARS):
        doubts.append(
            f"{name} has as few as {complete_years.min()} complete year(s) at {short:,} place(s). Their P50 is "
            f"unsure, and their P90 needs {FEWEST_YEARS}."
        )
    if compared and FEWEST_YEARS <= years < CLIMATE_YEARS:
        doubts.append(
            f"{name} has only {years} complete years, so much of the change is weather, not climate."
        )
    return doubts
