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
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import DIM, Clearness, read_clearness, top_of_atmosphere

MOST_SITES = 100
MOST_DAYS = 150_000  # over all members, of which one is always read whole


def compare(state: xr.Dataset, result: xr.DataArray, reference: xr.DataArray | None) -> xr.Dataset:
    places, cells = places_of(state), state["cell"].values
    match = (
        np.full(len(cells), -1)
        if reference is None
        else match_places(places, among=places_of(reference))[cells]
    )
    order = stream("validation sites").permutation(len(cells))
    points = np.sort(
        order[np.argsort(match[order] < 0, kind="stable")][:MOST_SITES]
    )  # those with records first
    cells, match, (a, b) = cells[points], match[points], np.triu_indices(len(points), 1)
    count = min(result.sizes["member"], max(MOST_DAYS // result.sizes["time"], 1))
    record = statistics.joined([read_clearness(result.isel(member=n), places, cells) for n in range(count)])
    pcc = {"simulated": _pcc(record), "expected": state["expected_pcc"].values[:, points[a], points[b]]}
    if reference is not None and (match >= 0).any():
        observed = read_clearness(reference, places_of(reference), match[match >= 0])
        values = np.full((len(observed.days), len(cells)), np.nan)
        values[:, match >= 0] = observed.values
        pcc["observed"] = _pcc(Clearness(values, observed.days))
    top, months = (
        top_of_atmosphere(record.days, places.lat[cells]),
        [record.days.month == m for m in range(1, 13)],
    )
    means = np.array([weighted_mean(record.values[rows], top[rows]) for rows in months])
    means[monthly_top(places.lat[cells]) < DIM] = np.nan  # the polar night has no mean to meet
    scores = [list(map(measures, pcc[name], pcc["simulated"])) for name in list(pcc)[1:]]
    return xr.Dataset(
        {
            "pcc": (("series", "scale", "pair"), np.array(list(pcc.values()))),
            "distance": ("pair", distances(places.lat[cells], places.lon[cells])[a, b]),
            "goodness": (("against", "scale", "measure"), np.array(scores)),
            "mean_error": (("month", "point"), 100 * (means / state["clearness"].values[:, points] - 1)),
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
