import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import radiation_oracle
from marking import slow_but
from radiation_cases import COARSE, EVERY_KIND, EVERY_METHOD, FINE, coarsened, corrected, modelled, observed
from sunwind.core.calendars import days_of, with_leap_day
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import regular_grid
from sunwind.numerics.solar import SOLAR_CONSTANT, insolation_climatology
from sunwind.stages.radiation.applying import apply
from sunwind.stages.radiation.fitting import fit


def test_insolation_averages_a_quarter_of_the_solar_constant():
    lat = np.arange(-89.75, 90, 0.5)
    table = insolation_climatology(lat)
    assert np.average(table.mean(axis=0), weights=np.cos(np.deg2rad(lat))) == pytest.approx(
        SOLAR_CONSTANT / 4, rel=1e-3
    )
    # The North Pole at the June solstice: S sin(declination), at a distance of 1.016 au.
    assert table[171, -1] == pytest.approx(SOLAR_CONSTANT / 1.016**2 * np.sin(np.deg2rad(23.44)), rel=2e-3)


@pytest.mark.parametrize(("variable", "method"), [case for case in EVERY_KIND if case[1] != "empirical"])
def test_agrees_with_plain_scipy(variable, method):
    reference, model = observed(variable), modelled(variable)
    series = (data[:, 1, 0].to_series().astype(float) for data in (reference, model))
    expected = radiation_oracle.correct(*series, method, lat=51.5)
    np.testing.assert_allclose(corrected(reference, model, method)[:, 1, 0], expected, atol=0.01, rtol=0)


@pytest.mark.parametrize(
    ("variable", "method"), slow_but(EVERY_METHOD, "BCsdb0", "BCsma1", "BCsdb2", "BCldb2", "empirical")
)
def test_every_method_removes_the_bias_of_a_finer_model(variable, method):
    reference, model = observed(variable), modelled(variable, FINE)
    result = corrected(reference, model, method)
    assert result.dtype == np.float32
    assert result.min() >= 0 and result.notnull().all()
    assert abs(model.mean() - reference.mean()) > 10
    assert abs(result.mean() - reference.mean()) < 0.5


@pytest.mark.parametrize("stem", ["BCsdb", "BCsma"])
def test_variants_coincide_on_equal_grids(stem):
    results = [corrected(observed(), modelled(), f"{stem}{variant}") for variant in "012"]
    assert results[0].equals(results[1]) and results[0].equals(results[2])


@pytest.mark.parametrize("method", ["BCsdb1", "BCsma1", "empirical"])
@pytest.mark.parametrize("ratio", slow_but([2, 3], 2))
def test_variant_1_conserves_the_coarse_mean(method, ratio):
    centres = (np.arange(2 * ratio) + 0.5) / ratio
    reference, model = observed(), modelled(places=regular_grid(50 + centres, 4 + centres))
    model[:, 0, 0] = np.nan
    model[100, -1, -1] = np.nan
    result = corrected(reference, model, method)
    expected = corrected(
        reference, coarsened(model, ratio).assign_coords(COARSE.coords).rename("rsds"), method
    )
    np.testing.assert_allclose(coarsened(result, ratio), expected, atol=0.02)
    assert (result.isnull() == model.isnull()).all()


@pytest.mark.parametrize(("variable", "stem"), slow_but([("rsds", "BCsdb"), ("rlds", "BClda")], "rsds"))
def test_variant_2_gives_the_coarse_moments_and_more_subgrid_variability(variable, stem):
    # With so many years, each tolerance lies four standard deviations or more beyond the mean over seeds.
    reference, model = observed(variable, years=(1901, 2020)), modelled(variable, FINE, years=(1901, 2020))
    first, second = (corrected(reference, model, f"{stem}{variant}") for variant in "12")
    ours, theirs = coarsened(second).groupby("time.season"), reference.groupby("time.season")
    np.testing.assert_allclose(ours.mean(), coarsened(first).groupby("time.season").mean(), rtol=0.002)
    np.testing.assert_allclose(ours.std(), coarsened(first).groupby("time.season").std(), rtol=0.005)
    # Windows of 25 days blur the steep seasons a little, in any variant: winter's rsds is 0.7 % low.
    np.testing.assert_allclose(ours.mean(), theirs.mean(), rtol=0.016)
    np.testing.assert_allclose(ours.std(), theirs.std(), rtol=0.04)
    if variable == "rsds":
        spread = [result.coarsen(lat=2, lon=2).std().mean() for result in (first, second)]
        assert spread[1] > 1.2 * spread[0]


