import dask
import numpy as np
import pytest
from pykrige import OrdinaryKriging3D
from scipy import stats

from regrid_cases import distances, gaussian, januaries, regridded, scattered
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import cartesian, places_of, regular_grid, sites
from sunwind.stages.regrid import exact
from sunwind.stages.regrid.applying import apply
from sunwind.stages.regrid.fitting import fit
from sunwind.stages.regrid.kernels.kriging import Covariance, Kriging
from sunwind.stages.regrid.kernels.transform import backward, forward, moments
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis, labelled

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
GRID = regular_grid(np.arange(50, 54.1, 0.4), np.arange(4, 10.1, 0.6))


@pytest.fixture(params=["exact", "local"])
def scheme(request, monkeypatch):
    if request.param == "local":
        monkeypatch.setattr(exact, "MOST_TARGETS", 0)
    return request.param


@pytest.mark.parametrize("missing", [0, 3, 30])
@pytest.mark.parametrize("nugget", [0, 0.1])
def test_agrees_with_pykrige(missing, nugget):
    source, target = scattered(40), scattered(15, seed=1)
    values = np.random.default_rng(0).normal(size=40)
    values[:missing] = np.nan
    system = Kriging(Covariance(2.0, 200, 0.5, nugget), distances(source, source), distances(source, target))
    ours = system.predict(values[None, None])
    variogram = {"psill": 2.0, "range": 3 * 200, "nugget": 2.0 * nugget}
    peer = OrdinaryKriging3D(
        *cartesian(source.lat, source.lon)[missing:].T, values[missing:], "exponential", variogram
    )
    mean, variance = peer.execute("points", *cartesian(target.lat, target.lon).T)
    np.testing.assert_allclose(ours.mean[0, 0], mean, atol=1e-6)
    np.testing.assert_allclose(ours.variance[0], variance, atol=1e-6)


@pytest.mark.parametrize(("centre", "sd"), [(-3, 0.5), (-0.2, 1.0), (0.3, 0.2), (2, 0.1), (1, 3)])
def test_moments_of_the_back_transform(centre, sd):
    values = backward(stats.norm.ppf((np.arange(400_000) + 0.5) / 400_000, centre, sd), 40.0)
    np.testing.assert_allclose(
        np.ravel(moments(np.array([centre * 1.0]), np.array([sd**2.0]), 40.0)),
        [values.mean(), values.std()],
        rtol=1e-3,
    )
    np.testing.assert_allclose(backward(forward(values[values > 1], 40.0), 40.0), values[values > 1])


@pytest.mark.parametrize("smoothness", [0.5, 1.5])
def test_the_covariance_is_recovered(smoothness):
    (source,) = gaussian(januaries(8), GRID, smoothness=smoothness, range_km=150)
    daily = fit(source).sel(field="daily", month=1)
    assert daily["smoothness"] == smoothness
    # Over seeds the range is 6 % too long, with a scatter of 2 %, and the sill up to 12 % too high, with one of 5 %.
    assert float(daily["range"]) == pytest.approx(150, rel=0.06 + 4 * 0.02)
    assert float(daily["sill"]) == pytest.approx(9, rel=0.12 + 4 * 0.05)
    # Kriging depends on this ratio, in which those errors largely cancel.
    ratio = float(daily["sill"] / 9 * (150 / daily["range"]) ** (2 * smoothness))
    assert ratio == pytest.approx(1, abs=0.2)
    noisy = source + np.random.default_rng(0).normal(size=source.shape)
    daily = fit(noisy, nugget=True, smoothness=smoothness).sel(field="daily", month=1)
    assert float(daily["nugget"] * daily["sill"]) == pytest.approx(1, rel=0.35)


