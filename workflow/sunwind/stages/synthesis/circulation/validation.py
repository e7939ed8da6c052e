"""The split-sample test."""

import numpy as np
import xarray as xr

from sunwind.stages.synthesis.circulation.generators import is_joint
from sunwind.stages.synthesis.circulation.kernels import comparison
from sunwind.stages.synthesis.circulation.kernels.generator import Generator, fit_generator
from sunwind.stages.synthesis.circulation.kernels.joint import JointGenerator, fit_joint
from sunwind.stages.synthesis.circulation.training import (
    Training,
    covers_the_year,
    read_training,
    sampled_series,
)
from sunwind.stages.synthesis.circulation.weather import Reference
from sunwind.store.notes import warn


def validate(
    reference: Reference,
    circulation: xr.DataArray,
    types: int = 9,
    harmonics: int = 4,
    estimator: str = "normal_scores",
    train: tuple[int, int] | None = None,
    seed: int = 0,
    annual_spread: bool = False,
) -> xr.Dataset:
    """Simulate each half of the years from its own types with a fit to the other half, and score the result."""
    training = read_training(reference, circulation, types, train, seed)
    return split_sample(training, harmonics, estimator, seed, annual_spread)


def split_sample(
    training: Training, harmonics: int, estimator: str, seed: int, annual_spread: bool
) -> xr.Dataset:
    """`validate`, for records that have been read."""
    layout = training.layout
    record = training.record
    odd = record.days.year % 2 == 1
    result = xr.Dataset()
    usable = np.flatnonzero(
        covers_the_year(record.on(odd), layout) & covers_the_year(record.on(~odd), layout)
    )
    if not len(usable) or min(len(np.unique(record.days.year[rows])) for rows in (odd, ~odd)) < 2:
        warn(
            result,
            "Not validated: that needs two odd and two even years, each pair with data in every month.",
        )
        return result
    chosen = sampled_series(layout, usable)
    record = record.of(chosen)
    layout = layout.of(chosen)
    if left := [name for name in training.layout.names if name not in layout.names]:
        warn(result, f"Not validated for {' and '.join(left)}: the odd or the even years lack some months.")
    scores = []
    for rows in (odd, ~odd):
        options = (training.types[~rows], training.state.sizes["type"], harmonics, estimator, (seed,))
        generator: Generator | JointGenerator
        if is_joint(training.layout, annual_spread):
            generator = fit_joint(record.on(~rows), layout, *options, drivers=("given",))["given"]
        else:
            generator = fit_generator(record.on(~rows), *options)
        rivals = generator.like(record.on(rows), training.types[rows], (seed, "held out")), record.on(~rows)
        scores.append([comparison.errors(rival, record.on(rows), layout) for rival in rivals])
    means = {
        key: ("series", np.mean([[row[key] for row in half] for half in scores], axis=0))
        for key in scores[0][0]
    }
    return result.assign(means).assign_coords(series=["synthetic", "sampling"])
