"""One period of a portfolio, read member by member from what `apply` made."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from sunwind.core.caching import cached
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import sites
from sunwind.stages.common.members import members_of, one_member
from sunwind.stages.common.plants.annual import pooled_energy
from sunwind.stages.common.plants.steps import Steps
from sunwind.stages.common.plants.years import Averager
from sunwind.store.days import WholeDays

UNLIMITED = -2  # the column of the plants' sum
WHOLE = -1  # that of what the grid takes


class Period:
    """Its series are columns: each plant, then UNLIMITED, then WHOLE."""

    def __init__(self, result: xr.Dataset) -> None:
        self.result = result
        self.steps = Steps(result["power"])
        self.members = members_of(result) or [None]
        capacity = result["capacity"].values
        self.capacity = np.append(capacity, [capacity.sum()] * 2)  # kW

    def series(self, member: int) -> np.ndarray:
        """The power in kW of the member at this position, as (time, column)."""
        own = one_member(self.result, self.members[member])
        plants = own["plant_power"].transpose("time", "plant").values.astype(float)
        return np.column_stack([plants, plants.sum(axis=1), own["power"].values])

    def daily_capacity_factors(self) -> Iterator[np.ndarray]:
        """Those of the whole, member by member."""
        for member in self.members:
            yield self.steps.daily(one_member(self.result, member)["capacity_factor"].values.astype(float))

    @cached
    def day_of_month(self) -> np.ndarray:
        """That of each of `steps.days`."""
        time = self.steps.time
        dates = xr.DataArray(WholeDays(time, self.steps.utc_offset).dates) if self.steps.hourly else time
        return dates.dt.day.values

    @cached
    def annual(self) -> xr.Dataset:
        """What `pooled_energy` gives, with a site for each column."""
        count = len(self.capacity)
        averager = Averager(self.steps.days)
        annual = pooled_energy(
            lambda tile, member: (averager.means(self.steps.daily(self.series(member))), {}),
            sites(np.arange(count).astype(str), np.zeros(count), np.zeros(count)),
            averager,
            len(self.members),
            cuts=[[0, count]],
        ).compute(scheduler="synchronous")
        if not annual["months"].values[WHOLE]:
            raise InputError(
                "there is no whole day on which all plants have power. Check the gaps in their weather."
            )
        return annual

    @property
    def energy(self) -> np.ndarray:
        """The long-term energy of each column, in MWh a year."""
        return self.annual["energy"].values

    @property
    def yearly(self) -> np.ndarray:
        """The energy in MWh of every member's years, as (year, column)."""
        return self.annual["yearly"].values.reshape(-1, len(self.capacity))
