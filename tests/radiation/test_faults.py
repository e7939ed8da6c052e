"""Inputs that break other tools."""

import dask
import numpy as np
import pytest
import xarray as xr

from marking import slow_but
from radiation_cases import EVERY_KIND, FINE, corrected, modelled, observed
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import regular_grid
from sunwind.stages.radiation.applying import apply
from sunwind.stages.radiation.fitting import fit
from sunwind.stages.radiation.validation import validate
from sunwind.store.changes import projected_changes
from sunwind.store.writing import write_store

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SHORTWAVE = ["BCsdb2", "BCsda2", "BCsmb2", "BCsma2", "empirical"]
NESTED = [*SHORTWAVE, "BCsdb0", "BCsda1", "BCsmb1"]


@pytest.mark.parametrize("method", slow_but(SHORTWAVE, "BCsdb2"))
@pytest.mark.parametrize("calendar", ["360_day", "noleap", "all_leap"])
def test_other_calendars_run_either_way_round(method, calendar):
    reference, model = observed(), modelled(calendar=calendar)
    result = corrected(reference, model, method)
    assert result.notnull().all() and result.time.equals(model.time)
    assert abs(result.mean() - reference.mean()) < 0.6
    assert corrected(model, reference, method).notnull().all()


def test_no_season_slips_when_29_february_is_dropped():
    # The same values on the same dates must map to themselves; a slip of one day in spring would cost 2 W m-2.
    reference = observed()
    dropped = reference.sel(time=reference.time.dt.strftime("%m-%d") != "02-29")
    for model in (dropped, dropped.convert_calendar("noleap")):
        np.testing.assert_allclose(corrected(reference, model), dropped, atol=0.01)


@pytest.mark.parametrize(("variable", "method"), slow_but(EVERY_KIND, "BCsmb2", "BCldb2"))
def test_missing_values_stay_where_they_are(variable, method):
    reference, model = observed(variable), modelled(variable)
    whole = corrected(reference, model, method)
    reference[:, 0, 0] = model[:, 0, 0] = np.nan
    reference[50, 0, 1] = model[70, 1, 0] = np.nan
    for baseline in (None, model):
        result = corrected(reference, model, method, baseline=baseline)
        assert (result.isnull() == model.isnull()).all()
        np.testing.assert_allclose(result[:, 1, 1], whole[:, 1, 1], atol=0 if baseline is None else 1e-3)


@pytest.mark.parametrize("method", slow_but(NESTED, "BCsdb2", "BCsdb0", "empirical"))
def test_a_masked_coarse_cell_and_a_gap_on_nested_grids(method):
    reference, model = observed(), modelled(places=FINE)
    reference[:, 0, 0] = model[:, :2, :2] = np.nan
    reference[50, 1, 1] = model[70, 3, 3] = model[:, 2, 0] = np.nan
    assert (corrected(reference, model, method).isnull() == model.isnull()).all()


@pytest.mark.parametrize("method", slow_but(NESTED, "BCsda2"))
@pytest.mark.parametrize("faint", ["model", "reference"])
def test_polar_night(method, faint):
    coarse, fine = regular_grid([77.5, 78.5], [10.5]), regular_grid(np.arange(77.25, 79, 0.5), [10.25, 10.75])
    for places in (coarse, fine):
        reference, model = observed(places=coarse), modelled(places=places, calendar="360_day")
        floors = {"model": 1.0, "reference": 1.0, faint: 1e-6}
        reference = reference.where((reference == 0) | (reference > 3), floors["reference"])
        model = model.where((model == 0) | (model > 3), floors["model"])
        future = model.where(model != 1e-6, 1.0) * 1.02
        for result in (
            corrected(reference, model, method),
            corrected(reference, model, method, future, model),
        ):
            assert result.notnull().all() and result.min() >= 0
            assert (result.sel(time=result.time.dt.month.isin([11, 12, 1])) == 0).all()
            assert result.where(model <= 1).max() < 15
            assert result.max() < 1.1 * reference.max()


@pytest.mark.parametrize("method", slow_but(NESTED, "BCsdb2", "empirical"))
def test_an_all_zero_cell_stays_zero(method):
    reference, model = observed(), modelled(places=FINE)
    reference[:, 0, 0] = model[:, :2, :2] = 0
    result = corrected(reference, model, method, baseline=model)
    assert result.notnull().all() and (result[:, :2, :2] == 0).all()


@pytest.mark.parametrize(("variable", "method"), slow_but(EVERY_KIND, "BCsdb2", "BCldb2"))
def test_wild_values_come_out_physical(variable, method):
    reference, model = observed(variable), modelled(variable)
    data = model.copy()
    data[10], data[200], data[300] = -0.01, 5000, 1e-3
    result = corrected(reference, model, method, data)
    assert (
        result.notnull().all() and result.min() >= 0 and result.max() <= (490 if variable == "rsds" else 700)
    )


