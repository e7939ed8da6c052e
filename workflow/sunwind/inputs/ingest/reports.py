"""Give each instant its interval, also where a station reports late, often or seldom."""

import numpy as np

from sunwind.inputs.ingest.piece import DAY, HOUR
from sunwind.inputs.ingest.runs import union

USUAL_STEPS = (60, 300, 600, 900, 1200, 1800, HOUR, 2 * HOUR, 3 * HOUR)
JITTER = 0.05  # of a step
FEWEST_A_DAY = 4  # evenly spaced reports that still make a day
NEARLY_ALL = 0.97


def regular_step(stamps: np.ndarray, commonest: int) -> int:
    """The commonest step, unless the stamps are irregular. Then the shortest one that they nearly always fill."""
    distinct = union([stamps])
    gaps = np.diff(distinct)
    if len(gaps) < 3 or commonest >= DAY or not (gaps % commonest).any():
        return commonest
    typical = float(np.median(gaps))
    if 0.9 * typical > USUAL_STEPS[-1]:
        return commonest
    candidates = [step for step in USUAL_STEPS if step >= 0.9 * typical]
    if DAY % commonest == 0 and np.mean(gaps == commonest) > 0.9:
        return commonest
    covered = {step: step * len(union([slots(distinct, step)])) for step in candidates}
    wanted = NEARLY_ALL * covered[max(candidates[0], HOUR)]
    return next(step for step in candidates if covered[step] >= wanted)


def slots(stamps: np.ndarray, step: int) -> np.ndarray:
    """The start of the step in which each stamp falls. Reports that come a moment early count as on time."""
    plain = stamps // step * step
    if not (np.diff(stamps) % step).any():
        return plain
    lenient = (stamps + round(JITTER * step)) // step * step
    return lenient if len(union([lenient])) > len(union([plain])) else plain


def intervals(stamps: np.ndarray, step: int) -> np.ndarray:
    """(stamp, 2). A value counts for the day in which its stamp falls.

    Where days in a row have evenly spaced reports at a longer step, as in a station's early years, they keep it.
    """
    start = slots(stamps, step)
    distinct = union([start])
    days, first, counts = np.unique(distinct // DAY, return_index=True, return_counts=True)
    own = DAY // counts
    sparse = (own > step) & (counts >= FEWEST_A_DAY) & (own % step == 0) & (DAY % counts == 0)
    if not sparse.any():
        return np.stack([start, start + step], axis=1)
    lengths = np.repeat(own, counts)
    phase = distinct % lengths
    sparse &= np.minimum.reduceat(phase, first) == np.maximum.reduceat(phase, first)
    pairs = sparse[1:] & sparse[:-1] & (np.diff(days) == 1) & (np.diff(own) == 0)
    sparse = np.append(pairs, False) | np.append(False, pairs)
    length = np.where(sparse, own, step)[np.searchsorted(days, start // DAY)]
    start = start // length * length
    return np.stack([start, start + length], axis=1)


def on_one_beat(starts: np.ndarray, step: int) -> np.ndarray:
    """Move each start to the nearest one of the commonest rhythm."""
    phases, counts = np.unique(starts % step, return_counts=True)
    phase = phases[counts.argmax()]
    return (starts - phase + step // 2) // step * step + phase
