"""The generator from monthly means: its formulas, its parts, and hard places."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.report.section import Section
from sunwind.stages.common.job import Input, Job
from sunwind.stages.synthesis.clearness import library
from sunwind.stages.synthesis.clearness.applying import apply
from sunwind.stages.synthesis.clearness.characterisation import characterise
from sunwind.stages.synthesis.clearness.fitting import fit
from sunwind.stages.synthesis.clearness.kernels import formulas, generator
from sunwind.stages.synthesis.clearness.kernels.calibration import nearest_root
from sunwind.stages.synthesis.clearness.kernels.formulas import PUBLISHED
from sunwind.stages.synthesis.clearness.means import as_array, means_of
from sunwind.stages.synthesis.clearness.validation import validate
from sunwind.stages.synthesis.methods.clearness import summarise
from sunwind.stages.synthesis.records import clearness_of, top_of_atmosphere
from sunwind.store.notes import warnings_of
from sunwind.store.writing import write_store

CYCLE = 0.45 - 0.08 * np.cos(np.arange(12) * np.pi / 6)[:, None]


def table(lat, lon, noise=0.004):
    means = CYCLE + np.random.default_rng(0).normal(0, noise, (12, len(lat)))
    return as_array(means, sites([f"s{n}" for n in range(len(lat))], lat, lon))


@pytest.fixture(scope="module")
def fleet():
    random = np.random.default_rng(1)
    means = table(random.uniform(48, 52, 12), random.uniform(5, 11, 12))
    state = fit(means)
    return means, state, apply(state, (2001, 2030), 4)["rsds"].compute()


@pytest.fixture(scope="module")
def records(fleet):
    data = fleet[2].isel(member=0, drop=True).copy()
    data.values[np.random.default_rng(2).random(data.shape) < 0.03] = np.nan
    return data


def test_the_formulas_are_the_papers_within_their_limits():
    d, x = np.array([200.0]), np.array([0.02])
    pcc = 6.6044e-8 * d**2 + 0.0162 * d * x - 0.0013 * d + 70.8353 * x**2 - 15.5606 * x + 1.0516
    assert formulas.daily_pcc(PUBLISHED, d, x) == pytest.approx(pcc)
    nsdd = -1.0769e-6 * d**2 - 0.0302 * d * x + 0.0022 * d - 132.3022 * x**2 + 22.8342 * x + 0.2428
    assert PUBLISHED.value("nsdd_day", d, x) == pytest.approx(nsdd)
    means = CYCLE + np.random.default_rng(0).normal(0, 0.008, (12, 2))
    steps = formulas.steps(means)
    x = np.std(steps[:, 0] - steps[:, 1], ddof=1)
    variance, sdd = steps.var(axis=0) + 2 * 0.045**2, 4.462e-5 * 200 + 1.0594 * x + 0.017
    noise = formulas.noise_pcc(PUBLISHED, 200.0 * (1 - np.eye(2)), formulas.sd_of_difference(steps), 0.045)
    found = formulas.monthly_pcc(noise, means, np.full((12, 2), 0.045))[0, 1]
    assert found == pytest.approx((variance.sum() - sdd**2) / (2 * np.sqrt(variance.prod())))


@given(st.floats(0, 0.3))
def test_correlation_falls_without_a_jump_from_one_to_nothing(x):
    d = np.arange(0, 2500, 0.1)
    for pcc in (
        formulas.daily_pcc(PUBLISHED, d, x + 0 * d),
        formulas.noise_pcc(PUBLISHED, d, x + 0 * d, 0.045),
    ):
        assert pcc[0] == pytest.approx(1)
        assert 0 <= pcc[-1] < 1e-3
        assert -0.02 < np.diff(pcc).min() <= np.diff(pcc).max() < 1e-9
    assert formulas.daily_pcc(PUBLISHED, d, x + 0 * d)[d > 900].max() < 0.1


def test_the_nearest_correlation_matrix_of_highams_example():
    root = nearest_root(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert (root @ root.T)[0] == pytest.approx([1, 0.7607, 0.1573], abs=1e-4)


def test_the_built_in_chains_have_their_classes_means_and_memory():
    built = library.built_in()
    classes = np.tile(np.arange(10), (40_000, 1))
    position = generator.walk(built, classes, np.random.default_rng(0).random((40_030, 10)))
    values = built.low + position * (built.high - built.low)
    assert values.mean(axis=0) == pytest.approx(library.TYPICAL, abs=0.008)
    assert np.corrcoef(values[1:, 4], values[:-1, 4])[0, 1] == pytest.approx(0.29, abs=0.03)
    assert np.corrcoef(position[365::365, 2:7].ravel(), position[364:-1:365, 2:7].ravel())[0, 1] > 0.18


@given(st.floats(0.005, 0.92), st.integers(0, 99))
def test_each_months_mean_is_met(target, seed):
    position, weights = np.random.default_rng(seed).random((2, 30, 1))
    month, bounds = np.zeros(30, int), np.array([[[0.05]], [[0.7]]])
    values = generator.meet_means(position**3, month, weights, np.array([[target]]), *bounds)
    assert np.average(values, weights=weights) == pytest.approx(target, abs=1e-4)
    assert 0 <= values.min() <= values.max() <= 1


def test_the_series_have_the_expected_correlation_and_means(fleet):
    means, state, result = fleet
    scores = validate(state, result)["goodness"].sel(against="expected")
    assert (scores.sel(measure="r2") > [0.95, 0.9]).all()
    assert (scores.sel(measure="rmse") < 0.025).all()
    np.testing.assert_allclose(means_of(result.isel(member=1)), means, rtol=0.005)


def test_a_member_follows_from_the_seed_alone(fleet):
    def members(count, seed):
        return apply(fleet[1], (2001, 2002), count, seed)["rsds"].values

    np.testing.assert_array_equal(members(3, 1)[:2], members(2, 1))
    assert not np.allclose(members(1, 1), members(1, 2))
    assert not np.allclose(*members(2, 1))


def test_poles_the_south_and_twins():
    means = table([78, -90, -33, -33, 0], [15, 0, 151, 151, 180], noise=0)
    means[[0, 10, 11], 0] = np.nan
    state = fit(means)
    result = apply(state, (2001, 2006))["rsds"][0].compute()
    top = top_of_atmosphere(days_of(result["time"]), means["lat"].values)
    assert (top == 0).any()
    assert ((result >= 0) & (result <= top)).all()
    np.testing.assert_allclose(result[:, 2], result[:, 3], rtol=1e-4)
    assert result[:31, 2].mean() > result[181:212, 2].mean()
    assert "extended smoothly" in warnings_of(state)[0]


def test_the_edge_of_the_polar_night():
    means = table([69.65, 69.9], [19, 19], noise=0)
    whole = fit(means)["expected_pcc"].values[0, 0, 1]
    means[10, 1] = 0
    state = fit(means)
    assert state["expected_pcc"].values[0, 0, 1] == pytest.approx(whole, abs=0.1)
    assert "months around them" in warnings_of(state)[0]
    errors = validate(state, apply(state, (2001, 2010))["rsds"].compute())["mean_error"]
    assert errors[0].isnull().all()  # January has a few lit days
    assert abs(errors).max() < 2


def test_masked_cells_stay_missing_and_a_dataset_gives_its_years():
    means = as_array(np.tile(CYCLE, 4), regular_grid([50, 51], [4, 5]))
    means[:, 0, 1] = np.nan
    daily = apply(fit(means), (2071, 2076))["rsds"].compute()
    result = apply(fit(daily))["rsds"].compute()
    np.testing.assert_array_equal(result["time"], daily["time"])
    np.testing.assert_allclose(means_of(result), means, rtol=0.005)


def test_too_many_sites_are_refused():
    with pytest.raises(InputError, match="at most 3,000"):
        fit(table(np.linspace(0, 50, 3001), np.zeros(3001)))


def test_the_characterisation_agrees_with_a_plain_calculation(records):
    found = characterise(records)[0]
    ramps = np.diff(
        clearness_of(records.values, days_of(records["time"]), records["lat"].values)[:, :2], axis=0
    )
    a, b = ramps[np.isfinite(ramps).all(axis=1)].T
    sdd = np.std(a - b, ddof=1)
    truth = [sdd, sdd / np.sqrt(a.std(ddof=1) * b.std(ddof=1)), np.corrcoef(a, b)[0, 1]]
    assert found["observed"].sel(scale="day").values[:, 0] == pytest.approx(truth, rel=1e-4)
    steps = formulas.steps(means_of(records).values[:, :2]).T
    truth = [np.std(steps[0] - steps[1], ddof=1), np.corrcoef(steps)[0, 1]]
    assert found["indicators"].sel(indicator=[14, 16]).values[:, 0] == pytest.approx(truth, rel=1e-4)
    # Two routes to one fit: the stepwise search's sums of products, and plain least squares.
    r2 = found["goodness"].sel(source="refitted", response="pcc_day", measure="r2").item()
    search = found["indicator_r2"].sel(scale="day", estimator="pcc", degree=2, indicator=14).item()
    assert search == pytest.approx(r2, abs=1e-4)
    assert found.attrs["observed_spread"] == pytest.approx(0.045, abs=0.004)


def test_refitted_formulas_and_a_fitted_library_reproduce_the_records(records):
    state = fit(reference=records, formulas="refitted", library="fitted")
    scores = validate(state, apply(state, members=2)["rsds"].compute(), records)["goodness"]
    assert scores.sel(against="observed", scale="day", measure="rmse") < 0.05
    assert not any("extended" in warning for warning in warnings_of(state))
    assert np.abs(state["transition"][3] - library.built_in().transition[3]).max() > 0
    with pytest.raises(InputError, match="7 sites"):
        fit(reference=records.isel(site=[0, 1]), formulas="refitted")


@pytest.mark.parametrize("count", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_the_fewest_sites_get_a_report(records, count, tmp_path):
    few = records.isel(site=slice(count), time=slice(1461))
    write_store(xr.Dataset({"rsds": few}, attrs={"variable": "rsds"}), tmp_path / "few.zarr")
    state = fit(reference=few)
    reference = Input("few", str(tmp_path / "few.zarr"), "rsds", False, "mapped", False)
    job = Job("few", 0, {"library": ["built_in"]}, {"reference": [reference]})
    section = Section("few", "")
    metrics = summarise(section, job, state, {"data": apply(state, (2001, 2010)).compute()})
    assert any("`library: fitted`" in finding for finding in section.findings)
    assert metrics["monthly_mean_error"] < 0.5
    assert metrics["pcc"]["observed"]["day"]["pairs"] == count - 1
