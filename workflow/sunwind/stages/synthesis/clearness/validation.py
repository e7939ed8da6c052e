"""What came out, beside what was asked for and what was observed."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.matching import match_places
from sunwind.core.geometry.places import places_of
from sunwind.core.seeding import stream
from sunwind.numerics.scores.predictions import MEASURES, measures
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.synthesis.clearness.kernels import pairs
from sunwind.stages.synthesis.clearness.kernels.formulas import distances
from sunwind.stages.synthesis.clearness.means import monthly_top
from sunwind.stages.synthesis.fits import require_fit_of
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import DIM, Clearness, read_clearness, top_of_atmosphere
from sunwind.store.series import SeriesReader

MOST_COMPARED_SITES = 100
MOST_COMPARED_DAYS = 150_000  # over all members, of which one is always read whole


def validate(fit: xr.Dataset, result: xr.DataArray, reference: xr.DataArray | None = None) -> xr.Dataset:
    """Compare the correlations and monthly means of `result` with those expected, and with those of `reference`."""
    require_fit_of("clearness", fit)
    places = places_of(fit)
    cells = fit["cell"].values
    match = np.full(len(cells), -1)
    if reference is not None:
        match = match_places(places, among=places_of(reference))[cells]
    order = stream("validation sites").permutation(len(cells))
    records_first = order[np.argsort(match[order] < 0, kind="stable")]
    points = np.sort(records_first[:MOST_COMPARED_SITES])
    cells = cells[points]
    match = match[points]
    a, b = np.triu_indices(len(points), 1)
    count = min(result.sizes.get("member", 1), max(MOST_COMPARED_DAYS // result.sizes["time"], 1))
    members = (result.isel(member=n, missing_dims="ignore") for n in range(count))
    readers = (
        SeriesReader(member, "result", places, "Pass what `apply` made of this fit.") for member in members
    )
    record = statistics.joined([read_clearness(reader, cells) for reader in readers])
    pcc = {"simulated": _pcc(record), "expected": fit["expected_pcc"].values[:, points[a], points[b]]}
    if reference is not None and (match >= 0).any():
        observed = read_clearness(SeriesReader(reference, "reference"), match[match >= 0])
        values = np.full((len(observed.days), len(cells)), np.nan)
        values[:, match >= 0] = observed.values
        pcc["observed"] = _pcc(Clearness(values, observed.days))
    top = top_of_atmosphere(record.days, places.lat[cells])
    months = [record.days.month == m for m in range(1, 13)]
    means = np.array([weighted_mean(record.values[rows], top[rows]) for rows in months])
    means[monthly_top(places.lat[cells]) < DIM] = np.nan  # the polar night has no mean to meet
    scores = [list(map(measures, pcc[name], pcc["simulated"])) for name in list(pcc)[1:]]
    return xr.Dataset(
        {
            "pcc": (("series", "scale", "pair"), np.array(list(pcc.values()))),
            "distance": ("pair", distances(places.lat[cells], places.lon[cells])[a, b]),
            "goodness": (("against", "scale", "measure"), np.array(scores)),
            "mean_error": (("month", "point"), 100 * (means / fit["clearness"].values[:, points] - 1)),
        },
        {
            "series": list(pcc),
            "against": list(pcc)[1:],
            "scale": list(pairs.SCALES),
            "measure": list(MEASURES),
        },
    )


def _pcc(record: Clearness) -> np.ndarray:
    return np.array([pairs.responses(record, scale)[2] for scale in pairs.SCALES])
