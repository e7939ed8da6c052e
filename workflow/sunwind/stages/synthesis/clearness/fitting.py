"""Fits the correlation between sites to their monthly means, and to any daily records."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, places_of
from sunwind.core.seeding import stream
from sunwind.numerics.training import CLIMATE_YEARS, remarks, seasons_of_data, short_records
from sunwind.stages.common.preparing import utc_offset_of, with_utc_offset
from sunwind.stages.synthesis.clearness.kernels import formulas as expect
from sunwind.stages.synthesis.clearness.kernels.calibration import calibrate, stream_root
from sunwind.stages.synthesis.clearness.kernels.generator import Generator, monthly_noise, spreads
from sunwind.stages.synthesis.clearness.library import STORED_LIBRARY, Library, built_in, fitted, read_library
from sunwind.stages.synthesis.clearness.means import (
    HIGHEST,
    LOWEST,
    TWILIGHT,
    completed,
    means_of,
    monthly_top,
)
from sunwind.stages.synthesis.ensemble import synthetic_axis
from sunwind.stages.synthesis.inheritance import keep_cautions, keep_training_years, stamps_of
from sunwind.stages.synthesis.records import Clearness
from sunwind.stages.synthesis.spec import FILE, LIBRARIES, TABLE_PERIOD
from sunwind.store.notes import warn

MOST_GENERATED_SITES = 3000
SPREAD = 0.045
LEAST_SPREAD = 0.005
SUSPECT_MEAN = 0.12  # duller than any climate
SUSPECT_ROUNDING = 0.01  # in x14; as much as real sites 100 km apart differ
CALIBRATED_SITES = 80
CALIBRATED_YEARS = 40
CALIBRATED_NOISE_YEARS = 1000
MATRIX = ("point", "stream")


def fit(
    monthly_means: xr.DataArray | None = None,
    reference: xr.DataArray | None = None,
    spread: float | None = None,
    formulas: str = "published",
    library: Library | str | Sequence[str] = "built_in",
    train: tuple[int, int] | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """Fit the generator to clearness by `month` or to daily rsds. `api.fit` describes the arguments."""
    if formulas not in ("published", "refitted"):
        raise InputError("`formulas` is 'published' or 'refitted'.")
    library = _read_if_files(library)
    state = xr.Dataset()
    record = None
    chosen = expect.PUBLISHED
    warnings = []
    if reference is not None:
        from sunwind.stages.synthesis.clearness.characterisation import characterise, refitted, training_part

        whole = days_of(reference["time"])
        reference = training_part(reference, train)
        state, record = characterise(reference)
        state.attrs["train"] = [int(year) for year in record.days.year[[0, -1]]]
        warnings += remarks(train, tuple(state.attrs["train"]), {"reference": whole})
        warnings += short_records(seasons_of_data(*record), state.attrs["train"])
        chosen = refitted(state) if formulas == "refitted" else chosen
        if spread is None and state.attrs["observed_spread"] < LEAST_SPREAD:
            warn(state, f"The records' monthly means do not vary between years, so the spread is {SPREAD}.")
        elif spread is None:
            spread = state.attrs["observed_spread"]
    elif formulas == "refitted":
        raise InputError("`formulas: refitted` needs daily records. Give `reference`.")
    if (source := reference if monthly_means is None else monthly_means) is None:
        raise InputError("give `monthly_means`, or daily records as `reference`.")
    source = means_of(source) if "time" in source.dims else source
    places, cells, means = _sites(source, state)
    spread = spread or SPREAD
    library = _library(library, record, state)

    d = expect.distances(places.lat[cells], places.lon[cells])
    x = expect.sd_of_difference(expect.steps(means))
    if outside := int(np.triu(~chosen.limits.hold(d, x, daily=True), 1).sum()):
        warn(
            state,
            f"{outside:,} of {len(d) * (len(d) - 1) // 2:,} pairs of sites are too near, too far apart or too unlike "
            f"for the {formulas} formulas ({chosen.limits.near:.0f} to {chosen.limits.far:.0f} km at most). "
            "Their correlation is extended smoothly: to 1 for twins, and to 0 far away.",
        )
    daily = expect.daily_pcc(chosen, d, x)
    noise = expect.noise_pcc(chosen, d, x, spread)
    constants = _constants(means, spread, places.lat[cells], library, daily, noise, seed)
    expected = [daily, expect.monthly_pcc(noise, means, spreads(means, spread))]
    state = state.assign_coords(places.coords).assign_coords(scale=["day", "month"], constant=["m1", "m2"])
    state = state.assign(
        cell=("point", cells),
        clearness=(("month", "point"), means),
        expected_pcc=(("scale", "point", "other_point"), np.array(expected, dtype=np.float32)),
        constants=(("scale", "constant"), constants),
        daily_root=(MATRIX, stream_root(daily, constants[0])),
        monthly_root=(MATRIX, stream_root(noise, constants[1])),
    ).assign(
        {name: (dims, values) for (name, dims), values in zip(STORED_LIBRARY.items(), library, strict=True)}
    )
    period = list(source.attrs.get("period", TABLE_PERIOD))
    if monthly_means is not None and (years := period[1] - period[0] + 1) < CLIMATE_YEARS:
        warnings.append(
            f"The monthly means rest on only {years} year(s), so they take some of their weather for climate. "
            f"Give {CLIMATE_YEARS} years or more if you can."
        )
    for message in warnings:
        warn(state, message)
    keep_cautions(state, source, reference)
    keep_training_years(state, "rsds", source)
    state = state.assign_coords(stamps_of(source))
    state = state.assign_attrs(variable="rsds", method="clearness", spread=float(spread), period=period)
    # A table has no days of its own. Those of a dataset of means replace these.
    return state if reference is None else with_utc_offset(state, utc_offset_of(reference))


def _sites(source: xr.DataArray, state: xr.Dataset) -> tuple[Places, np.ndarray, np.ndarray]:
    places = places_of(source)
    if source.sizes.get("month") != 12 or set(source.dims) != {"month", *places.dims}:
        raise InputError(
            "`monthly_means` needs a `month` of 12 or a `time`, and no other dimension but its places."
        )
    source = source.sortby("month") if "month" in source.coords else source
    values = source.transpose("month", *places.dims).values.reshape(12, -1)
    cells, means, clipped = completed(values, places.lat)
    if not len(cells):
        raise InputError(
            "no place has a mean for every month with daylight. Give whole years, or all 12 means."
        )
    if len(cells) > MOST_GENERATED_SITES:
        raise InputError(
            f"`clearness` takes at most {MOST_GENERATED_SITES:,} places, but {len(cells):,} have monthly means. "
            "Cut them by `region`, `regrid` them to your sites, or split them among tasks."
        )
    if clipped > means.size / 2:
        raise InputError(f"most monthly means are no clearness of {LOWEST} to {HIGHEST}. Check their units.")
    if clipped:
        warn(
            state,
            f"{clipped:,} monthly mean(s) of clearness lay outside {LOWEST} to {HIGHEST}. They were moved to that "
            "range or, at the edge of the polar night, taken from the months around them.",
        )
    if (dull := (means < SUSPECT_MEAN) & (monthly_top(places.lat[cells]) >= TWILIGHT)).any():
        warn(
            state,
            f"{dull.any(axis=0).sum():,} place(s) have a month with a clearness under {SUSPECT_MEAN}, which is "
            "implausibly dull. Check the units, and that latitude and longitude are not swapped.",
        )
    if len(cells) > 1 and source.attrs.get("rounding", 0) > SUSPECT_ROUNDING:
        warn(
            state,
            "The table's means are so coarsely rounded that neighbours seem to have unlike climates, which "
            "distorts their correlation. Give the means with one more digit.",
        )
    if len(cells) < places.size:
        warn(
            state,
            f"{places.size - len(cells):,} place(s) lack the mean of a month with daylight, and stay missing.",
        )
    return places, cells, means


def _read_if_files(library: Library | str | Sequence[str]) -> Library | str:
    """The library that these files hold, or else the one that is named."""
    if isinstance(library, Library):
        return library
    entries = [library] if isinstance(library, str) else list(library)
    if len(entries) == 1 and entries[0] in LIBRARIES:
        return entries[0]
    if not entries or not all(map(FILE.search, entries)):
        raise InputError(
            f"`library` is {library!r}. Give 'built_in', 'fitted', or the paths of a library's tables."
        )
    return read_library(entries)


def _library(library: Library | str, record: Clearness | None, state: xr.Dataset) -> Library:
    if isinstance(library, Library):
        return library
    if library == "built_in":
        return built_in()
    if record is None:
        raise InputError("`library: fitted` needs daily records. Give `reference`.")
    found, count = fitted(record.values, record.days)
    if count < len(found.upper):
        warn(
            state,
            f"The records suffice to fit {count} of the library's classes. The others are the built-in ones.",
        )
    return found


def _constants(
    means: np.ndarray,
    spread: float,
    lat: np.ndarray,
    library: Library,
    daily: np.ndarray,
    noise: np.ndarray,
    seed: int,
) -> np.ndarray:
    """Calibrate (scale, constant) on a sample of the sites. Months come first, as their noise is part of the days."""
    sample = np.sort(stream("calibrated sites").permutation(len(lat))[:CALIBRATED_SITES])
    means = means[:, sample]
    lat = lat[sample]
    block = np.ix_(sample, sample)
    key = (seed, "calibration")
    monthly = calibrate(
        noise[block],
        lambda root: monthly_noise(means, spread, root, CALIBRATED_NOISE_YEARS, key).reshape(-1, len(lat)),
    )
    days = days_of(synthetic_axis((2001, 2000 + CALIBRATED_YEARS)))
    tied = stream_root(noise[block], monthly)
    by_day = calibrate(
        daily[block], lambda root: Generator(means, spread, lat, library, tied, root).simulate(days, key)
    )
    return np.array([by_day, monthly])
