"""Quantile mapping from one beta distribution to another.

The map is I^-1(I(x; source a, b); target a, b), where I is the regularised incomplete beta function.
With y = 1 - x, the logit v = log(x / y) has the density g = x^a y^b / B(a, b), which is log-concave
for all shapes. Probabilities are kept as the logarithms of both tails, so none underflows or rounds
to 1.

Tails. I(x; a, b) = g / w, with the continued fraction w = d_0 + n_1 / (d_1 + n_2 / (d_2 + ...)),

    n_m = (a + m - 1) (a + b + m - 1) m (b - m) x^2 / (a + 2m - 1)^2
    d_m = m + m (b - m) x / (a + 2m - 1) + (a + m) (a y - b x + 1 + m (1 + y)) / (a + 2m + 1).

This is the even part of Abramowitz and Stegun (1964) 26.5.8, as in DiDonato and Morris (1992, ACM
TOMS 18, 360). It converges quickly for x < (a + 1) / (a + b + 2); elsewhere I(y; b, a) = 1 - I(x; a, b)
does. Whichever applies is the "near" tail.

Inverse. Both log tails are concave in v, so Newton's method on the near one converges from any
start. The start is Paulson's cube-root approximation (Abramowitz and Stegun 26.6.15). Close to the
root a step of fourth order replaces Newton's, and one evaluation is usually enough.

Values go through in batches, a short loop for each stage, so that the loops vectorise. Each lane of
a batch stops by its own tests: no result depends on its neighbours.
"""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from sunwind.numerics.compiling import kernel
from sunwind.stages.radiation.kernels.vector_math import (
    clip,
    exp,
    inlined,
    log,
    log1p,
    multiply_add,
    polynomial,
)

Floats = NDArray[np.float64]
Batch = Any  # A record of dtype _BATCH, whose fields Numba reads as attributes.

# Beyond these shapes, rounding in log g swamps the probabilities.
_SMALLEST_SHAPE = 1e-8
_LARGEST_SHAPE = 1e10
_LARGEST_LOGIT = 700.0
_MOST_TERMS = 100_000
_MOST_STEPS = 200
# What the last term of a continued fraction, and the rest after the last step, may add to a result.
_TERM_TOLERANCE = 3e-8
_STEP_TOLERANCE = 2e-6

_STIRLING_SHIFT = 8
_STIRLING_SERIES = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360)
# The normal quantile to 4.5e-4: Abramowitz and Stegun 26.2.23.
_NORMAL_NUMERATOR = (2.515517, 0.802853, 0.010328)
_NORMAL_DENOMINATOR = (1.0, 1.432788, 0.189269, 0.001308)

# Not a power of two, which would send the same lane of every field to the same few cache sets.
_LANES = 248
# Values near the mean need many more terms than the rest: they go on alone once one in this many is left.
_THINNING = 3
_FIELDS = (
    *("x", "y", "log_density", "a", "b", "log_beta"),  # the point, and the distribution it is in
    *("target_a", "target_b", "target_log_beta"),  # kept until the source's tails are known
    *("hazard", "side", "tolerance"),  # w, of the lower tail where side is 1 and of the upper where it is -1
    *("near_a", "near_b", "near_x", "near_y", "total", "increment", "ratio", "limit"),  # the sums under way
    *("log_lower", "log_upper", "logit", "lowest", "highest", "unsettled"),  # the search for the quantile
)
# One record and not many arrays: fixed offsets prove to the compiler that no fields overlap.
_BATCH = np.dtype(
    [(name, np.int64, _LANES) for name in ("position", "owner")]
    + [(name, np.float64, _LANES) for name in _FIELDS],
    align=True,
)

_stage = register_jitable(error_model="numpy")


