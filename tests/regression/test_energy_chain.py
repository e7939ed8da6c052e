"""What a regression of wind hands to the energy. All data is synthetic."""

import numpy as np
import pytest
import xarray as xr

from sunwind import energy, regression
from sunwind.core.geometry.places import regular_grid
from sunwind.stages.regression import applying, fitting, validation
from sunwind.stages.regression.metrics import summarise
from sunwind.store.notes import warnings_of
from sunwind.store.provenance import cautions_of, weather_correlation
from sunwind.synthetic.weather import daily_axis, labelled

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TIME = daily_axis(2001, 2004)
PLACES = regular_grid([44, 45], np.arange(6))
SHAPE = (len(TIME), PLACES.size)


def wind(values):
    return labelled(values, "sfcWind", TIME, PLACES).assign_coords(height=110)


def skewed(exponent=2):
    """A reference and its predictor. The error's variance is a power of the predictor."""
    random = np.random.default_rng(0)
    x = 2 + random.gamma(2, 2.75, SHAPE)
    variance = 1.5**2 * (x / 7.5) ** exponent * (1 + exponent)
    return wind(random.gamma(x**2 / variance, variance / x)), wind(0.8 * x)


def predicted(y, **predictors):
    return regression.apply(regression.fit(y, predictors), predictors).compute()


def assessed(data):
    return energy.assess(energy.fit(data, "IEA_Reference_3.4MW_130", 110).compute(), data)


def test_a_skewed_site_keeps_its_energy_and_its_coverage_on_windy_days():
    y, x = skewed()
    state = regression.fit(y, {"m": x})
    result = regression.apply(state, {"m": x}).compute()
    assert not cautions_of(result["sfcWind"])
    # The total's sampling error is 0.3 %.
    assert assessed(result)["p50_mwh"].iloc[0] == pytest.approx(assessed(y)["p50_mwh"].iloc[0], rel=0.015)
    inside = (result["sfcWind_lower"] <= y) & (y <= result["sfcWind_upper"])
    assert float(inside.where(x > 8).mean()) > 0.92
    older = regression.apply(state.drop_vars(["error_growth", "energy_error"]), {"m": x}).compute()
    np.testing.assert_array_equal(older["sfcWind"], result["sfcWind"])
    assert float((y <= older["sfcWind_upper"]).where(x > 8).mean()) < 0.92


@pytest.mark.parametrize("exponent", [0, 1, 2])
def test_the_growth_of_the_error_is_found(exponent):
    y, x = skewed(exponent)
    state = fitting.fit(y, {"m": x}, months=[list(range(1, 13))])
    assert float(state["error_growth"].sel(growth_term="exponent").mean()) == pytest.approx(exponent, abs=0.2)


def test_missed_energy_is_a_caution_that_reaches_the_energy():
    y, x = skewed()
    # Rare gales on a light wind, of which the predictor knows nothing.
    y[:, 1, 2] = 0.5 * x[:, 1, 2] + 20 * (np.random.default_rng(1).random(len(TIME)) < 0.1)
    state = fitting.fit(y, {"m": x}).compute()
    result = applying.apply(state, {"m": x}).compute()
    [caution] = cautions_of(result["sfcWind"])
    assert "misses the reference's energy at 1 of the 12 place(s) (lat 45, lon 2)" in caution
    assert caution in assessed(result).attrs["warnings"]
    assert caution in warnings_of(regression.fit(y, {"m": x}))
    assert summarise(state, validation.validate(y, {"m": x}).compute(), result, {})[0]["cautions"] == [
        caution
    ]


def test_predictors_without_the_weather_are_a_caution():
    y, x = skewed()
    unrelated = x.roll(time=365)
    assert "hardly correlate" in assessed(predicted(y, m=unrelated)).attrs["warnings"]
    assert not cautions_of(predicted(y, m=x, idle=unrelated)["sfcWind"])


def test_the_errors_of_the_reference_are_handed_on():
    y, x = skewed()
    own = xr.DataArray(np.linspace(1, 3, PLACES.size).reshape(PLACES.shape), dims=PLACES.dims)
    masked = y.assign_coords(predictive_sd=own, kriging_sd=own / 7)
    plain = predicted(y, m=x)
    result = predicted(masked.assign_attrs(weather_correlation=0.8), m=x)
    np.testing.assert_array_equal(result["sfcWind"], plain["sfcWind"])
    np.testing.assert_array_equal(result["kriging_sd"], own / 7)
    np.testing.assert_allclose(result["predictive_sd"], np.hypot(plain["predictive_sd"], own), rtol=1e-5)
    wide, narrow = ((each["sfcWind_upper"] - each["sfcWind"]) / 1.959964 for each in (result, plain))
    np.testing.assert_allclose((wide**2 - narrow**2).mean("time"), own**2, rtol=0.01)
    assert weather_correlation(result["sfcWind"]) < weather_correlation(plain["sfcWind"])
    # Without the attribute, the coordinates only came with a mask.
    xr.testing.assert_identical(predicted(masked, m=x), plain)


def test_a_regression_on_a_regression_keeps_the_energy():
    y, x = skewed()
    first = predicted(y, m=x)
    second = predicted(first, m=first["sfcWind"].drop_vars("predictive_sd"))
    # Only the typical spread is handed on, so its growth with the wind is estimated afresh.
    assert assessed(second)["p50_mwh"].iloc[0] == pytest.approx(assessed(first)["p50_mwh"].iloc[0], rel=0.05)
    np.testing.assert_allclose(second["predictive_sd"], first["predictive_sd"], rtol=1e-3)
