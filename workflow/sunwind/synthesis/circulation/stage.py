"""Synthesis by circulation type on xarray objects. `apply` is lazy, member by member."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.calendars import Days, days_of, training_years
from sunwind.errors import InputError
from sunwind.geometry.places import Places, area_weights, places_of, single_series
from sunwind.seeding import stream
from sunwind.stores import warn
from sunwind.synthesis import statistics
from sunwind.synthesis.circulation import chain
from sunwind.synthesis.circulation.dependence import Dependence
from sunwind.synthesis.circulation.fields import read_at, thinned
from sunwind.synthesis.circulation.generator import Generator, fit_generator
from sunwind.synthesis.circulation.marginals import FEWEST_POOLED, Marginals
from sunwind.synthesis.circulation.types import (
    CURVE,
    HALVES,
    UNKNOWN,
    Climate,
    assign,
    climate_of,
    find_types,
    half_of,
)
from sunwind.synthesis.ensemble import ensemble, synthetic_axis
from sunwind.synthesis.records import Clearness, read_clearness
from sunwind.tiles import read_cells

MOST_SITES = 1000
MOST_TYPES = 60
MOST_VALIDATED_SITES = 100
MATRIX = ("half", "type_or_any", "from_point", "point")


class Training(NamedTuple):
    places: Places
    cells: np.ndarray
    record: Clearness
    types: np.ndarray  # on the record's days
    state: xr.Dataset  # the types, and their whole sequence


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
    places, cells, record, sequence, state = _training(reference, circulation, types, train, seed)
    count = state.sizes["type"]
    (climate, quantiles, highest), dependence = fit_generator(
        record, sequence, count, harmonics, estimator, (seed,)
    )
    state = state.assign_coords(places.coords).assign(
        cell=("point", cells),
        mean=(("term", "point"), climate.mean),
        variance=(("term", "point"), climate.variance),
        quantiles=(("half", "type_or_any", "point", "level"), quantiles),
        highest=("point", highest),
        root=(MATRIX, dependence.root),
        memory=(MATRIX, dependence.memory),
        slow_share=("half", dependence.slow_share),
        transition=(("half", "type_or_any", "type"), chain.transitions(sequence, record.days, count)),
        frequency=(("half", "type"), chain.frequencies(sequence, record.days, count)),
    )
    if len(cells) < places.size:
        warn(
            state,
            f"{places.size - len(cells):,} place(s) have too little data in one half of the year, and stay missing.",
        )
    return state


def validate(
    reference: xr.DataArray,
    circulation: xr.DataArray,
    types: int = 9,
    harmonics: int = 4,
    estimator: str = "normal_scores",
    train: tuple[int, int] | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """The split-sample test: each half of the years is simulated from its own types, with a fit to the other half."""
    places, cells, record, sequence, state = _training(reference, circulation, types, train, seed)
    odd, result = record.days.year % 2 == 1, xr.Dataset()
    parts = [(odd == parity) & (half_of(record.days) == half) for parity in (0, 1) for half in (0, 1)]
    usable = np.flatnonzero(
        np.min([np.isfinite(record.values[rows]).sum(axis=0) for rows in parts], axis=0) >= FEWEST_POOLED
    )
    sites = np.sort(stream("validation sites").permutation(usable)[:MOST_VALIDATED_SITES])
    record, lat = Clearness(record.values[:, sites], record.days), places.lat[cells[sites]]
    if not len(sites) or min(len(np.unique(record.days.year[rows])) for rows in (odd, ~odd)) < 2:
        warn(result, "Not validated: that needs two odd and two even years.")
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


def _training(
    reference: xr.DataArray, circulation: xr.DataArray, count: int, train: tuple[int, int] | None, seed: int
) -> Training:
    places, days = single_series(reference, "reference"), days_of(circulation["time"])
    if places.size > 4 * MOST_SITES:
        raise _too_many(places)
    years = training_years({"reference": days_of(reference["time"]), "circulation": days}, train, 2)
    record = read_clearness(reference, places, np.arange(places.size))
    record = record.on(record.days.within(years))
    enough = [
        np.isfinite(record.values[half_of(record.days) == half]).sum(axis=0) >= FEWEST_POOLED
        for half in (0, 1)
    ]
    cells = np.flatnonzero(enough[0] & enough[1])
    if len(cells) > MOST_SITES:
        raise _too_many(places)
    if not len(cells):
        raise InputError("no place has daylight data in both halves of the training years. Give whole years.")
    state = (
        _from_catalogue(circulation)
        if circulation.ndim == 1
        else _from_fields(circulation, days, years, count, seed)
    )
    state = state.assign_coords(time=circulation["time"].variable, half=list(HALVES))
    state.attrs |= {"variable": "rsds", "method": "circulation", "train": list(years)}
    known = dict(zip((400 * days.year + days.slot).tolist(), state["sequence"].values.tolist(), strict=True))
    sequence = np.array(
        [known.get(date, UNKNOWN) for date in (400 * record.days.year + record.days.slot).tolist()]
    )
    if (share := (sequence == UNKNOWN).mean()) > 0.5:
        raise InputError(
            f"{100 * share:.0f} % of the reference's days have no circulation. Give both the same days."
        )
    return Training(places, cells, Clearness(record.values[:, cells], record.days), sequence, state)


def _too_many(places: Places) -> InputError:
    return InputError(
        f"`circulation` takes at most {MOST_SITES:,} places, but the reference has {places.describe()}. "
        "Cut it by `region`, `regrid` it to your sites, or use `method: clearness`."
    )


def _from_catalogue(catalogue: xr.DataArray) -> xr.Dataset:
    labels = np.where(catalogue.isnull(), "", catalogue.values.astype(str))
    names = sorted(set(labels.tolist()) - {""}, key=lambda name: (len(name), name))
    if not 0 < len(names) <= MOST_TYPES:
        raise InputError(
            f"the catalogue has {len(names):,} types, and 1 to {MOST_TYPES} will do. Check `catalogue_column`."
        )
    numbers = {name: number for number, name in enumerate(names)}
    return xr.Dataset(
        {"sequence": ("time", [numbers.get(label, UNKNOWN) for label in labels])}, {"type": names}
    )


def _from_fields(
    field: xr.DataArray, days: Days, years: tuple[int, int], count: int, seed: int
) -> xr.Dataset:
    field = thinned(field)
    grid, training = places_of(field), days.within(years)
    values = read_cells(field, grid, np.arange(grid.size)).astype(np.float32).astype(np.float64)
    nodes = np.flatnonzero(np.isfinite(values[training]).mean(axis=0) > 0.5)
    if not len(nodes):
        raise InputError("the circulation is missing on most days of the training years. Check its `period`.")
    values, weights = values[:, nodes], np.sqrt(area_weights(grid)[nodes] / area_weights(grid).mean())
    standard = climate_of(values[training], days[training]).standardise(values, days)
    centres, curve = find_types(standard[training], days[training], weights, count, (seed,))
    return xr.Dataset(
        {
            "sequence": ("time", assign(standard, days, weights, centres)),
            "centre": (("half", "type", "node"), centres),
            "within_types": (("half", "types"), curve),
            **{
                f"node_{name}": ("node", part)
                for name, part in (("lat", grid.lat[nodes]), ("lon", grid.lon[nodes]), ("weight", weights))
            },
        },
        {"type": [str(number + 1) for number in range(count)], "types": CURVE},
        {"field": str(field.name)},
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
        for name in ("mean", "variance", "quantiles", "highest", "root", "memory", "slow_share", "transition")
    }
    marginals = Marginals(Climate(tables["mean"], tables["variance"]), tables["quantiles"], tables["highest"])
    generator = Generator(marginals, Dependence(tables["root"], tables["memory"], tables["slow_share"]))
    types, years = None, period or tuple(fit.attrs["train"])
    if data is not None:
        time, types = data["time"], _model_types(fit, data, baseline)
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
    return result.assign_attrs(method="circulation")


def _model_types(fit: xr.Dataset, data: xr.DataArray, baseline: xr.DataArray | None) -> np.ndarray:
    if "centre" not in fit or data.name != fit.attrs["field"]:
        raise InputError(
            f"the types were not found on fields of {data.name}, so these cannot be assigned. Use the same variable."
        )
    nodes, days = (fit["node_lat"].values, fit["node_lon"].values), days_of(data["time"])
    values = read_at(data, *nodes)
    climate = (
        climate_of(values, days)
        if baseline is None
        else climate_of(read_at(baseline, *nodes), days_of(baseline["time"]))
    )
    return assign(climate.standardise(values, days), days, fit["node_weight"].values, fit["centre"].values)