def test_intervals_cover_the_truth_with_gaps_too(scheme):
    target = scattered(150, seed=1)
    source, truth = gaussian(januaries(3), GRID, target)
    source = source.where(np.random.default_rng(0).random(source.shape) > 0.2)
    result = regridded(source, target, members=20)
    assert 0.93 < (abs(result["tas"] - truth) < 1.96 * result["tas_sd"]).mean() < 0.97
    assert float(((result["tas_draws"] - result["tas"]) / result["tas_sd"]).std()) == pytest.approx(
        1, abs=0.03
    )


@pytest.mark.parametrize(("missing", "nugget"), [(0, False), (9, False), (25, False), (0, True)])
def test_draws_have_the_exact_conditional_covariance(scheme, missing, nugget):
    places, target = scattered(36), scattered(12, seed=1, lat=(51, 52), lon=(6, 7.5))
    (source,) = gaussian(januaries(6), places)
    source += nugget * np.random.default_rng(0).normal(size=source.shape)
    state = fit(source, covariance="exponential", nugget=nugget)
    source[:, :missing] = np.nan
    draws = apply(state, source, target, members=64)["tas_draws"].values
    errors = draws - draws.mean(axis=0)
    errors = (errors - errors.mean(axis=1, keepdims=True)).reshape(-1, 12)
    sill, length, _, share = (float(state[key].sel(field="daily", month=1)) for key in Covariance._fields)
    # A huge constant in the covariance is another way to say that the level is unknown.
    among, links, own = (
        1e5 + sill * np.exp(-distances(*pair) / length)
        for pair in ((places, places), (places, target), (target, target))
    )
    among, links = among[missing:, missing:] + sill * share * np.eye(36 - missing), links[missing:]
    expected = own + sill * share * np.eye(12) - links.T @ np.linalg.solve(among, links)
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    np.testing.assert_allclose(np.cov(errors.T) / scale, expected / scale, atol=0.07)


def test_a_member_keeps_its_error_of_the_mean_field(scheme):
    (source,) = gaussian(januaries(4), GRID)
    result = regridded(source, scattered(40, seed=1), members=48)
    persistent = (result["tas_draws"] - result["tas"]).mean("time").var("member", ddof=1)
    expected = (result["tas_sd"] ** 2 - result["tas_daily_sd"] ** 2 * (1 - 1 / 124)).mean("time")
    assert float((persistent / expected).mean()) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("smoothness", [0.5, pytest.param(2.5, marks=pytest.mark.slow)])
def test_the_local_scheme_matches_the_exact_one_and_has_no_seams(monkeypatch, smoothness):
    (source,) = gaussian(
        januaries(2),
        regular_grid(np.arange(48, 56, 0.35), np.arange(2, 13, 0.5)),
        smoothness=smoothness,
        range_km=200,
    )
    target = regular_grid(np.linspace(49.03, 55, 34), np.linspace(3.04, 12, 34))
    whole = regridded(source, target, members=12)
    monkeypatch.setattr(exact, "MOST_TARGETS", 0)
    local = regridded(source, target, members=12)
    np.testing.assert_allclose(local["tas_sd"], whole["tas_sd"], rtol=0.05)
    assert ((local["tas"] - whole["tas"]) / whole["tas_sd"]).std() < 0.1
    steps = [(r["tas_draws"] - r["tas"]).diff("lon").std(["member", "time", "lat"]) for r in (local, whole)]
    np.testing.assert_allclose(*steps, rtol=0.1)  # tiles end at columns 16 and 32


def test_the_seed_decides_the_draws_and_threads_do_not(scheme):
    (source,) = gaussian(januaries(1), GRID)
    state, target = fit(source), regular_grid(np.linspace(50.1, 53, 18), np.linspace(4.1, 9, 18))

    def draws(members=3, seed=1, threads=1):
        with dask.config.set(scheduler="threads", num_workers=threads):
            return apply(state, source, target, members, seed)["tas_draws"].values

    np.testing.assert_array_equal(draws(), draws(threads=2))
    np.testing.assert_allclose(draws(), draws(members=5)[:3], rtol=1e-6)
    assert (draws() != draws(seed=2)).mean() > 0.99


