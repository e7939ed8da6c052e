"""Noise that is white in time and correlated between places, and the same at a place whichever others are made."""

import numpy as np

WAVES = 16
RENEWAL = 240  # hours: new waves are drawn this often, so that their chance correlations average out


def correlated_noise(
    random: np.random.Generator, hours: int, position: np.ndarray, reach: float
) -> np.ndarray:
    """Standard normal numbers as (place, hour), whose correlation at a distance d is 1 / (1 + d / reach).

    They are sums of random plane waves. That correlation is a mixture of exponential ones with exponentially
    distributed rates, and an exponential one has Cauchy-distributed wave vectors.
    """
    blocks = -(-hours // RENEWAL)
    rate = random.exponential(size=(blocks, 1, WAVES)) / reach
    vectors = random.normal(size=(blocks, 3, WAVES)) * rate / np.abs(random.normal(size=rate.shape))
    phase = (np.einsum("pa,baw->bpw", position, vectors) % (2 * np.pi)).astype(np.float32)
    # Uniform amplitudes are quick to draw, and the sum of so many is as good as normal.
    bits = random.bit_generator.random_raw(blocks * WAVES * RENEWAL // 2)
    amplitudes = bits.view("<i2").reshape(blocks, 2 * WAVES, RENEWAL).astype(np.float32)
    waves = np.concatenate([np.cos(phase), np.sin(phase)], axis=-1) * np.float32((3 / WAVES) ** 0.5 / 2**15)
    return (waves @ amplitudes).transpose(1, 0, 2).reshape(len(position), -1)[:, :hours]
