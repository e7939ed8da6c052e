"""Radiation, wind and temperature from one sequence of types."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sunwind
from regrid_cases import scattered
from sunwind import InputError
from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import regular_grid
from sunwind.stages.common.job import Input, Job
from sunwind.stages.synthesis import steps
from sunwind.stages.synthesis.circulation.kernels import persistence
from sunwind.stages.synthesis.records import top_of_atmosphere
from sunwind.stages.synthesis.spec import Synthesis
from sunwind.stages.synthesis.summary import summary
from sunwind.store.reading import open_store
from sunwind.store.writing import write_store
from sunwind.study.checks import find_problems
from sunwind.study.model import Study
from sunwind.synthesis import circulation, clearness
from sunwind.synthetic.circulation import pressure
from sunwind.synthetic.joint import types_and_weather
from sunwind.synthetic.weather import daily_axis

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SITES = scattered(2)
NAMES = ["rsds", "sfcWind", "tas"]
TYPES, WEATHER = types_and_weather(1, daily_axis(2001, 2012), SITES)


@pytest.fixture(scope="module")
def state():
    return circulation.fit(WEATHER.assign_attrs(utc_offset=1), TYPES)


@pytest.fixture(scope="module")
def made(state):
    return circulation.apply(state, period=(2001, 2100)).compute().isel(member=0)


def standardised(weather):
    """Each variable and site as a column of departures from its calendar month, by pandas."""
    table = pd.concat({name: weather[name].to_pandas() for name in weather.data_vars}, axis=1)
    months = table.groupby(table.index.month)
    return (table - months.transform("mean")) / months.transform("std")


def annual_deviation(series):
    return float(
        series.groupby("time.year").mean().std(("year", *({"member"} & set(series.dims))), ddof=1).mean()
    )


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_variables_places_and_days_go_together_as_in_the_records(made, lag):
    def correlations(weather):
        values = standardised(weather).to_numpy()
        return np.corrcoef(values[lag:].T, values[: len(values) - lag].T)[:6, 6:]

    # Twelve years tell a correlation to about 0.025, and only the first two lags are fitted.
    np.testing.assert_allclose(correlations(made), correlations(WEATHER), atol=0.05 if lag < 2 else 0.1)


def test_each_variable_keeps_its_distribution(made):
    levels = [0.02, 0.25, 0.5, 0.75, 0.98]
    for name in NAMES:
        miss = made[name].quantile(levels, "time") - WEATHER[name].quantile(levels, "time")
        assert abs(miss).max() < 0.12 * WEATHER[name].std(), name
    assert float((made["sfcWind"] ** 3).mean() / (WEATHER["sfcWind"] ** 3).mean()) == pytest.approx(
        1, abs=0.08
    )


@pytest.mark.slow
@pytest.mark.parametrize(("names", "share"), [(NAMES, 0.04), (["sfcWind"], 0), (["rsds"], 0.04)])
def test_years_differ_as_much_as_those_of_a_long_record(names, share):
    types, weather = types_and_weather(2, daily_axis(1901, 2000), SITES, share)
    state = circulation.fit(weather[names], types, annual_spread=True)
    for options in ({"period": (2001, 2100)}, {}):
        result = circulation.apply(state, members=10, **options).compute()
        for name in names:
            ratio = annual_deviation(result[name]) / annual_deviation(weather[name])
            # Without a yearly level, a record can by chance have less spread than its own days imply.
            assert 0.9 < ratio < (1.1 if share else 1.2), (name, options)


@settings(max_examples=15)
@given(st.integers(0, 999), st.floats(0, 3))
def test_scores_keep_variance_1_and_are_stable_whatever_is_asked(seed, size):
    random = np.random.default_rng(seed)
    lag, weekly = size * random.normal(size=(2, 2, 3, 3))
    process = persistence._assembled(lag, weekly, weekly[0].T, 0.997, np.array([np.eye(3)] * 2))
    for step, loadings in zip(process.step, process.loadings, strict=True):
        np.testing.assert_allclose(sum(each.T @ each for each in loadings), np.eye(3), atol=1e-9)
        assert np.linalg.norm(step, 2) < 1


def test_the_covariance_of_a_mean_is_the_sum_over_its_pairs_of_days():
    step = np.array([[0.6, 0.3], [-0.1, 0.2]])
    lagged = [np.linalg.matrix_power(step, lag) for lag in range(7)]
    pairs = [lagged[b - a] if b >= a else lagged[a - b].T for a in range(7) for b in range(7)]
    np.testing.assert_allclose(persistence._covariance_of_mean(step, 7), np.mean(pairs, axis=0))


def test_a_stored_fit_gives_the_same_weather_with_its_provenance(state, tmp_path):
    write_store(state, tmp_path / "fit.zarr")
    options = {"period": (2001, 2002), "members": 2}
    write_store(circulation.apply(open_store(tmp_path / "fit.zarr"), **options), tmp_path / "data.zarr")
    result = open_store(tmp_path / "data.zarr")
    direct = circulation.apply(state, **options)
    assert result.attrs["variables"] == NAMES and float(result["height"]) == 10
    for name in NAMES:
        np.testing.assert_array_equal(result[name], direct[name])
        np.testing.assert_allclose(result[f"{name}_reference_years"], 12, atol=0.01)
        assert result[name].attrs["utc_offset"] == 1
        assert result[name].attrs["synthesis"] == direct["rsds"].attrs["synthesis"]
    steps.write_csv(result, tmp_path / "data.csv")
    table = pd.read_csv(tmp_path / "data.csv", index_col=["variable", "member", "date"])
    np.testing.assert_allclose(table.loc["tas"].loc[1], result["tas"][1], rtol=1e-5)


def test_only_the_same_weather_has_the_same_name(state):
    def name(fit=state, **options):
        return circulation.apply(fit, **{"period": (2001, 2002)} | options)["tas"].attrs["synthesis"]

    other_fit = state.assign(quantiles=1.1 * state["quantiles"])
    others = [
        name(seed=1),
        name(task="b"),
        name(period=(2001, 2003)),
        name(sequence="observed"),
        name(other_fit),
    ]
    assert name(members=3) == name() and len({name(), *others}) == 6


@pytest.mark.slow
def test_plants_and_hours_name_their_synthesis(state):
    result = circulation.apply(state, period=(2001, 2001), members=2)
    turbines = sunwind.energy.fit(result, "IEA_Reference_3.4MW_130", 110)
    derived = [
        sunwind.energy.apply(turbines, result)["power"],
        sunwind.solar.apply(sunwind.solar.fit(result, capacity_mw=1), result)["power"],
        sunwind.hourly.apply(sunwind.hourly.fit(result), result)["sfcWind"],
    ]
    assert {each.attrs["synthesis"] for each in derived} == {result["rsds"].attrs["synthesis"]}


@pytest.mark.slow
def test_temperature_keeps_its_units_and_loses_its_trend():
    steady = WEATHER["tas"]
    warming = (steady + 0.5 * np.linspace(-6, 6, len(steady))[:, None] - 273.15) * 1.8 + 32
    state = circulation.fit(warming.assign_attrs(units="degF"), TYPES)
    result = circulation.apply(state, period=(2001, 2100))["tas"].compute()
    assert state.attrs["tas_trend"] == pytest.approx(0.5, abs=0.2) and result.attrs["units"] == "degF"
    assert float(result.mean()) == pytest.approx(float(warming.mean()), abs=0.7)
    assert annual_deviation(result) < 0.6 * annual_deviation(warming)


@pytest.mark.slow
@pytest.mark.parametrize("lat", [(76, 79), (-45, -41)])
def test_polar_night_the_south_gaps_skewed_winds_and_calms(lat):
    places = scattered(3, lat=lat)
    types, weather = types_and_weather(3, daily_axis(2001, 2006), places, 0, shape=1.1)
    weather["sfcWind"] = weather["sfcWind"].where(weather["sfcWind"] > 0.7, 0)
    weather = weather.where(np.random.default_rng(0).random(weather["tas"].shape) > 0.1)
    weather["sfcWind"][:, 2] = weather["tas"][:1100, 0] = weather["tas"][1100:, 1] = np.nan
    weather["sfcWind"][5, 0] = -1
    state = circulation.fit(weather, types)
    for words in ("lack sfcWind", "1 wind speed(s)", "under 5 years of tas", "1 pair(s) of series"):
        assert words in state.attrs["warnings"]
    result = circulation.apply(state, period=(2001, 2100)).compute().isel(member=0)
    top = top_of_atmosphere(days_of(result["time"]), places.lat)
    assert ((result["rsds"] >= 0) & (result["rsds"] <= top + 1e-4)).all() and result["tas"].notnull().all()
    assert result["sfcWind"][:, 2].isnull().all() and (result["sfcWind"][:, :2] >= 0).all()
    for name in ("rsds", "sfcWind"):
        np.testing.assert_allclose(result[name].mean("time"), weather[name].mean("time"), rtol=0.05)


def test_variables_may_come_apart_with_their_own_years_and_order():
    wind = WEATHER["sfcWind"].sel(time=slice("2003", "2005"))
    air = WEATHER["tas"].sel(time=slice("2002", "2006")) + np.array([0, 20])
    air = (
        air.assign_attrs(units="K")
        .assign_coords(reference_years=("site", [1, 2]), height=2)
        .isel(site=[1, 0])
    )
    result = circulation.apply(circulation.fit([air, wind], TYPES))
    assert result.attrs["variables"] == ["sfcWind", "tas"] and result.sizes["time"] == len(wind)
    assert result["tas_reference_years"].values.tolist() == [1, 2] and float(result["height"]) == 10
    assert float(result["tas"].mean(["member", "time"]).diff("site")[0]) == pytest.approx(20, abs=2)


@pytest.mark.parametrize(
    ("air", "words"),
    [
        (WEATHER["tas"].assign_attrs(units="degC"), "no temperature of the air"),
        (WEATHER["tas"].convert_calendar("noleap"), "not one weather"),
        (WEATHER["tas"].assign_attrs(synthesis="other"), "not one weather"),
        (WEATHER["tas"].assign_attrs(utc_offset=3), "one `utc_offset`"),
        (WEATHER["tas"].isel(site=[0]), "tas of `reference` has 1 site"),
        (WEATHER["tas"].where(WEATHER["time.month"] > 1), "no place has tas in every month"),
    ],
)
def test_what_is_not_one_weather_is_refused(air, words):
    with pytest.raises(InputError, match=words):
        circulation.fit([WEATHER["rsds"], air], TYPES)


def test_a_study_knows_what_is_generated():
    datasets = {
        "all": {"variable": ["tas", "rsds", "sfcWind"], "path": "x"},
        "wind": {"variable": "sfcWind", "path": "x"},
        "air": {"variable": "tas", "path": "x"},
    }
    task = {"method": "circulation", "catalogue": "x", "reference": "all"}
    tasks = {
        "joint": task,
        "picked": task | {"variable": "sfcWind"},
        "listed": task | {"reference": ["air", "wind"]},
        "sunny": {"method": "clearness", "reference": "all"},
        "dark": {"method": "clearness", "reference": "wind"},
    }
    study = Study.model_validate({"name": "s", "datasets": datasets, "synthesis": tasks})
    kinds = [study.kind(name).variables for name in list(tasks)[:4]]
    assert kinds == [tuple(NAMES), ("sfcWind",), ("sfcWind", "tas"), ("rsds",)]
    assert [key for key, _ in find_problems(study, ["x"])] == ["synthesis.dark.reference"]
    assert list(clearness.apply(clearness.fit(reference=WEATHER))) == ["rsds"]


@pytest.mark.slow
@pytest.mark.parametrize("names", [NAMES, ["sfcWind"]])
def test_a_models_circulation_moves_each_variable_and_the_report_says_so(names, tmp_path):
    time = daily_axis(2001, 2006)
    field = pressure(1, time, regular_grid(np.arange(45, 60, 5), np.arange(0, 15, 5)))
    high = ((field.mean(["lat", "lon"]) - 101_300) / 900).values[:, None]
    weather = WEATHER.sel(time=time)[names].copy(deep=True)
    weather["sfcWind"] *= np.exp(-0.3 * high)
    paths = {name: str(tmp_path / f"{name}.zarr") for name in ("weather", "field", "fit", "data", "high")}
    write_store(weather.assign_attrs(variable=names[0], variables=names), paths["weather"])
    write_store(field.to_dataset().assign_attrs(variable="psl"), paths["field"])
    inputs = {
        "reference": [Input("weather", paths["weather"], name, False, "mapped", False) for name in names],
        "circulation": [Input("field", paths["field"], "psl", False, "mapped", False)],
    }
    task = Synthesis(method="circulation", reference="weather", circulation="field", types=4, members=3)
    results = {label: paths[label] for label in ("data", "high")}
    job = Job("t", 0, task.settings(), inputs, fit_path=paths["fit"], result_paths=results)
    write_store(steps.fit(job), paths["fit"])
    write_store(steps.apply(job), paths["data"])
    later = (field + 600).assign_attrs(field.attrs).convert_calendar("360_day", align_on="year")
    write_store(circulation.apply(job.fit(), later, field, members=20), paths["high"])
    metrics, section = summary(job)
    change = 100 * (metrics["sfcWind_mean"]["high"] / float(weather["sfcWind"].mean()) - 1)
    assert metrics["sfcWind_mean_change"]["high"] == pytest.approx(change, abs=4) and change < -8
    assert list(metrics["annual_sd"]) == names and len(metrics["correlation"]) == 3 * (names == NAMES)
    assert metrics["split_sample"]["synthetic"]["sfcWind_mean_error"] < 25
    assert "n/a" not in str(section.findings) + str([block.get("rows") for block in section.blocks])
