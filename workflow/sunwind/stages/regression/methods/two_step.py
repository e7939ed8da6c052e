"""The estimator of Bailey et al. (2023): least squares on each conditional draw of the predictors, pooled."""

from collections.abc import Iterator

import numpy as np

from sunwind.core.seeding import Key
from sunwind.stages.regression.kernels.pooling import Pool
from sunwind.stages.regression.kernels.posterior import estimate
from sunwind.stages.regression.kernels.sample import Sample, sample_of
from sunwind.stages.regression.methods.contract import Estimator, GroupFit
from sunwind.stages.regression.training import TrainingTile

SEPARATES_KRIGING_ERROR = False
DRAWS_A_READ = 5


def estimator(data: TrainingTile, folds: bool) -> Estimator:
    """Fit all month groups at once, so that each draw is read only once."""
    training = data.training
    pools = {group: Pool() for group in training.layouts}
    for x in _drawn_predictors(data):
        for group, pool in pools.items():
            # Draws are exchangeable, so the first one's eta and error season serve all.
            first = pool.first if pool.members else None
            drawn = sample_of(training.layouts[group], data.y, x, None, training.seasons, data.season[group])
            pool.add(estimate(drawn, training.errors, False, folds, first))

    def fit(group: int, sample: Sample) -> GroupFit:
        return GroupFit(pools[group].posterior(), pools[group].quantiles(_keys(data, group)))

    return fit


def _drawn_predictors(data: TrainingTile) -> Iterator[np.ndarray]:
    """Yield each draw of the predictors as (predictor, cell, day). One without draws is the same in all."""
    training = data.training
    missing = np.isnan(data.x)
    for start in range(0, training.draws, DRAWS_A_READ):
        some = slice(start, min(start + DRAWS_A_READ, training.draws))
        draws = [
            series.on_dates(data.cells, training.dates, "draws", some) if series.draws else None
            for series in training.predictors
        ]
        for number in range(some.stop - start):
            x = [mean if own is None else own[number] for mean, own in zip(data.x, draws, strict=True)]
            yield np.where(missing, np.nan, x)


def _keys(data: TrainingTile, group: int) -> list[Key]:
    """Key each cell's random stream by its position, so that it does not depend on the tile."""
    training = data.training
    lat = training.places.lat[data.cells]
    lon = training.places.lon[data.cells]
    return [
        (*training.key, "posterior", training.groups[group], round(1e4 * north), round(1e4 * (east % 360)))
        for north, east in zip(lat, lon, strict=True)
    ]
