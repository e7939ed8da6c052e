"""Members, hours, UTC offsets and new methods go through a regression."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from regrid_cases import by_the_hour, with_members
from sunwind import InputError, regression, regrid
from sunwind.stages.regression import applying, fitting, validation
from sunwind.stages.regression.methods import METHODS, naive
from sunwind.store.notes import warnings_of


def test_predictors_are_paired_by_member_and_one_without_serves_all(truth):
    y, kriged = truth(share=0.2, members=3)
    first, second = (truth(seed=seed)[0] for seed in (1, 2))
    runs = with_members(first, second)
    state = regression.fit(y, {"k": kriged, "m": runs}, "two_step", months=1)
    assert any("rest on the first, r1" in warning for warning in warnings_of(state))
    xr.testing.assert_equal(state, regression.fit(y, {"k": kriged, "m": first}, "two_step", months=1))
    result = regression.apply(state, {"k": kriged, "m": runs})
    xr.testing.assert_equal(
        result.sel(member="r2", drop=True), regression.apply(state, {"k": kriged, "m": second})
    )
    both = regression.apply(state, {"k": runs, "m": runs[::-1]})
    xr.testing.assert_equal(
        both.sel(member="r1", drop=True), regression.apply(state, {"k": first, "m": first})
    )
    with pytest.raises(InputError, match="different members"):
        regression.apply(state, {"k": runs, "m": with_members(first, first, first)})


def test_hours_are_taken_as_the_days_of_their_offset(truth):
    y, model = truth(years=2, months=range(1, 13))
    hourly = {"m": by_the_hour(model["tas"], 9)}
    result = regression.apply(regression.fit(by_the_hour(y, 9), hourly, months=1), hourly)
    daily = regression.apply(regression.fit(y, {"m": model}, months=1), {"m": model})
    xr.testing.assert_allclose(result, daily, atol=1e-4)
    assert result["tas"].attrs["utc_offset"] == 9


@pytest.mark.parametrize("whole", [True, False], ids=["dataset", "array"])
def test_every_output_keeps_the_references_offset(truth, whole):
    y, model = truth()
    reference = (y.to_dataset() if whole else y).assign_attrs(utc_offset=5.5)
    state = regression.fit(reference, {"m": model["tas"].assign_attrs(utc_offset=0)}, months=1)
    assert "`utc_offset` of 5.5" in warnings_of(state)[0]
    for predictor in (model, with_members(model["tas"], model["tas"])):
        result = regression.apply(state, {"m": predictor})
        assert [data.attrs["utc_offset"] for data in (result, *result.data_vars.values())] == [5.5] * 4


def test_a_kriged_field_that_was_interpolated_has_an_error_but_no_draws(truth):
    y, drawn = truth(share=0.2, members=3)
    other = truth(share=0.2, seed=1)[1]
    moved = regrid.apply(regrid.fit(other, "nearest"), other, y).compute()
    joint = (regression.fit(y, {"m": each}, months=1)["coefficient"] for each in (moved, other))
    xr.testing.assert_equal(*joint)
    state = regression.fit(y, {"drawn": drawn, "m": moved}, "two_step", months=1)
    assert "two_step takes 'm' as exact" in warnings_of(state)[0]
    exact = regression.fit(y, {"drawn": drawn, "m": other["tas"]}, "two_step", months=1)
    xr.testing.assert_equal(state["coefficient"], exact["coefficient"])


def test_a_method_is_one_module_and_one_line(truth, monkeypatch):
    def estimator(data, folds):
        def fit(group, sample):
            found = naive.estimator(data, folds)(group, sample)
            return found._replace(posterior=found.posterior._replace(location=2 * found.posterior.location))

        return fit

    module = SimpleNamespace(SEPARATES_KRIGING_ERROR=False, estimator=estimator)
    monkeypatch.setitem(sys.modules, "doubling", module)
    monkeypatch.setitem(METHODS, "doubled", "doubling")
    y, model = truth()
    doubled, plain = (
        applying.apply(fitting.fit(y, {"m": model}, name, months=1), {"m": model})
        for name in ("doubled", "naive")
    )
    np.testing.assert_allclose(doubled["tas"], 2 * plain["tas"], rtol=1e-5)
    rmse = validation.validate(y, {"m": model}, "doubled", ["naive"], months=1)["rmse"]
    assert (rmse.sel(candidate="doubled") > 5 * rmse.sel(candidate="naive")).all()


def test_other_days_are_warned_of_and_the_height_of_a_wind_is_not_a_temperatures(truth):
    y, model = truth(years=2, months=range(1, 13))
    fitted = model["tas"].assign_attrs(utc_offset=9).assign_coords(height=50.0)
    state = regression.fit(y, {"m": fitted}, months=1)
    assert not any("other days" in text for text in warnings_of(regression.apply(state, {"m": fitted})))
    other = fitted.assign_attrs(utc_offset=0).assign_coords(height=10.0)
    assert any("other days" in text for text in warnings_of(regression.apply(state, {"m": other})))