def map_beta(
    fraction: Floats,
    row: NDArray[np.int64],
    source_a: Floats,
    source_b: Floats,
    target_a: Floats,
    target_b: Floats,
) -> Floats:
    """Map each fraction to the target's quantile at the probability that it has in the source.

    `fraction` is (time, cell), in [0, 1]. The shapes are (rows, cell), and `row` names the row that
    applies at each time. The result is NaN where the fraction is NaN or a shape is not positive and
    finite; otherwise 0 maps to 0 and 1 to 1.

    The absolute error is under 1e-6 for shapes from 1e-3 to 1e6. Shapes under 1e-8 are raised to that,
    and a pair that passes 1e10 is scaled down about its mean. Raises ArithmeticError rather than
    return a value that has not converged.
    """
    fraction = np.ascontiguousarray(fraction, dtype=np.float64)
    row = np.ascontiguousarray(row, dtype=np.int64)
    shapes = (source_a, source_b, target_a, target_b)
    if fraction.ndim != 2 or row.shape != fraction.shape[:1]:
        raise ValueError(f"fraction must be (time, cell) and row (time,), not {fraction.shape}, {row.shape}")
    rows, cells = len(source_a), fraction.shape[1]
    if any(shape.shape != (rows, cells) for shape in shapes):
        raise ValueError(f"shapes must all be (rows, {cells}), not {[shape.shape for shape in shapes]}")
    if row.size and not 0 <= row.min() <= row.max() < rows:
        raise ValueError(f"row must lie in 0..{rows - 1}, not {row.min()}..{row.max()}")

    mapped = np.empty_like(fraction)
    source, target = _tabulate(source_a, source_b), _tabulate(target_a, target_b)
    if not _map_values(fraction, row, source, target, np.zeros(1, _BATCH), mapped.reshape(-1)):
        raise ArithmeticError("the beta quantile mapping did not converge")
    return mapped


def _tabulate(a: Floats, b: Floats) -> Floats:
    """Stack a, b and log B(a, b), which is NaN where the shapes are not valid."""
    table = np.empty((3, *a.shape))
    table[0], table[1] = a, b
    _complete_table(*table.reshape(3, a.size))
    return table


@kernel
def _complete_table(a: Floats, b: Floats, log_beta: Floats) -> None:
    for i in range(len(a)):
        valid = (a[i] > 0) & (b[i] > 0) & (a[i] + b[i] < math.inf)
        scale = clip(_LARGEST_SHAPE / max(a[i], b[i]), 0.0, 1.0)
        a[i] = clip(a[i] * scale, _SMALLEST_SHAPE, _LARGEST_SHAPE)
        b[i] = clip(b[i] * scale, _SMALLEST_SHAPE, _LARGEST_SHAPE)
        value = _log_beta(a[i], b[i])
        log_beta[i] = value if valid else math.nan


@inlined
def _log_beta(a: float, b: float) -> float:
    """Return log B(a, b) by Stirling's series, free of the cancellation between three log-gammas."""
    numerator = denominator = 1.0
    for _ in range(_STIRLING_SHIFT):
        numerator *= (a + b) * (a + b + 1)
        denominator *= a * b
        a, b = a + 1, b + 1
    leading = 0.5 * log(2 * math.pi / (a + b) * (numerator / denominator) ** 2)
    powers = (a - 0.5) * log1p(b / a) + (b - 0.5) * log1p(a / b)
    return leading - powers + _stirling_rest(a) + _stirling_rest(b) - _stirling_rest(a + b)


@inlined
def _stirling_rest(z: float) -> float:
    inverse = 1 / z
    return inverse * polynomial(inverse * inverse, _STIRLING_SERIES)


@kernel
def _map_values(
    fraction: Floats, row: NDArray[np.int64], source: Floats, target: Floats, scratch: Batch, mapped: Floats
) -> bool:
    """Fill the flat array `mapped`, batch by batch, and tell whether every value converged."""
    batch = scratch[0]
    position: Any = np.int64(0)  # A literal 0 would have Numba compile _load twice.
    while position < len(mapped):
        count, position = _load(batch, position, fraction, row, source, target, mapped)
        _place_in_source(batch, count)
        if not _sum_fraction(batch, count):
            return False
        _record_tails(batch, count)
        _guess_quantile(batch, count)
        steps = 0
        while count:
            steps += 1
            _place_in_target(batch, count)
            if steps > _MOST_STEPS or not _sum_fraction(batch, count):
                return False
            _step_to_quantile(batch, count)
            count = _unload(batch, count, mapped)
    return True


