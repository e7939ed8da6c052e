"""Noise that is white in time and correlated between places, and the same at a place whichever others are made."""

from collections.abc import Iterator

import numpy as np

WAVES = 16
BATCH = 24  # places at a time, so that their memory is used again
RENEWAL = 240  # hours: new waves are drawn this often, so that their chance correlations average out


def correlated_noise(
    random: np.random.Generator, hours: int, position: np.ndarray, reach: float
) -> Iterator[np.ndarray]:
    """Standard normal numbers for each place's hours, whose correlation at a distance d is 1 / (1 + d / reach).

    They are sums of random plane waves. That correlation is a mixture of exponential ones with exponentially
    distributed rates, and an exponential one has Cauchy-distributed wave vectors.
    """
    blocks = -(-hours // RENEWAL)
    rate = random.exponential(size=(blocks, 1, WAVES)) / reach
    vectors = random.normal(size=(blocks, 3, WAVES)) * rate / np.abs(random.normal(size=rate.shape))
    # Uniform amplitudes are quick to draw, and the sum of so many is as good as normal.
    bits = random.bit_generator.random_raw(blocks * WAVES * RENEWAL // 2)
    amplitudes = bits.view("<i2").reshape(blocks, 2 * WAVES, RENEWAL).astype(np.float32)
    for start in range(0, len(position), BATCH):
        batch = position[start : start + BATCH]
        turns = batch @ (vectors / (2 * np.pi))
        phase = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
        waves = np.concatenate([np.cos(phase), np.sin(phase)], axis=-1) * np.float32(
            (3 / WAVES) ** 0.5 / 2**15
        )
        noise = np.empty((len(batch), blocks, RENEWAL), np.float32)
        np.matmul(waves, amplitudes, out=noise.transpose(1, 0, 2))
        yield from noise.reshape(len(batch), -1)[:, :hours]
