import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from statsmodels.regression.linear_model import yule_walker

import sunwind
from marking import slow_but
from regrid_cases import distances, gaussian, scattered
from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import cartesian, regular_grid
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.numerics.matern import matern
from sunwind.numerics.scores.fields import Divergence, energy_distance
from sunwind.stages.wind import pairing
from sunwind.stages.wind.applying import apply
from sunwind.stages.wind.fitting import fit
from sunwind.stages.wind.kernels import covariance, yeo_johnson
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.kernels.seasons import autoregression
from sunwind.stages.wind.kernels.transport import transport
from sunwind.stages.wind.methods import METHODS
from sunwind.stages.wind.metrics import held_out_scores
from sunwind.stages.wind.validation import validate
from sunwind.store.writing import write_store
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SITES = scattered(24)
TIME = daily_axis(2001, 2006)


def pair(places=SITES, calendar="standard"):
    """The model is too strong, too little skewed, and too alike between sites."""
    reference = wind_speed(Weather(1, 250), TIME, places, mean=4, shape=1.7).assign_coords(height=80.0)
    return reference, wind_speed(Weather(2, 900), daily_axis(2001, 2006, calendar), places, mean=6, shape=3.2)


def adjusted(reference, model, method, data=None, baseline=None, **options):
    return apply(fit(reference, model, method, **options), model if data is None else data, baseline)[
        "sfcWind"
    ]


def correlation_error(one, other):
    return np.abs(np.corrcoef(one.values.T) - np.corrcoef(other.values.T)).mean()


@pytest.mark.parametrize("method", METHODS)
def test_each_method_mends_what_it_should(method):
    reference, model = pair(calendar="360_day")
    result = adjusted(reference, model, method)
    assert result["height"] == 80 and result.min() >= 0 and result.dtype == np.float32
    np.testing.assert_allclose(result.mean("time"), reference.mean("time"), rtol=0.025)
    if method != "M":
        np.testing.assert_allclose(result.std("time"), reference.std("time"), rtol=0.08)
    # Over seeds, the raw model's correlation error is 0.33 ± 0.05.
    raw = correlation_error(model, reference)
    if method in ("MC", "MN"):
        # Their models fit this weather only roughly, and leave 25 ± 9 % of it. The next test gives them their own.
        assert correlation_error(result, reference) < 0.7 * raw
    if method in ("T1", "TC", "copula"):
        assert correlation_error(result, reference) < 0.04 < 0.15 < raw
        assert float((result**3).mean() / (reference**3).mean()) == pytest.approx(1, abs=0.04)
        assert stats.skew(result, axis=None) == pytest.approx(stats.skew(reference, axis=None), abs=0.2)


@pytest.mark.parametrize("method", slow_but(["MC", "MN"], "MC"))
def test_parametric_methods_on_fields_of_their_own_kind(method):
    places = scattered(50)
    reference, model = (
        gaussian(TIME, places, variable="sfcWind", range_km=length, level=20, seed=length)[0]
        for length in (150, 600)
    )
    assert correlation_error(adjusted(reference, model, method), reference) < 0.04


@pytest.mark.parametrize("kind", ["symmetric", "cholesky"])
def test_the_map_gives_the_target_correlation(kind):
    source, target = (np.exp(-distances(SITES, SITES) / length) for length in (900, 200))
    matrix = transport(source, target, source, kind)
    np.testing.assert_allclose(matrix.T @ source @ matrix, target, atol=1e-9)
    root = linalg.sqrtm(source)
    symmetric = np.linalg.solve(root, np.linalg.solve(root, linalg.sqrtm(root @ target @ root)).T)
    triangular = (np.linalg.cholesky(target) @ np.linalg.inv(np.linalg.cholesky(source))).T
    np.testing.assert_allclose(matrix, symmetric if kind == "symmetric" else triangular, atol=1e-8)