@_stage
def _load(
    batch: Batch,
    position: int,
    fraction: Floats,
    row: NDArray[np.int64],
    source: Floats,
    target: Floats,
    mapped: Floats,
) -> tuple[int, int]:
    """Fill lanes from `position` on, settling NaN, 0 and 1 at once. Return their count and where to go on."""
    cells = fraction.shape[1]
    time, cell = divmod(position, cells)
    count = 0
    while count < _LANES and position < len(mapped):
        x, day = fraction[time, cell], row[time]
        log_beta, target_log_beta = source[2, day, cell], target[2, day, cell]
        if math.isnan(x + log_beta + target_log_beta):
            mapped[position] = math.nan
        elif 0 < x < 1:
            batch.position[count] = position
            batch.x[count] = x
            batch.a[count] = source[0, day, cell]
            batch.b[count] = source[1, day, cell]
            batch.log_beta[count] = log_beta
            batch.target_a[count] = target[0, day, cell]
            batch.target_b[count] = target[1, day, cell]
            batch.target_log_beta[count] = target_log_beta
            count += 1
        else:
            mapped[position] = clip(x, 0.0, 1.0)
        position += 1
        cell += 1
        if cell == cells:
            time, cell = time + 1, 0
    return count, position


@_stage
def _place_in_source(batch: Batch, count: int) -> None:
    for i in range(count):
        x, a, b = batch.x[i], batch.a[i], batch.b[i]
        batch.y[i] = 1 - x
        batch.log_density[i] = a * log(x) + b * log1p(-x) - batch.log_beta[i]
        batch.tolerance[i] = _tail_tolerance(a, b, batch.target_a[i], batch.target_b[i])


@inlined
def _tail_tolerance(a: float, b: float, target_a: float, target_b: float) -> float:
    """Return the relative error allowed in a tail, which moves a result by as much of the target's spread."""
    total = target_a + target_b
    inverse_spread = total * math.sqrt((total + 1) / (target_a * target_b))
    # A small shape magnifies errors: in the source through 1 - I, in the target through a flat I.
    margin = clip(min(a, b), 0.0, 1.0) * clip(min(target_a, target_b), 0.0, 1.0)
    return max(clip(_TERM_TOLERANCE * inverse_spread, 0.0, 1e-5) * margin, 1e-16)


@_stage
def _place_in_target(batch: Batch, count: int) -> None:
    for i in range(count):
        logit, a, b = batch.logit[i], batch.a[i], batch.b[i]
        odds = exp(-abs(logit))
        larger = 1 / (1 + odds)
        batch.x[i] = larger if logit > 0 else odds * larger
        batch.y[i] = odds * larger if logit > 0 else larger
        batch.log_density[i] = (-b if logit > 0 else a) * logit - (a + b) * log1p(odds) - batch.log_beta[i]


@_stage
def _sum_fraction(batch: Batch, count: int) -> bool:
    """Sum the near tail's continued fraction w by Steed's method, and tell whether it converged."""
    for i in range(count):
        a, b, x, y = batch.a[i], batch.b[i], batch.x[i], batch.y[i]
        mirrored = x * (b + 1) > y * (a + 1)
        a, b, x, y = (b, a, y, x) if mirrored else (a, b, x, y)
        batch.side[i] = -1.0 if mirrored else 1.0
        batch.near_a[i], batch.near_b[i], batch.near_x[i], batch.near_y[i] = a, b, x, y
        _, denominator = _scaled_term(1.0, a, b, x, y)
        batch.ratio[i] = ratio = 1 / denominator
        # The leading term takes no scale, so that the sum is w itself.
        first = a * (a + b) * (b - 1) * x * x * (a + 3) * ratio
        reciprocal = 1 / (a + 1)
        batch.increment[i] = first * reciprocal
        batch.total[i] = (a * (a * y - b * x + 1) + first) * reciprocal
        batch.owner[i], batch.limit[i] = i, batch.tolerance[i]

    for term in range(2, _MOST_TERMS):
        active = 0
        for i in range(count):
            numerator, denominator = _scaled_term(
                float(term), batch.near_a[i], batch.near_b[i], batch.near_x[i], batch.near_y[i]
            )
            carried = numerator * batch.ratio[i]
            batch.ratio[i] = ratio = 1 / (denominator + carried)
            increment = -carried * ratio * batch.increment[i]
            batch.total[i] = total = batch.total[i] + increment
            # A zero increment stays zero, which freezes the lane while the others go on.
            converged = abs(increment) <= batch.limit[i] * total
            batch.increment[i] = 0.0 if converged else increment
            active += not converged
        if active * _THINNING <= count:
            count = _retire_sums(batch, count)
            if not count:
                return True
    return False


