"""Daily means of an hourly dataset, for the roles that need days."""

import numpy as np
import xarray as xr

from sunwind.core.kind import DAY


def daily_means(dataset: xr.Dataset) -> xr.Dataset:
    """Lazy means over the days of the dataset's `utc_offset`. A day that lacks an hour is missing."""
    shift = np.timedelta64(round(60 * dataset.attrs.get("utc_offset", 0)), "m")
    days = dataset.assign_coords(time=dataset["time"] + shift).resample(time="D")
    return days.mean(keep_attrs=True).where(days.count() == 24).assign_attrs(step=DAY)
