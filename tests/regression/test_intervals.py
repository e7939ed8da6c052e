"""Intervals hold in every month, whatever the season does to the error."""

import numpy as np
import pytest
import xarray as xr
from scipy.stats import norm

from sunwind.core.calendars import days_of, with_leap_day
from sunwind.core.geometry.places import regular_grid
from sunwind.numerics.solar import insolation_climatology
from sunwind.stages.regression.applying import apply
from sunwind.stages.regression.fitting import fit
from sunwind.synthetic.weather import daily_axis, labelled

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SEASONS = [[12, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11]]
YEAR = [list(range(1, 13))]
CELLS = 60


def seasonal(variable, lat, years):
    """A reference, its predictor, its true mean and the true deviation of its error."""
    time = daily_axis(2001, 2000 + years)
    places = regular_grid([lat], np.arange(CELLS))
    days = days_of(time)
    if variable == "rsds":
        size = with_leap_day(insolation_climatology(places.lat))[days.slot]
    else:
        size = np.tile(10 + 4 * np.cos(2 * np.pi * days.fraction_of_year[:, None] - 0.3), CELLS)
    random = np.random.default_rng(0)
    x = size * random.uniform(0.3, 0.7, size.shape)
    y = 0.9 * x + 0.05 * size * random.normal(size=size.shape)
    return [labelled(values, variable, time, places) for values in (y, x, 0.9 * x, 0.05 * size)]


@pytest.mark.parametrize(
    ("variable", "lat", "years", "options"),
    [
        ("rsds", 52, 8, {"months": SEASONS, "harmonics": 1, "errors": "ar1"}),
        ("rsds", -45, 8, {"months": YEAR}),
        ("rsds", 52, 2, {"months": SEASONS}),
        ("rsds", 78, 8, {"months": SEASONS}),
        ("rsds", 78, 1, {}),
        ("sfcWind", 52, 8, {"months": SEASONS}),
        ("sfcWind", 52, 2, {"months": YEAR}),
    ],
)
def test_intervals_cover_in_every_month(variable, lat, years, options):
    y, x, mean, sd = seasonal(variable, lat, years)
    result = apply(fit(y, {"m": x}, **options).compute(), {"m": x}).compute()
    sunlit = sd.where(sd > 0.1)
    # The chance that a new day falls inside is known exactly, so only the fit's own error is sampled.
    below, above = (
        xr.apply_ufunc(norm.cdf, (result[variable + end] - mean) / sunlit) for end in ("_lower", "_upper")
    )
    coverage = (above - below).groupby("time.month").mean(...).dropna("month")
    # With one year, February at 78 N has only a week of sun to fit on, and reaches 0.922 with a scatter of 0.009.
    assert coverage.min() > (0.92 if years > 1 else 0.922 - 4 * 0.009)
    # Beside the polar night the error is smaller than the doubt about the intercept, and intervals are wider.
    assert coverage.max() < (0.975 if abs(lat) < 65 else 1)
    daily = ((result[variable + "_upper"] - result[variable]) / 1.96).where(sd > 0)
    if years > 1:
        ratio = np.sqrt((daily**2).mean("time")) / result["predictive_sd"]
        assert float(ratio.mean()) == pytest.approx(1, abs=0.05)


def test_the_slopes_interval_allows_for_the_season():
    y, x, _, _ = seasonal("rsds", 52, 8)
    state = fit(y, {"m": x}, months=YEAR).compute().isel(group=0, lat=0)
    design = np.column_stack([np.ones(len(x)), x.values[:, 0, 0]])
    bread = np.linalg.inv(design.T @ design)
    residual = y.values[:, 0, 0] - design @ state["location"].values[:, 0]
    white = bread @ (design.T * residual**2) @ design @ bread
    # White's estimate of a deviation has an error of about 3 % here. Least squares' own is 25 % too small.
    assert float(state["scale_matrix"][1, 1, 0]) ** 0.5 == pytest.approx(white[1, 1] ** 0.5, rel=0.11)


def test_a_constant_variance_is_seldom_given_a_season(truth):
    y, model = truth(cells=200, months=range(1, 13))
    assert fit(y, {"m": model}, months=SEASONS)["error_season"].any("variance_term").mean() < 0.02


def test_a_fit_with_one_variance_for_each_group_still_applies():
    y, x, _, _ = seasonal("rsds", 52, 2)
    state = fit(y, {"m": x}, months=SEASONS).compute()
    later = [
        "error_season",
        "held_out",
        "correlation",
        "unpaired_days",
        "residual_sd",
        "prediction_correlation",
    ]
    old, new = (apply(each, {"m": x}).compute() for each in (state.drop_vars(later), state))
    np.testing.assert_array_equal(old["rsds"], new["rsds"])
    width = (old["rsds_upper"] - old["rsds"]).sel(time=slice("2001-09", "2001-10")).mean(["lat", "lon"])
    assert width.max() / width.min() < 1.05
