"""Fits and applies any wind method on arrays, within physical limits and with the model's change kept."""

from typing import Any

import numpy as np

from sunwind.stages.wind.kernels.gaps import comparable, fitted_months
from sunwind.stages.wind.kernels.patches import Window
from sunwind.stages.wind.kernels.record import Record, State, own_part
from sunwind.stages.wind.kernels.trend import with_change_kept
from sunwind.stages.wind.methods import load_method
from sunwind.stages.wind.methods.contract import Options, SiteTable, TrainingSet

HEADROOM = 1.5  # times the reference's highest speed at the site
COMMON_TABLES = {
    "highest": SiteTable("highest adjusted speed"),
    "fitted": SiteTable("whether the month has training data", ("month",), before_map=True),
}


def training_set(
    reference: Record, model: Record, position: np.ndarray, options: Options
) -> tuple[TrainingSet, np.ndarray]:
    """Keep the calendar months that both sides have enough of, and also return those as (month, site)."""
    highest = HEADROOM * np.fmax.reduce(reference.values, initial=0)
    fitted = fitted_months(reference) & fitted_months(model)
    reference, model = (record.where(fitted[record.days.month - 1]) for record in (reference, model))
    alike = comparable(model, reference, options.same_years)
    return TrainingSet(reference, model, alike, position, highest), fitted


def fit_sites(
    reference: Record,
    model: Record,
    position: np.ndarray,
    options: Options,
    notes: list[str],
    window: Window | None = None,
    shared: Any = None,
) -> State:
    """Fit the method that `options` names: to all the sites, or with what it `shared` to those of a `window`."""
    training, fitted = training_set(reference, model, position, options)
    training = training._replace(window=window, shared=shared)
    state = training.new_state()
    state["highest"] = own_part(state, training.highest)
    return state | load_method(options.method).fit(training, options, notes) | {"fitted": fitted}


def adjust_sites(state: State, data: Record, method: str, baseline: Record | None = None) -> np.ndarray:
    """Adjust the speeds. With a `baseline`, each site's mean changes from it by the model's own ratios."""
    adjust = load_method(method).adjust

    def in_fitted_months(record: Record) -> Record:
        return record.where(state["fitted"][record.days.month - 1])

    def adjusted(record: Record) -> np.ndarray:
        record = in_fitted_months(record)
        missing = own_part(state, np.isnan(record.values))
        return np.where(missing, np.nan, np.clip(adjust(state, record), 0, state["highest"]))

    def in_window(record: Record) -> np.ndarray:
        """The change must be divided out at all sites that feed the map, so the others pass through."""
        speeds = in_fitted_months(record).values.copy()
        speeds[:, state["own"]] = adjusted(record)
        return speeds

    if baseline is None or np.array_equal(data.values, baseline.values, equal_nan=True):
        return adjusted(data)
    speeds = with_change_kept(in_window if "own" in state else adjusted, data, baseline)
    return np.minimum(own_part(state, speeds), HEADROOM * state["highest"])
