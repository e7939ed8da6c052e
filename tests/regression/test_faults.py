import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from sunwind import regression
from sunwind.core.calendars import days_of, with_leap_day
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import regular_grid
from sunwind.numerics.solar import insolation_climatology
from sunwind.stages.regression.applying import apply
from sunwind.stages.regression.fitting import fit
from sunwind.stages.regression.metrics import summarise
from sunwind.stages.regression.section import regression_section
from sunwind.stages.regression.validation import validate
from sunwind.store.reading import open_store
from sunwind.store.writing import write_store
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Mixture, Weather, daily_axis

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def whole(y, predictors, futures=None, **options):
    state = fit(y, predictors, **options).compute()
    result, scores = apply(state, predictors).compute(), validate(y, predictors, **options).compute()
    projections = {label: apply(state, data).compute() for label, data in (futures or {}).items()}
    metrics, changes = summarise(state, scores, result, projections)
    return state, result, metrics, (changes, scores)


@pytest.mark.parametrize("method", ["naive", "joint", "two_step"])
@pytest.mark.parametrize("errors", ["independent", "ar1"])
def test_gaps_and_empty_cells(truth, method, errors):
    y, model = truth(cells=5, share=0.2, members=3)
    y[:, 0], y[:, 1], y[3:, 2], y[4, 3], model["tas"][9, 3] = np.nan, 0, np.nan, np.nan, np.nan
    state, result, metrics, _ = whole(y, {"m": model}, method=method, errors=errors)
    for values in result.data_vars.values():
        assert values.isnull().sum("time").values.tolist() == [124, 0, 124, 1, 0]
        assert (values[:, 1] == 0).all()
    assert "1 of the 5 fits" in metrics["warnings"][0]
    alone = fit(y[:, 4:], {"m": model.isel(site=slice(None, None, -1))}, method, errors=errors)
    np.testing.assert_allclose(alone["coefficient"], state["coefficient"][..., 4:], rtol=1e-6)


@pytest.mark.parametrize("kind", ["twin", "constant"])
def test_collinear_predictors_predict_as_one_and_doubt_what_they_have_not_seen(truth, kind):
    y, model = truth()
    x = model["tas"]
    other = 2 * x + 1 if kind == "twin" else xr.full_like(x, 101_325.3)
    state, result, metrics, _ = whole(y, {"m": x, "other": other})
    xr.testing.assert_allclose(result, apply(fit(y, {"m": x}), {"m": x}).compute(), atol=2e-3)
    assert any("collinear" in warning for warning in metrics["warnings"])
    apart = apply(state, {"m": x, "other": 1.2 * other})
    assert (apart["tas_upper"] - apart["tas_lower"] > 50).all()


def test_polar_night_and_the_limits():
    time, places = daily_axis(2001, 2003), regular_grid([50.0, 78.0], [10.0])
    y, x = shortwave(Weather(1), time, places), shortwave(Weather(1), time, places, clearer=-1)
    state, result, metrics, drawn = whole(y, {"m": x}, {"bright": {"m": 3 * x}})
    top = with_leap_day(insolation_climatology(places.lat))[days_of(time).slot][..., None]
    for values in [*result.data_vars.values(), *apply(state, {"m": 3 * x - 50}).compute().data_vars.values()]:
        assert (values >= 0).all() and (values.values[top == 0] == 0).all()
        assert (values.values <= top + 1e-3)[top > 50].all()
    findings = regression_section("task", "", metrics, *drawn).findings
    assert "helped" in findings[0] and "bright: the predicted mean changes by +" in findings[-1]


def test_other_weather_points_to_radiation():
    time, places = daily_axis(2001, 2004), regular_grid([50.0, 51.0], [10.0])
    y, x = (shortwave(Weather(seed), time, places) for seed in (1, 2))
    _, _, metrics, drawn = whole(y, {"m": x})
    assert any("`radiation`" in warning for warning in metrics["warnings"])
    assert not whole(y, {"m": 0.9 * y + 0.1 * x})[2]["warnings"]
    assert regression_section("task", "", metrics, *drawn).blocks


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
def test_calendars_are_matched_by_date(truth, calendar):
    y, _ = truth(months=range(1, 13))
    other = (2 * y).convert_calendar(calendar, align_on="date").rename("other")
    result = apply(fit(y, {"m": other}), {"m": other})["tas"].drop_vars(["reference_years", "predictive_sd"])
    xr.testing.assert_allclose(result, y.convert_calendar(calendar, align_on="date"), atol=1e-3)


def test_one_year_has_a_fit_but_no_scores(truth):
    y, model = truth(years=1)
    _, result, metrics, drawn = whole(y, {"m": model})
    assert result["tas"].notnull().all() and metrics["best"] is None
    assert "none can be held out" in regression_section("task", "", metrics, *drawn).warnings[0]


