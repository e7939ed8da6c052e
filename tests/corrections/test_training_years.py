"""Training periods, baselines, and what the Python interface says of them."""

import numpy as np
import pytest
import xarray as xr
from pydantic import ValidationError

import sunwind
from regrid_cases import scattered
from sunwind.core.errors import InputError
from sunwind.stages.radiation.spec import Radiation
from sunwind.store.provenance import years_behind
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

SITES = scattered(3)
STAGES = pytest.mark.parametrize("name", ["radiation", "wind"])


def case(name, reference_years=(1991, 2002), model_years=(1991, 2002)):
    """The stage, a reference, and a biased model."""
    one, other = daily_axis(*reference_years), daily_axis(*model_years, "noleap")
    if name == "wind":
        return sunwind.wind, wind_speed(Weather(1), one, SITES), wind_speed(Weather(2), other, SITES, 7, 3)
    return sunwind.radiation, shortwave(Weather(1), one, SITES), shortwave(Weather(2), other, SITES, 0.5, 0.8)


def years(data, first, last):
    return data.sel(time=slice(str(first), str(last)))


@STAGES
def test_a_free_running_model_needs_no_years_in_common_with_its_reference(name):
    stage, reference, model = case(name, (2005, 2020), (1961, 1990))
    with pytest.raises(InputError, match=r"train: \{reference: \[2005, 2020\], model: \[1961, 1990\]\}"):
        stage.fit(reference, model)
    train = {"reference": (2009, 2020), "model": (1971, 1990)}
    spoilt = reference.where(reference.time.dt.year >= 2009, reference / 2)
    state = stage.fit(spoilt, model.where(model.time.dt.year >= 1971, model / 2), train=train).compute()
    assert "warnings" not in state.attrs
    assert (state.attrs["reference_train"], state.attrs["train"]) == ([2009, 2020], [1971, 1990])
    result = stage.apply(state, years(model, 1971, 1990), baseline=model)[model.name].compute()
    truth = years(reference, 2009, 2020)
    np.testing.assert_allclose(result.mean("time"), truth.mean("time"), rtol=0.01)
    np.testing.assert_allclose(result.std("time"), truth.std("time"), rtol=0.04)
    np.testing.assert_allclose(
        [result["reference_years"], result["model_years"]], [[12] * 3, [20] * 3], rtol=0.01
    )
    assert result.attrs["weather_correlation"] == 0
    scores = stage.validate(reference, model, train=train)
    errors = scores["energy_distance"][1:3] if name == "wind" else scores["ks"][:2, 0].mean("site")
    assert errors[1] < errors[0] / 2 and "warnings" not in scores.attrs


@STAGES
def test_narrowed_and_short_training_is_warned_of(name):
    stage, reference, model = case(name)
    assert "warnings" not in stage.fit(reference, model, train=(1992, 2001)).attrs
    told = stage.fit(reference, model, train=(1981, 1995)).attrs["warnings"]
    assert "`train` 1981-1995 is narrowed to 1991-1995" in told and "only 5 years" in told
    told = stage.fit(reference, model, train={"model": [1998, 2010]}).attrs["warnings"]
    assert "`train.model` 1998-2010 is narrowed to 1998-2002" in told and "5 years of the model" in told
    assert "is narrowed" in stage.validate(reference, model, train=(1981, 1995)).attrs["warnings"]
    assert (
        "only 8 years"
        in stage.fit(reference.sel(time=slice("1991-12-30", "2000-01-02")), model).attrs["warnings"]
    )
    opened_late = reference.where((reference.time.dt.year > 1999) | (reference.site != reference.site[0]))
    assert "At 1 of 3 places the reference has under 10" in stage.fit(opened_late, model).attrs["warnings"]
    with pytest.raises(InputError, match=r"train\.reference"):
        stage.fit(reference, model, train={"reference": [1950, 1960]})


@STAGES
def test_lost_values_are_counted_from_python(name):
    stage, reference, model = case(name)
    holed = reference.where(~reference.time.dt.month.isin([1, 2]) | (reference.site != reference.site[0]))
    result = stage.apply(stage.fit(holed, model).compute(), model)
    lost = int(result[model.name].isnull().sum())
    assert lost > 0 and f"{lost:,} values of the data, at 1 place(s)" in result.attrs["warnings"]


