"""What synthetic years rest on. However many there are, their climate is only as well known as that of the records."""

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.core.units import DAYS_A_YEAR
from sunwind.core.variables import BY_PLACE
from sunwind.store import provenance
from sunwind.store.averages import time_mean
from sunwind.store.notes import warn


def basis_of(records: xr.DataArray) -> dict[str, xr.Variable]:
    """The coordinates that say what a climate taken from these daily records rests on."""
    places = places_of(records)
    one = records.isel(member=0) if "member" in records.dims else records  # members share their climate
    own = time_mean(one, places).days / DAYS_A_YEAR
    behind = provenance.by_place(records, "reference_years")
    years = own if behind is None else np.fmin(own, behind)
    stamp = xr.Variable(places.dims, years.reshape(places.shape), BY_PLACE["reference_years"])
    return stamps_of(records) | {"reference_years": stamp}


def stamps_of(data: xr.DataArray | xr.Dataset) -> dict[str, xr.Variable]:
    """The coordinates of provenance that a series or a fit has."""
    names = [name for name in (*BY_PLACE, "height") if name in data.coords]
    return {name: data[name].variable.compute() for name in names}


def keep_cautions(state: xr.Dataset, *inputs: xr.DataArray | None) -> None:
    """Warn of the cautions that a fit's inputs carry, and keep them for its results."""
    cautions = provenance.cautions_of(*(data for data in inputs if data is not None))
    for caution in cautions:
        warn(state, f"The records have a warning: {caution}")
    if cautions:
        state.attrs["cautions"] = "\n".join(cautions)


def inherit(result: xr.Dataset, fit: xr.Dataset, period: tuple[int, int] | None) -> xr.Dataset:
    """Stamp synthetic years with their fit's provenance. The length of `period` serves an older fit that has none."""
    stamps = stamps_of(fit)
    if "reference_years" not in stamps and period is not None:
        places = places_of(fit)
        years = np.full(places.shape, period[1] - period[0] + 1.0)
        stamps["reference_years"] = xr.Variable(places.dims, years, BY_PLACE["reference_years"])
    # Synthetic days do not follow the weather of any reference, however well the records did.
    return provenance.record(
        result.assign_coords(stamps), weather_correlation=0, cautions=provenance.cautions_of(fit)
    )
