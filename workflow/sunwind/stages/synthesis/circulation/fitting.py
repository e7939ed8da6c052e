"""Fits the distributions and the dependence of daily weather for each circulation type."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days
from sunwind.core.geometry.places import Places
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.synthesis.circulation import generators
from sunwind.stages.synthesis.circulation.kernels import chain, comparison
from sunwind.stages.synthesis.circulation.kernels.dependence import FEWEST_COMMON_DAYS
from sunwind.stages.synthesis.circulation.kernels.generator import fit_generator
from sunwind.stages.synthesis.circulation.kernels.joint import fit_joint
from sunwind.stages.synthesis.circulation.kernels.spreads import FEWEST_YEARS
from sunwind.stages.synthesis.circulation.kernels.types import UNKNOWN, half_of
from sunwind.stages.synthesis.circulation.training import read_training
from sunwind.stages.synthesis.circulation.weather import Reference
from sunwind.stages.synthesis.inheritance import with_bases
from sunwind.stages.synthesis.records import NOUNS, Layout, Record
from sunwind.store.notes import warn

LEAST_EXPLAINED = 0.02


def fit(
    reference: Reference,
    circulation: xr.DataArray,
    types: int = 9,
    harmonics: int = 4,
    estimator: str = "normal_scores",
    train: tuple[int, int] | None = None,
    seed: int = 0,
    annual_spread: bool = False,
) -> xr.Dataset:
    """Fit the generator. `circulation` is a field of pressure or height, or a series of labels with only `time`."""
    places, arrays, layout, record, sequence, state, warnings = read_training(
        reference, circulation, types, train, seed
    )
    count = state.sizes["type"]
    options = (sequence, count, harmonics, estimator, (seed,))
    if generators.is_joint(layout, annual_spread):
        tables = generators.tables_of_joint(fit_joint(record, layout, *options), layout)
        warnings += _too_few_years(record, layout)
    else:
        tables = generators.tables_of_radiation(fit_generator(record, *options))
    state = state.assign_coords(places.coords).assign(tables.data_vars)
    state = state.assign(
        cell=("point", layout.cell),
        transition=(("half", "type_or_any", "type"), chain.transitions(sequence, record.days, count)),
        frequency=(("half", "type"), chain.frequencies(sequence, record.days, count)),
    )
    state.attrs["generates"] = " ".join(layout.names)
    if "tas" in arrays:
        state.attrs["tas_units"] = arrays["tas"].attrs["units"]
    standard = generators.marginals_of(state).climate.standardise(*record)
    shares = [
        _explained(standard[:, layout.variable == name], sequence, record.days) for name in layout.names
    ]
    state.attrs["explained"] = shares[0]
    state["variance_explained"] = ("generated", shares)
    _warn_of_weak_inputs(state, places, layout, record)
    for message in warnings:
        warn(state, message)
    return with_bases(state, arrays)


def _explained(standard: np.ndarray, types: np.ndarray, days: Days) -> float:
    """The share of the sites' variance that lies between the types, less what chance gives."""
    state = np.where(types == UNKNOWN, UNKNOWN, 2 * types + half_of(days))
    groups = [standard[state == each] for each in np.unique(state[state != UNKNOWN])]
    counts = np.array([np.isfinite(group).sum(axis=0) for group in groups])
    squares = np.nansum([np.nansum((group - weighted_mean(group)) ** 2) for group in groups])
    within = squares / max(np.maximum(counts - 1, 0).sum(), 1)
    return float(max(1 - within / max(np.nanvar(np.concatenate(groups)), 1e-12), 0))


def _too_few_years(record: Record, layout: Layout) -> list[str]:
    """A warning for the variables whose spread between years cannot be fitted at some places."""
    short = np.isnan(comparison.annual_variance(record, layout))
    if not short.any():
        return []
    return [
        f"{len(np.unique(layout.cell[short])):,} place(s) have under {FEWEST_YEARS} years of "
        f"{' or '.join(layout.of(short).names)}, too few to tell how years differ. Their synthetic years may be too "
        "alike, and a P90 from them too high."
    ]


def _warn_of_weak_inputs(state: xr.Dataset, places: Places, layout: Layout, record: Record) -> None:
    several = len(layout.names) > 1
    for name in layout.names:
        if len(left := np.setdiff1d(np.arange(places.size), layout.cell[layout.variable == name])):
            ids = list(places.coords["site"].values[left[:5]]) if "site" in places.coords else []
            listed = f": {', '.join(map(str, ids))}{', ...' * (len(left) > 5)}" if len(ids) else ""
            what = name if several else "data"
            warn(
                state,
                f"{len(left):,} place(s) lack {what} in some months of the year, and stay missing{listed}.",
            )
    present = np.isfinite(record.values).astype(np.float32)
    if apart := int(np.triu(present.T @ present < FEWEST_COMMON_DAYS, 1).sum()):
        what = "series" if several else "sites"
        warn(
            state,
            f"{apart:,} pair(s) of {what} have under {FEWEST_COMMON_DAYS} days in common. They are tied only through "
            f"the types and the other {what}, so their correlation may be too low.",
        )
    shares = state["variance_explained"].values
    if state.sizes["type"] > 1 and shares.max() < LEAST_EXPLAINED:
        warn(
            state,
            f"The types explain only {100 * shares.max():.1f} % of the variance of daily "
            f"{NOUNS[layout.names[shares.argmax()]]}. "
            "Check that the circulation is that of the sites' region and dates.",
        )
