"""What a regression warns of, from Python and in a study's metrics."""

import numpy as np
import pytest

import sunwind
from sunwind.stages.regression import applying, fitting, validation
from sunwind.stages.regression.metrics import summarise
from sunwind.stages.regression.safety import harm
from sunwind.store.notes import warnings_of
from sunwind.store.provenance import cautions_of

YEAR = range(1, 13)


def unbiased(truth, **keys):
    """A reference and a predictor that follows it without a bias, so that a regression can gain nothing."""
    y, model = truth(months=YEAR, **keys)
    return (y - 2 + 0.2 * model["tas"]).rename("tas"), model["tas"]


def as_a_study(y, predictors, **options):
    state = fitting.fit(y, predictors, **options).compute()
    scores = validation.validate(y, predictors, **options).compute()
    return summarise(state, scores, applying.apply(state, predictors).compute(), {})[0]


@pytest.mark.parametrize(
    ("months", "sites", "where"),
    [
        (YEAR, range(40), "overall"),
        ((6, 7, 8), range(40), "in JJA"),
        (YEAR, [7], "at 1 of the 40 places (s7)"),
    ],
)
def test_harm_is_announced_everywhere(truth, months, sites, where):
    y, x = unbiased(truth, cells=40, years=4)
    faulty = np.outer(y["time"].dt.month.isin(list(months)), np.isin(range(40), sites))
    # A sensor that reads high and low in turn teaches each year the opposite of what it needs. The rest gains.
    y += np.where(faulty, (-1) ** y["time"].dt.year.values[:, None], 1).astype(np.float32)
    state = sunwind.regression.fit(y, {"m": x})
    metrics = as_a_study(y, {"m": x})
    [caution] = metrics["cautions"]
    assert f"worse than the raw predictor 'm' {where}:" in caution
    assert metrics["warnings"][0] == warnings_of(state)[0] == caution
    assert warnings_of(sunwind.regression.validate(y, {"m": x}))[0] == caution
    assert cautions_of(sunwind.regression.apply(state, {"m": x})["tas"]) == [caution]


def test_the_sums_are_those_of_the_held_out_scores(truth):
    y, x = unbiased(truth)
    scores = validation.validate(y, {"m": x}, months=[1]).compute()
    sums = scores["held_out"].sel(raw="m", season="DJF")
    squares = sums.sel(statistic=["raw", "excess"]).cumsum("statistic") / sums.sel(statistic="days")
    np.testing.assert_allclose(
        squares**0.5, scores["rmse"].sel(candidate=["raw m", "joint"], group="1"), rtol=1e-4
    )


def test_good_fits_stay_quiet(truth):
    y, x = unbiased(truth, cells=60, years=10, ar=0.3)
    state = fitting.fit(y, {"m": x}).compute()
    assert not list(harm(state))
    assert sum(bool(list(harm(state.isel(site=[n])))) for n in range(60)) <= 3
    assert not warnings_of(sunwind.regression.fit(x, {"m": x}))


def test_python_warns_of_all_that_a_study_does(truth):
    y, model = truth(cells=12, years=12)
    x = model["tas"]
    y[3:, 0] = x[5:8, 1] = np.nan
    predictors = {"m": x, "twin": 2 * x, "noise": truth(cells=12, years=12, seed=1)[0].rename("other")[1:]}
    options = {"train": (1990, 2011), "months": [1]}
    told = warnings_of(sunwind.regression.fit(y, predictors, **options))
    for words in ("fewer than", "collinear", "hardly", "3 value(s)", "lacks 1 of", "narrowed to 2001-2011"):
        assert any(words in warning for warning in told), words
    state = fitting.fit(y, predictors, **options).compute()
    applied = warnings_of(state, applying.apply(state, predictors))
    assert set(as_a_study(y, predictors, **options)["warnings"]) == set(applied) >= set(told)


def test_a_reference_that_is_itself_a_result_passes_on_its_short_record(truth):
    y, model = truth(months=YEAR)
    y = y.assign_coords(reference_years=("site", [2, 30, np.nan]))
    result = sunwind.regression.apply(sunwind.regression.fit(y, {"m": model}), {"m": model})
    np.testing.assert_allclose(result["reference_years"], [2, 4, 4], atol=0.01)
