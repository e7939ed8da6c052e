"""The local scheme does what the exact one does, whatever the patches, the gaps and the split into jobs."""

import json

import numpy as np
import pytest
import xarray as xr
from scipy.spatial.distance import cdist

import sunwind
from cluster_cases import assert_same_results
from marking import slow_but
from regrid_cases import scattered
from running import snakemake
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import regular_grid
from sunwind.stages.wind import spec
from sunwind.stages.wind.kernels import patches
from sunwind.stages.wind.kernels.transport import transport
from sunwind.stages.wind.methods import METHODS
from sunwind.store.parts import Part, gather
from sunwind.store.reading import open_store
from sunwind.store.writing import write_store
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
GRID = regular_grid(50 + 0.5 * np.arange(6), 0.7 * np.arange(6))
JOINT = ["MC", "MN", "T1", "TC", "copula"]


@pytest.fixture
def small_patches(monkeypatch):
    for name, value in {"KNOTS": 8, "PATCH_SITES": 12, "HALO_SITES": 10}.items():
        monkeypatch.setattr(patches, name, value)


def pair(places=GRID, last=2004):
    time = daily_axis(2001, last)
    return wind_speed(Weather(1, 200), time, places, 4, 1.9), wind_speed(
        Weather(2, 700), time, places, 5, 2.6
    )


def local_fit(reference, model, method, **options):
    return sunwind.wind.fit(reference, model, method, scheme="local", **options).compute()


def adjusted(state, data, baseline=None):
    return sunwind.wind.apply(state, data, baseline)["sfcWind"].compute()


def correlation_error(found, wanted):
    one, other = (np.corrcoef(data.values.reshape(len(data), -1).T) for data in (found, wanted))
    return np.sqrt(((one - other) ** 2).mean())


@pytest.mark.parametrize("kind", slow_but(["symmetric", "cholesky"], "symmetric"))
def test_windows_give_the_target_correlation_across_their_borders(monkeypatch, kind):
    """With known correlations, a smooth model and few knots, which is the hardest case."""
    for name, value in {"KNOTS": 6, "PATCH_SITES": 64, "HALO_SITES": 100}.items():
        monkeypatch.setattr(patches, name, value)
    xyz = np.array([(row, column, 0.0) for row in range(24) for column in range(24)])
    distance = cdist(xyz, xyz)
    source = 0.997 * (1 + distance / 10) * np.exp(-distance / 10) + 0.003 * np.eye(len(xyz))
    target = 0.95 * np.exp(-distance / 15) + 0.05 * np.eye(len(xyz))
    layout = patches.Layout(xyz, np.zeros(len(xyz), int), np.ones(len(xyz)))
    whole = np.zeros(source.shape)
    for patch, own in enumerate(layout.patches):
        window = layout.window(patch)
        block = np.ix_(window.sites, window.sites)
        matrix = transport(source[block], target[block], source[block], kind, window)
        whole[np.ix_(window.sites, own)] = matrix[:, [window.sites.tolist().index(site) for site in own]]
    error = whole.T @ source @ whole - target
    assert np.abs(error[distance == 1]).max() < 0.015  # the model is 0.1 off
    assert np.sqrt((error**2).mean()) < 0.005


@pytest.mark.parametrize("method", slow_but(["M", "MV"], "MV"))
def test_methods_without_a_map_are_the_same_in_both_schemes(small_patches, method):
    reference, model = pair()
    exact = adjusted(sunwind.wind.fit(reference, model, method), 1.1 * model, model)
    np.testing.assert_allclose(
        adjusted(local_fit(reference, model, method), 1.1 * model, model), exact, atol=1e-4
    )


@pytest.mark.parametrize("method", slow_but(JOINT, "MC"))
def test_held_out_correlations_are_mended_as_by_the_exact_scheme(small_patches, method):
    reference, model = pair(last=2008)
    later = {"time": slice("2005", None)}
    exact, local = (
        correlation_error(adjusted(state.compute(), model.sel(later)), reference.sel(later))
        for state in (
            sunwind.wind.fit(reference, model, method, (2001, 2004), scheme=each)
            for each in ("exact", "local")
        )
    )
    assert local < exact + 0.05 * correlation_error(model, reference)


