"""Random numbers that follow from what they are for, never from the worker or tile that draws them."""

import hashlib

import numpy as np

Key = tuple[int | str, ...]  # such as (seed, task, "daily", member)


def _entropy(key: Key) -> int:
    return int.from_bytes(hashlib.sha256("\0".join(map(str, key)).encode()).digest()[:16])


def stream(*key: int | str) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64DXSM(_entropy(key)))


def normals_at(key: Key, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Entries of an endless table of standard normal numbers, such as by day and place.

    Any part comes out the same whoever asks, and costs only its own size.
    """
    row_states = _mix(np.asarray(rows).astype(np.uint64) + np.uint64(_entropy(key) % 2**64))
    bits = _mix(row_states[:, None] + np.asarray(columns).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15))
    radius = ((bits >> np.uint64(32)).astype(np.float32) + np.float32(0.5)) * np.float32(2.0**-32)
    angle = bits.astype(np.uint32).astype(np.float32) * np.float32(2 * np.pi * 2.0**-32)
    return np.sqrt(-2 * np.log(radius)) * np.cos(angle)  # Box and Muller


def _mix(state: np.ndarray) -> np.ndarray:
    """The output function of SplitMix64."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))
