"""Synthetic years say how few real ones they rest on, and what was done to those."""

import numpy as np
import pytest

import sunwind
from regrid_cases import scattered
from sunwind.stages.synthesis.clearness.means import as_array
from sunwind.store import provenance
from sunwind.store.notes import warnings_of
from sunwind.store.reading import open_series, open_store
from sunwind.store.writing import write_store
from sunwind.synthesis import circulation, clearness
from sunwind.synthetic.circulation import pressure_and_sun
from sunwind.synthetic.weather import daily_axis

SITES = scattered(3)
GENERATORS = {"circulation": circulation, "clearness": clearness}


@pytest.fixture(scope="module", params=[pytest.param("circulation", marks=pytest.mark.slow), "clearness"])
def case(request):
    field, sun = pressure_and_sun(1, daily_axis(2001, 2005), SITES)
    sun[:731, 2] = np.nan
    sun[900:903, 0] = 900
    sun = sun.assign_coords(
        reference_years=("site", [2, 30, 30]),
        model_years=("site", [9, 9, 9]),
        predictive_sd=("site", [7, 8, 9]),
    ).assign_attrs(cautions="Mind the dome.", weather_correlation=0.9, train=[1981, 1989])
    more = {"circulation": field, "types": 2} if request.param == "circulation" else {}
    return GENERATORS[request.param], GENERATORS[request.param].fit(reference=sun, train=(1990, 2004), **more)


def test_many_years_rest_on_the_few_behind_them(case, tmp_path):
    generator, state = case
    write_store(state, tmp_path / "fit.zarr")
    write_store(
        generator.apply(open_store(tmp_path / "fit.zarr"), period=(2001, 2008)), tmp_path / "data.zarr"
    )
    result = open_series(tmp_path / "data.zarr")
    np.testing.assert_allclose(result["reference_years"], [2, 4, 2], atol=0.01)
    assert result["model_years"].values.tolist() == [9, 9, 9]
    assert result["predictive_sd"].values.tolist() == [7, 8, 9]
    assert provenance.cautions_of(result) == ["Mind the dome."]
    assert provenance.weather_correlation(result) == 0
    assert list(result.attrs["train"]) == [1981, 1989] and list(result.attrs["synthesis_years"]) == [
        2001,
        2004,
    ]


@pytest.mark.slow
def test_p90_counts_a_corrections_years_by_the_records_and_not_by_the_synthetic_dates():
    sun = pressure_and_sun(1, daily_axis(2001, 2010), SITES)[1]
    plain = sun.assign_coords(reference_years=("site", [10] * 3))
    corrected = plain.assign_coords(model_years=("site", [10] * 3))

    def p90(records):
        years = clearness.apply(clearness.fit(reference=records), period=(2051, 2070), members=3)
        table = sunwind.solar.assess(sunwind.solar.fit(years, capacity_mw=1), years)
        return float(table["p90_20y_mwh"].iloc[-1])

    # In its training years a corrected model has the reference's climate, and in any others its own weather too.
    assert p90(corrected.assign_attrs(train=[2001, 2010])) == pytest.approx(p90(plain))
    assert p90(corrected.assign_attrs(train=[2055, 2064])) == pytest.approx(p90(corrected))
    assert p90(corrected) < p90(plain)


def test_the_fit_warns_of_its_records(case):
    for words in ("narrowed to 2001-2004", "only 4 years", "3 value(s) of the reference", "Mind the dome."):
        assert any(words in warning for warning in warnings_of(case[1])), words


def test_a_fit_without_provenance_goes_by_its_years(case):
    generator, state = case
    older = state.drop_vars(["reference_years", "model_years", "predictive_sd"])
    assert generator.apply(older, period=(1, 10))["reference_years"].values.tolist() == [4, 4, 4]


def test_a_table_claims_no_years():
    state = clearness.fit(as_array(np.full((12, 1), 0.5), scattered(1)))
    assert "reference_years" not in clearness.apply(state).coords and not warnings_of(state)


def test_days_without_a_type_are_counted():
    field, sun = pressure_and_sun(1, daily_axis(2001, 2002), SITES)
    field[10:17] = np.nan
    assert (
        "7 of the reference's days have no circulation"
        in circulation.fit(sun, field, types=2).attrs["warnings"]
    )