@pytest.mark.parametrize("method", slow_but(JOINT, "T1"))
def test_gaps_and_masks_stay_where_they_are_and_the_change_is_kept(small_patches, method):
    reference, model = pair(scattered(30), 2008)
    year = reference.time.dt.year.values
    reference[year > 2004, 1:8] = np.nan
    reference[year <= 2004, 8:14] = np.nan
    reference[:, 14] = np.nan
    reference[reference.time.dt.month.values == 7, 15] = np.nan
    model[:, 16] = 3
    model[100, 17] = np.nan
    state = local_fit(reference, model, method, covariance="sample")
    assert "never varies at 1 place" in state.attrs["warnings"]
    result = sunwind.wind.apply(state, model)
    present = result["sfcWind"].compute()
    missing = model.isnull().values
    missing[:, [14, 16]] = True
    missing[model.time.dt.month.values == 7, 15] = True
    np.testing.assert_array_equal(present.isnull(), missing)
    assert f"{missing.sum() - 1:,} values of the data, at 3 place(s)" in result.attrs["warnings"]
    kept = ~missing.all(axis=0)
    found, wanted = (data.where(reference.notnull())[:, kept] for data in (present, reference))
    np.testing.assert_allclose(found.mean("time"), wanted.mean("time"), rtol=0.02)
    np.testing.assert_allclose(found.std("time"), wanted.std("time"), rtol=0.1)
    change = np.linspace(0.9, 1.1, 30)
    future = adjusted(state, model.copy(data=model.values * change), model)
    np.testing.assert_allclose(future[:, kept], (present * change)[:, kept], rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("scheme", ["exact", "local"])
def test_a_place_that_is_always_calm_leaves_the_future_of_its_neighbours_alone(small_patches, scheme):
    """Some references mark the sea with 0. The model's change there must not reach the map."""
    reference, model = pair(last=2002)
    reference[:, 2, 2] = 0
    state = sunwind.wind.fit(reference, model, "MC", scheme=scheme).compute()
    future = adjusted(state, model.copy(data=1.1 * model.values), model)
    np.testing.assert_allclose(future, 1.1 * adjusted(state, model), atol=0.01)


@pytest.mark.parametrize(
    ("scheme", "sites", "warns"), [("exact", 63, True), ("exact", 62, False), ("local", 63, False)]
)
def test_the_exact_copula_warns_of_more_places_than_a_season_has_days(scheme, sites, warns):
    reference, model = pair(scattered(sites), 2002)
    reference = reference.where(reference.time.dt.month == 7)
    state = sunwind.wind.fit(reference, model, "copula", scheme=scheme)
    assert ("`scheme: local`" in state.attrs["warnings"]) == warns
    assert ("63 places outnumber the 62 training days" in state.attrs["warnings"]) == warns


@pytest.mark.slow
def test_the_order_of_places_changes_nothing(small_patches):
    for places, order in (
        (GRID, {"lat": slice(None, None, -1)}),
        (scattered(30), {"site": np.arange(30) * 7 % 30}),
    ):
        reference, model = pair(places)
        turned = adjusted(local_fit(reference, model.isel(order), "MN"), model)
        straight = adjusted(local_fit(reference, model, "MN"), model)
        np.testing.assert_array_equal(turned.reindex_like(straight), straight)


@pytest.mark.parametrize("method", slow_but(["MN", "TC", "copula"], "MN"))
def test_a_single_site_with_another_calendar_is_adjusted(method):
    reference = pair(scattered(1))[0]
    model = wind_speed(Weather(2), daily_axis(2001, 2004, "360_day"), scattered(1), 6)
    result = adjusted(local_fit(reference, model, method), model)
    assert float(result.mean()) == pytest.approx(float(reference.mean()), rel=0.02)


def test_a_fit_written_in_parts_is_the_same_and_refuses_an_empty_baseline(small_patches, tmp_path):
    reference, model = pair(last=2002)
    state = sunwind.wind.fit(reference, model, "MV", scheme="local")
    parts = [str(tmp_path / f"{number}.zarr") for number in (1, 2)]
    for number, path in enumerate(parts, 1):
        write_store(state, path, part=Part(number, 2))
    assert open_store(parts[0])["model_sd"].isnull().any()
    gather(parts, str(tmp_path / "fit.zarr"))
    stored = open_store(tmp_path / "fit.zarr")
    np.testing.assert_array_equal(adjusted(stored, model), adjusted(state, model))
    with pytest.raises(InputError, match="baseline has no value"):
        sunwind.wind.apply(stored, model, model.where(False))


@pytest.mark.slow
def test_auto_scores_the_local_scheme(small_patches):
    reference, model = pair(last=2008)
    scores = sunwind.wind.validate(reference, model, "auto", scheme="local")
    assert (
        scores.attrs["method"] == sunwind.wind.fit(reference, model, "auto", scheme="local").attrs["method"]
    )
    assert set(METHODS) < set(scores["series"].values)
    errors = scores["correlation_rmse"]
    assert errors.sel(series=JOINT).max() < errors.sel(series="MV") / 2


def test_resources_follow_the_cells_that_have_data(tmp_path, monkeypatch):
    monkeypatch.setattr(spec, "MOST_ADJUSTED_SITES", 20)
    model = pair(last=2002)[1]
    task = spec.Wind(reference="one", model="other")
    for name, data, is_local in (("all", model, True), ("masked", model.where(model.lat < 51), False)):
        write_store(data.to_dataset(), tmp_path / name)
        assert bool(spec.STAGE.fit.resources.instead(task, [str(tmp_path / name)])) == is_local


@pytest.mark.slow
def test_cores_and_tiles_change_no_bit_in_either_scheme(tmp_path):
    reference, model = pair(regular_grid(50 + 0.2 * np.arange(17), 0.3 * np.arange(18)))
    task = {"reference": "seen", "model": "past"}
    study = {
        "name": "spread",
        "datasets": {
            name: {"variable": "sfcWind", "path": f"../{name}.nc"} for name in ("seen", "past", "later")
        },
        "wind": {
            "local": task
            | {"scheme": "local", "method": "T1", "covariance": "sample", "apply": {"later": "later"}},
            "exact": task | {"method": "MV"},
        },
    }
    for name, data in {
        "seen": reference,
        "past": model,
        "later": model.copy(data=1.1 * model.values),
    }.items():
        data.to_netcdf(tmp_path / f"{name}.nc")
    for tiles in (1, 2):
        (tmp_path / str(tiles)).mkdir()
        snakemake(tmp_path / str(tiles), "--cores", str(tiles), study=study | {"execution": {"tiles": tiles}})
    assert_same_results(tmp_path / "2", tmp_path / "1")
    results = tmp_path / "2/results/spread/wind"
    assert xr.open_zarr(results / "exact/data.zarr")["sfcWind"].notnull().all()
    metrics = json.loads((results / "local/metrics.json").read_text())
    assert metrics["scheme"] == "local"
    assert metrics["change"]["later"]["corrected"] == pytest.approx(10, abs=0.1)
