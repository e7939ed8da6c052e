"""Fits and applies any wind method on arrays, within physical limits and with the model's change kept."""

import numpy as np

from sunwind.averages import common_dates, date_weights
from sunwind.wind import copula, moments
from sunwind.wind.record import Options, Record, State
from sunwind.windows import weighted_mean

HEADROOM = 1.5  # times the reference's highest speed at the site
FEWEST_DAYS_A_MONTH = 20  # over all the training years
CALM = 0.01  # m s-1; a ratio of means below it says nothing


def fit_sites(
    reference: Record, model: Record, position: np.ndarray, options: Options, notes: list[str]
) -> State:
    highest = HEADROOM * np.fmax.reduce(reference.values, initial=0)
    if options.method == "copula":
        state = copula.fit(reference, model, highest, options)
    else:
        state = moments.fit(reference, model, position, highest, options, notes)
    return state | {"fitted": fitted_months(reference) & fitted_months(model)}


def fitted_months(record: Record) -> np.ndarray:
    """(month, site): whether there is enough data. Harmonics must not be followed into a season without any."""
    present = np.isfinite(record.values)
    return (
        np.array([present[record.days.month == month].sum(axis=0) for month in range(1, 13)])
        >= FEWEST_DAYS_A_MONTH
    )


def adjust_sites(state: State, data: Record, method: str, baseline: Record | None = None) -> np.ndarray:
    """With a `baseline`, each site's mean changes from the adjusted baseline by the model's own ratio."""
    if baseline is None:
        data = Record(np.where(state["fitted"][data.days.month - 1], data.values, np.nan), data.days)
        speeds = copula.adjust(state, data) if method == "copula" else moments.adjust(state, data, method)
        return np.where(np.isnan(data.values), np.nan, np.clip(speeds, 0, state["highest"]))
    dates = common_dates(data.days, baseline.days)

    def ratio(after: np.ndarray, before: np.ndarray) -> np.ndarray:
        new, old = (
            weighted_mean(
                values, date_weights(record.days, dates)[:, None] * state["fitted"][record.days.month - 1]
            )
            for values, record in ((after, data), (before, baseline))
        )
        return np.where((old > CALM) & (new > CALM), new / np.fmax(old, CALM), 1.0)

    change = ratio(data.values, baseline.values)
    speeds = adjust_sites(state, Record(data.values / change, data.days), method)
    return np.minimum(
        speeds * change / ratio(speeds, adjust_sites(state, baseline, method)), HEADROOM * state["highest"]
    )
