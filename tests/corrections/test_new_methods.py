"""A method is one module and one line in its stage's table. The stage does the rest."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest

from radiation_cases import FINE, coarsened, corrected, modelled, observed
from regrid_cases import scattered
from sunwind.stages.radiation import methods as radiation_methods
from sunwind.stages.radiation import validation as radiation_validation
from sunwind.stages.radiation.methods.contract import CellTable
from sunwind.stages.wind import applying, fitting, validation
from sunwind.stages.wind import methods as wind_methods
from sunwind.stages.wind.methods.contract import SiteTable
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed


@pytest.fixture
def add_ratio(monkeypatch):
    def add(methods, **module):
        monkeypatch.setitem(sys.modules, "toy_ratio", SimpleNamespace(**module))
        monkeypatch.setitem(methods.METHODS, "ratio", "toy_ratio")

    return add


def test_a_new_radiation_method_is_fitted_applied_and_tried_by_auto(add_ratio):
    def fit(reference, model, recipe):
        ratio = reference.values.mean(axis=0) / model.values.mean(axis=0)
        return {"ratio": ratio, "limit": np.full((365, len(ratio)), np.inf)}

    add_ratio(
        radiation_methods,
        TABLES={"ratio": CellTable("ratio of the means", "1", axes=())},
        fit=fit,
        adjust=lambda tables, data, recipe: data.values * tables["ratio"],
    )
    reference = observed("rlds")
    np.testing.assert_allclose(corrected(reference, 0.8 * reference, "ratio"), reference, rtol=1e-5)
    finer = corrected(reference, modelled("rlds", FINE), "ratio")
    np.testing.assert_allclose(coarsened(finer).mean("time"), reference.mean("time"), rtol=1e-4)
    scores = radiation_validation.validate(reference, 0.8 * reference, "auto")
    assert scores["ks"].sel(correction="ratio", time_scale="daily").max() < 0.01


def test_a_new_wind_method_is_fitted_applied_and_scored(add_ratio):
    def fit(training, options, notes):
        return {"ratio": training.reference.values.mean(axis=0) / training.model.values.mean(axis=0)}

    add_ratio(
        wind_methods,
        TABLES={"ratio": SiteTable("ratio of the means")},
        fit=fit,
        adjust=lambda state, data: data.values * state["ratio"],
    )
    reference = wind_speed(Weather(1), daily_axis(2001, 2004), scattered(2))
    model = 0.8 * reference
    result = applying.apply(fitting.fit(reference, model, "ratio"), model)
    np.testing.assert_allclose(result["sfcWind"], reference, rtol=1e-5)
    means = validation.validate(reference, model, "M", compare=["ratio"])["mean"]
    np.testing.assert_allclose(means.sel(series="ratio"), means.sel(series="reference"), rtol=1e-5)
