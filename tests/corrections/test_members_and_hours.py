"""Members, hours and UTC offsets go through a correction from Python as docs/chains.md says."""

import numpy as np
import pytest
import xarray as xr

import sunwind
from regrid_cases import scattered
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

SITES = scattered(2)
TIME = daily_axis(2001, 2004)


def sun(seed):
    return shortwave(Weather(seed), TIME, SITES, clearer=0.1 * seed)


def wind(seed):
    return wind_speed(Weather(seed), TIME, SITES, mean=4 + seed / 2)


pytestmark = pytest.mark.parametrize(
    ("stage", "make", "method"),
    [(sunwind.radiation, sun, "empirical"), (sunwind.wind, wind, "MV")],
    ids=["radiation", "wind"],
)


def members(**runs):
    return xr.concat(list(runs.values()), "member").assign_coords(member=list(runs))


def hourly(daily, utc_offset):
    """Hours, stamped in UTC, that have a daily cycle and whose local days have these means."""
    hours = np.arange(24 * len(daily))
    time = daily["time"].values[0] + (hours - utc_offset).astype("timedelta64[h]")
    cycle = 1 - 0.5 * np.cos(2 * np.pi * hours / 24)
    series = daily.isel(time=hours // 24).assign_coords(time=time)
    series = series.copy(data=series.values * cycle[:, None])
    return series.assign_attrs(step="hour", utc_offset=utc_offset)


def test_the_fit_and_its_scores_rest_on_the_first_member(stage, make, method):
    reference = make(1)
    model = members(r1=make(2), r2=make(3))
    for function in (stage.fit, stage.validate):
        result = function(reference, model, method)
        assert "`model` has 2 members" in result.attrs["warnings"]
        xr.testing.assert_equal(result, function(reference, make(2), method))


def test_each_member_changes_from_its_namesake_or_else_from_the_first(stage, make, method):
    model = members(r1=make(2), r2=make(3))
    future = members(r2=make(4), r9=make(5))
    fit = stage.fit(make(1), model, method).compute()
    result = stage.apply(fit, future, baseline=model)[model.name]
    assert result.dims == ("member", "time", "site") and result["member"].values.tolist() == ["r2", "r9"]
    for member, run, past in (("r2", make(4), make(3)), ("r9", make(5), make(2))):
        np.testing.assert_array_equal(result.sel(member=member), stage.apply(fit, run, past)[model.name])


def test_hours_are_taken_as_the_means_of_local_days(stage, make, method):
    reference, model, future = map(make, (1, 2, 3))
    expected = stage.apply(stage.fit(reference, model, method).compute(), future, model)[model.name]
    fit = stage.fit(
        hourly(reference, -5), hourly(model, -5).to_dataset().assign_attrs(step="hour", utc_offset=-5), method
    )
    result = stage.apply(fit.compute(), hourly(future, -5), hourly(model, -5))
    assert result.attrs["utc_offset"] == result[model.name].attrs["utc_offset"] == -5
    assert "hour" not in (result.attrs.get("step"), result[model.name].attrs.get("step"))
    xr.testing.assert_allclose(result[model.name], expected, rtol=1e-4)


def test_the_result_has_the_days_of_the_data_that_was_corrected(stage, make, method):
    fit = stage.fit(make(1).assign_attrs(utc_offset=1), make(2).assign_attrs(utc_offset=2), method)
    assert fit.attrs["utc_offset"] == 2
    assert stage.apply(fit, make(3).assign_attrs(utc_offset=3)).attrs["utc_offset"] == 3


def test_the_variable_is_taken_from_a_dataset_of_several(stage, make, method):
    reference, model = (xr.Dataset({"rsds": sun(seed), "sfcWind": wind(seed)}) for seed in (1, 2))
    result = stage.apply(stage.fit(reference, model, method), model)
    expected = stage.apply(stage.fit(make(1), make(2), method), make(2))
    assert list(result.data_vars) == [make(1).name]
    np.testing.assert_array_equal(result[make(1).name], expected[make(1).name])


def test_a_picked_member_keeps_its_baseline_and_twins_are_refused(stage, make, method):
    model = members(r1=make(2), r2=make(3))
    future = members(r1=make(4), r2=make(5))
    fit = stage.fit(make(1), model, method).compute()
    picked, listed = (
        stage.apply(fit, future.sel(member=choice), baseline=model)[model.name] for choice in ("r2", ["r2"])
    )
    np.testing.assert_array_equal(picked, listed[0])
    with pytest.raises(sunwind.InputError, match="same label"):
        stage.apply(fit, future.assign_coords(member=["r1", "r1"]), baseline=model)


def test_means_of_several_hours_are_no_hours(stage, make, method):
    coarse = hourly(make(2), 0).resample(time="6h").mean(keep_attrs=True)
    with pytest.raises(sunwind.InputError, match="every 6 hours"):
        stage.fit(make(1), coarse, method)