@STAGES
def test_a_baseline_must_be_the_model_that_was_fitted(name):
    stage, reference, model = case(name, model_years=(1991, 2020))
    state, later = stage.fit(reference, model).compute(), years(model, 2008, 2020)
    assert "warnings" not in stage.apply(state, later, baseline=model).attrs
    with pytest.raises(InputError, match="none of the training years, 1991-2002"):
        stage.apply(state, later, baseline=later)
    assert "has only 2000-2002" in stage.apply(state, later, years(model, 2000, 2020)).attrs["warnings"]
    assert "only 3 year(s)" in stage.apply(state, years(model, 2018, 2020), model).attrs["warnings"]
    with pytest.raises(InputError, match="the baseline has no value"):
        stage.apply(state, later, baseline=model.where(model.time.dt.year > 2005))
    masked = model.where(model.site != model.site[1])
    assert "At 1 place(s) the baseline lacks" in stage.apply(state, later, masked).attrs["warnings"]
    if name == "wind":
        with pytest.raises(
            InputError, match="the baseline is at 100 m, but the model that was fitted is at 10 m"
        ):
            stage.apply(state, later, baseline=model.assign_coords(height=100.0))


def test_one_year_of_radiation_across_a_new_year_is_warned_of():
    stage, reference, model = case("radiation")
    state = stage.fit(reference.sel(time=slice("1995-07", "1996-06")), model)
    assert "Nothing can be corrected" in state.attrs["warnings"]


def test_a_change_that_the_sky_has_no_room_for_is_warned_of():
    stage, reference, model = case("radiation")
    state = stage.fit(reference, model / 3).compute()
    assert "leaves no room" in stage.apply(state, model, baseline=model / 3).attrs["warnings"]


def test_a_reference_that_is_itself_a_result_brings_its_short_record_along():
    _, reference, model = case("wind")
    extended = reference.assign_coords(reference_years=("site", [2.0, 2.0, 30.0]))
    np.testing.assert_allclose(sunwind.wind.fit(extended, model)["reference_years"], [2, 2, 12], rtol=0.01)
    followed = xr.DataArray(0, attrs={"weather_correlation": 0.9})
    assert years_behind(followed, np.array([20.0]), np.array([2.0])) == pytest.approx(
        1 / (0.19 / 2 + 0.81 / 20)
    )


def test_a_result_that_is_loaded_again_is_said_to_lose_what_it_rests_on():
    stage, reference, model = case("wind")
    result = stage.apply(stage.fit(reference, model), model)
    assert "the years that it rests on are not read" in sunwind.load(result, "sfcWind").attrs["warnings"]
    assert "not read" not in sunwind.load(model, "sfcWind").attrs.get("warnings", "")


@pytest.mark.parametrize("losses", [np.int64(12), np.float32(12), np.array(-0.5), np.float64("nan")])
def test_numpy_options_are_checked(losses):
    wind = case("wind")[1]
    plant = sunwind.energy.fit(wind, turbine="IEA_Reference_3.4MW_130", hub_height=np.int32(110)).compute()
    with pytest.raises(InputError, match="losses"):
        sunwind.energy.assess(plant, wind, losses=losses)


@STAGES
def test_years_may_be_numpy_numbers_and_are_checked(name):
    stage, reference, model = case(name)
    assert stage.fit(reference, model, train=np.array([1991, 2000])).attrs["train"] == [1991, 2000]
    for train in (np.array([2000, 1991]), {"model": np.array([2000, 1991])}):
        with pytest.raises(InputError, match="first year comes after the last"):
            stage.fit(reference, model, train=train)
    with pytest.raises(InputError, match="Did you mean 'model'"):
        stage.fit(reference, model, train={"modell": (1991, 2000)})


@pytest.mark.filterwarnings("error")
def test_a_study_takes_either_form_of_train():
    for train in ([1991, 2000], {"reference": [1991, 2000], "model": None}):
        assert Radiation(reference="a", model="b", train=train).settings()["train"] == train
    with pytest.raises(ValidationError) as error:
        Radiation(reference="a", model="b", train={"model": 1991})
    assert [each["loc"] for each in error.value.errors()] == [("train", "model")]
