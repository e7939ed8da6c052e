import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from regrid_cases import scattered
from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import native_grid, regular_grid
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.synthesis.circulation.applying import apply
from sunwind.stages.synthesis.circulation.fields import read_catalogue
from sunwind.stages.synthesis.circulation.fitting import fit
from sunwind.stages.synthesis.circulation.kernels import chain, densities
from sunwind.stages.synthesis.circulation.kernels.dependence import Dependence, fit_dependence
from sunwind.stages.synthesis.circulation.validation import validate
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Clearness, top_of_atmosphere
from sunwind.stages.synthesis.section import excerpt
from sunwind.store.export import write_series_csv
from sunwind.store.writing import write_store
from sunwind.synthetic.circulation import pressure, pressure_and_sun
from sunwind.synthetic.weather import daily_axis

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SITES, TIME = scattered(5), daily_axis(2001, 2008)


@pytest.fixture(scope="module")
def case():
    field, sun = pressure_and_sun(1, TIME, SITES)
    return field, sun, fit(sun, field, types=4)


def errors(result, observed):
    series, position = excerpt(result["rsds"].compute(), observed)
    return statistics.errors(
        *(statistics.by_month(series[name], position[:, 0]) for name in ("synthetic", "observed"))
    )


@pytest.mark.parametrize("truth", [stats.beta(1, 3), stats.beta(5, 2), stats.uniform()])
def test_the_density_finds_a_known_one_right_up_to_its_ends(truth):
    # The mean of 8 estimates is off by up to 0.027 with a scatter of 0.004, and at the end with one of 0.07.
    found = np.mean([densities.density(sample) for sample in truth.rvs((8, 4000), random_state=0)], axis=0)
    assert np.abs(found - truth.pdf(densities.CENTRES)).mean() < 0.027 + 4 * 0.004
    # A plain kernel would give half.
    assert found[0] == pytest.approx(truth.pdf(densities.CENTRES[0]), abs=4 * 0.07)


@given(st.integers(0, 999), st.integers(5, 300))
def test_a_density_is_one_and_its_quantiles_keep_the_moments(seed, size):
    sample = np.random.default_rng(seed).beta(0.4, 0.7, size)
    found = densities.density(sample)
    assert found.min() >= 0 and found.mean() == pytest.approx(1)
    table = densities.quantiles(found, sample.mean(), sample.var())
    assert (np.diff(table) >= 0).all()
    assert np.interp(np.linspace(0, 256, 20001), np.arange(257), table).mean() == pytest.approx(
        sample.mean(), abs=1e-3
    )


