"""How far the true wind may lie from one that was regressed or kriged."""

import numpy as np
import xarray as xr

from sunwind.store import provenance
from sunwind.store.series import SeriesReader

HALF_INTERVAL = 1.959964  # standard deviations from the median to the end of a 95 % interval
UNCLAIMED_SPREAD = (
    "A wind has the coordinate `predictive_sd` but nothing else of a prediction, so it is taken as measured. "
    "If it is a regression's, pass the whole result: its median alone gives a biased energy."
)

Wind = xr.DataArray | xr.Dataset  # a dataset may hold the error of its wind too


def speed_of(wind: Wind) -> xr.DataArray:
    """The wind speed itself, without the further variables of its dataset."""
    return wind[wind.attrs.get("variable", "sfcWind")] if isinstance(wind, xr.Dataset) else wind


def member_count(speed: xr.DataArray) -> int:
    """The number of members of a wind speed. One without members counts as one."""
    return speed.sizes.get("member", 1)


def nth_member(data: xr.DataArray, number: int) -> xr.DataArray:
    """The member at this position, or data without members whole."""
    return data.isel(member=number, missing_dims="ignore")


class Prediction:
    """The errors of a wind, in its own units and at its own height. A measured wind has none."""

    def __init__(self, wind: Wind, speed: xr.DataArray, reader: SeriesReader) -> None:
        """`speed` is the level of `wind` that is used, and `reader` reads its cells."""
        self.reader = reader
        self.extras: dict[str, xr.DataArray] = {}
        held = wind.data_vars if isinstance(wind, xr.Dataset) else {}
        for pair in (("lower", "upper"), ("sd", "daily_sd")):
            if all(f"{speed.name}_{end}" in held for end in pair):
                self.extras |= {end: _level(wind[f"{speed.name}_{end}"], speed) for end in pair}
        self.typical = provenance.by_place(reader.data, "predictive_sd")
        self.lasting = provenance.by_place(reader.data, "kriging_sd")
        self.warnings = []
        # Coordinates pass to any array that a prediction masks, as in `measured.where(predicted > 0)`.
        # Attributes do not, so they tell whose spread this is.
        if self.typical is not None and "weather_correlation" not in speed.attrs:
            self.typical = self.lasting = None
            if "upper" not in self.extras:
                self.warnings.append(UNCLAIMED_SPREAD)

    def daily_sd(self, cells: np.ndarray, speeds: np.ndarray, member: int) -> np.ndarray | None:
        """The deviation of a day's true mean about `speeds`, as (time, cell), or None if there is none."""
        parts = []
        if "upper" in self.extras:
            # The lower end may have been cut at 0.
            parts.append((self._read("upper", cells, member) - speeds) / HALF_INTERVAL)
        elif self.typical is not None:
            parts.append(np.broadcast_to(self.typical[self.reader.own_cells(cells)], speeds.shape))
        if "daily_sd" in self.extras:
            parts.append(self._read("daily_sd", cells, member))
        if not parts:
            return None
        return np.sqrt(sum(np.nan_to_num(part) ** 2 for part in parts)).astype(np.float32)

    def lasting_sd(self, cells: np.ndarray, speeds: np.ndarray, member: int) -> np.ndarray | None:
        """The kriging error that all days share, as (time, cell): the wind's own, and that of its reference."""
        variances = []
        if "daily_sd" in self.extras:
            variances.append(
                self._read("sd", cells, member) ** 2 - self._read("daily_sd", cells, member) ** 2
            )
        if self.lasting is not None:
            variances.append(np.broadcast_to(self.lasting[self.reader.own_cells(cells)] ** 2, speeds.shape))
        if not variances:
            return None
        return np.sqrt(sum(np.fmax(variance, 0) for variance in variances)).astype(np.float32)

    def _read(self, end: str, cells: np.ndarray, member: int) -> np.ndarray:
        return self.reader.read(cells, companion=nth_member(self.extras[end], member))


def _level(extra: xr.DataArray, speed: xr.DataArray) -> xr.DataArray:
    return extra.sel(height=speed["height"]) if "height" in extra.dims else extra
