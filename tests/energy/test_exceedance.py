"""Exceedance levels hold as often as they say, on simulated years."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from sunwind.numerics.exceedance import HORIZONS, LEVELS, Basis, budget, combined, variability

SERIES = 20_000  # a share of 90 % then has a standard error of 0.2 points


def years(count, seed, lag=0.0):
    """(year, series), about 100 with a deviation of 5."""
    noise = np.random.default_rng(seed).standard_normal((count + 50, SERIES))
    return 100 + 5 * signal.lfilter([(1 - lag**2) ** 0.5], [1, -lag], noise, axis=0)[50:]


def described(record):
    return variability(record, np.arange(len(record)))


def held(record, later, basis=None):
    """How often the mean of the later years exceeds its P90."""
    level = budget(described(record), len(later), basis).level(record.mean(axis=0), 90)
    return np.mean(later.mean(axis=0) > level)


@pytest.mark.parametrize("horizon", HORIZONS)
def test_a_short_record_gives_students_prediction(horizon):
    record = np.array([[90.0], [104], [97], [111]])
    scale = record.std(ddof=1) * np.sqrt(1 / horizon + 1 / 4)
    for percent in LEVELS:
        found = budget(described(record), horizon).level(record.mean(axis=0), percent)
        assert found == pytest.approx(stats.t(3, record.mean(), scale).isf(percent / 100))


@pytest.mark.parametrize("count", [2, 3, 5, 10, 30])
@pytest.mark.parametrize("horizon", HORIZONS)
def test_p90_holds_nine_times_in_ten(count, horizon):
    assert 0.88 < held(years(count, seed=1), years(horizon, seed=2)) < 0.93


def test_persistent_years_widen_the_levels():
    whole = years(50, seed=3, lag=0.5)
    record, later = whole[:30], whole[40:]
    independent = stats.t(29, record.mean(axis=0), record.std(axis=0, ddof=1) * np.sqrt(1 / 10 + 1 / 30))
    assert np.mean(later.mean(axis=0) > independent.ppf(0.1)) < 0.82
    assert 0.86 < held(record, later) < 0.93


def test_a_falling_record_is_allowed_for():
    whole = years(30, seed=4) - np.arange(30)[:, None]
    assert held(whole[:20], whole[20:]) > 0.85


@pytest.mark.parametrize("trained", [2, 5, 15])
@pytest.mark.parametrize("holds_training", [True, False])
@pytest.mark.parametrize("horizon", [1, 20])
def test_a_short_reference_does_not_hide_behind_a_long_model(trained, holds_training, horizon):
    model, reference, later = years(36 + trained, seed=5), years(trained, seed=6), years(horizon, seed=7)
    series = model[:36] if holds_training else model[trained:]
    corrected = series + reference.mean(axis=0) - model[:trained].mean(axis=0)
    assert 0.88 < held(corrected, later, Basis(trained, trained, 0, holds_training)) < 0.93


def test_a_model_that_shares_the_weather_loses_nothing_by_a_short_reference():
    assert budget(described(years(30, seed=8)), 1, Basis(2, 2, 1, True)).sampled["reference"].max() == 0


def test_a_regression_is_off_by_the_mean_of_its_residuals():
    explained, later = years(25, seed=9), years(10, seed=10) + years(10, seed=11) - 100
    predicted = explained + years(2, seed=12).mean(axis=0) - 100
    assert 0.88 < held(predicted, later, Basis(reference_years=2, unexplained=1)) < 0.93


def members(count, length, seed):
    """(member, year, series) of independent years."""
    return years(count * length, seed).reshape(count, length, SERIES)


def held_by_members(runs, later, basis):
    record = variability(runs, np.arange(runs.shape[1]))
    return np.mean(later.mean(axis=0) > budget(record, len(later), basis).level(runs.mean(axis=(0, 1)), 90))


@pytest.mark.parametrize("trained", [2, 5])
def test_p90_of_synthetic_members_holds_with_their_reference_counted_once(trained):
    runs = members(12, 5, seed=13) + years(trained, seed=14).mean(axis=0) - 100
    later = years(20, seed=15)
    # Counted twice it holds in over 95 %, and not at all in under 80 %.
    assert 0.88 < held_by_members(runs, later, Basis(reference_years=trained)) < 0.92


@pytest.mark.parametrize("count", [2, 10])
def test_p90_holds_for_members_that_are_corrected_by_the_first(count):
    runs = members(count, 5, seed=16)
    corrected = runs + years(5, seed=17).mean(axis=0) - runs[0].mean(axis=0)
    assert 0.88 < held_by_members(corrected, years(20, seed=18), Basis(5, 5, 0, True)) < 0.92


def test_persistence_is_not_read_from_one_member_into_the_next():
    rising = np.arange(30.0).reshape(30, 1, 1)
    found = variability(rising, np.array([2001]))
    assert found.persistence == found.trend == 0


@given(
    st.integers(2, 30), st.integers(2, 5), st.floats(1, 40), st.floats(0, 1), st.floats(0, 2), st.booleans()
)
def test_members_make_no_mean_surer_than_their_reference(
    count, length, reference, shared, lacking, corrected
):
    runs = np.random.default_rng(0).normal(100, 5, (count, length, 1))
    basis = Basis(reference, reference if corrected else np.nan, shared, corrected, lacking)

    def error_of_mean(runs):
        record = variability(runs, np.arange(runs.shape[1]))
        sources = budget(record, 1, basis).sampled
        return (sources["record"] ** 2 + sources["reference"] ** 2) / record.deviation**2

    assert error_of_mean(runs) >= min(1 / reference, error_of_mean(runs[:1])) - 1e-12


def test_missing_years_count_for_nothing():
    record = np.array([[90, np.nan], [np.nan, 5], [104, np.nan], [97, np.nan]])
    found = described(record)
    assert list(found.years) == [3, 1]
    level = budget(found, 1).level(np.nanmean(record, axis=0), 90)
    assert level[0] == pytest.approx(stats.t(2, 97, 7 * np.sqrt(4 / 3)).ppf(0.1))
    assert np.isnan(level[1])


@given(st.lists(st.floats(0, 1e4), min_size=2, max_size=40), st.floats(0, 1e3), st.floats(0.1, 40))
def test_levels_are_ordered_and_sources_add_in_squares(values, stated, reference):
    record = np.array(values)[:, None]
    mean = record.mean(axis=0)
    for horizon in HORIZONS:
        own = budget(described(record), horizon, Basis(reference, reference, 0.3, True))
        whole = own.including({"curve": np.array([stated]), "years": np.array([stated])})
        levels = np.ravel([whole.level(mean, percent) for percent in LEVELS])
        assert (np.diff(levels) <= 0).all()
        assert levels[-1] >= 0
        assert whole.level(mean, 90) <= own.level(mean, 90)
        assert combined(whole.sources()) ** 2 == pytest.approx(combined(own.sources()) ** 2 + 2 * stated**2)
