"""Each place's 12 long-term means of clearness, from a table or from daily data."""

import calendar
import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from sunwind.core.calendars import MONTH_LENGTHS, MONTH_STARTS, days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places, places_of
from sunwind.core.units import COMMON, SECONDS_A_DAY, conversion
from sunwind.numerics.solar import insolation_climatology
from sunwind.stages.synthesis.inheritance import basis_of
from sunwind.stages.synthesis.records import DIM, top_of_atmosphere
from sunwind.store.series import SeriesReader
from sunwind.store.tiles import cells_of, even_cuts, tiles_of

if TYPE_CHECKING:
    from sunwind.inputs.tables.table import Table

FEWEST_DAYS = 20  # of a calendar month, over all years
TWILIGHT = 40.0  # W m-2 of insolation; under it, diffuse light and rounding can give any clearness
LOWEST, HIGHEST = 0.02, 0.9
TYPICAL = (0.15, 0.82)  # the median of any real table lies between these
MONTHLY_TOTALS = ("kWh m-2 month-1", "MJ m-2 month-1")
ENGLISH = "january february march april may june july august september october november december"
OTHER_NAMES = (
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "jan feb mrt apr mei jun jul aug sep okt nov dec",
)


def monthly_top(lat: np.ndarray) -> np.ndarray:
    """Each month's mean insolation at the top of the atmosphere as (12, site), in W m-2."""
    return np.add.reduceat(insolation_climatology(lat), MONTH_STARTS) / MONTH_LENGTHS[:, None]


def as_array(means: np.ndarray, places: Places) -> xr.DataArray:
    coords = {"month": np.arange(1, 13), **places.coords}
    return xr.DataArray(means.reshape(12, *places.shape), coords, ("month", *places.dims), "clearness")


def means_of(data: xr.DataArray) -> xr.DataArray:
    """The monthly clearness of daily rsds: radiation over insolation, each summed over all members' days with data."""
    places = places_of(data)
    days = days_of(data["time"])
    means = np.empty((12, places.size))
    months = (days.month == np.arange(1, 13)[:, None]).astype(float)
    recorded = np.zeros(len(days.year), dtype=bool)
    members = [data.isel(member=n) for n in range(data.sizes["member"])] if "member" in data.dims else [data]
    for cells in (cells_of(tile, places.shape).ravel() for tile in tiles_of(even_cuts(places.shape))):
        top = top_of_atmosphere(days, places.lat[cells])
        sums = np.zeros((3, 12, len(cells)))
        for member in members:
            values = SeriesReader(member, "dataset of monthly means").read(cells)
            present = np.isfinite(values)
            recorded |= present.any(axis=1)
            sums += [months @ part for part in (np.where(present, values, 0), present * top, present)]
        enough = (sums[2] >= FEWEST_DAYS * len(members)) & (sums[1] > 0)
        means[:, cells] = sums[0] / np.where(enough, sums[1], np.nan)
    result = as_array(means, places).assign_coords(basis_of(data))
    result.attrs = {key: data.attrs[key] for key in ("cautions", "train") if key in data.attrs}
    # Hours of whole UTC years reach into a further local year, which has no whole day.
    years = days.year[recorded] if recorded.any() else days.year
    return result.assign_attrs(period=[int(years[0]), int(years[-1])])


