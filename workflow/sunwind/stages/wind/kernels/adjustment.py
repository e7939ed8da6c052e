"""Fits and applies any wind method on arrays, within physical limits and with the model's change kept."""

import numpy as np

from sunwind.stages.wind.kernels import copula, moments
from sunwind.stages.wind.kernels.gaps import FEWEST_DAYS_A_MONTH, comparable, fitted_months
from sunwind.stages.wind.kernels.record import Options, Record, State
from sunwind.stages.wind.kernels.trend import with_change_kept

__all__ = ["FEWEST_DAYS_A_MONTH", "adjust_sites", "fit_sites", "fitted_months"]

HEADROOM = 1.5  # times the reference's highest speed at the site


def fit_sites(
    reference: Record, model: Record, position: np.ndarray, options: Options, notes: list[str]
) -> State:
    """The model's whole record gives the dependence between sites; each site's own years give its distribution."""
    highest = HEADROOM * np.fmax.reduce(reference.values, initial=0)
    fitted = fitted_months(reference) & fitted_months(model)
    reference, model = (record.where(fitted[record.days.month - 1]) for record in (reference, model))
    alike = comparable(model, reference, options.same_years)
    if options.method == "copula":
        state = copula.fit(reference, model, alike, highest, options)
    else:
        state = moments.fit(reference, model, alike, position, highest, options, notes)
    return state | {"fitted": fitted}


def adjust_sites(state: State, data: Record, method: str, baseline: Record | None = None) -> np.ndarray:
    """With a `baseline`, each site's mean changes from the adjusted baseline by the model's own ratios."""

    def adjusted(record: Record) -> np.ndarray:
        record = record.where(state["fitted"][record.days.month - 1])
        speeds = copula.adjust(state, record) if method == "copula" else moments.adjust(state, record, method)
        return np.where(np.isnan(record.values), np.nan, np.clip(speeds, 0, state["highest"]))

    if baseline is None or np.array_equal(data.values, baseline.values, equal_nan=True):
        return adjusted(data)
    return np.minimum(with_change_kept(adjusted, data, baseline), HEADROOM * state["highest"])