def test_nothing_is_read_until_asked_and_a_saved_fit_serves(truth, tmp_path):
    y, model = truth(cells=300, years=2, share=0.2, members=2)
    lazy_y, lazy = (
        y.chunk(time=10).assign_coords(y.coords),
        {"m": model.chunk(time=7).assign_coords(y.coords)},
    )
    with dask.config.set(scheduler=lambda *_, **__: pytest.fail("computed")):
        state = fit(lazy_y, lazy, "two_step")
        results = [state, apply(state, lazy), validate(lazy_y, lazy)]
    assert all(array.chunks for result in results for array in result.data_vars.values())
    write_store(state, tmp_path / "fit.zarr")
    direct = apply(fit(y, {"m": model}, "two_step").compute(), {"m": model}).compute()
    xr.testing.assert_equal(apply(open_store(tmp_path / "fit.zarr"), lazy).compute(), direct)


def test_messages_name_the_mend(truth):
    y, model = truth(share=0.1)
    with pytest.raises(InputError, match="`regrid`"):
        fit(y, {"m": model.isel(site=[0, 1])})
    with pytest.raises(InputError, match="members"):
        fit(y, {"m": model}, "two_step")
    with pytest.raises(InputError, match="share no day"):
        fit(y, {"m": model}, months=[7])
    with pytest.raises(InputError, match="their order"):
        apply(fit(y, {"m": model}), {"m": model["tas"].rename("psl")})


def test_the_polar_night_neither_narrows_intervals_nor_counts_as_collinear():
    time, places = daily_axis(2001, 2004), regular_grid([78.0], [10.0])
    y, x = (shortwave(w, time, places) for w in (Weather(1), Mixture(Weather(1), Weather(2), 0.8)))
    assert not whole(y, {"m": x})[2]["warnings"]
    lit = with_leap_day(insolation_climatology(places.lat))[days_of(time).slot][..., None] > 0
    states = (fit(data, {"m": x}, months=[[12, 1, 2]])["error_variance"] for data in (y, y.where(lit)))
    xr.testing.assert_allclose(*states)


def test_a_dataset_of_several_variables_is_refused(truth):
    y, model = truth(share=0.1)
    assert regression.fit(y, {"m": model}).attrs["predictor_kriged"] == "[true]"
    with pytest.raises(InputError, match="several variables"):
        regression.fit(y, {"m": xr.Dataset({"rsds": y, "tas": y})})


def test_options_in_python_are_as_lenient_as_in_a_study(truth):
    y, model = truth()
    assert regression.validate(y, {"m": model}, compare="naive", months=1).sizes["estimator"] == 2
    with pytest.raises(InputError, match="maps names to data"):
        regression.fit(y, [y])
    with pytest.raises(InputError, match="harmonics"):
        regression.fit(y, {"m": model}, harmonics=-1)
    with pytest.raises(InputError, match="error models"):
        regression.fit(y, {"m": model}, errors="ar2")


def test_stand_ins_that_differ_from_the_fit_are_named(truth):
    y, model = truth(share=0.3)
    other = truth(seed=1)[0].assign_coords(height=10)
    state = fit(y, {"m": model, "n": other})
    assert "warnings" not in apply(state, {"m": model, "n": other}).attrs
    for m, n, words in (
        (model["tas"], other, "too narrow"),
        (model, other[:62], "62 day(s) of 'm' lie outside"),
        (model, other.convert_calendar("360_day", align_on="date"), "lacks 3 of"),
    ):
        assert words in apply(state, {"m": m, "n": n}).attrs["warnings"]
    with pytest.raises(InputError, match="height of 10 m"):
        apply(state, {"m": model, "n": other.assign_coords(height=100)})
    metrics = whole(y, {"m": y + other}, {"void": {"m": y * np.nan}})[2]
    assert any("'void' has no prediction" in warning for warning in metrics["warnings"])


def test_days_of_other_hours_are_warned_of(truth):
    y, model = truth()
    store = y.assign_attrs(units="K").to_dataset().assign_attrs(variable="tas", utc_offset=-7)
    assert "`utc_offset` of -7" in fit(store, {"m": model.assign_attrs(utc_offset=0)}).attrs["warnings"]
    state = fit(store, {"m": model.assign_attrs(utc_offset=-7)})
    assert "warnings" not in state.attrs and apply(state, {"m": model})["tas"].units == "K"


@settings(max_examples=8)
@given(scale=st.floats(1e-3, 1e3), shift=st.floats(-50, 50))
def test_predictions_do_not_depend_on_a_predictors_units(scale, shift):
    time, places = daily_axis(2001, 2002)[:40], regular_grid([20.0], [10.0])
    y, x = (shortwave(Weather(seed), time, places) for seed in (1, 2))
    moved = (scale * (x + shift)).rename("other")
    results = (apply(fit(y, {"m": m}, months=[1]), {"m": m}).compute() for m in (x, moved))
    xr.testing.assert_allclose(*results, atol=0.01)
