"""What the wind kernels work on."""

from typing import NamedTuple

import numpy as np

from sunwind.core.calendars import Days

State = dict[str, np.ndarray]  # what a fit found, by name; the last axis is the site


def own_part(state: State, values: np.ndarray) -> np.ndarray:
    """Keep the sites that are adjusted. A window's state lists them as `own`; its others only feed the map."""
    return np.take(values, state["own"], axis=-1) if "own" in state else values


class Record(NamedTuple):
    """Daily wind speeds at some sites."""

    values: np.ndarray  # (time, site), float64, in m s-1
    days: Days

    def on(self, chosen: np.ndarray) -> "Record":
        """Keep only the chosen days."""
        return Record(self.values[chosen], self.days[chosen])

    def where(self, kept: np.ndarray) -> "Record":
        """Keep all the days, but make each value that is not `kept` missing."""
        return self if kept.all() else Record(np.where(kept, self.values, np.nan), self.days)
