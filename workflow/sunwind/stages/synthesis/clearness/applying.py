"""Generates radiation from fitted monthly means, lazily and member by member."""

import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.stages.synthesis.clearness.kernels.generator import Generator
from sunwind.stages.synthesis.clearness.library import STORED_LIBRARY, Library
from sunwind.stages.synthesis.ensemble import ensemble, synthetic_axis
from sunwind.stages.synthesis.fits import require_fit_of
from sunwind.stages.synthesis.inheritance import identity, inherit
from sunwind.stages.synthesis.spec import TABLE_PERIOD

MOST_MEMBER_VALUES = 10**8  # days times places


def apply(
    fit: xr.Dataset, period: tuple[int, int] | None = None, members: int = 1, seed: int = 0, task: str = ""
) -> xr.Dataset:
    """Generate radiation, by default for the years that the means were taken from, and for a table 2001 to 2030."""
    require_fit_of("clearness", fit)
    places = places_of(fit)
    cells = fit["cell"].values
    first, last = period or fit.attrs["period"]
    if last - first + 1 > (most := MOST_MEMBER_VALUES // (365 * places.size)):
        raise InputError(
            f"a member can have {most:,} years at {places.size:,} places. Shorten `period`, and ask for more `members`."
        )
    time = synthetic_axis((first, last))
    days = days_of(time)
    generator = Generator(
        fit["clearness"].values,
        fit.attrs["spread"],
        places.lat[cells],
        Library(*(fit[name].values for name in STORED_LIBRARY)),
        fit["monthly_root"].values,
        fit["daily_root"].values,
    )
    result = ensemble(lambda n: generator.simulate(days, (seed, task, n)), members, time, days, places, cells)
    recorded = tuple(fit.attrs["period"])
    name = identity(seed, task, days.number, fit["clearness"].values, fit["daily_root"].values)
    # A table does not say how many years it rests on.
    return inherit(result, fit, None if recorded == tuple(TABLE_PERIOD) else recorded, name)
