"""Sandia's choice of a month, on synthetic days."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sunwind.numerics.typical_year import Index, finkelstein_schafer, smoothed, typical_month

SEEDS = st.integers(0, 10_000)


@pytest.mark.slow
@given(SEEDS)
def test_the_statistic_is_the_mean_distance_of_scipys_distributions(seed):
    days = np.random.default_rng(seed).gamma(3, size=(6, 30)).round(1)
    pooled = stats.ecdf(days.ravel()).cdf
    expected = [np.abs(stats.ecdf(own).cdf.evaluate(own) - pooled.evaluate(own)).mean() for own in days]
    np.testing.assert_allclose(finkelstein_schafer(days), expected, atol=1e-12)


@given(SEEDS)
def test_the_weightier_index_chooses_its_middle_month(seed):
    random = np.random.default_rng(seed)
    first, second = (random.permutation(9) - 4 for _ in range(2))
    days = np.linspace(-10, 10, 31)
    indices = [Index(first[:, None] + days, 12), Index(second[:, None] + days, 1)]
    assert first[typical_month(indices)] == 0


def test_a_month_with_the_longest_dull_spell_is_passed_over():
    mixed = np.tile([0, 0, 1, 1, 2, 2], 5) + np.linspace(0, 0.1, 30)
    days = np.array([np.sort(mixed), mixed + 0.01, mixed - 0.01, mixed + 0.02, mixed - 0.02])
    assert typical_month([Index(days, 1)]) == 0
    assert typical_month([Index(days, 1, ("low",))]) in (1, 2)


def test_a_jump_is_spread_over_twelve_hours_and_the_mean_kept():
    hours = np.repeat([0.0, 12.0], 24)
    np.testing.assert_allclose(smoothed(hours, [24]), np.clip(np.arange(48) - 17.5, 0, 12))