def test_covariance_models_recover_a_known_one():
    places = scattered(200)
    xyz, apart = cartesian(places.lat, places.lon), distances(places, places)
    truth = 0.9 * matern(apart, 150, 1.5) + 0.1 * np.eye(200)
    np.testing.assert_allclose(covariance.matern_correlation(truth, xyz), truth, atol=0.01)
    # Stretching the map eastward makes the range vary, which only the nonstationary model can follow.
    warped = cartesian(places.lat, 4 + (places.lon - 2) ** 2 / 6)
    truth = np.exp(-cdist(warped, warped) / 200)
    errors = [
        np.abs(model(truth, xyz) - truth)[apart < 100].mean()
        for model in (covariance.nonstationary_correlation, covariance.matern_correlation)
    ]
    assert errors[0] < 0.75 * errors[1]


def test_lambda_and_autoregression_agree_with_scipy_and_statsmodels():
    values = np.random.default_rng(0).weibull([1.5, 2.5, 4], size=(len(TIME), 3)) * 6
    found = yeo_johnson.likeliest(yeo_johnson.log_likelihoods(Record(values, days_of(TIME))))
    np.testing.assert_allclose(found, [stats.yeojohnson_normmax(column) for column in values.T], atol=0.03)
    np.testing.assert_allclose(
        yeo_johnson.forward(values[:, 0], found[0]), stats.yeojohnson(values[:, 0], found[0])
    )
    anomalies = Weather(1, lag_one=0.6).at(SITES, len(TIME))[:, :1].astype(float)
    expected = yule_walker(anomalies[:, 0], 2, demean=False, result_object=False)[0]
    np.testing.assert_allclose(autoregression(anomalies, days_of(TIME))[0][:, 0], expected, atol=1e-3)


@given(st.floats(-2.2, 3.2))
def test_the_inverse_transform_is_monotone_bounded_and_a_round_trip(parameter):
    parameter, speeds = np.array(parameter), np.linspace(0, 30, 50)
    np.testing.assert_allclose(
        yeo_johnson.backward(yeo_johnson.forward(speeds, parameter), parameter, 30.0), speeds, atol=1e-6
    )
    wild = yeo_johnson.backward(np.linspace(-100, 1e6, 500), parameter, 30.0)
    assert (np.diff(wild) >= 0).all() and wild[0] == 0 and wild[-1] == pytest.approx(30)


def test_divergences_against_their_definitions():
    random = np.random.default_rng(0)
    one, other = random.normal(size=(3000, 2)), random.normal(size=(2500, 2)) + np.array([1, 0])
    k = round(3000**0.5)
    within = KDTree(one).query(one, [k + 1])[0]
    between = KDTree(other).query(one, [k])[0]
    found = Divergence(one).of(other)
    assert found == pytest.approx(2 * np.log(between / within).mean() + np.log(2500 / 2999), abs=1e-4)
    # The true value is half the squared shift. So many neighbours bias the estimate low: over seeds it is 0.39 ± 0.026.
    assert found == pytest.approx(0.39, abs=4 * 0.026)
    dates = np.arange(3000), np.arange(2500) + 10_000
    # SciPy's is the square root of ours, with each point's distance to itself counted.
    expected = stats.energy_distance(one[:, 0], other[:, 0]) ** 2
    assert energy_distance(one[:, :1], dates[0], other[:, :1], dates[1]) == pytest.approx(expected, abs=2e-3)


def test_site_ids_read_from_a_store(tmp_path):
    reference, model = pair()
    write_store(model.to_dataset(), tmp_path / "model.zarr")
    stored = xr.open_zarr(tmp_path / "model.zarr")["sfcWind"]
    np.testing.assert_array_equal(adjusted(reference, stored, "MV"), adjusted(reference, model, "MV"))


