"""P90 with the models' spread, by simulation and by leaving one model out."""

import numpy as np
import pytest
from scipy import stats

from ensemble_cases import coverage, fit_of
from marking import slow_but
from sunwind import ensemble
from sunwind.core.units import MWH_A_KW_YEAR

YEAR = np.r_[1981:2011, 2070:2100]


def plants(ratios, weather=0.0, seed=0):
    """From the ratios of future to present, as (model, place)."""
    ratios = np.asarray(ratios)
    annual = 1000 * np.random.default_rng(seed).normal(1, weather, (len(ratios), 2, 60, ratios.shape[1]))
    annual[:, 1] *= ratios[:, None]
    annual[:, 0, 30:] = annual[:, 1, :30] = np.nan
    return fit_of(annual, YEAR, "power")


@pytest.mark.parametrize(
    ("models", "spread", "lag"), slow_but([(3, 0.06, 0), (4, 0.02, 0), (4, 0, 0), (12, 0.04, 0.3)], 3)
)
def test_p90_holds_in_about_nine_worlds_of_ten(models, spread, lag):
    whole, bare = coverage(1, models, spread, lag)
    assert all(0.875 < share < 0.95 for share in whole.values()), whole
    assert spread < 0.04 or bare[20] < 0.8, "the simulation must be able to tell"


@pytest.mark.slow
def test_p90_holds_for_a_model_that_is_left_out():
    fit = plants(np.random.default_rng(2).normal(0.95, 0.05, (5, 300)), weather=0.04)
    held = []
    for name in fit["model"].values:
        table = ensemble.assess(fit.drop_sel(model=name)).iloc[1:]
        energy = fit["annual"].sel(model=name, label="s1").values[0, 30:] * MWH_A_KW_YEAR
        held.append(
            [np.mean(energy > table["p90_mwh"].values), np.mean(energy[:20].mean(0) > table["p90_20y_mwh"])]
        )
    np.testing.assert_allclose(np.mean(held, axis=0), 0.91, atol=0.03)


def test_two_models_without_weather_give_students_prediction():
    row = ensemble.assess(plants([[0.9], [1.0]])).iloc[0]
    expected = stats.t(1, 950, np.std([900, 1000], ddof=1) * np.sqrt(1 + 1 / 2)).ppf(0.1)
    assert row["p90_mwh"] == pytest.approx(expected * MWH_A_KW_YEAR)


def test_plants_add_up_and_stated_errors_widen_the_levels():
    fit = plants([[0.9, 1.0]] * 3)
    table = ensemble.assess(fit, uncertainty={"curve": 0.03})
    assert table["place"].tolist() == ["total", "p0", "p1"]
    np.testing.assert_allclose(table["p50_mwh"] / MWH_A_KW_YEAR, [1900, 900, 1000])
    np.testing.assert_allclose(table["p90_10y_mwh"] / table["p50_mwh"], 1 - 0.03 * stats.norm.ppf(0.9))


def test_models_that_differ_in_the_baseline_lower_p90_and_warn():
    fit = plants([[1.0]] * 3)
    fit["annual"][0] *= 0.7
    table = ensemble.assess(fit)
    assert table["median"][0] == 0 and table["p90_mwh"][0] < 700 * MWH_A_KW_YEAR
    assert "m0 makes only 70 %" in table.attrs["warnings"]
