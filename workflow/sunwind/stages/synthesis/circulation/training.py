"""Pairs the records with their days' types, from fields or a catalogue."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, days_of, training_years
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, area_weights, single_series
from sunwind.core.seeding import stream
from sunwind.numerics.training import remarks, seasons_of_data, short_records
from sunwind.stages.synthesis.circulation.fields import thinned
from sunwind.stages.synthesis.circulation.kernels.marginals import FEWEST_POOLED
from sunwind.stages.synthesis.circulation.kernels.types import (
    CURVE,
    HALVES,
    UNKNOWN,
    assign,
    climate_of,
    find_types,
    half_of,
)
from sunwind.stages.synthesis.circulation.weather import (
    Reference,
    by_variable,
    limit_warnings,
    on_shared_days,
    read_variable,
    without_warming,
)
from sunwind.stages.synthesis.ensemble import synthetic_axis
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import DIM, Layout, Record
from sunwind.store.series import SeriesReader

MOST_TRAINED_SERIES = 1000  # places times variables
MOST_SCORED_SERIES = 100
MOST_TYPES = 60
FEWEST_DAYS_A_MONTH = 10  # over all years


class Training(NamedTuple):
    places: Places
    arrays: dict[str, xr.DataArray]  # by variable, in the training years
    layout: Layout
    record: Record
    types: np.ndarray  # on the record's days
    state: xr.Dataset  # the types, and their whole sequence
    warnings: list[str]


def read_training(
    reference: Reference, circulation: xr.DataArray, count: int, train: tuple[int, int] | None, seed: int
) -> Training:
    """Read the records of the training years, and give each of their days its type."""
    arrays = {name: _without_stray_days(array) for name, array in by_variable(reference).items()}
    places = single_series(next(iter(arrays.values())), "reference")
    days = days_of(circulation["time"])
    if places.size * len(arrays) > 4 * MOST_TRAINED_SERIES:
        raise _too_many(places, len(arrays))
    roles = {name: "reference" if len(arrays) == 1 else f"reference's {name}" for name in arrays}
    spans = {roles[name]: days_of(array["time"]) for name, array in arrays.items()} | {"circulation": days}
    years = training_years(spans, train, 2)
    arrays = on_shared_days(
        {name: array.isel(time=spans[roles[name]].within(years)) for name, array in arrays.items()}
    )
    layout, record, trends = _read_series(arrays, places, years)
    state = (
        _from_catalogue(circulation)
        if circulation.ndim == 1
        else _from_fields(circulation, days, years, count, seed)
    )
    state = state.assign_coords(time=circulation["time"].variable, half=list(HALVES))
    state.attrs |= {"variable": layout.names[0], "method": "circulation", "train": list(years), **trends}
    known = dict(zip((400 * days.year + days.slot).tolist(), state["sequence"].values.tolist(), strict=True))
    sequence = np.array(
        [known.get(date, UNKNOWN) for date in (400 * record.days.year + record.days.slot).tolist()]
    )
    if (share := (sequence == UNKNOWN).mean()) > 0.5:
        raise InputError(
            f"{100 * share:.0f} % of the reference's days have no circulation. Give both the same days."
        )
    warnings = remarks(train, years, spans)
    for name, array in arrays.items():
        own = layout.variable == name
        short = short_records(seasons_of_data(*record.of(own)), years)
        warnings += [line.replace("reference", roles[name]) for line in short]
        warnings += limit_warnings(array, places, layout.cell[own])
    if untyped := ((sequence == UNKNOWN) & np.isfinite(record.values).any(axis=1)).sum():
        warnings.append(
            f"{untyped:,} of the reference's days have no circulation, and so serve no single type."
        )
    return Training(places, arrays, layout, record, sequence, state, warnings)


def _without_stray_days(array: xr.DataArray) -> xr.DataArray:
    """Hours of whole UTC years reach into a further local year by one empty day, which makes no training year."""
    year = days_of(array["time"]).year
    if len(year) < 3:
        return array
    first, last = (
        int(year[end] != year[inner] and bool(array.isel(time=end).isnull().all()))
        for end, inner in ((0, 1), (-1, -2))
    )
    return array.isel(time=slice(first, len(year) - last))


def _read_series(
    arrays: dict[str, xr.DataArray], places: Places, years: tuple[int, int]
) -> tuple[Layout, Record, dict[str, float]]:
    """The series that cover the year, and as the fit's attributes any trend that was taken out of them."""
    layouts = []
    columns = []
    trends = {}
    for name, array in arrays.items():
        layout = Layout(np.full(places.size, name), np.arange(places.size), places.lat)
        record = read_variable(array, places, layout.cell)
        if not (whole := covers_the_year(record, layout)).any():
            raise InputError(
                f"no place has {name} in every {'sunlit ' * (name == 'rsds')}month of {years[0]}-{years[1]}. "
                "Give whole years, or move `train`."
            )
        record = record.of(whole)
        if name == "tas":
            record, trends["tas_trend"] = without_warming(record)
        layouts.append(layout.of(whole))
        columns.append(record.values)
    layout = Layout(*map(np.concatenate, zip(*layouts, strict=True)))
    if len(layout.cell) > MOST_TRAINED_SERIES:
        raise _too_many(places, len(arrays))
    return layout, Record(np.hstack(columns), record.days), trends


def covers_the_year(record: Record, layout: Layout) -> np.ndarray:
    """Mark the series with data in every month, or for radiation every sunlit one. Harmonics run wild in the others."""
    present = np.isfinite(record.values)
    year = days_of(synthetic_axis((2001, 2001)))
    needed = (layout.variable != "rsds") | (layout.scale(year) >= DIM)
    halves = [present[half_of(record.days) == half].sum(axis=0) >= FEWEST_POOLED for half in (0, 1)]
    months = [
        (present[record.days.month == month].sum(axis=0) >= FEWEST_DAYS_A_MONTH)
        | ~needed[year.month == month].all(axis=0)
        for month in statistics.MONTHS
    ]
    return np.all([*halves, *months], axis=0)


def sampled_series(layout: Layout, usable: np.ndarray) -> np.ndarray:
    """Of the `usable` series, those of a sample of places that is small enough to score."""
    places = stream("validation sites").permutation(np.unique(layout.cell[usable]))
    return usable[np.isin(layout.cell[usable], places[: MOST_SCORED_SERIES // len(layout.names)])]


def _too_many(places: Places, variables: int) -> InputError:
    several = f" with {variables} variables" * (variables > 1)
    return InputError(
        f"`circulation` takes at most {MOST_TRAINED_SERIES // variables:,} places{several}, but the reference has "
        f"{places.describe()}. Cut it by `region`, `regrid` it to your sites, or for rsds use `method: clearness`."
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
    reader = SeriesReader(field, "circulation")
    grid = reader.places
    training = days.within(years)
    values = reader.read(np.arange(grid.size)).astype(np.float64)
    nodes = np.flatnonzero(np.isfinite(values[training]).mean(axis=0) > 0.5)
    if not len(nodes):
        raise InputError("the circulation is missing on most days of the training years. Check its `period`.")
    values = values[:, nodes]
    weights = np.sqrt(area_weights(grid)[nodes] / area_weights(grid).mean())
    climate = climate_of(values[training], days[training])
    standard = climate.standardise(values, days)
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
        {"field": str(field.name), "field_mean": float(climate.mean[0].mean())},
    )
