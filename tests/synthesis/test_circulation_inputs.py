"""Awkward records, catalogues and model fields."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sunwind
from regrid_cases import scattered
from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import sites
from sunwind.report.section import Section
from sunwind.stages.synthesis.circulation.applying import apply
from sunwind.stages.synthesis.circulation.fields import read_catalogue
from sunwind.stages.synthesis.circulation.fitting import fit
from sunwind.stages.synthesis.circulation.section import add_circulation
from sunwind.stages.synthesis.circulation.validation import validate
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.records import Clearness, top_of_atmosphere
from sunwind.stages.synthesis.section import add_fleet, excerpt
from sunwind.store.notes import warnings_of
from sunwind.synthetic.circulation import pressure_and_sun
from sunwind.synthetic.weather import daily_axis

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TIME = daily_axis(2001, 2008)
WINTER = TIME.dt.month.isin([12, 1, 2]).values


@pytest.fixture(scope="module")
def case():
    field, sun = pressure_and_sun(1, TIME, sites(list("abcd"), [52, 52.3, 52.1, 52.2], [5, 5.3, 5.4, 4.9]))
    return field, sun, fit(sun, field, types=4)


def correlation(result):
    return np.corrcoef(statistics.anomalies(excerpt(result["rsds"].compute(), None)[0]["synthetic"]).T)


def test_records_that_do_not_overlap_are_tied_through_the_others(case):
    field, sun, state = case
    sun = sun.copy()
    sun[:1461, 0] = sun[1461:, 1] = np.nan
    apart = fit(sun, field, types=4)
    miss = np.abs(np.subtract(*(correlation(apply(each, members=3)) for each in (apart, state))))
    # The pair without common days falls short by 0.03, as its warning says, with a scatter of 0.014 over seeds.
    assert miss[0, 1] < 0.03 + 4 * 0.014
    assert miss[2:].max() < 0.05
    assert "1 pair(s)" in apart.attrs["warnings"] and not any(
        "pair(s)" in line for line in warnings_of(state)
    )


def test_a_site_that_lacks_a_season_stays_missing(case):
    field, sun = case[0], case[1].copy()
    sun[WINTER, 1] = np.nan
    state = fit(sun, field, types=2)
    assert apply(state)["rsds"].isnull().mean(["member", "time"]).values.tolist() == [0, 1, 0, 0]
    assert "stay missing: b." in state.attrs["warnings"]
    with pytest.raises(InputError, match="every sunlit month"):
        fit(sun[~WINTER], field)


def test_sites_beside_the_pole_are_kept():
    field, sun = pressure_and_sun(2, TIME, scattered(2, lat=(-82, -81)))
    assert (
        apply(fit(sun.assign_coords(lat=("site", [-90, -82])) * 0.6, field, types=2))["rsds"].notnull().all()
    )


def test_no_day_is_far_duller_than_any_observed(case):
    field, sun, _ = case
    top = top_of_atmosphere(days_of(TIME), sun["lat"].values)
    # Dull winters beside bright autumns: one density for both would reach down to 0.
    floored = np.maximum(sun * np.where(WINTER, 0.4, 1)[:, None], 0.1 * top)
    assert (apply(fit(floored, field, types=2), members=3)["rsds"].values / top).min() > 0.07


def test_fields_of_other_dates_give_a_warning(case):
    field, sun, state = case
    assert state.attrs["explained"] > 0.15
    assert "explain only" in fit(sun, field.roll(time=365), types=4).attrs["warnings"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda field: (field, field * np.nan), "`model` are missing"),
        (lambda field: (field * np.nan, field), "`apply` are missing"),
        (lambda field: (field, field[:90]), "`model` have under two years"),
        (lambda field: (field[:90], None), "`apply` have under two years"),
        (lambda field: (field, field.rename("zg")), "`model` has fields of zg"),
    ],
)
def test_unusable_model_fields_are_refused(case, spoil, message):
    with pytest.raises(InputError, match=message):
        apply(case[2], *spoil(case[0]))


def test_warming_that_lifts_all_heights_is_no_change_of_circulation(case):
    height = (5500 + (case[0] - 101_300) / 10).rename("zg")
    state = fit(case[1], height, types=4)
    assert abs(apply(state, height + 120, height).attrs["mean_change"]) < 0.2
    with pytest.raises(InputError, match="same pressure level"):
        apply(state, height - 4000, height)


def test_the_change_is_that_of_the_members_and_ignores_the_seasons_covered(case):
    field, _, state = case
    same, higher = (apply(state, field + rise, field, members=8) for rise in (0, 600))
    found = 100 * float(higher["rsds"].mean() / same["rsds"].mean() - 1)
    assert found > 4 and higher.attrs["mean_change"] == pytest.approx(found, abs=0.7)
    assert apply(state, field[WINTER], field).attrs["mean_change"] == pytest.approx(0, abs=1e-6)


def test_the_section_gives_changes_only_against_a_models_own_past(case):
    field, sun, state = case
    section, results = (
        Section("", ""),
        {"with": apply(state, field + 600, field), "bare": apply(state, field)},
    )
    metrics = add_fleet(section, *excerpt(apply(state)["rsds"].compute(), sun))
    add_circulation(section, metrics, state, validate(sun[:730], field, types=2), results)
    assert metrics["mean_change"]["with"] > 4 and metrics["mean_change"]["bare"] is None
    assert " in 8 years)" in section.findings[0] and len(section.blocks[-1]["rows"]) == 6


@pytest.mark.parametrize(("other", "expected"), [("NZ", "NA"), ("WZ", "")])
def test_na_is_a_type_among_the_grosswetterlagen(tmp_path, other, expected):
    pd.DataFrame({"date": TIME.values[:3], "GWL": ["HM", "NA", other]}).to_csv(
        tmp_path / "t.csv", index=False
    )
    assert read_catalogue(tmp_path / "t.csv").values.tolist() == ["HM", expected, other]


def test_independent_sites_keep_their_season_in_broken_years():
    days = statistics.joined([Clearness(np.zeros((1300, 1)), days_of(TIME[:1300]))] * 2).days
    record = Clearness(np.tile(days.slot[:, None], 6).astype(float), days)
    np.testing.assert_array_equal(
        statistics.independent(record, np.random.default_rng(0)).values, record.values
    )


def test_no_two_independent_sites_stay_in_step():
    random = np.random.default_rng(0)
    record = Clearness(np.tile(random.random((1096, 1)), 40), days_of(TIME[:1096]))
    for members in (1, 5):
        apart = statistics.independent(statistics.joined([record] * members), random, members)
        assert np.triu(np.corrcoef(apart.values.T), 1).max() < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("offset", [7, -7])
def test_an_empty_day_beyond_the_hours_makes_no_training_year(offset):
    random = np.random.default_rng(0)
    time = xr.date_range("2001", "2002-12-31T23", freq="h")
    coords = {"time": time, "site": ["a"], "lat": ("site", [10.0]), "lon": ("site", [15.0 * offset])}
    attrs = {"units": "W m-2", "step": "hour", "utc_offset": offset}
    hours = xr.DataArray(random.uniform(80, 250, (len(time), 1)), coords, ("time", "site"), "rsds", attrs)
    dates = xr.date_range("2000", "2003-12-31")
    types = xr.DataArray(random.choice(["a", "b"], len(dates)), {"time": dates}, "time")
    assert sunwind.synthesis.circulation.fit(hours, types).attrs["train"] == [2001, 2002]