def test_a_target_on_a_source_has_its_value(scheme):
    source = shortwave(Weather(1), januaries(2), GRID)
    source[3, 2, 2], source[5, 2, 2] = 0, np.nan
    result = regridded(source, source, members=2)
    np.testing.assert_array_equal(result["rsds"].where(source.notnull()), source)
    np.testing.assert_array_equal(result["rsds_draws"][1].where(source.notnull()), source)
    assert int((result["rsds_sd"] > 0).sum()) == 1 and result["rsds"].notnull().all()


def test_a_far_target_is_missing_with_a_message(scheme):
    (source,) = gaussian(januaries(1), GRID)
    result = regridded(source, sites(["near", "far"], [52, 34], [7, 7]), members=1)
    assert result["tas"][:, 0].notnull().all()
    assert all(array.sel(site="far").isnull().all() for array in result.data_vars.values())
    assert "1 of the 2 targets" in result.attrs["warnings"]
    assert regridded(source, sites(["far"], [34], [7]), members=1)["tas"].isnull().all()


def test_poles_both_ends_of_the_globe_and_repeated_points(scheme):
    globe = regular_grid(np.arange(-90, 91, 15), np.arange(0, 361, 20))
    source = labelled(Weather(1, 5000).at(globe, 31), "tas", januaries(1), globe)
    target = sites(list("abcde"), [89, 90, 7, 7, 7], [10, 0, 179.999, -179.999, -179.999])
    result = regridded(source, target, members=2)
    assert result["tas_draws"].notnull().all()
    np.testing.assert_allclose(result["tas"][:, 1], source[:, -1, 0], atol=1e-4)
    np.testing.assert_allclose(result["tas"][:, 2], result["tas"][:, 3], atol=0.01)


@pytest.mark.parametrize("level", [0.0, 5.0])
def test_a_constant_field(scheme, level):
    source = labelled(np.full((31, GRID.size), level), "sfcWind", januaries(1), GRID)
    result = regridded(source, scattered(5), members=2)
    np.testing.assert_allclose(result["sfcWind_draws"], level, atol=1e-5)
    np.testing.assert_allclose(result["sfcWind_sd"], 0, atol=1e-5)


def test_a_sharp_step_gives_nothing_negative(scheme):
    step = np.outer(np.linspace(4, 9, 31), GRID.lon > 7)
    result = regridded(labelled(step, "sfcWind", januaries(1), GRID), scattered(200), members=3)
    assert (
        result["sfcWind_draws"].min() >= 0 and result["sfcWind"].min() >= 0 and result["sfcWind"].max() < 12
    )


def test_polar_night_sea_and_an_empty_day(scheme):
    arctic = regular_grid(np.arange(64, 80, 2), np.arange(0, 30, 5))
    source = shortwave(Weather(1), daily_axis(2001, 2002, "360_day"), arctic)
    source[:, 0, 0] = source[100] = np.nan
    result = regridded(source, sites(["svalbard", "south"], [77.3, 65], [16, 11]), members=2)
    assert (result["rsds_draws"].sel(site="svalbard")[:, :30] == 0).all()
    assert result["rsds"].isnull().sum() == 2 and result["rsds_draws"].max() < 600
    assert 0.7 < result["rsds"].sel(site="south")[:30].mean() / source.sel(lat=[64, 66])[:30].mean() < 1.3


def test_a_future_is_regridded_with_the_same_fit():
    places = scattered(30)
    (source,) = gaussian(januaries(2), places)
    state, target = fit(source), scattered(5, seed=1)
    future = (source + 3).assign_coords(lat=source.lat + 1e-6).isel(site=slice(None, None, -1))
    np.testing.assert_allclose(
        apply(state, future, target)["tas"], apply(state, source, target)["tas"] + 3, atol=1e-4
    )
    with pytest.raises(InputError, match="region"):
        apply(state, source[:, 1:], target)
    with pytest.raises(InputError, match="3 distinct places"):
        fit(source[:, :2])
    assert places_of(state).size == 30