@pytest.mark.parametrize("method", slow_but(["MN", "TC", "copula"], "copula"))
def test_the_order_of_sites_precision_and_a_saved_fit_change_nothing(method, tmp_path):
    reference, model = pair()
    expected = adjusted(reference, model, method)
    shuffles = (np.random.default_rng(seed).permutation(24) for seed in (1, 2))
    reference, model = (
        data[:, order].astype(float) for data, order in zip((reference, model), shuffles, strict=True)
    )
    write_store(fit(reference, model, method), tmp_path / "fit.zarr")
    result = apply(xr.open_zarr(tmp_path / "fit.zarr").chunk(point=5), model)["sfcWind"]
    np.testing.assert_allclose(result.sel(site=expected.site.values), expected, atol=1e-5)


@pytest.mark.parametrize("method", slow_but(METHODS, "MV", "copula"))
def test_gaps_masks_calms_constants_and_duplicates(method):
    reference, model = pair(regular_grid(np.arange(50, 55), np.arange(4, 9)))
    random = np.random.default_rng(0)
    reference[:, 0, 0] = model[:, 0, 0] = np.nan
    reference[:, 1, 1], model[:, 1, 1], model[:, 3, 3] = reference[:, 1, 2], model[:, 1, 2], model[:, 3, 2]
    reference[:, 4, 4] = model[:, 4, 4] = 0
    reference[:, 2, 0], model[:, 2, 1] = (
        reference[:, 2, 0].where(reference[:, 2, 0] > 2, 0),
        (model[:, 2, 1] - 4).clip(0),
    )
    reference, model = (data.where(random.random(data.shape) > 0.03) for data in (reference, model))
    data = model.copy()
    data[5], data[6, 3, 3], data[7] = model[5] * 0 + 70, 0, np.nan
    result = adjusted(reference, model, method, data)
    assert (result.isnull() == data.isnull()).all()
    assert (
        result.min() >= 0 and (result.max("time").fillna(0) <= 1.5001 * reference.max("time").fillna(0)).all()
    )
    np.testing.assert_allclose(result.mean("time"), reference.mean("time"), atol=0.2)


@pytest.mark.parametrize("method", slow_but(METHODS, "MV"))
def test_the_models_relative_change_is_kept(method):
    reference, model = pair(scattered(5))
    future = wind_speed(Weather(3, 900), daily_axis(2071, 2076), scattered(5), mean=5.5, shape=3)
    state = fit(reference, model, method)
    present, projected = (apply(state, data, model)["sfcWind"] for data in (model, future))
    np.testing.assert_allclose(present, apply(state, model)["sfcWind"], atol=1e-5)
    np.testing.assert_allclose(
        projected.mean("time") / present.mean("time"), future.mean("time") / model.mean("time"), rtol=1e-3
    )


def test_a_fitted_trend_is_not_carried_into_the_future():
    reference, model = pair(scattered(3))
    reference = reference + 0.2 * (reference.time.dt.year - 2001)
    later = model.assign_coords(time=daily_axis(2081, 2086).values)
    np.testing.assert_allclose(adjusted(reference, model, "MV", later).mean(), reference.mean(), rtol=0.01)


@pytest.mark.parametrize("method", slow_but(["MC", "TC", "copula"], "TC"))
def test_one_site_and_a_winter_only_reference(method):
    reference, model = pair(scattered(1))
    winter = reference.time.dt.month.isin([12, 1, 2])
    result = adjusted(reference[winter], model, method)
    assert (result.notnull()[:, 0] == winter).all()
    assert float(result.mean()) == pytest.approx(float(reference[winter].mean()), rel=0.03)
    # Three years on either side leave 0.03 on average, with a long tail. The raw model has 1.1 ± 0.13.
    assert held_out_scores(validate(reference, model, method))[method]["energy_distance"] < 0.25


