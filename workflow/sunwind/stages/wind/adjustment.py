"""Fits and applies any wind method on arrays, within physical limits and with the model's change kept."""

import numpy as np

from sunwind.stages.wind.kernels.gaps import comparable, fitted_months
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.kernels.trend import with_change_kept
from sunwind.stages.wind.methods import load_method
from sunwind.stages.wind.methods.contract import Options, SiteTable, TrainingSet

HEADROOM = 1.5  # times the reference's highest speed at the site
COMMON_TABLES = {
    "highest": SiteTable("highest adjusted speed"),
    "fitted": SiteTable("whether the month has training data", ("month",)),
}


def fit_sites(
    reference: Record, model: Record, position: np.ndarray, options: Options, notes: list[str]
) -> State:
    """Fit the method that `options` names, on the calendar months that both sides have enough of."""
    highest = HEADROOM * np.fmax.reduce(reference.values, initial=0)
    fitted = fitted_months(reference) & fitted_months(model)
    reference, model = (record.where(fitted[record.days.month - 1]) for record in (reference, model))
    training = TrainingSet(
        reference, model, comparable(model, reference, options.same_years), position, highest
    )
    return {"highest": highest, **load_method(options.method).fit(training, options, notes), "fitted": fitted}


def adjust_sites(state: State, data: Record, method: str, baseline: Record | None = None) -> np.ndarray:
    """Adjust the speeds. With a `baseline`, each site's mean changes from it by the model's own ratios."""
    adjust = load_method(method).adjust

    def adjusted(record: Record) -> np.ndarray:
        record = record.where(state["fitted"][record.days.month - 1])
        return np.where(np.isnan(record.values), np.nan, np.clip(adjust(state, record), 0, state["highest"]))

    if baseline is None or np.array_equal(data.values, baseline.values, equal_nan=True):
        return adjusted(data)
    return np.minimum(with_change_kept(adjusted, data, baseline), HEADROOM * state["highest"])
