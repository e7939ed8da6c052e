"""What a wind rests on reaches its energy: its predictive spread, its reference's years and its cautions."""

import json

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import sunwind
from running import snakemake
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import sites
from sunwind.stages.energy.applying import apply
from sunwind.stages.energy.fitting import fit
from sunwind.stages.energy.table import assess
from sunwind.store import provenance
from sunwind.store.reading import open_store
from sunwind.store.writing import write_store
from sunwind.synthetic.weather import daily_axis, labelled

PLANT = {"turbine": "IEA_Reference_3.4MW_130", "hub_height": 100}


def at_sites(values):
    days, count = values.shape
    places = sites([f"s{n}" for n in range(count)], np.linspace(50, 51, count), np.full(count, 5))
    time = daily_axis(2001, 2000 + days // 365, "noleap")
    return labelled(values, "sfcWind", time, places).assign_coords(height=100.0)


def wind(years, count=2, seed=0):
    return at_sites(np.random.default_rng(seed).gamma(8, 0.6, (365 * years, count)))


def resting_on(data, years, **notes):
    known = xr.Variable("site", np.broadcast_to(years, data.sizes["site"]) * 1.0)
    whole = data.to_dataset().assign_attrs(variable="sfcWind").copy(deep=True)
    return provenance.record(whole, reference_years=known, model_years=known, **notes)["sfcWind"]


def total(data, **keys):
    return assess(fit(data, **PLANT).compute(), data, **keys).iloc[0]


def warnings(data):
    return assess(fit(data, **PLANT), data).attrs["warnings"]


@pytest.fixture(scope="module")
def regressed():
    """A measured wind, and its regression on a predictor that explains two thirds of it."""
    predictor = wind(12)
    measured = predictor.copy(data=np.random.default_rng(1).gamma(predictor / 0.3, 0.3))
    state = sunwind.regression.fit(measured, {"other": predictor}).compute()
    return measured, sunwind.regression.apply(state, {"other": predictor}).compute()


def energy(measured, given):
    return sunwind.energy.assess(fit(measured, **PLANT), given)["p50_mwh"][0]


def test_a_regressed_wind_makes_the_energy_of_the_measured_one(regressed, tmp_path):
    measured, predicted = regressed
    write_store(predicted, tmp_path / "data.zarr")
    bare = predicted.drop_vars(["predictive_sd", "reference_years"])
    true = energy(measured, measured)
    assert energy(measured, bare["sfcWind"]) < 0.95 * true
    for given in (predicted, predicted["sfcWind"], open_store(tmp_path / "data.zarr"), bare):
        assert energy(measured, given) == pytest.approx(true, rel=0.025)
    daily = sunwind.energy.apply(fit(measured, **PLANT), predicted)["power"]
    assert float(daily.mean("time").sum()) * 8.766 == pytest.approx(energy(measured, predicted), rel=1e-4)


def test_a_measured_wind_borrows_no_spread_from_a_prediction_that_masks_it(regressed):
    measured, predicted = regressed
    masked = measured.where(predicted["sfcWind"].notnull())
    assert energy(measured, masked) == energy(measured, measured)
    assert "taken as measured" in warnings(masked)


def test_a_kriged_wind_is_integrated_over_its_daily_error():
    mean = at_sites(np.full((365, 1), 5.0))
    kriged = xr.Dataset({"sfcWind": mean, "sfcWind_daily_sd": 0 * mean + 1.2, "sfcWind_sd": 0 * mean + 1.3})
    days = at_sites(stats.gamma((5 / 1.2) ** 2, scale=1.2**2 / 5).ppf((np.arange(365)[:, None] + 0.5) / 365))
    plant = fit(mean, **PLANT)
    found = assess(plant, kriged).iloc[0]
    assert found["p50_mwh"] == pytest.approx(assess(plant, days)["p50_mwh"][0], rel=0.01)
    low, high = (assess(plant, days + step)["p50_mwh"][0] for step in (-0.5, 0.5))
    assert found["sd_kriging_mwh"] == pytest.approx((high - low) / 2, rel=0.15)


def test_p90_holds_behind_a_short_reference():
    count = 1500
    model, reference = wind(12, count, seed=2), wind(2, count, seed=3)
    corrected = resting_on(model * (reference.mean("time") / model[:730].mean("time")), 2)
    plant = fit(model, **PLANT).compute()
    later = apply(plant, wind(1, count, seed=4))["power"].mean("time").values * 8.766
    held = np.mean(later > assess(plant, corrected)["p90_mwh"][1:])
    # Without the reference's years it holds in 82 %. Allowing for persistence and trend adds up to a point.
    error = np.sqrt(0.9 * 0.1 / count)
    assert 0.9 - 4 * error < held < 0.91 + 4 * error


def test_stated_uncertainty_widens_the_levels_and_stands_in_the_budget():
    data = at_sites(np.full((3650, 2), 6.0))
    table = assess(fit(data, **PLANT), data, uncertainty={"curve": 0.03, "wakes": 0.04})
    for column, percent in (("p75_mwh", 75), ("p90_mwh", 90), ("p90_10y_mwh", 90), ("p99_20y_mwh", 99)):
        expected = table["p50_mwh"] * stats.norm(1, 0.05).isf(percent / 100)
        np.testing.assert_allclose(table[column], expected, rtol=1e-5)
    assert table.attrs["budget"]["data"]["20y"]["wakes"] == pytest.approx(0.04 * table["p50_mwh"][0])


@pytest.mark.parametrize("uncertainty", [{"curve": 3}, {"curve": np.int64(3)}, {"curve": -0.1}, 0.03])
def test_uncertainty_in_percent_or_without_a_source_is_refused(uncertainty):
    with pytest.raises(InputError, match="uncertainty"):
        sunwind.energy.assess(fit(wind(1), **PLANT), wind(1), uncertainty=uncertainty)


def test_short_records_and_references_are_named_and_long_ones_are_not():
    data = wind(12, count=20)
    assert warnings(data) == warnings(resting_on(data, 9.9)) == ""
    assert "only 5 complete years" in warnings(data[: 5 * 365])
    assert "only 2.0 years of reference," in warnings(resting_on(data, 2))
    assert "3.0 years of reference at some places" in warnings(resting_on(data, [3] + [12] * 19))
    data[365:, 0] = np.nan
    assert "as few as 1 complete year(s) at 1 place(s)" in warnings(data)
    assert np.isnan(total(data[:365])["p90_mwh"])


def test_a_winds_cautions_are_said_beside_its_energy(caplog):
    data = resting_on(wind(10), 10, cautions=["It is worse in winter."])
    plant = fit(data, **PLANT)
    for made in (apply(plant, data), assess(plant, data), assess(plant, wind(10), {"later": data})):
        assert made.attrs["warnings"].count("It is worse in winter.") == 1
    assert caplog.text.count("It is worse in winter.") == 3


@pytest.mark.slow
def test_a_study_carries_spread_and_cautions_to_the_report(regressed, tmp_path):
    measured, predicted = regressed
    for name, data in {"measured": measured, "model": wind(12)}.items():
        data.to_netcdf(tmp_path / f"{name}.nc")
    datasets = {name: {"variable": "sfcWind", "path": f"{name}.nc"} for name in ("measured", "model")}
    generic = {"turbine": {"rated_kw": 2000, "rotor_diameter": 90}, "hub_height": 100}
    study = {
        "name": "s",
        "datasets": datasets,
        "regression": {"extended": {"reference": "measured", "predictors": ["model"]}},
        "wind": {"adjusted": {"reference": "measured", "model": "model", "method": "M"}},
        "energy": {
            "e": {"wind": "extended", "apply": {"other": "adjusted"}, "uncertainty": {"wakes": 0.02}}
            | generic
        },
    }
    snakemake(tmp_path, "wind", study=study)
    upstream = tmp_path / "results/s/wind/adjusted/metrics.json"
    upstream.write_text(
        json.dumps(json.loads(upstream.read_text()) | {"cautions": ["It is worse in winter."]})
    )
    snakemake(tmp_path, "energy", study=study)
    folder = tmp_path / "results/s/energy/e"
    metrics = json.loads((folder / "metrics.json").read_text())
    expected = assess(fit(measured, **generic), predicted, uncertainty={"wakes": 0.02}).iloc[0]
    for column in ("p50_mwh", "p90_10y_mwh", "reference_years"):
        assert metrics["total"]["data"][column] == pytest.approx(expected[column], rel=1e-3)
    caution = "This energy rests on the wind task 'adjusted', which has a warning: It is worse in winter."
    assert caution in metrics["warnings"]
    assert "It is worse in winter." in (folder / "work/section.json").read_text()