def test_variant_0_corrects_to_the_interpolated_reference():
    reference, model = observed(), modelled(places=regular_grid([50.6, 51.3], [4.7, 5.1, 5.4]))
    interpolated = reference.interp(lat=model.lat, lon=model.lon)
    np.testing.assert_allclose(
        corrected(reference, model, "BCsdb0"), corrected(interpolated, model), atol=0.01
    )
    with pytest.raises(InputError, match=r"variant 0.*BCsdb0.*regrid"):
        fit(reference, model)


def test_clear_sky_raises_the_fine_bounds_only():
    reference, model = observed(), modelled(places=FINE)
    plain = fit(reference, model, "BCsdb1").compute()
    raised = fit(reference, model, "BCsdb1", clear_sky=reference * 1.1).compute()
    np.testing.assert_allclose(raised["fine_bound"], 1.1 * plain["fine_bound"], rtol=1e-5)
    assert raised["limit"].equals(plain["limit"])


def test_train_leaves_other_years_out_of_the_fit():
    reference, model = observed(), modelled()
    spoilt = reference.where(reference.time.dt.year <= 1998, 5.0)
    assert corrected(spoilt, model, train=(1991, 1998)).equals(
        corrected(reference, model, train=(1991, 1998))
    )
    with pytest.raises(InputError, match="1991-2002"):
        fit(reference, model, train=(2010, 2020))


@pytest.mark.parametrize(
    ("variable", "method"),
    slow_but([*EVERY_KIND, ("rsds", "BCsda1"), ("rlds", "BClda1")], "BCsdb2", "BClda1"),
)
def test_the_models_change_is_kept(variable, method):
    reference, model = observed(variable), modelled(variable, FINE)
    future = modelled(variable, FINE, years=(2071, 2080), seed=3, shift=0.25)
    present, projected = (corrected(reference, model, method, data, model) for data in (model, future))
    np.testing.assert_allclose(present, corrected(reference, model, method), atol=1e-3)
    change = (lambda new, old: new / old - 1) if variable == "rsds" else np.subtract
    ours, theirs = (
        change(coarsened(new).mean("time"), coarsened(old).mean("time"))
        for new, old in ((projected, present), (future, model))
    )
    np.testing.assert_allclose(ours, theirs, rtol=0.02)


def test_the_bound_moves_with_the_trend_but_not_past_the_top_of_the_atmosphere():
    reference, model = observed("rlds"), modelled("rlds")
    limit = with_leap_day(fit(reference, model)["limit"].values)[days_of(model.time).slot]
    assert (corrected(reference, model, data=model + 30) <= limit + 1e-3).all()
    warmer = corrected(reference, model, data=model + 30, baseline=model)
    assert (warmer > limit).any() and (warmer <= limit + 30.001).all()

    reference, model = observed(), modelled() * 0.7
    top = with_leap_day(insolation_climatology(COARSE.lat))[days_of(model.time).slot].reshape(model.shape)
    brighter = corrected(reference, model, data=model * 1.5, baseline=model)
    assert (brighter <= top + 1e-3).all() and (brighter > 0.95 * top).any()


@pytest.mark.parametrize(
    ("variable", "method"), slow_but([case for case in EVERY_KIND if case[1][3] != "m"], "BCsdb2")
)
@settings(max_examples=5)
@given(day=st.integers(0, 364), seed=st.integers(2, 99))
def test_a_days_map_is_monotone_and_bounded(variable, method, day, seed):
    model = modelled(variable, years=(1991, 1994), calendar="noleap", seed=seed)
    state = fit(observed(variable, years=(1991, 1994)), model, method).compute()
    probe = modelled(variable, years=(2001, 2060), calendar="noleap")[day::365]
    probe[:] = np.concatenate([[0, 1e-9], np.linspace(0.01, 600, 57), [1e6]])[:, None, None]
    result = apply(state, probe)[variable].values
    assert np.isfinite(result).all() and result.min() >= 0
    assert (np.diff(result, axis=0) >= -1e-4).all()
    assert (result <= state["limit"].values[day]).all()
