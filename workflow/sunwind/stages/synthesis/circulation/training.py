"""Pairs the records with their days' types, from fields or a catalogue."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days, days_of, training_years
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, area_weights, single_series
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
from sunwind.stages.synthesis.ensemble import synthetic_axis
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import (
    DIM,
    Clearness,
    clipping_warnings,
    read_clearness,
    top_of_atmosphere,
)
from sunwind.store.series import SeriesReader

MOST_TRAINED_SITES = 1000
MOST_TYPES = 60
FEWEST_DAYS_A_MONTH = 10  # over all years


class Training(NamedTuple):
    places: Places
    cells: np.ndarray
    record: Clearness
    types: np.ndarray  # on the record's days
    state: xr.Dataset  # the types, and their whole sequence
    warnings: list[str]


def read_training(
    reference: xr.DataArray, circulation: xr.DataArray, count: int, train: tuple[int, int] | None, seed: int
) -> Training:
    """Read the records of the training years, and give each of their days its type."""
    places = single_series(reference, "reference")
    days = days_of(circulation["time"])
    if places.size > 4 * MOST_TRAINED_SITES:
        raise _too_many(places)
    spans = {"reference": days_of(reference["time"]), "circulation": days}
    years = training_years(spans, train, 2)
    reference = reference.isel(time=spans["reference"].within(years))
    record = read_clearness(SeriesReader(reference, "reference"), np.arange(places.size))
    cells = np.flatnonzero(covers_the_year(record, places.lat))
    if len(cells) > MOST_TRAINED_SITES:
        raise _too_many(places)
    if not len(cells):
        raise InputError(
            f"no place has data in every sunlit month of {years[0]}-{years[1]}. Give whole years, or move `train`."
        )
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
    record = Clearness(record.values[:, cells], record.days)
    warnings = [
        *remarks(train, years, spans),
        *short_records(seasons_of_data(*record), years),
        *clipping_warnings(reference, cells),
    ]
    if untyped := ((sequence == UNKNOWN) & np.isfinite(record.values).any(axis=1)).sum():
        warnings.append(
            f"{untyped:,} of the reference's days have no circulation, and so serve no single type."
        )
    return Training(places, cells, record, sequence, state, warnings)


def covers_the_year(record: Clearness, lat: np.ndarray) -> np.ndarray:
    """Mark the sites that have data in every sunlit month, as harmonics run wild through a month without any."""
    present = np.isfinite(record.values)
    year = days_of(synthetic_axis((2001, 2001)))
    sunlit = top_of_atmosphere(year, lat) >= DIM
    halves = [present[half_of(record.days) == half].sum(axis=0) >= FEWEST_POOLED for half in (0, 1)]
    months = [
        (present[record.days.month == month].sum(axis=0) >= FEWEST_DAYS_A_MONTH)
        | ~sunlit[year.month == month].all(axis=0)
        for month in statistics.MONTHS
    ]
    return np.all([*halves, *months], axis=0)


def _too_many(places: Places) -> InputError:
    return InputError(
        f"`circulation` takes at most {MOST_TRAINED_SITES:,} places, but the reference has {places.describe()}. "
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
