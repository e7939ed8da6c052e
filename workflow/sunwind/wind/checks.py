"""Judges a wind adjustment on its own training years."""

import numpy as np

from sunwind.scores.safety import miss, training_cautions
from sunwind.wind.adjustment import adjust_sites
from sunwind.wind.gaps import comparable, fitted_months
from sunwind.wind.pairing import Pair
from sunwind.wind.record import Record, State
from sunwind.windows import weighted_mean

ENERGY_TOLERANCE = 0.1
# A typical turbine's daily output is near 1 - exp(-(u / 9.5 m s-1)³), at a site whose mean is 7.5 m s-1.
CURVE_SCALE = 9.5 / 7.5


def check_training(pair: Pair, tables: State, method: str, mend: str) -> list[str]:
    """The cautions for a fit, from those days of the model that the reference stands for."""
    alike = comparable(pair.model, pair.reference, pair.training.is_shared)
    raw = pair.model.where(alike)
    adjusted = Record(adjust_sites(tables, pair.model, method), pair.model.days).where(alike)
    names = pair.places.names(pair.cells)
    months = fitted_months(pair.reference) & fitted_months(adjusted)
    mean = weighted_mean(pair.reference.values)
    scale = CURVE_SCALE * np.where(mean > 0, mean, np.nan)

    def output(record: Record) -> np.ndarray:
        power = -np.expm1(-((record.values / scale) ** 3))
        return weighted_mean(
            np.array([weighted_mean(power[record.days.month == m]) for m in range(1, 13)]), months
        )

    error = output(adjusted) / np.maximum(output(pair.reference), 1e-9) - 1
    return [
        *training_cautions(pair.reference, raw, adjusted, names, mend),
        *miss("energy", error, ENERGY_TOLERANCE, names, mend),
    ]
