"""What the plants' own assessments say of their errors, and what that means for a sum of them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sunwind.core.errors import InputError
from sunwind.core.units import KW_A_MW
from sunwind.numerics.exceedance import FEWEST_YEARS, HORIZONS, Basis, level_name
from sunwind.stages.common.plants.assessment import OWN_COLUMNS
from sunwind.stages.common.plants.doubts import PRESENT

OF_THE_WEATHER = ("years", *OWN_COLUMNS)  # these are found anew from the years of the whole
COMPUTED = ("shear", "kriging")  # any further source was stated by the user


class Doubts(NamedTuple):
    """Of one plant or of a sum, in one period."""

    errors: dict[str, float]  # standard deviations as shares of the energy, by source
    reference_years: float
    reference: float  # the variance that the reference leaves in the mean, over the variance between years
    unexplained: float  # the variance that a predicted wind lacks, over the same
    ageing: dict[int, float]  # the mean energy of the first years over that of the first, by their number
    tariff: float

    def basis(self) -> Basis:
        """A correction with the same years of reference, whose error is `reference`."""
        years = self.reference_years
        ratio = self.reference * years / (1 + self.unexplained)
        if not np.isfinite(ratio):
            return Basis(unexplained=self.unexplained)
        return Basis(years, years / max(ratio - 1, 1), max(1 - ratio / 2, 0) ** 0.5, False, self.unexplained)


def from_metrics(metrics: Mapping[str, Any], label: str) -> Doubts:
    """From a plant's metrics.json."""
    return _doubts(metrics["total"][label], metrics["budget"][label]["1y"])


def from_table(name: str, table: Any, label: str) -> Doubts:
    """From what a plant's `assess` returned. The present stands in for a future that the table lacks."""
    if not isinstance(table, pd.DataFrame) or "budget" not in table.attrs:
        raise InputError(
            f"`assessments` lacks '{name}'. Give what solar.assess or energy.assess returned for it."
        )
    budgets = table.attrs["budget"]
    label = label if label in budgets else PRESENT
    totals = table.drop_duplicates("period")  # each period opens with its total
    return _doubts(totals.iloc[list(budgets).index(label)].to_dict(), budgets[label]["1y"])


def of_sum(plants: Sequence[Doubts], energy: np.ndarray, yearly: np.ndarray) -> Doubts:
    """The doubts of the sum of plants with these long-term energies, and these (year, plant) ones.

    Errors of one name are taken to be one error, which is the safe side. Those of the references come from the weather
    of the training years, and so go together as the plants' years do.
    """
    weights = energy / energy.sum() if energy.sum() > 0 else np.full(len(energy), 1 / len(energy))
    reference = np.array([plant.reference for plant in plants])
    unexplained = np.array([plant.unexplained for plant in plants])
    yearly = yearly[np.isfinite(yearly).all(axis=1)].astype(float)
    shares = (weights @ reference, weights @ unexplained)
    if len(yearly) >= FEWEST_YEARS and (variance := yearly.sum(axis=1).var()) > 0:
        shares = (
            np.var(yearly @ np.sqrt(reference)) / variance,
            (yearly.std(axis=0) @ np.sqrt(unexplained)) ** 2 / variance,
        )
    sources = dict.fromkeys(source for plant in plants for source in plant.errors)
    return Doubts(
        errors={source: weights @ [plant.errors.get(source, 0) for plant in plants] for source in sources},
        reference_years=np.fmin.reduce([plant.reference_years for plant in plants]),
        reference=shares[0],
        unexplained=shares[1],
        ageing={horizon: weights @ [plant.ageing[horizon] for plant in plants] for horizon in HORIZONS},
        tariff=weights @ [plant.tariff for plant in plants],
    )


def _doubts(total: Mapping[Any, Any], budget: Mapping[str, Any]) -> Doubts:
    def ratio(top: Any, bottom: Any, otherwise: float = 0) -> float:
        """JSON has null for what is missing."""
        return top / bottom if top is not None and bottom and np.isfinite(top + bottom) else otherwise

    energy = total["p50_mwh"]
    # The record's error is that of the years that the series has, and `years` holds what it lacks too.
    whole = max(ratio(ratio(budget["years"], budget["record"]) ** 2, total["years"]), 1)
    return Doubts(
        errors={source: ratio(sd, energy) for source, sd in budget.items() if source not in OF_THE_WEATHER},
        reference_years=ratio(total["reference_years"], 1, np.nan),
        reference=whole * ratio(budget["reference"], budget["years"]) ** 2,
        unexplained=whole - 1,
        ageing={horizon: ratio(total[level_name(50, horizon)], energy, 1) for horizon in HORIZONS},
        tariff=ratio(total["revenue"], energy * KW_A_MW),
    )
