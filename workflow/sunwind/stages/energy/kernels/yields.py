"""A turbine's mean power over a day whose wind has a gamma distribution."""

from functools import cached_property

import numpy as np
from scipy.special import gammainc

SPEED_STEP, FASTEST = 0.1, 60.0  # m s-1
VARIATIONS, WIDEST = 40, 2.0  # steps and end of the coefficient of variation
MOST_POINTS = 150
CALMEST = 1e-3  # m s-1: a floor for speeds that are divided by


class DailyPower:
    """A table of exact integrals, by the day's mean and by the root of its coefficient of variation."""

    def __init__(self, speed: np.ndarray, power: np.ndarray) -> None:
        self.speed, self.power = speed, power
        if len(speed) > MOST_POINTS:
            speed = np.linspace(speed[0], speed[-1], MOST_POINTS)
            power = np.interp(speed, self.speed, self.power)
        means = np.arange(round(FASTEST / SPEED_STEP) + 2)[:, None] * SPEED_STEP
        slope = np.diff(power) / np.diff(speed)
        offset = power[:-1] - slope * speed[:-1]
        self.table = np.zeros((VARIATIONS + 2, len(means)), dtype=np.float32)
        self.table[0] = self.at(means[:, 0])
        for row in range(1, len(self.table)):
            shape = (WIDEST * (row / VARIATIONS) ** 2) ** -2
            scaled = speed * shape / means[1:]
            mass = np.diff(gammainc(shape, scaled))
            moment = means[1:] * np.diff(gammainc(shape + 1, scaled))
            self.table[row, 1:] = np.maximum(mass @ offset + moment @ slope, 0)

    def at(self, speed: np.ndarray) -> np.ndarray:
        return np.interp(speed, self.speed, self.power, left=0, right=0)

    def __call__(self, mean: np.ndarray, variation: np.ndarray) -> np.ndarray:
        """Look up the day's mean power in kW. `variation` is the standard deviation over the mean."""
        if not (variation > 0).any():
            return np.where(np.isnan(variation), np.nan, self.at(mean)).astype(
                np.result_type(mean, variation)
            )
        x = np.fmin(mean, FASTEST) / SPEED_STEP
        y = np.sqrt(np.fmin(variation, WIDEST) / WIDEST) * VARIATIONS
        column, row = np.floor(x), np.floor(y)
        x = x - column
        y = y - row
        width = self.table.shape[1]
        corner = (row * width + column).astype(np.intp)
        flat = self.table.ravel()
        low, high = ((1 - x) * flat[at] + x * flat[at + 1] for at in (corner, corner + width))
        result = (1 - y) * low + y * high
        if (steady := variation == 0).any():
            result[steady] = self.at(mean[steady])
        return np.where(np.isnan(mean + variation), np.nan, result)

    def in_other_air(self, mean: np.ndarray, variation: np.ndarray, factor: np.ndarray) -> np.ndarray:
        """The mean power in kW where the wind has the power of `factor` times its speed.

        The cut-out stays at the true speed.
        """
        if (variation > 0).any():
            moved = self._stopped(mean * factor, variation) - self._stopped(mean, variation)
            power = np.clip(self(mean * factor, variation) + moved, 0, self.power.max())
        else:
            power = np.full_like(mean, np.nan)
        steady = variation == 0
        cut_out = self.speed[-1]
        running = mean[steady] <= cut_out
        power[steady] = self.at(np.minimum((mean * factor)[steady], cut_out)) * running
        return power

    @cached_property
    def _stopped(self) -> "DailyPower":
        """The power that is lost above the cut-out."""
        return DailyPower(np.array([self.speed[-1] + 1e-5, 1e4]), self.power[[-1, -1]])


def variation(
    mean: np.ndarray, floor: np.ndarray, share: np.ndarray, noise: np.ndarray, error: np.ndarray | None = None
) -> np.ndarray:
    """The coefficient of variation of a speed with the deviation floor + share * mean, times a log-normal noise.

    `error` is the standard deviation of the day's true mean about `mean`, as a share of `mean`.
    """
    within = (floor / np.maximum(mean, CALMEST) + share) ** 2
    if error is not None:
        within = within + (1 + share**2) * error**2
    return np.sqrt(within * np.exp(noise**2) + np.expm1(noise**2))