@inlined
def _retire_sums(batch: Batch, count: int) -> int:
    """Hand the sums to the lanes that own them, move the unfinished to the front and return their count."""
    kept = 0
    for i in range(count):
        batch.hazard[batch.owner[i]] = batch.total[i]
        # Copying every lane is cheaper than a branch that cannot be predicted.
        batch.owner[kept], batch.limit[kept] = batch.owner[i], batch.limit[i]
        batch.near_a[kept], batch.near_b[kept] = batch.near_a[i], batch.near_b[i]
        batch.near_x[kept], batch.near_y[kept] = batch.near_x[i], batch.near_y[i]
        batch.total[kept], batch.ratio[kept] = batch.total[i], batch.ratio[i]
        batch.increment[kept] = increment = batch.increment[i]
        kept += increment != 0
    return kept


@inlined
def _scaled_term(m: float, a: float, b: float, x: float, y: float) -> tuple[float, float]:
    """Return c_m c_(m-1) n_m and c_m d_m: the same fraction without divisions, by c_m = (a + 2m)^2 - 1."""
    above, below = a + (2 * m + 1), a + (2 * m - 1)
    shared = (b - m) * (m * x) * above
    raised = a + (m - 1)
    numerator = raised * (raised + b) * ((a + (2 * m - 3)) * x) * shared
    distance = multiply_add(a + m, y, multiply_add(-b, x, m + 1))
    return numerator, multiply_add(multiply_add(a + m, distance, m * above), below, shared)


@_stage
def _record_tails(batch: Batch, count: int) -> None:
    """Keep both log tails of the source, and turn the lanes over to the target."""
    for i in range(count):
        log_near = min(batch.log_density[i] - log(batch.hazard[i]), -1e-15)
        log_far = log1p(-exp(log_near))
        mirrored = batch.side[i] < 0
        batch.log_lower[i] = log_far if mirrored else log_near
        batch.log_upper[i] = log_near if mirrored else log_far
        batch.a[i], batch.b[i] = batch.target_a[i], batch.target_b[i]
        batch.log_beta[i] = batch.target_log_beta[i]


@_stage
def _guess_quantile(batch: Batch, count: int) -> None:
    """Bracket the logit of the target's quantile, and start it from Paulson's approximation."""
    for i in range(count):
        a, b, log_beta = batch.a[i], batch.b[i], batch.log_beta[i]
        # g < e^(av) / B and g < e^(-bv) / B bound the tails, and tightly far out.
        batch.lowest[i] = clip((batch.log_lower[i] + log_beta + log(a)) / a, -_LARGEST_LOGIT, _LARGEST_LOGIT)
        batch.highest[i] = clip(
            -(batch.log_upper[i] + log_beta + log(b)) / b, -_LARGEST_LOGIT, _LARGEST_LOGIT
        )
    for i in range(count):
        a, b = batch.a[i], batch.b[i]
        z = _normal_quantile(batch.log_lower[i], batch.log_upper[i])
        # The cube root of a gamma variable over its shape s is near normal, with variance 1 / (9s).
        variance_a, variance_b = 1 / (9 * a), 1 / (9 * b)
        mean_a, mean_b = 1 - variance_a, 1 - variance_b
        spread = variance_a * mean_b**2 + variance_b * (mean_a**2 - z * z * variance_a)
        numerator = mean_a * mean_b + abs(z) * math.sqrt(abs(spread))
        denominator = mean_b**2 - z * z * variance_b if z > 0 else mean_a**2 - z * z * variance_a
        root = numerator / denominator if z > 0 else denominator / numerator
        logit = log(root**3 * a / b) if denominator > 0 else z * math.inf
        batch.logit[i] = clip(logit, batch.lowest[i], batch.highest[i])


