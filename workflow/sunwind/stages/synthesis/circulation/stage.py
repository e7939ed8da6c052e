"""Synthesis by circulation type on xarray objects. `apply` is lazy, member by member."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, places_of
from sunwind.core.seeding import stream
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.synthesis.circulation.kernels import chain
from sunwind.stages.synthesis.circulation.kernels.dependence import FEWEST_COMMON_DAYS, Dependence
from sunwind.stages.synthesis.circulation.kernels.generator import Generator, fit_generator
from sunwind.stages.synthesis.circulation.kernels.marginals import Marginals
from sunwind.stages.synthesis.circulation.kernels.types import UNKNOWN, Climate, half_of
from sunwind.stages.synthesis.circulation.projection import mean_change, model_types
from sunwind.stages.synthesis.circulation.training import read_training
from sunwind.stages.synthesis.circulation.validation import validate
from sunwind.stages.synthesis.ensemble import ensemble, synthetic_axis
from sunwind.stages.synthesis.inheritance import basis_of, inherit, keep_cautions
from sunwind.stages.synthesis.records import Clearness
from sunwind.store.notes import warn

__all__ = ["apply", "fit", "validate"]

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
    """`circulation` is a field of pressure or height, or a catalogue: a series of labels with only `time`."""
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


def apply(
    fit: xr.Dataset,
    data: xr.DataArray | None = None,
    baseline: xr.DataArray | None = None,
    period: tuple[int, int] | None = None,
    sequence: str | None = None,
    members: int = 1,
    seed: int = 0,
    task: str = "",
) -> xr.Dataset:
    """Synthetic radiation, driven by a model's fields `data`, a Markov chain over `period`, or the observed types.

    The model's fields are standardised by those of `baseline`, its historical run, or else by their own climate.
    """
    tables = {
        name: fit[name].values
        for name in ("mean", "variance", "quantiles", "bounds", "root", "memory", "slow_share", "transition")
    }
    marginals = Marginals(Climate(tables["mean"], tables["variance"]), tables["quantiles"], tables["bounds"])
    generator = Generator(marginals, Dependence(tables["root"], tables["memory"], tables["slow_share"]))
    changes: dict[str, float] = {}
    types, years = None, period or tuple(fit.attrs["train"])
    if data is not None:
        time, (types, before) = data["time"], model_types(fit, data, baseline)
        if before is not None:
            changes["mean_change"] = mean_change(fit, types, days_of(time), before)
    elif (sequence or ("markov" if period else "observed")) == "markov":
        time = synthetic_axis(years)
    else:
        known = days_of(fit["time"])
        if years[0] < known.year[0] or years[1] > known.year[-1]:
            raise InputError(
                f"the observed types cover {known.year[0]}-{known.year[-1]}. Move `period`, or use `sequence: markov`."
            )
        time, types = fit["time"][known.within(years)], fit["sequence"].values[known.within(years)]
    days = days_of(time)

    def generate(member: int) -> np.ndarray:
        random = stream(seed, task, member, int(days.number[0]))
        return generator.clearness(
            chain.sequence(tables["transition"], days, random) if types is None else types, days, random
        )

    result = ensemble(generate, members, time, days, places_of(fit), fit["cell"].values)
    if types is not None:
        result.attrs["type_frequency"] = chain.frequencies(types, days, fit.sizes["type"]).ravel().tolist()
        if unknown := int((types == UNKNOWN).sum()):
            warn(result, f"{unknown:,} day(s) have no circulation, and are drawn from all types together.")
    return inherit(result, fit, fit.attrs["train"]).assign_attrs(changes, method="circulation")