@pytest.mark.parametrize("estimator", ["normal_scores", "indicators"])
def test_scores_keep_variance_1_across_types_and_their_dependence_is_found_again(estimator):
    days, correlations = days_of(daily_axis(1901, 2000)), (0.9, -0.3, 0.0)
    types = np.random.default_rng(0).integers(0, 2, len(days))
    roots = [
        np.array([[np.cos(angle), np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        for angle in np.arcsin(correlations) / 2
    ]
    truth = Dependence(np.array([roots] * 2), np.tile(0.4 * np.eye(2), (2, 3, 1, 1)), np.full(2, 0.1))
    scores = truth.scores(types, days, np.random.default_rng(1))
    for kind in (0, 1):
        np.testing.assert_allclose(np.cov(scores[types == kind].T), roots[kind] @ roots[kind], atol=0.04)
    found = fit_dependence(stats.norm.cdf(scores), types, days, 2, estimator)
    np.testing.assert_allclose(found.root[:, :2], truth.root[:, :2], atol=0.03)
    assert np.trace(found.memory[0, 0]) / 2 == pytest.approx(0.38, abs=0.05)


def test_the_chain_gives_its_transitions_back():
    days = days_of(daily_axis(1801, 2000))
    rows = np.array([[0.7, 0.2, 0.1], [0.3, 0.6, 0.1], [0.5, 0.0, 0.5], [1 / 3] * 3])
    types = chain.sequence(np.array([rows, rows[:, ::-1]]), days, np.random.default_rng(0))
    np.testing.assert_allclose(
        chain.transitions(types, days, 3)[:, :3], [rows[:3], rows[:3, ::-1]], atol=0.025
    )


def test_dull_spells_are_counted_by_hand():
    values = np.array([0.1, 0.1, 0.5, 0.1, np.nan, 0.1, 0.1, 0.1, 0.5, 0.1])[:, None]
    spells = statistics.dull_spells(Clearness(values, days_of(TIME[:10])), np.full(12, 0.2))
    np.testing.assert_allclose(spells[:4] * 9 / 365.25, [4, 2, 1, 0])


def test_observed_types_drive_the_series(case):
    _, sun, state = case
    result = apply(state, members=10)
    assert result["rsds"].dims == ("member", "time", "site") and result.time.equals(sun.time)
    found = errors(result, sun)
    assert found["mean_error"] < 3 and found["sd_error"] < 5
    assert abs(found["lag_one_bias"]) < 0.02 + 4 * 0.008  # over seeds it is -0.02, with a scatter of 0.008
    top = top_of_atmosphere(days_of(TIME), SITES.lat)
    assert (
        np.corrcoef((result["rsds"].values.mean(axis=0) / top).ravel(), (sun.values / top).ravel())[0, 1]
        > 0.35
    )


def test_members_follow_the_seed_alone(case, tmp_path):
    write_store(case[2], tmp_path / "fit.zarr")
    with dask.config.set(scheduler="synchronous"):
        expected = apply(case[2], members=3, seed=1)["rsds"].compute()
    assert apply(xr.open_zarr(tmp_path / "fit.zarr"), members=2, seed=1)["rsds"].equals(expected[:2])
    assert (apply(case[2], seed=2)["rsds"][0] != expected[0]).mean() > 0.99 and not expected[0].equals(
        expected[1]
    )


def test_a_chain_runs_for_any_years_and_its_store_opens_plainly(case, tmp_path, recwarn):
    write_store(apply(case[2], period=(1, 40)), tmp_path / "data.zarr")
    result = xr.open_zarr(tmp_path / "data.zarr")["rsds"]
    assert result.sizes["time"] == 40 * 365 and not recwarn.list
    assert float(result.mean()) == pytest.approx(float(case[1].mean()), rel=0.02)
    with pytest.raises(InputError, match="2001-2008"):
        apply(case[2], period=(2250, 2289), sequence="observed")


def test_a_models_fields_on_their_own_grid_and_calendar(case):
    field, _, state = case
    time, (lat, lon) = (
        daily_axis(2051, 2056, "360_day"),
        np.meshgrid(np.arange(40, 64, 1.9), np.arange(-8, 22, 1.9), indexing="ij"),
    )
    for grid in (regular_grid(lat[:, 0], lon[0]), native_grid(lat + 0.05 * lon, lon)):
        biased = pressure(5, time, grid) + 500
        neutral = apply(state, biased, members=2)
        assert neutral.time.equals(biased.time)
        np.testing.assert_allclose(
            neutral.attrs["type_frequency"], state["frequency"].values.ravel(), atol=0.1
        )
        assert (
            apply(state, biased + 600, baseline=biased, members=2)["rsds"].mean()
            > 1.04 * neutral["rsds"].mean()
        )
    assert apply(state, field).attrs["type_frequency"] == state["frequency"].values.ravel().tolist()
    with pytest.raises(InputError, match="covers only"):
        apply(state, field[:, :3])


@pytest.mark.parametrize("lat", [(76, 79), pytest.param((-45, -41), marks=pytest.mark.slow)])
def test_polar_night_the_south_gaps_and_an_empty_site(lat):
    places = scattered(4, lat=lat)
    field, sun = pressure_and_sun(2, TIME, places)
    sun = sun.where(np.random.default_rng(0).random(sun.shape) > 0.1)
    sun[:, 3] = sun[:730, 1] = field[7] = np.nan
    result = apply(fit(sun, field, types=3), members=4)["rsds"].compute()
    top = top_of_atmosphere(days_of(TIME), places.lat)[:, :3]
    assert result[..., 3].isnull().all() and ((result[..., :3] >= 0) & (result[..., :3] <= top + 1e-4)).all()
    np.testing.assert_allclose(result[..., :3].mean(["member", "time"]), sun[:, :3].mean("time"), rtol=0.04)
    assert np.isfinite(validate(sun, field, types=3)["mean_error"]).all()


def test_a_catalogue_with_rare_and_missing_types_and_the_csv(case, tmp_path):
    labels = np.where(case[0][:, 3, 4] > 101_300, "high", "low").astype(object)
    labels[[5, 900]], labels[10:20] = "rare", ""
    pd.DataFrame({"date": TIME.values, "pattern": labels}).to_csv(tmp_path / "types.csv", index=False)
    state = fit(case[1].assign_coords(site=["=1+1", *"bcde"]), read_catalogue(tmp_path / "types.csv"))
    result = apply(state, members=2).compute()
    assert (
        state["type"].values.tolist() == ["low", "high", "rare"] and "10 day(s)" in result.attrs["warnings"]
    )
    assert result["rsds"][:, labels == "high"].mean() > 1.2 * result["rsds"][:, labels == "low"].mean()
    write_series_csv(result["rsds"], tmp_path / "data.csv")
    table = pd.read_csv(tmp_path / "data.csv", index_col=["member", "date"])
    assert list(table) == ["'=1+1", *"bcde"] and table.index[-1] == (1, "2008-12-31")
    np.testing.assert_allclose(table, result["rsds"].values.reshape(-1, 5), rtol=1e-5)


@pytest.mark.slow
def test_the_dutch_stations(real_data, tmp_path):
    folder = real_data / "netherlands"
    stations = Dataset(
        variable="rsds",
        path="-",
        sites=str(folder / "stations.csv"),
        units="MJ m-2 day-1",
        period=(2001, 2010),
    )
    sun = ingest(stations, [folder / "stations_radiation.csv.gz"], tmp_path)["rsds"]
    area = Dataset(variable="psl", path="-", region={"lat": [42.5, 65], "lon": [-15, 10]})
    field = ingest(area, [folder / "ncep_psl_natl_2001_2010.nc"], tmp_path)["psl"]
    for circulation in (field, read_catalogue(folder / "lamb_weather_types_1871_2019.csv.gz")):
        found = errors(apply(fit(sun, circulation), members=20), sun)
        assert found["mean_error"] <= 3 and found["sd_error"] <= 5 and found["correlation_rmse"] <= 0.04
        assert abs(found["lag_one_bias"]) <= 0.05 and abs(found["monthly_spread_ratio"] - 1) <= 0.1
