"""Seasonal quantiles, their sorting networks and the map between them, against NumPy."""

import numpy as np
import pytest

from sunwind.core.calendars import YEAR_LENGTH, days_of
from sunwind.numerics.networks import LANES, merging, run_network
from sunwind.numerics.quantiles import KNOTS, map_in_place, window_quantiles
from sunwind.synthetic.weather import daily_axis

PROBABILITIES = np.array([0.002, 0.1, 0.5, 0.77, 0.998])


@pytest.mark.parametrize("seed", range(10))
def test_a_network_merges_runs_of_any_lengths(seed):
    random = np.random.default_rng(seed)
    runs = random.integers(1, 1 + 10 * seed + 1, size=random.integers(1, 9)).tolist()
    rows = np.vstack([np.sort(random.normal(size=(run, LANES)).round(1), axis=0) for run in runs]).astype(
        "f4"
    )
    expected = np.sort(rows, axis=0)
    network = merging(tuple(runs))
    run_network(rows, network.pairs)
    np.testing.assert_array_equal(rows[network.ranks], expected)


@pytest.mark.parametrize(("reach", "calendar"), [(12, "standard"), (30, "360_day"), (1, "noleap")])
def test_quantiles_are_hazens_of_each_window(reach, calendar):
    random = np.random.default_rng(reach)
    days = days_of(daily_axis(1991, 1997, calendar)[40:])
    values = random.gamma(2, size=(len(days.slot), LANES + 3)).astype("f4").astype("f8")
    values[random.random(values.shape) < np.linspace(0, 0.2, LANES + 3)] = np.nan
    values[:, 5] = np.nan
    found = window_quantiles(values, days, reach, PROBABILITIES)
    assert np.isnan(found[..., 5]).all()
    for number in (0, 11, 12, 72):
        apart = np.abs(days.slot - KNOTS[number])
        window = values[(np.minimum(apart, YEAR_LENGTH - apart) <= reach) & (days.slot < YEAR_LENGTH)]
        expected = np.nanquantile(np.delete(window, 5, axis=1), PROBABILITIES, axis=0, method="hazen")
        np.testing.assert_allclose(np.delete(found[number], 5, axis=1), expected, rtol=1e-6)


@pytest.mark.parametrize("levels", [2, 7, 8, 52, 64])
def test_the_map_is_linear_between_levels_and_takes_the_middle_of_ties(levels):
    random = np.random.default_rng(levels)
    days = days_of(daily_axis(1991, 1992))
    source, image = np.sort(random.random((2, levels, 35)), axis=1)
    source[:2, 0] = 0
    values = random.uniform(-0.1, 1.1, (len(days.slot), 35))
    expected = np.array([np.interp(*cell) for cell in zip(values.T, source.T, image.T, strict=True)]).T
    values[:2, 0] = 0, np.nan
    expected[:2, 0] = image[:2, 0].mean(), np.nan
    tables = (np.broadcast_to(table, (len(KNOTS), levels, 35)) for table in (source, image))
    np.testing.assert_allclose(map_in_place(values, days, *tables), expected, atol=1e-12)