def completed(means: np.ndarray, lat: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """The places that have all their lit months; their means, bridged over the polar night; how many were replaced."""
    top = monthly_top(lat)
    lit = top >= DIM
    cells = np.flatnonzero((np.isfinite(means) | ~lit).all(axis=0))
    means = means[:, cells].astype(np.float64)
    lit = lit[:, cells]
    impossible = lit & ((means < LOWEST) | (means > HIGHEST))
    # Clipped, a rounded 0 at the edge of the night would swell x14, and so weaken the whole year's correlation.
    lit &= ~impossible | (top[:, cells] >= TWILIGHT)
    means = np.clip(means, LOWEST, HIGHEST)
    for site in np.flatnonzero(~lit.all(axis=0)):
        known = np.flatnonzero(lit[:, site])
        means[:, site] = np.interp(np.arange(12), known, means[known, site], period=12)
    return cells, means, int(impossible.sum())


def read_means(path: str | Path, units: str | None = None) -> xr.DataArray:
    """Read monthly clearness from a table with a site a row. With `units`, the table holds radiation."""
    from sunwind.inputs.tables.reading import read_table
    from sunwind.inputs.tables.sites import sites_of

    table = read_table(path)
    columns = _month_columns(table)
    places = sites_of(table)
    values = np.array([table.numbers(c, small=units is None) for c in columns])
    top = monthly_top(places.lat)
    means = _as_clearness(values, units, top)
    if np.isfinite(means).any() and not _plausible(means, top):
        raise InputError(f"{table.source}: {_units_advice(values, units, top)}")
    gaps = np.isnan(values) & (top >= DIM) & np.isfinite(values).any(axis=0)
    impossible = ((means < LOWEST) | (means > HIGHEST)) & (top >= TWILIGHT)
    for bad, problem in (
        (gaps, "is no number. Fill it in, or remove the site."),
        (
            impossible,
            f"gives a clearness outside {LOWEST} to {HIGHEST}. Check it, `units` and the site's latitude.",
        ),
    ):
        if bad.any():
            month, row = np.argwhere(bad)[0]
            raise table.error(int(row), columns[month], problem)
    return as_array(means, places).assign_attrs(rounding=_rounding(values, units, top))


def _month_of(column: str) -> tuple[int, str] | None:
    """Split a name such as Jan, Sept., kt_january, 1, 01, m1 or month_01 into its month and the rest."""
    from sunwind.inputs.tables.text import fold

    name = re.sub(r"\(.*\)|\[.*\]", "", column.split("\t")[0]).strip()
    if numbered := re.fullmatch(
        r"(m|mon|month|k|kt|ghi|rsds|clearness|)(\d\d?)", fold(name.removesuffix(".0"))
    ):
        return int(numbered[2]), f"{numbered[1]}#"
    words = [fold(word) for word in re.split(r"[\W_]+", name) if word]
    found = {
        number: word
        for word in words
        for language in (ENGLISH, *OTHER_NAMES)
        for number, month in enumerate(language.split(), 1)
        if len(word) >= 3 and month.startswith(word)
    }
    if len(found) != 1:
        return None
    number, month = found.popitem()
    return number, " ".join(word for word in words if word != month)


def _month_columns(table: "Table") -> list[str]:
    months = {column: month for column in table.columns if (month := _month_of(column))}
    known = set(months.values())
    # Beside a whole year of names of one pattern, the likes of lat_dec and m2 are no months.
    if whole := {rest for _, rest in known if all((number, rest) in known for number in range(1, 13))}:
        months = {column: month for column, month in months.items() if month[1] in whole}
    found = [[column for column, month in months.items() if month[0] == number] for number in range(1, 13)]
    for name, columns in zip(calendar.month_name[1:], found, strict=True):
        if len(columns) > 1:
            raise InputError(
                f"{table.source} has several columns for {name}: {', '.join(columns)}. Keep one."
            )
        if not columns:
            raise InputError(
                f"{table.source} has no columns for {name}, among: {', '.join(table.columns[:30])}. "
                "Give each site a row and each month a column, named jan to dec or 1 to 12. "
                "Daily records go under `datasets`."
            )
    return [columns[0] for columns in found]


def _rounding(values: np.ndarray, units: str | None, top: np.ndarray) -> float:
    """What the table's last digit alone gives for x14, between two typical sites."""
    given = values[np.isfinite(values)]
    digit = next((10.0**-n for n in range(5) if np.allclose(given, given.round(n), rtol=0, atol=1e-9)), 0)
    steps = np.where(top >= DIM, _as_clearness(np.full(values.shape, digit), units, top), 0)
    return float(2 * np.sqrt(np.median(np.mean(steps**2 / 12, axis=0))))


def _as_clearness(values: np.ndarray, units: str | None, top: np.ndarray) -> np.ndarray:
    if units is None:
        return values
    # To pint all months are of one length.
    daily, monthly = re.subn(r"(?i)(?<![a-z])(months?|mon?)(?![a-z])", "day", units)
    try:
        factor, per_step = conversion(daily, "rsds")
    except InputError:
        raise InputError(
            f"`units: {units}` are not units of radiation, such as W m-2, kWh m-2 day-1 or kWh m-2 month-1. "
            "For a table of clearness, from 0 to 1, remove `units`."
        ) from None
    radiation = (
        values * factor / (SECONDS_A_DAY if per_step else 1) / (MONTH_LENGTHS[:, None] if monthly else 1)
    )
    return radiation / np.where(top > 0, top, np.nan)


def _plausible(means: np.ndarray, top: np.ndarray) -> bool:
    judged = means[(top >= TWILIGHT) & np.isfinite(means)]
    return not len(judged) or bool(TYPICAL[0] <= np.median(judged) <= TYPICAL[1])


def _units_advice(values: np.ndarray, units: str | None, top: np.ndarray) -> str:
    problem = f"values around {np.nanmedian(values):.3g} cannot be {f'radiation in {units}' if units else 'clearness'}."
    if _plausible(values, top):
        return f"{problem} They fit clearness: remove `units`."
    fitting = [
        f"`units: {u}`"
        for u in (*COMMON["rsds"], *MONTHLY_TOTALS)
        if _plausible(_as_clearness(values, u, top), top)
    ]
    advice = f"They fit {' or '.join(fitting)}." if fitting else "Check them, `units` and the latitudes."
    return f"{problem} {advice}" + (
        " If they are per cent, divide by 100." if _plausible(values / 100, top) else ""
    )
