"""Synthesis from monthly means on xarray objects. `apply` is lazy, member by member."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, places_of
from sunwind.core.seeding import stream
from sunwind.numerics.training import CLIMATE_YEARS, remarks, seasons_of_data, short_records
from sunwind.stages.synthesis.clearness.kernels import formulas as expect
from sunwind.stages.synthesis.clearness.kernels.calibration import calibrate, stream_root
from sunwind.stages.synthesis.clearness.kernels.generator import Generator, monthly_noise, spreads
from sunwind.stages.synthesis.clearness.library import Library, built_in, fitted
from sunwind.stages.synthesis.clearness.means import (
    HIGHEST,
    LOWEST,
    TWILIGHT,
    completed,
    means_of,
    monthly_top,
)
from sunwind.stages.synthesis.ensemble import ensemble, synthetic_axis
from sunwind.stages.synthesis.inheritance import inherit, keep_cautions, stamps_of
from sunwind.stages.synthesis.records import Clearness
from sunwind.stages.synthesis.spec import TABLE_PERIOD
from sunwind.store.notes import warn

MOST_SITES = 3000
MOST_VALUES = 10**8  # days times places, in a member
SPREAD, LEAST_SPREAD = 0.045, 0.005
SUSPECT_MEAN = 0.12  # duller than any climate
SUSPECT_ROUNDING = 0.01  # in x14; as much as real sites 100 km apart differ
CALIBRATED_SITES, CALIBRATED_YEARS, CALIBRATED_NOISE_YEARS = 80, 40, 1000
LIBRARY = {
    "class_upper": ("class",),
    "class_low": ("class",),
    "class_high": ("class",),
    "transition": ("class", "from_state", "state"),
}
MATRIX = ("point", "stream")


def fit(
    monthly_means: xr.DataArray | None = None,
    reference: xr.DataArray | None = None,
    spread: float | None = None,
    formulas: str = "published",
    library: Library | str = "built_in",
    train: tuple[int, int] | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """`monthly_means` is clearness by `month`, as from `means.read_means`, or daily rsds; by default the reference."""
    if formulas not in ("published", "refitted") or (
        isinstance(library, str) and library not in ("built_in", "fitted")
    ):
        raise InputError(
            "`formulas` is 'published' or 'refitted'; `library` is 'built_in', 'fitted' or a Library."
        )
    state, record, chosen = xr.Dataset(), None, expect.PUBLISHED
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
    spread, library = spread or SPREAD, _library(library, record, state)

    d, x = (
        expect.distances(places.lat[cells], places.lon[cells]),
        expect.sd_of_difference(expect.steps(means)),
    )
    if outside := int(np.triu(~chosen.limits.hold(d, x, daily=True), 1).sum()):
        warn(
            state,
            f"{outside:,} of {len(d) * (len(d) - 1) // 2:,} pairs of sites are too near, too far apart or too unlike "
            f"for the {formulas} formulas ({chosen.limits.near:.0f} to {chosen.limits.far:.0f} km at most). "
            "Their correlation is extended smoothly: to 1 for twins, and to 0 far away.",
        )
    daily, noise = expect.daily_pcc(chosen, d, x), expect.noise_pcc(chosen, d, x, spread)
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
    ).assign({name: (dims, values) for (name, dims), values in zip(LIBRARY.items(), library, strict=True)})
    period = list(source.attrs.get("period", TABLE_PERIOD))
    if monthly_means is not None and (years := period[1] - period[0] + 1) < CLIMATE_YEARS:
        warnings.append(
            f"The monthly means rest on only {years} year(s), so they take some of their weather for climate. "
            f"Give {CLIMATE_YEARS} years or more if you can."
        )
    for message in warnings:
        warn(state, message)
    keep_cautions(state, source, reference)
    state = state.assign_coords(stamps_of(source))
    return state.assign_attrs(variable="rsds", method="clearness", spread=float(spread), period=period)


def apply(
    fit: xr.Dataset, period: tuple[int, int] | None = None, members: int = 1, seed: int = 0, task: str = ""
) -> xr.Dataset:
    """By default for the years that the means were taken from, and for a table 2001 to 2030."""
    places, cells = places_of(fit), fit["cell"].values
    first, last = period or fit.attrs["period"]
    if last - first + 1 > (most := MOST_VALUES // (365 * places.size)):
        raise InputError(
            f"a member can have {most:,} years at {places.size:,} places. Shorten `period`, and ask for more `members`."
        )
    time = synthetic_axis((first, last))
    days = days_of(time)
    generator = Generator(
        fit["clearness"].values,
        fit.attrs["spread"],
        places.lat[cells],
        Library(*(fit[name].values for name in LIBRARY)),
        fit["monthly_root"].values,
        fit["daily_root"].values,
    )
    result = ensemble(lambda n: generator.simulate(days, (seed, task, n)), members, time, days, places, cells)
    recorded = tuple(fit.attrs["period"])
    # A table does not say how many years it rests on.
    return inherit(result, fit, None if recorded == tuple(TABLE_PERIOD) else recorded)


def validate(fit: xr.Dataset, result: xr.DataArray, reference: xr.DataArray | None = None) -> xr.Dataset:
    """The PCC and monthly means of `result`, beside those expected and those of `reference`."""
    from sunwind.stages.synthesis.clearness.validation import compare

    return compare(fit, result, reference)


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
    if len(cells) > MOST_SITES:
        raise InputError(
            f"`clearness` takes at most {MOST_SITES:,} places, but {len(cells):,} have monthly means. "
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
    """(scale, constant), from a sample of the sites. Months come first, since their noise is part of the days."""
    sample = np.sort(stream("calibrated sites").permutation(len(lat))[:CALIBRATED_SITES])
    means, lat, block, key = means[:, sample], lat[sample], np.ix_(sample, sample), (seed, "calibration")
    monthly = calibrate(
        noise[block],
        lambda root: monthly_noise(means, spread, root, CALIBRATED_NOISE_YEARS, key).reshape(-1, len(lat)),
    )
    days, tied = days_of(synthetic_axis((2001, 2000 + CALIBRATED_YEARS))), stream_root(noise[block], monthly)
    by_day = calibrate(
        daily[block], lambda root: Generator(means, spread, lat, library, tied, root).simulate(days, key)
    )
    return np.array([by_day, monthly])