def test_refusals_and_notes(monkeypatch):
    reference, model = pair(scattered(6))
    assert "shrunk sample" in fit(reference, model, "MN").attrs["warnings"]
    with pytest.raises(InputError, match="regrid"):
        fit(reference, pair(scattered(6, seed=3))[1])
    monkeypatch.setattr(pairing, "MOST_ADJUSTED_SITES", 5)
    with pytest.raises(InputError, match="at most 5 with data"):
        fit(reference, model, scheme="exact")
    assert fit(reference, model, "M").attrs["scheme"] == "local"
    assert fit(reference.where(reference.site != "s0-0"), model).sizes["point"] == 5


@pytest.mark.slow
def test_brazil(real_data, tmp_path):
    spec = Dataset(variable="sfcWind", path="-", sites=str(real_data / "brazil/sites.csv"), units="m s-1")
    files = (real_data / f"brazil/{name}.csv.gz" for name in ("era5_wind_10m", "power_wind_2m"))
    scores = held_out_scores(
        validate(*(ingest(spec, [file], tmp_path)["sfcWind"] for file in files), compare=["copula"])
    )
    assert scores["TC"]["energy_distance"] <= scores["M"]["energy_distance"] / 2
    assert scores["copula"]["energy_distance"] < 0.0031 and scores["copula"]["correlation_rmse"] < 0.0195


@pytest.mark.slow
@pytest.mark.parametrize("method", ["TC", "copula"])
def test_provence_is_singular(real_data, tmp_path, method):
    file = real_data / "provence/sfcWind_safran_2011-2021.nc"
    reference = ingest(Dataset(variable="sfcWind", path="-"), [file], tmp_path)["sfcWind"].compute()
    model = (0.6 * reference + 0.4 * reference.mean("site")) ** 1.2
    result = adjusted(reference, model, method)
    assert result.notnull().all() and result.max() <= 1.5 * reference.max()
    assert correlation_error(result, reference) < correlation_error(model, reference) / 2


def assert_no_storms_and_no_loss(result, reference):
    """At each site. Both are of the training years, so sampling adds next to nothing."""
    np.testing.assert_allclose(result.quantile(0.99, "time"), reference.quantile(0.99, "time"), rtol=0.06)
    np.testing.assert_allclose((result**3).mean("time"), (reference**3).mean("time"), rtol=0.04)


@pytest.mark.parametrize("method", slow_but(["T1", "TC", "copula"], "T1"))
def test_a_site_with_two_regimes_gets_no_storms(method):
    reference, model = pair(scattered(4))
    mistral = Weather(3, 900).at(scattered(4), len(TIME)) > 0.6
    reference = (0.6 * reference).where(~mistral, 8 + 0.4 * reference)
    assert_no_storms_and_no_loss(adjusted(reference, model, method), reference)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["T1", "TC", "copula"])
def test_provence_gets_no_storms(real_data, tmp_path, method):
    file = real_data / "provence/sfcWind_safran_2011-2021.nc"
    reference = ingest(Dataset(variable="sfcWind", path="-"), [file], tmp_path)["sfcWind"][:, ::9].compute()
    model = wind_speed(Weather(1, 900), reference["time"], scattered(12), shape=2.5)
    assert_no_storms_and_no_loss(adjusted(reference, reference.copy(data=model.values), method), reference)


def test_a_fit_with_only_the_transform_applies_its_inverse():
    reference, model = pair(scattered(1))
    state = fit(reference, model, "T1")
    state = state.drop_vars(["moved_cycle", "moved_sd", "moved_levels", "reference_levels"])
    for role, parameter, mean, sd in (("model", 1, 6, 2), ("reference", 0, 1.5, 0.25)):
        state[f"{role}_lambda"][:] = parameter
        state[f"{role}_cycle"][:] = 0
        state[f"{role}_cycle"][0] = mean
        state[f"{role}_sd"][:] = sd
    state["gain"][:] = 1
    expected = np.minimum(np.expm1(1.5 + 0.25 * (model.values - 6) / 2), state["highest"].values)
    np.testing.assert_allclose(apply(state, model)["sfcWind"], expected, rtol=1e-5)


