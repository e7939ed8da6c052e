"""An unconditional Matern field as a sum of random waves, which any tile can evaluate anywhere on its own.

Wave numbers are stratified round the source's spacing, where kriging errors live, and weighted to the Matern
spectrum. Each member has its own waves, so the ensemble's covariance has no bias.
"""

import numpy as np

from sunwind.core.seeding import Key, normals_at, stream
from sunwind.numerics.matern import wave_number_density
from sunwind.stages.regrid.kernels.kriging import Covariance

WAVES = 512
WIDTH = 1.2  # of the logistic distribution of log |k|; at 1 or more its tails outlast the spectrum's
LATTICE = np.array([0.7548776662466927, 0.5698402909980532])  # steps that cover a square evenly


class Waves:
    def __init__(self, key: Key, spacing: float, xyz: np.ndarray, ids: np.ndarray) -> None:
        """`ids` tell places apart for the nugget, whichever tile asks."""
        self.key, self.ids = key, ids
        shift = stream(*key, "waves").random(3)
        level = (np.arange(WAVES) + shift[0]) / WAVES
        self.numbers = np.pi / spacing * (level / (1 - level)) ** WIDTH
        self.steps = WIDTH / (level * (1 - level) * WAVES)  # the stretch of log |k| that each stands for
        height, turn = ((np.arange(WAVES)[:, None] * LATTICE + shift[1:]) % 1).T
        ring, angle = np.sqrt(1 - height**2), 2 * np.pi * turn
        turns = (
            np.stack([ring * np.cos(angle), ring * np.sin(angle), height], 1)
            * self.numbers[:, None]
            / (2 * np.pi)
        ) @ xyz.T
        phase = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
        self.basis = np.concatenate([np.cos(phase), np.sin(phase)])

    def fields(self, covariance: Covariance, days: np.ndarray, *purpose: int | str) -> np.ndarray:
        """(day, place): independent fields, the same for the same `days` and `purpose`."""
        power = (
            covariance.sill
            * wave_number_density(self.numbers, covariance.range, covariance.smoothness)
            * self.steps
        )
        amplitudes = stream(*self.key, *purpose, int(days[0])).standard_normal(
            (len(days), 2 * WAVES), dtype=np.float32
        )
        fields = (amplitudes * np.tile(np.sqrt(power), 2).astype(np.float32)) @ self.basis
        if covariance.nugget:
            fields += (covariance.sill * covariance.nugget) ** 0.5 * normals_at(
                (*self.key, *purpose), days, self.ids
            )
        return fields