@pytest.mark.parametrize("method", slow_but(["BCsdb2", "empirical"], "BCsdb2"))
def test_precision_chunks_and_threads_change_nothing(method, tmp_path):
    coarse = regular_grid(np.arange(40.5, 50), np.arange(0.5, 10))
    fine = regular_grid(np.arange(40.75, 50, 0.5), np.arange(0.25, 10, 0.5))  # starts inside a coarse cell
    reference, model = observed(places=coarse, years=(1991, 1994)), modelled(places=fine, years=(1991, 1994))
    with dask.config.set(scheduler="synchronous"):
        expected = corrected(reference, model, method)
    write_store(fit(reference.astype(float), model.chunk(time=400), method), tmp_path / "fit.zarr")
    reloaded = xr.open_zarr(tmp_path / "fit.zarr").chunk(day=100, lat=7)
    turned = model.astype(float).transpose("lon", "time", "lat").assign_coords(lat=model.lat + 1e-7)
    with dask.config.set(scheduler="threads", num_workers=2):
        assert apply(reloaded, turned)["rsds"].compute().equals(expected)
    if method == "BCsdb2":  # across the edge of a tile, coarse cells give what they give alone
        part = {"lat": slice(47, 50), "lon": slice(7, 9)}
        np.testing.assert_allclose(
            corrected(reference.sel(part), model.sel(part)), expected.sel(part), atol=1e-3
        )


def test_sites_are_paired_by_name_in_any_order():
    def sites(data):
        return data.stack(site=("lat", "lon")).reset_index("site").assign_coords(site=list("abcd"))

    reference, model = sites(observed()), sites(modelled())
    expected = corrected(reference, model)
    assert corrected(reference.isel(site=[2, 0, 3, 1]), model, data=model.isel(site=[3, 2, 1, 0])).equals(
        expected
    )
    np.testing.assert_array_equal(expected, sites(corrected(observed(), modelled())))


def test_a_model_beyond_the_reference_is_missing_there_with_a_warning():
    model = modelled(places=regular_grid([50.5, 51.5, 52.5], [4.5, 5.5]))
    state = fit(observed(), model)
    assert "2 of the model's 6 places" in state.attrs["warnings"]
    assert apply(state, model)["rsds"].isnull().mean(["time", "lon"]).values.tolist() == [0, 0, 1]
    with pytest.raises(InputError, match="do not overlap"):
        fit(observed(), model.assign_coords(lon=model.lon + 40))
    with pytest.raises(InputError, match="regrid"):
        apply(state, modelled(places=FINE))


def test_validation_of_short_or_polar_records():
    assert "Not validated" in validate(observed(years=(1991, 1993)), modelled()).attrs["warnings"]
    polar = regular_grid([78.5], [10.5, 11.5])
    reference, model = observed(places=polar), modelled(places=polar)
    reference[:, 0, 0] = np.nan
    ks = validate(reference, model)["ks"].sel(time_scale="daily").squeeze().compute()
    assert ks[:, 0].isnull().all() and ks[1, 1] < (ks[0, 1] + ks[2, 1]) / 2  # nearer to chance than to raw


def test_years_without_a_reference_are_left_out_of_the_model_too():
    truth = observed("rlds")
    truth = truth + 10 * (truth.time.dt.year > 1998).values[:, None, None]
    np.testing.assert_allclose(
        corrected(truth.where(truth.time.dt.year > 1998), truth).mean(), truth.mean(), atol=0.05
    )


@pytest.mark.parametrize("method", ["BCsdb2", "empirical"])
def test_a_handful_of_observations_fits_nothing(method):
    reference = observed()
    sparse = reference.where((reference.time.dt.year == 1995) & (reference.time.dt.day == 15))
    assert corrected(sparse, modelled(), method).isnull().all()


def test_variant_1_keeps_dark_fine_cells_dark():
    coarse, fine = regular_grid([67, 69, 71], [10, 12]), regular_grid(np.arange(66.5, 72), np.arange(9.5, 13))
    model = modelled(places=fine, calendar="noleap")
    assert corrected(observed(places=coarse), model, "BCsdb1").where(model == 0).max() == 0


def test_doubtful_nesting_is_named():
    assert "only in part" in fit(observed(), modelled(places=FINE)[:, 1:]).attrs["warnings"]
    assert (
        "2 x 2 of the model's"
        in fit(observed()[:, :1, :1], modelled(places=FINE)[:, :2, :2]).attrs["warnings"]
    )
    with pytest.raises(InputError, match="matching pair"):
        fit(observed("rlds"), modelled())
    with pytest.raises(InputError, match="clear sky holds rldscs, but the model rsds"):
        fit(observed(), modelled(places=FINE), "BCsdb1", clear_sky=observed("rlds").rename("rldscs"))


def test_a_future_of_one_summer_is_compared_with_summers():
    reference, model = observed(), modelled(calendar="noleap")
    summers = model.sel(time=model.time.dt.month.isin([6, 7, 8]))[: 3 * 92]
    state = fit(reference, model).compute()
    projections = {"summer": (summers, apply(state, summers, model))}
    changes = projected_changes(model, apply(state, model)["rsds"], projections, (1991, 2002), relative=True)
    assert abs(changes.means["summer"]["corrected"]) < 5
    assert len([warning for warning in changes.warnings if "92 days" in warning or "3 year" in warning]) == 2


def test_a_model_without_any_value_is_refused():
    with pytest.raises(InputError, match="no value at all"):
        fit(observed(), modelled().where(False))