def test_a_copula_with_one_set_of_levels_for_the_year_applies():
    reference, model = pair(scattered(1))
    state = fit(reference, model, "copula")
    stored = state.drop_vars("moved_quantile").assign(moved_levels=state["moved_quantile"][0])
    np.testing.assert_allclose(apply(stored, model)["sfcWind"], apply(state, model)["sfcWind"], atol=1e-5)


def test_a_models_calms_do_not_bias_the_copula():
    reference, model = pair(scattered(6))
    result = adjusted(reference, model.where(model > 5.5, 0), "copula")
    np.testing.assert_allclose(result.mean("time"), reference.mean("time"), rtol=0.015)
    np.testing.assert_allclose(result.std("time"), reference.std("time"), rtol=0.03)


@pytest.mark.parametrize("kept", [slice(365), slice(None, None, 7)], ids=["one year", "weekly"])
def test_the_copula_takes_a_sparse_station(kept):
    reference, model = pair(scattered(4))
    sparse = reference.copy()
    sparse[:, 0] = np.nan
    sparse[kept, 0] = reference[kept, 0]
    result = adjusted(sparse, model, "copula")
    assert result.notnull().all()
    # The mean of 313 single days has a standard error of 3.4 %.
    assert float(result[kept, 0].mean()) == pytest.approx(float(sparse[:, 0].mean()), rel=4 * 0.034)


def test_a_model_that_never_varies_at_a_place_is_masked_there():
    reference, model = pair(scattered(4))
    model[:, 0] = 0
    state = fit(reference, model, "copula")
    result = apply(state, model)["sfcWind"]
    assert "never varies at 1 place" in state.attrs["warnings"] and result[:, 0].isnull().all()
    np.testing.assert_array_equal(result[:, 1:], adjusted(reference[:, 1:], model[:, 1:], "copula"))


def test_another_height_is_refused_without_preserve_trend_too():
    reference, model = pair(scattered(2))
    state = fit(reference, model.assign_coords(height=10.0), "MV")
    with pytest.raises(InputError, match=r"at 100 m.* at 10 m"):
        apply(state, model.assign_coords(height=100.0))


def test_a_compared_method_tells_of_its_fallback():
    assert "shrunk sample" in validate(*pair(scattered(3)), "MV", ["MN"]).attrs["warnings"]


def test_clusters_have_no_seam_at_the_date_line():
    table = np.repeat(-((yeo_johnson.LAMBDAS[:, None] - 0.5) ** 2), 6, axis=1)
    position = np.column_stack([np.zeros(6), [170, 171, 172, 179, -179, -178]])
    cluster = yeo_johnson.clustered(table, position, 2, (0,))[0]
    assert cluster[0] == cluster[2] != cluster[3] == cluster[5]


def test_the_public_functions_pass_their_keywords_on():
    reference, model = (data[: 4 * 365] for data in pair(scattered(6)))
    options = {"covariance": "matern", "transport": "cholesky", "clusters": 2, "seed": 3}
    xr.testing.assert_equal(sunwind.wind.fit(reference, model, **options), fit(reference, model, **options))
    scores = sunwind.wind.validate(reference, model, **options)
    xr.testing.assert_equal(scores, validate(reference, model, **options))
    assert not scores.equals(validate(reference, model))


@pytest.mark.parametrize("sites", [1, 3])
def test_the_mean_distance_is_scipys_without_the_pairs_of_one_day(sites):
    from scipy.spatial.distance import cdist

    from sunwind.numerics.scores.fields import mean_distance

    random = np.random.default_rng(0)
    one, other = (random.gamma(4, 1.5, (days, sites)).round(1) for days in (60, 80))
    dates, other_dates = np.arange(60), np.arange(30, 110)
    expected = cdist(one, other)[dates[:, None] != other_dates].mean()
    assert mean_distance(one, dates, other, other_dates) == pytest.approx(expected, rel=1e-5)
