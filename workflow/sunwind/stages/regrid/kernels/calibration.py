"""Scales the fitted variances so that 95 % intervals hold for source points left out one at a time.

Real fields are not Gaussian: smooth seas beside rough mountains give errors with heavy tails, and the likeliest
variance then covers too little. The scale is shrunk towards 1 by its own sampling error, so a field that does
fit the model keeps its maximum-likelihood variance.
"""

from collections.abc import Sequence

import numpy as np

from sunwind.core.seeding import stream
from sunwind.numerics.scores.predictions import NORMAL_95
from sunwind.stages.regrid.kernels.kriging import Covariance
from sunwind.stages.regrid.kernels.likelihood import block_distances, differences, first_from_rest

RESAMPLES = 40
MOST_DAYS_A_MONTH = 40
FEWEST_POINTS = 20


def variance_scale(
    xyz: np.ndarray, blocks: np.ndarray, months: Sequence[Sequence[tuple[np.ndarray, Covariance]]]
) -> float:
    """`blocks` hold a point and its nearest ones. Each month has its fields: (day, point) values, and a covariance."""
    distance, standardised = block_distances(xyz, blocks), []
    for fields in months:
        error, variance = np.zeros((len(blocks), 1)), np.zeros((len(blocks), 1))
        for values, covariance in fields:
            weights, share = first_from_rest(covariance.among(distance), blocks >= 0)
            some = values[:: -(-len(values) // MOST_DAYS_A_MONTH)]
            error = error + (differences(some, blocks) @ weights[..., None])[..., 0]
            variance = variance + covariance.sill * share[:, None]
        standardised.append(np.abs(error) / np.sqrt(np.where(variance > 0, variance, np.nan)))
    by_point = [row[np.isfinite(row)] for row in np.concatenate(standardised, axis=1)]
    by_point = [row for row in by_point if len(row)]
    if len(by_point) < FEWEST_POINTS:
        return 1.0

    def log_scale(chosen: np.ndarray) -> float:
        return float(
            np.log(max(np.percentile(np.concatenate([by_point[n] for n in chosen]), 95) / NORMAL_95, 0.5))
        )

    found = log_scale(np.arange(len(by_point)))
    noise = np.var(
        [
            log_scale(row)
            for row in stream("calibration").integers(len(by_point), size=(RESAMPLES, len(by_point)))
        ]
    )
    return float(np.exp(2 * (found - noise / found))) if found**2 > noise else 1.0
