"""Fits the kriging model: for each calendar month a threshold, a mean field, and two covariances."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.regrid.kernels.calibration import variance_scale
from sunwind.stages.regrid.kernels.kriging import Covariance
from sunwind.stages.regrid.kernels.likelihood import (
    block_moments,
    choose_blocks,
    drop_gappy_neighbours,
    fit_covariances,
)
from sunwind.stages.regrid.kernels.transform import forward, threshold_of
from sunwind.stages.regrid.sources import Sources
from sunwind.store.notes import warn
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import Output, Tile, cells_of, map_tiles

FIELDS = ("mean", "daily")
MOST_DAYS_A_MONTH = 310  # for thresholds and covariances; the mean field uses all
GAP_SWEEPS = 10
DESCRIPTIONS = {
    "sill": {"long_name": "variance of the transformed field"},
    "range": {"long_name": "Matern range", "units": "km"},
    "smoothness": {"long_name": "Matern smoothness", "units": "1"},
    "nugget": {"long_name": "nugget as a share of the sill", "units": "1"},
}


def estimate(
    data: SeriesReader,
    valid: np.ndarray,
    smoothness: Sequence[float],
    nugget: bool,
    transform: bool,
) -> xr.Dataset:
    """Fit the model to the `valid` cells, with the likeliest of the choices of `smoothness`."""
    sources = Sources(data.places, valid)
    if len(sources) < 3:
        raise InputError(
            f"kriging needs data at 3 distinct places or more, but the source has {len(sources)}. "
            "Widen its `region`, or use `method: nearest`."
        )
    month = data.days.month
    months = np.unique(month)
    rows = np.sort(np.concatenate([_thinned(np.flatnonzero(month == each)) for each in months]))
    blocks = choose_blocks(sources.xyz)
    surrounded = sources.near(sources.xyz[blocks[:, 0]], blocks.shape[1])
    points = np.union1d(blocks[blocks >= 0], surrounded)
    thinned = SeriesReader(data.data.isel(time=rows), "source")
    sample = sources.merged(thinned.read(sources.cells_of(points)), points)
    blocks, surrounded = (
        drop_gappy_neighbours(np.where(each < 0, -1, np.searchsorted(points, each)), np.isfinite(sample))
        for each in (blocks, surrounded)
    )
    if not len(blocks):
        raise InputError("no two places of the source have values on the same days. Use `method: nearest`.")
    samples = [sample[month[rows] == each] for each in months]
    thresholds = np.array([threshold_of(values) if transform else np.nan for values in samples])
    mean_field = _mean_field(data, month, thresholds)
    means = sources.merged(mean_field.values.reshape(len(months), -1)[:, sources.cells_of(points)], points)
    anomalies = [
        forward(values, v) - mean for values, v, mean in zip(samples, thresholds, means, strict=True)
    ]
    fields = [block_moments(values, blocks) for values in (*means[:, None], *anomalies)]
    ranges = (sources.spacing / 5, 5 * sources.extent)
    fitted = np.array(fit_covariances(sources.xyz[points], blocks, fields, ranges, smoothness, nugget))
    # A month in which no block is ever complete borrows the other months' median, not a variance of 0.
    fitted = fitted.reshape(len(FIELDS), len(months), -1)
    for table, seen in zip(
        fitted, np.reshape([f.days.any() for f in fields], (len(FIELDS), -1)), strict=True
    ):
        if seen.any():
            table[~seen] = table[seen][np.argsort(table[seen][:, 0] / table[seen][:, 1])[seen.sum() // 2]]
    scale = variance_scale(
        sources.xyz[points],
        surrounded,
        [
            [(means[[n]], Covariance(*fitted[0, n])), (anomalies[n], Covariance(*fitted[1, n]))]
            for n in range(len(months))
        ],
    )
    fitted[..., 0] *= scale
    state = {
        name: (("field", "month"), fitted[..., n], DESCRIPTIONS[name])
        for n, name in enumerate(Covariance._fields)
    }
    result = xr.Dataset(
        {
            "mean_field": mean_field.assign_attrs(long_name="time mean of the transformed field"),
            "threshold": ("month", thresholds, {"long_name": "where the transform turns linear"}),
            **state,
        },
        coords={"month": months, "field": list(FIELDS)},
        attrs={"variance_scale": scale, "gap_share": float(np.isnan(sample).mean())},
    )
    lone = [
        each
        for each, values in zip(months, samples, strict=True)
        if np.isfinite(values).sum(axis=0).max() == 1
    ]
    if lone:
        warn(
            result,
            f"The source has one day only in month(s) {', '.join(map(str, lone))}, which cannot tell weather from "
            "the mean field. All the error counts as the mean field's, so `daily_sd` is 0. Fit on more days.",
        )
    return result


def _thinned(rows: np.ndarray) -> np.ndarray:
    return rows[np.unique(np.linspace(0, len(rows) - 1, MOST_DAYS_A_MONTH).round().astype(int))]


def _mean_field(data: SeriesReader, month: np.ndarray, thresholds: np.ndarray) -> xr.DataArray:
    places = data.places

    def average(tile: Tile) -> dict[str, np.ndarray]:
        values = data.read(cells_of(tile, places.shape))
        pairs = zip(np.unique(month), thresholds, strict=True)
        return {"mean": np.array([_place_means(forward(values[month == each], v)) for each, v in pairs])}

    return map_tiles(average, places, {"mean": Output({"month": len(thresholds)}, np.float64)})[
        "mean"
    ].compute()


def _place_means(values: np.ndarray) -> np.ndarray:
    """Each place's mean, with the weather of the days that it lacks taken from the other places."""
    means = weighted_mean(values)
    missing = ~np.isfinite(values)
    if missing[~missing.all(axis=1)][:, ~missing.all(axis=0)].any():
        for _ in range(GAP_SWEEPS):
            weather = weighted_mean(values - means, axis=1)
            means = weighted_mean(values - (weather - weighted_mean(weather))[:, None])
    return means
