import numpy as np
import pytest
from scipy import special

from sunwind.stages.radiation.kernels.beta import map_beta

# The ranges of a and of b.
FAMILIES = {
    "shortwave": ((0.7, 12), (0.7, 12)),
    "longwave": ((15, 250), (3, 40)),
    "monthly": ((20, 3000), (20, 3000)),
    "tiny": ((1e-3, 0.05), (1e-3, 0.05)),
    "u_shaped": ((0.05, 1), (0.05, 1)),
    "j_shaped": ((1e-3, 1), (1, 100)),
    "huge": ((1e4, 1e6), (1e4, 1e6)),
    "lopsided": ((1e4, 1e6), (1e-3, 3)),
    "any": ((1e-3, 1e6), (1e-3, 1e6)),
}


def draw_shapes(rng, family, size):
    return [np.exp(rng.uniform(*np.log(limits), size)) for limits in FAMILIES[family]]


def draw_fractions(rng, a, b, times):
    """Mix the distribution's own values with uniform ones and ones close to either end."""
    size = (times, a.shape[1])
    small = 10 ** rng.uniform(-15, 0, size)
    kinds = [rng.beta(a, b, size), rng.uniform(size=size), small, small**20, 1 - small]
    return np.choose(rng.choice(5, size, p=[0.6, 0.1, 0.1, 0.1, 0.1]), kinds)


def map_one_row(fraction, *shapes):
    return map_beta(fraction, np.zeros(len(fraction), np.int64), *shapes)


def map_with_scipy(fraction, source_a, source_b, target_a, target_b):
    """Return the mapped values, and where SciPy is reliable: not in far tails, nor on subnormal numbers."""
    lower = special.betainc(source_a, source_b, fraction)
    upper = special.betaincc(source_a, source_b, fraction)
    mapped = np.where(
        lower < upper,
        special.betaincinv(target_a, target_b, lower),
        special.betainccinv(target_a, target_b, upper),
    )
    return mapped, (np.minimum(lower, upper) > 1e-80) & (fraction > 1e-300) & ~np.isnan(mapped)


@pytest.mark.parametrize("source_family", FAMILIES)
@pytest.mark.parametrize("target_family", FAMILIES)
def test_agrees_with_scipy(source_family, target_family):
    rng = np.random.default_rng(1)
    shapes = draw_shapes(rng, source_family, (1, 100)) + draw_shapes(rng, target_family, (1, 100))
    fraction = draw_fractions(rng, *shapes[:2], times=10)
    expected, reliable = map_with_scipy(fraction, *shapes)
    mapped = map_one_row(fraction, *shapes)
    assert reliable.mean() > 0.25
    np.testing.assert_allclose(mapped[reliable], expected[reliable], rtol=0, atol=1e-6)


def test_whole_number_shapes_end_the_continued_fraction_correctly():
    shapes = np.stack(np.meshgrid(*[[0.5, 1.0, 2.0, 3.0]] * 4)).reshape(4, 1, -1)
    fraction = np.linspace(0, 1, 21)[:, None] * np.ones_like(shapes[0])
    np.testing.assert_allclose(
        map_one_row(fraction, *shapes), map_with_scipy(fraction, *shapes)[0], rtol=0, atol=1e-6
    )


def test_tails_that_underflow_match_the_closed_form():
    fraction = np.linspace(0.01, 0.99, 99)[:, None]
    large, larger, one = np.full((3, 1, 1), [[[2e5]], [[6e5]], [[1.0]]])
    # I(x; a, 1) = x^a
    np.testing.assert_allclose(map_one_row(fraction, large, one, larger, one), np.cbrt(fraction), atol=1e-7)
    np.testing.assert_allclose(
        map_one_row(fraction, one, large, one, larger), 1 - np.cbrt(1 - fraction), atol=1e-7
    )


def test_subnormal_fractions_match_the_closed_form():
    fraction = np.array([[5e-324], [1e-320], [1e-310]])
    tiny, one = np.full((1, 1), 1e-3), np.ones((1, 1))
    np.testing.assert_allclose(map_one_row(fraction, tiny, one, one, one), fraction**1e-3, atol=1e-7)


