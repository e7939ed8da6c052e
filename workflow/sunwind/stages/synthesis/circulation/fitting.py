"""Fits the distributions and the dependence of daily clearness for each circulation type."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, days_of
from sunwind.core.geometry.places import Places
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.synthesis.circulation.kernels import chain
from sunwind.stages.synthesis.circulation.kernels.dependence import FEWEST_COMMON_DAYS
from sunwind.stages.synthesis.circulation.kernels.generator import fit_generator
from sunwind.stages.synthesis.circulation.kernels.types import UNKNOWN, half_of
from sunwind.stages.synthesis.circulation.training import read_training
from sunwind.stages.synthesis.inheritance import basis_of, keep_cautions
from sunwind.stages.synthesis.records import Clearness
from sunwind.store.notes import warn

LEAST_EXPLAINED = 0.02
MATRIX = ("half", "type_or_any", "from_point", "point")


def fit(
    reference: xr.DataArray,
    circulation: xr.DataArray,
    types: int = 9,
    harmonics: int = 4,
    estimator: str = "normal_scores",
    train: tuple[int, int] | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """Fit the generator. `circulation` is a field of pressure or height, or a series of labels with only `time`."""
    places, cells, record, sequence, state, warnings = read_training(
        reference, circulation, types, train, seed
    )
    count = state.sizes["type"]
    (climate, quantiles, bounds), dependence = fit_generator(
        record, sequence, count, harmonics, estimator, (seed,)
    )
    state = state.assign_coords(places.coords).assign(
        cell=("point", cells),
        mean=(("term", "point"), climate.mean),
        variance=(("term", "point"), climate.variance),
        quantiles=(("half", "type_or_any", "point", "level"), quantiles),
        bounds=(("end", "point"), bounds),
        root=(MATRIX, dependence.root),
        memory=(MATRIX, dependence.memory),
        slow_share=("half", dependence.slow_share),
        transition=(("half", "type_or_any", "type"), chain.transitions(sequence, record.days, count)),
        frequency=(("half", "type"), chain.frequencies(sequence, record.days, count)),
    )
    state.attrs["explained"] = _explained(climate.standardise(*record), sequence, record.days)
    _warn_of_weak_inputs(state, places, cells, record)
    for message in warnings:
        warn(state, message)
    keep_cautions(state, reference)
    trained = days_of(reference["time"]).within(state.attrs["train"])
    return state.assign_coords(basis_of(reference.isel(time=trained)))


def _explained(standard: np.ndarray, types: np.ndarray, days: Days) -> float:
    """The share of the sites' variance that lies between the types, less what chance gives."""
    state = np.where(types == UNKNOWN, UNKNOWN, 2 * types + half_of(days))
    groups = [standard[state == each] for each in np.unique(state[state != UNKNOWN])]
    counts = np.array([np.isfinite(group).sum(axis=0) for group in groups])
    squares = np.nansum([np.nansum((group - weighted_mean(group)) ** 2) for group in groups])
    within = squares / max(np.maximum(counts - 1, 0).sum(), 1)
    return float(max(1 - within / max(np.nanvar(np.concatenate(groups)), 1e-12), 0))


def _warn_of_weak_inputs(state: xr.Dataset, places: Places, cells: np.ndarray, record: Clearness) -> None:
    if len(left := np.setdiff1d(np.arange(places.size), cells)):
        names = list(places.coords["site"].values[left[:5]]) if "site" in places.coords else []
        listed = f": {', '.join(map(str, names))}{', ...' * (len(left) > 5)}" if len(names) else ""
        warn(state, f"{len(left):,} place(s) lack data in some months of the year, and stay missing{listed}.")
    present = np.isfinite(record.values).astype(np.float32)
    if apart := int(np.triu(present.T @ present < FEWEST_COMMON_DAYS, 1).sum()):
        warn(
            state,
            f"{apart:,} pair(s) of sites have under {FEWEST_COMMON_DAYS} days in common. They are tied only through "
            "the types and the other sites, so their correlation may be too low.",
        )
    if state.sizes["type"] > 1 and state.attrs["explained"] < LEAST_EXPLAINED:
        warn(
            state,
            f"The types explain only {100 * state.attrs['explained']:.1f} % of the variance of daily clearness. "
            "Check that the circulation is that of the sites' region and dates.",
        )
