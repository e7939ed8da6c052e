"""Whether a regressed wind gives its reference's energy on the training days."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import xarray as xr
from numpy.polynomial.hermite_e import hermegauss

from sunwind.core.geometry.places import places_of
from sunwind.numerics.scores.predictions import NORMAL_95
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.regression.kernels.posterior import Posterior, predict
from sunwind.stages.regression.kernels.sample import Sample
from sunwind.stages.regression.safety import named
from sunwind.stages.regression.training import Training, TrainingTile
from sunwind.store.tiles import Output

NAME = "energy_error"
ENERGY_TOLERANCE = 0.05
# A typical turbine's daily output is near 1 - exp(-(u / 9.5 m s-1)³), at a site whose mean is 7.5 m s-1.
CURVE_SCALE = 9.5 / 7.5
WIDEST = 2.0  # coefficient of variation
NODES, WEIGHTS = hermegauss(9)


class TurbineOutput:
    """Gathers a typical turbine's output in one tile, group by group, from the reference and from its prediction."""

    LONG_NAMES: ClassVar = {NAME: "relative error of a typical turbine's energy on the training days"}

    @staticmethod
    def outputs(training: Training) -> dict[str, Output]:
        return {NAME: Output({})} if training.reference.variable == "sfcWind" else {}

    def __init__(self, data: TrainingTile) -> None:
        self.data = data
        self.is_wind = bool(self.outputs(data.training))
        self.sums = np.zeros((2, len(data.y)))
        if self.is_wind:
            mean = weighted_mean(data.y, axis=1)
            self.scale = CURVE_SCALE * np.where(mean > 0, mean, np.nan)[:, None, None]

    def add(self, group: int, sample: Sample, posterior: Posterior) -> None:
        if not self.is_wind:
            return
        design = sample.columns[:-1] + sample.centre[:-1, :, None, None]
        whole = Posterior(*(part[:, :1] for part in posterior))
        median, reach = predict(whole, design, sample.variance, sample.season)
        speed = np.maximum(median, 1e-3)
        # Energy takes the day's true speed as gamma distributed. Its cube root is then nearly normal.
        third = np.minimum(reach / NORMAL_95 / speed, WIDEST) / 3
        predicted = sum(
            weight * self._power(speed * (1 - third**2 + node * third) ** 3)
            for node, weight in zip(NODES, WEIGHTS / WEIGHTS.sum(), strict=True)
        )
        measured = self._power(self.data.training.layouts[group].spread(self.data.y))
        both = sample.present & np.isfinite(predicted)
        self.sums += np.where(both, np.array([predicted, measured]), 0).sum(axis=(2, 3))

    def _power(self, speed: np.ndarray) -> np.ndarray:
        return np.asarray(-np.expm1(-((np.maximum(speed, 0) / self.scale) ** 3)))

    def figures(self) -> dict[str, np.ndarray]:
        predicted, measured = self.sums
        return {NAME: predicted / np.where(measured > 0, measured, np.nan) - 1} if self.is_wind else {}


def missed_energy(fit: xr.Dataset) -> Iterator[str]:
    """A warning if the fit misses its reference's energy at some place."""
    if NAME not in fit:
        return
    error = fit[NAME].transpose(*places_of(fit).dims).values.ravel()
    if len(bad := np.flatnonzero(np.abs(error) > ENERGY_TOLERANCE)):
        yield (
            f"In the training years the regression misses the reference's energy at {len(bad):,} of the "
            f"{np.isfinite(error).sum():,} place(s) ({named(fit, bad)}), by up to "
            f"{100 * max(error[bad], key=abs):+.0f} % for a typical turbine. Use a predictor that follows the "
            "reference more closely, or correct the predictor with a `wind` task."
        )