def test_each_time_uses_its_own_row():
    rng = np.random.default_rng(2)
    shapes = draw_shapes(rng, "shortwave", (30, 7)) + draw_shapes(rng, "shortwave", (30, 7))
    row = rng.integers(3, 25, 200)
    fraction = rng.uniform(size=(200, 7))
    expected, _ = map_with_scipy(fraction, *(shape[row] for shape in shapes))
    np.testing.assert_allclose(map_beta(fraction, row, *shapes), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_is_monotone_and_spans_the_unit_interval(family):
    rng = np.random.default_rng(3)
    shapes = draw_shapes(rng, family, (1, 100)) + draw_shapes(rng, family, (1, 100))
    a, b = shapes[:2]
    # The near tail changes sides here, so the two halves must meet.
    seam = (a + 1) / (a + b + 2) * (1 + 1e-14 * np.arange(-2, 3)[:, None])
    ends = np.array([[0], [5e-324], [1 - 2**-53], [1]]) * np.ones_like(a)
    fraction = np.sort(np.concatenate([draw_fractions(rng, a, b, times=500), seam, ends]), axis=0)
    mapped = map_one_row(fraction, *shapes)
    assert (mapped[0] == 0).all() and (mapped[-1] == 1).all()
    assert ((mapped >= 0) & (mapped <= 1)).all()
    assert np.diff(mapped, axis=0).min() > -1e-7


@pytest.mark.parametrize("family", ["shortwave", "longwave", "monthly", "huge"])
def test_round_trip(family):
    rng = np.random.default_rng(4)
    source, target = draw_shapes(rng, family, (1, 100)), draw_shapes(rng, family, (1, 100))
    fraction = rng.beta(*source, (50, 100))
    back = map_one_row(map_one_row(fraction, *source, *target), *target, *source)
    np.testing.assert_allclose(back, fraction, rtol=0, atol=2e-6)


def test_equal_shapes_change_nothing_even_in_far_tails():
    rng = np.random.default_rng(5)
    shapes = draw_shapes(rng, "any", (1, 500))
    fraction = draw_fractions(rng, *shapes, times=40)
    np.testing.assert_allclose(map_one_row(fraction, *shapes, *shapes), fraction, rtol=0, atol=1e-6)


def test_degenerate_shapes_stay_in_bounds():
    rng = np.random.default_rng(6)
    shapes = 10 ** rng.uniform(-30, 30, (4, 1, 500))
    mapped = map_one_row(draw_fractions(rng, *shapes[:2], times=10), *shapes)
    assert ((mapped >= 0) & (mapped <= 1)).all()


@pytest.mark.parametrize("which", range(4))
@pytest.mark.parametrize("invalid", [np.nan, np.inf, 0.0, -1.0])
def test_missing_values_and_invalid_shapes_give_nan(which, invalid):
    fraction = np.array([[0.0], [0.4], [np.nan], [1.0]]) * np.ones(3)
    shapes = np.full((4, 1, 3), 2.5)
    shapes[which, 0, 1] = invalid
    expected = fraction * [1, np.nan, 1]
    np.testing.assert_allclose(map_one_row(fraction, *shapes), expected, atol=1e-6)


@pytest.mark.parametrize("family", ["shortwave", "longwave", "any"])
@pytest.mark.parametrize("width", [1, 3, 37])
def test_results_do_not_depend_on_the_tile(family, width):
    rng = np.random.default_rng(7)
    shapes = draw_shapes(rng, family, (5, 150)) + draw_shapes(rng, family, (5, 150))
    row = rng.integers(0, 5, 61)
    fraction = draw_fractions(rng, shapes[0][row], shapes[1][row], times=61)
    fraction[rng.uniform(size=fraction.shape) < 0.05] = np.nan
    tiles = [slice(start, start + width) for start in range(0, 150, width)]
    pieces = [map_beta(fraction[:, tile], row, *(shape[:, tile] for shape in shapes)) for tile in tiles]
    np.testing.assert_array_equal(np.hstack(pieces), map_beta(fraction, row, *shapes))


@pytest.mark.parametrize("size", [(0, 3), (3, 0)])
def test_empty_input(size):
    assert map_one_row(np.empty(size), *np.ones((4, 1, size[1]))).shape == size


@pytest.mark.parametrize(
    ("row", "cells", "message"),
    [([0, 2], 3, "row must lie"), ([-1, 0], 3, "row must lie"), ([0], 3, "time"), ([0, 1], 4, "shapes")],
)
def test_mismatched_arguments_are_refused(row, cells, message):
    with pytest.raises(ValueError, match=message):
        map_beta(np.full((2, 3), 0.5), np.array(row), *np.ones((4, 2, cells)))


@pytest.mark.parametrize("source", [(1e6, 1e6), (1e6, 4e5), (1e6, 1e-3), (1e-3, 1e6), (1e-3, 1e-3)])
def test_flattest_target_magnifies_no_error(source):
    # Nearly all of this target's range lies within 0.005 of the median probability.
    probability = np.linspace(0.495, 0.505, 201)[:, None]
    shapes = np.reshape([*source, 1e-3, 1e-3], (4, 1, 1))
    fraction = special.betaincinv(*source, probability).clip(1e-299, 1)
    np.testing.assert_allclose(
        map_one_row(fraction, *shapes), map_with_scipy(fraction, *shapes)[0], rtol=0, atol=1e-6
    )
