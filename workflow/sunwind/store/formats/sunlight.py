"""The sun of a place's hours, and their direct and diffuse light."""

import numpy as np

from sunwind.core.hours import EPOCH_DAY
from sunwind.numerics.sun import HOUR_ANGLE, ephemeris

MINUTES = 60
LOWEST_BEAM = np.cos(np.deg2rad(87))  # as in Erbs's model, a lower sun has no beam


class Sunlight:
    """The sun in the hours that start `hours` after 00:00 UTC of each of some real dates."""

    def __init__(self, dates: np.ndarray, hours: np.ndarray, lat: float, lon: float) -> None:
        days = dates.astype(np.int64)
        span = np.arange(days.min(), days.max() + 1) - EPOCH_DAY["M"] - 0.5
        sun = ephemeris(span, (24 * (days - days.min())[:, None] + hours).ravel())
        angle = sun.angle[:, None] + np.deg2rad(lon) + HOUR_ANGLE * (np.arange(MINUTES) + 0.5) / MINUTES
        steady = np.sin(np.deg2rad(lat)) * sun.sin_declination
        swing = np.cos(np.deg2rad(lat)) * sun.cos_declination
        # The cosine of the zenith angle as (hour, minute), with night as 0.
        self.height = np.maximum(steady[:, None] + swing[:, None] * np.cos(angle), 0)
        self.lit = (self.height > 0).mean(axis=1)
        self.normal = sun.irradiance * self.lit  # the hours' means above the atmosphere, in W m-2
        self.level = sun.irradiance * self.height.mean(axis=1)
        self.day_of_year = np.repeat((dates - dates.astype("datetime64[Y]")).astype(int) + 1, len(hours))

    def share_after(self, part: float) -> np.ndarray:
        """The share of each hour's light that comes after this part of it. A dark hour's goes by the time."""
        whole = self.height.sum(axis=1)
        late = self.height[:, round(part * MINUTES) :].sum(axis=1)
        return np.divide(late, whole, out=np.full_like(whole, 1 - part), where=whole > 0)

    def split(self, ghi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The hours' mean DNI and DHI, by Erbs et al. (1982). They add up to GHI at the mean sun of the lit minutes."""
        from pvlib.irradiance import erbs

        height = self.height.mean(axis=1)
        # Erbs's clearness needs the whole hour's mean sun, and his beam is then that of the lit minutes alone.
        beam = erbs(ghi, np.rad2deg(np.arccos(height)), self.day_of_year)["dni"]
        dni = np.minimum(beam * self.lit, self.normal)
        return dni, ghi - dni * self._lit_height

    def completed(self, ghi: np.ndarray, dni: np.ndarray, dhi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Measured DNI and DHI without their gaps. Where one is known, the other is the rest of GHI."""
        rest = np.divide(ghi - dhi, self._lit_height, out=0 * dhi, where=self._lit_height >= LOWEST_BEAM)
        direct = np.where(np.isnan(dhi), self.split(ghi)[0], np.clip(rest, 0, self.normal))
        dni = np.where(np.isnan(dni), direct, dni)
        return dni, np.where(np.isnan(dhi), np.maximum(ghi - dni * self._lit_height, 0), dhi)

    @property
    def _lit_height(self) -> np.ndarray:
        """The cosine of the zenith angle, averaged over each hour's lit minutes."""
        return self.height.mean(axis=1) / np.maximum(self.lit, 1 / MINUTES)