@inlined
def _normal_quantile(log_lower: float, log_upper: float) -> float:
    t = math.sqrt(-2 * min(log_lower, log_upper))
    z = t - polynomial(t, _NORMAL_NUMERATOR) / polynomial(t, _NORMAL_DENOMINATOR)
    return -z if log_lower < log_upper else z


@_stage
def _step_to_quantile(batch: Batch, count: int) -> None:
    """Move each logit toward its root, flag those that need another step, and leave the fraction in x."""
    for i in range(count):
        side, hazard = batch.side[i], batch.hazard[i]
        log_lower, log_upper = batch.log_lower[i], batch.log_upper[i]
        shortfall = (log_lower if side > 0 else log_upper) - batch.log_density[i] + log(hazard)
        a, b, x, y = batch.a[i], batch.b[i], batch.x[i], batch.y[i]
        a, b, x, y = (a, b, x, y) if side > 0 else (b, a, y, x)
        step, accurate = _refine_step(shortfall / hazard, hazard, a, b, x, y)
        logit = clip(batch.logit[i] + side * step, batch.lowest[i], batch.highest[i])
        pinned = (logit == batch.logit[i]) & (abs(step) < math.inf)
        batch.unsettled[i] = 0.0 if accurate | pinned else 1.0
        batch.logit[i] = logit
    for i in range(count):
        batch.x[i] = 1 / (1 + exp(-batch.logit[i]))


@inlined
def _refine_step(newton: float, w: float, a: float, b: float, x: float, y: float) -> tuple[float, bool]:
    """Raise Newton's step to fourth order where that is safe, and tell whether it lands on the root.

    The log tail has the slope w, and w' = k w with k = a y - b x - w, which gives all further
    derivatives. The step is the reversion of their Taylor series.
    """
    curvature = (a + b) * x * y
    k = a * y - b * x - w
    dk = -curvature - w * k
    ddk = -curvature * (y - x) - w * (k * k + dk)
    second = -0.5 * k * newton
    third = (2 * k * k - dk) * newton**2 * (1 / 6)
    fourth = (k * (7 * dk - 6 * k * k) - ddk) * newton**3 * (1 / 24)
    # The square of the series' ratio from term to term; unlike one term, it cannot vanish by chance.
    decay = (k * k + abs(dk)) * newton**2
    safe = (decay < 0.25) & (abs(newton) < 1) & (abs(fourth) < 0.1)
    # Far out k is a small difference of large terms, whose noise grows with powers of w * newton.
    noise = (w * newton) ** 2 * abs(fourth)
    error = abs(newton) * (decay * (decay + newton**2) + 0.1 * abs(fourth) + noise)
    step = newton * (1 + second + third + fourth) if safe else newton
    return step, safe & (decay < 0.01) & (error < _STEP_TOLERANCE)


@_stage
def _unload(batch: Batch, count: int, mapped: Floats) -> int:
    """Write out the settled lanes, move the others to the front and return how many they are."""
    kept = 0
    for i in range(count):
        if batch.unsettled[i]:
            batch.position[kept], batch.tolerance[kept] = batch.position[i], batch.tolerance[i]
            batch.a[kept], batch.b[kept], batch.log_beta[kept] = batch.a[i], batch.b[i], batch.log_beta[i]
            batch.log_lower[kept], batch.log_upper[kept] = batch.log_lower[i], batch.log_upper[i]
            batch.lowest[kept], batch.highest[kept] = batch.lowest[i], batch.highest[i]
            batch.logit[kept] = batch.logit[i]
            kept += 1
        else:
            mapped[batch.position[i]] = batch.x[i]
    return kept
