"""The split-sample test."""

import numpy as np
import xarray as xr

from sunwind.core.seeding import stream
from sunwind.stages.synthesis.circulation.kernels.generator import fit_generator
from sunwind.stages.synthesis.circulation.training import covers_the_year, read_training
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Clearness
from sunwind.store.notes import warn

MOST_SPLIT_SITES = 100


def validate(
    reference: xr.DataArray,
    circulation: xr.DataArray,
    types: int = 9,
    harmonics: int = 4,
    estimator: str = "normal_scores",
    train: tuple[int, int] | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """Simulate each half of the years from its own types with a fit to the other half, and score the result."""
    places, cells, record, sequence, state, _ = read_training(reference, circulation, types, train, seed)
    odd = record.days.year % 2 == 1
    result = xr.Dataset()
    usable = np.flatnonzero(
        covers_the_year(record.on(odd), places.lat[cells])
        & covers_the_year(record.on(~odd), places.lat[cells])
    )
    sites = np.sort(stream("validation sites").permutation(usable)[:MOST_SPLIT_SITES])
    record = Clearness(record.values[:, sites], record.days)
    lat = places.lat[cells[sites]]
    if not len(sites) or min(len(np.unique(record.days.year[rows])) for rows in (odd, ~odd)) < 2:
        warn(
            result,
            "Not validated: that needs two odd and two even years, each pair with data in every month.",
        )
        return result
    scores = []
    for rows in (odd, ~odd):
        generator = fit_generator(
            record.on(~rows), sequence[~rows], state.sizes["type"], harmonics, estimator, (seed,)
        )
        truth = statistics.by_month(record.on(rows), lat)
        rivals = generator.like(record.on(rows), sequence[rows], (seed, "held out")), record.on(~rows)
        scores.append([statistics.errors(statistics.by_month(rival, lat), truth) for rival in rivals])
    means = {
        key: ("series", np.mean([[row[key] for row in half] for half in scores], axis=0))
        for key in scores[0][0]
    }
    return result.assign(means).assign_coords(series=["synthetic", "sampling"])
