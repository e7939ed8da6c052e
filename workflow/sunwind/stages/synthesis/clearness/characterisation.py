"""The paper's study of spatial correlation, repeated on daily records."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of, training_years
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import single_series
from sunwind.core.seeding import stream
from sunwind.numerics.scores.predictions import MEASURES, measures
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.synthesis.clearness.kernels import fits, pairs
from sunwind.stages.synthesis.clearness.kernels.formulas import (
    PUBLISHED,
    RESPONSES,
    TERMS,
    Formulas,
    Limits,
    distances,
)
from sunwind.stages.synthesis.clearness.means import completed, means_of
from sunwind.stages.synthesis.kernels.statistics import monthly_means
from sunwind.stages.synthesis.records import Clearness, clipping_warnings, read_clearness
from sunwind.store.notes import warn
from sunwind.store.series import SeriesReader

MOST_CHARACTERISED_SITES = 1600
FARTHEST = 1000.0  # km; beyond it correlation is level, which no quadratic can follow
FEWEST_PAIRS = 20  # to refit the formulas


def training_part(reference: xr.DataArray, train: tuple[int, int] | None) -> xr.DataArray:
    single_series(reference, "reference")
    days = days_of(reference["time"])
    return reference.isel(time=days.within(training_years({"reference": days}, train, 2)))


def characterise(reference: xr.DataArray) -> tuple[xr.Dataset, Clearness]:
    """Regress the correlation of each pair of sites on its indicators. Return that study, and the records it used."""
    places = single_series(reference, "reference")
    result = xr.Dataset()
    monthly = means_of(reference)
    cells, means, _ = completed(monthly.values.reshape(12, -1), places.lat)
    if not len(cells):
        raise InputError(
            "no place of the reference has data in every month. Give whole years, or widen `train`."
        )
    # A grid's sea has no value at all, and loses nothing.
    if partial := np.count_nonzero(monthly["reference_years"].values) - len(cells):
        warn(
            result,
            f"{partial:,} place(s) of the reference lack a month with daylight, and are not learned from.",
        )
    if len(cells) > MOST_CHARACTERISED_SITES:
        warn(
            result,
            f"The characterisation uses a random {MOST_CHARACTERISED_SITES:,} of the reference's "
            f"{len(cells):,} places.",
        )
        kept = np.sort(stream("characterised sites").permutation(len(cells))[:MOST_CHARACTERISED_SITES])
        cells = cells[kept]
        means = means[:, kept]
    record = read_clearness(SeriesReader(reference, "reference"), cells)
    for message in clipping_warnings(reference, cells):
        warn(result, message)
    result.attrs["observed_spread"] = _spread(record)
    if len(cells) == 1:
        return result, record
    a, b = np.triu_indices(len(cells), 1)
    d = distances(places.lat[cells], places.lon[cells])[a, b]
    indicators = pairs.indicators(means)
    observed = np.array([pairs.responses(record, scale) for scale in pairs.SCALES])
    predictors = np.vstack([d.astype(np.float32), indicators])
    path, added, second = map(np.array, zip(*(fits.stepwise(predictors, o) for o in observed), strict=True))
    each = ("scale", "estimator", "degree")
    result = result.assign(
        pair_cell=(("end", "pair"), cells[np.array([a, b])].astype(np.int32)),
        distance=("pair", predictors[0], {"units": "km"}),
        indicators=(("indicator", "pair"), indicators),
        observed=(("scale", "estimator", "pair"), observed.astype(np.float32)),
        stepwise_r2=((*each, "step"), path),
        stepwise_added=((*each, "step"), added),
        indicator_r2=((*each, "indicator"), second),
    ).assign_coords(
        scale=list(pairs.SCALES), estimator=list(pairs.ESTIMATORS), degree=[1, 2], indicator=np.arange(1, 17)
    )
    responses = np.array([observed[1, 0], observed[0, 1], observed[0, 2]])
    return result.merge(_judged(d, indicators[13].astype(np.float64), responses)), record


def refitted(characterisation: xr.Dataset) -> Formulas:
    if "refitted" not in characterisation:
        raise InputError(
            f"`formulas: refitted` needs {FEWEST_PAIRS} pairs of sites (7 sites) within {FARTHEST:,.0f} km, with two "
            "years of records in common. Give more records, or use the published formulas."
        )
    return Formulas(characterisation["refitted"].values, Limits(*characterisation["refitted_limits"].values))


def _judged(d: np.ndarray, x: np.ndarray, responses: np.ndarray) -> xr.Dataset:
    """Table 2 for the published formulas and, given pairs enough, for refitted ones; each within its limits."""
    result = xr.Dataset()
    sources = {"published": PUBLISHED}
    usable = np.isfinite(responses).all(axis=0) & (d <= FARTHEST) & (d > 0)
    if usable.sum() >= FEWEST_PAIRS:
        near, like = d[usable], x[usable]
        rows = [fits.polynomial(near, like, y[usable], n) for y, n in zip(responses, (1, 2, 2), strict=True)]
        # The indicators are single precision, and the outermost pairs must count as within.
        limits = Limits(near.min(), near.max(), like.min() - 1e-8, like.max() + 1e-8, near.max(), 0)
        sources["refitted"] = Formulas(np.array(rows), limits)
        result["refitted"] = xr.DataArray(rows, {"response": list(RESPONSES), "term": list(TERMS)})
        result["refitted_limits"] = xr.DataArray(list(limits), {"limit": list(Limits._fields)})
    table = [
        [
            measures(np.where(source.limits.hold(d, x, "day" in name), y, np.nan), source.value(name, d, x))
            for name, y in zip(RESPONSES, responses, strict=True)
        ]
        for source in sources.values()
    ]
    labels = {"source": list(sources), "response": list(RESPONSES), "measure": list(MEASURES)}
    return result.assign(goodness=xr.DataArray(table, labels))


def _spread(record: Clearness) -> float:
    """The standard deviation of monthly clearness about its calendar month's mean, pooled; 0 if no month repeats."""
    monthly = monthly_means(record.values.astype(np.float64), record.days)
    month = np.unique(12 * record.days.year + record.days.month - 1) % 12
    squares, freedom = 0.0, 0
    for values in (monthly[month == number] for number in range(12)):
        squares += np.nansum((values - weighted_mean(values)) ** 2)
        freedom += np.maximum(np.isfinite(values).sum(axis=0) - 1, 0).sum()
    return float(np.sqrt(squares / max(freedom, 1)))
