"""Members, time slices and slips in a study: the numbers stay right, and the report says what is wrong."""

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from ensemble_cases import LATER, PAST, fit_of, model, run, transient
from marking import slow_but
from sunwind import InputError, ensemble
from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import sites
from sunwind.report import figures
from sunwind.report.page import render
from sunwind.report.section import Section
from sunwind.stages.common.plants.years import Averager
from sunwind.stages.ensemble import outlook, pictures
from sunwind.stages.ensemble.kernels.annual import annual_means
from sunwind.stages.ensemble.section import _findings, ensemble_section
from sunwind.stages.ensemble.table import summarise
from sunwind.synthetic.weather import daily_axis


def weather(year, members=1, places=1, variable="rsds"):
    """Four models and two scenarios that differ in nothing but their weather, of 4 %."""
    annual = np.random.default_rng(1).normal(100, 4, (members, 4, 3, len(year), places))
    annual[:, :, 0, year > 2005] = annual[:, :, 1:, year <= 2005] = np.nan
    return xr.concat([fit_of(own, year, variable) for own in annual], "member", data_vars="minimal")


def warnings_of(fit, *periods):
    return ensemble.apply(fit, *periods).attrs["warnings"]


@pytest.fixture
def report(monkeypatch):
    """Makes a fit's section, without the pictures that take time."""
    for name in ("plume", "dots", "variance"):
        monkeypatch.setattr(pictures, name, lambda *_: None)

    def section(fit):
        found = outlook.outlook_of(fit, None, None, outlook.Plants(fit["years_of_reference"].values))
        return ensemble_section("outlook", "", summarise(found) | {"warnings": found.warnings}, found)

    return section


@pytest.mark.parametrize(("calendar", "missing"), [("standard", 0), ("360_day", 0.08)])
def test_annual_means_are_those_of_the_plants(calendar, missing):
    random = np.random.default_rng(0)
    days = days_of(daily_axis(2000, 2005, calendar)[100:])
    values = (random.gamma(2, 50, (len(days.year), 6)) * days.month[:, None]).astype(np.float32)
    if missing:
        values[random.random(values.shape) < missing] = np.nan
        values[:, 0] = values[days.month == 2, 1] = np.nan
    expected = Averager(days).means(values.astype(float)).yearly
    assert np.isfinite(expected).any() and np.isnan(expected).any()
    np.testing.assert_allclose(annual_means(values, days), expected, rtol=1e-6)


def test_one_marker_among_temperatures_is_refused():
    runs = model(1, variable="tas", units="degF")
    runs["high"][5] = -999
    with pytest.raises(InputError, match="holds -999"):
        ensemble.fit({"a": runs})


def test_the_error_is_welchs_where_years_do_not_persist():
    fit = weather(np.r_[1976:2006, 2070:2100], places=50, variable="tas")
    past, later = (fit["annual"][0, n, 0].dropna("year").values for n in (0, 1))
    welch = stats.ttest_ind(later, past, equal_var=False)
    found = ensemble.apply(fit).isel(model=0, scenario=0, horizon=0)
    assert np.median(found["change"] / found["error"] / welch.statistic) == pytest.approx(1, abs=0.03)


def test_members_do_not_average_the_weather_away():
    year = np.arange(1976, 2100)
    one, many = (ensemble.assess(weather(year, members, variable="power")) for members in (1, 16))
    internal = [table.attrs["metrics"]["variance"]["2070-2099"]["internal"] for table in (one, many)]
    assert internal[1] == pytest.approx(internal[0], rel=0.6) and many["internal_share"][0] > 0.8
    found = ensemble.apply(weather(year, 16))
    np.testing.assert_allclose(found["error"], 4 * np.sqrt(2 / 30), rtol=0.2)


@pytest.mark.parametrize("years", [10, 30])
def test_time_slices_have_the_true_split(years):
    fit = weather(np.r_[2006 - years : 2006, 2100 - years : 2100], places=200)
    assert ensemble.apply(fit)["internal_share"].median() > 0.85
    offsets = np.array([-3, -1, 1, 3])[:, None] + np.array([-2, 2])
    fit["annual"][:, 1:] += offsets[:, :, None, None, None]
    found = ensemble.apply(fit)
    truth = np.array([5, 4, 16 / 10])
    shares = [found[f"{part}_share"].mean() for part in ("model", "scenario", "internal")]
    np.testing.assert_allclose(shares, truth / truth.sum(), atol=0.07)


def test_a_horizon_may_overlap_a_baseline_that_runs_into_the_scenarios():
    assert ensemble.apply(transient(0), [(2011, 2040)], (1991, 2020))["model_share"].notnull().all()


def test_scenarios_that_end_a_year_apart_share_a_horizon():
    fit = transient(0)
    fit["annual"][:, 2, :, -1] = np.nan
    assert ensemble.apply(fit)["horizon"].values.tolist() == ["2069-2098"]


def test_copies_and_wild_changes_are_pointed_out():
    fit = weather(np.arange(1976, 2100))
    assert "very same" not in warnings_of(fit) and "seldom" not in warnings_of(fit)
    fit["annual"][1] = fit["annual"][0].values
    fit["annual"][3, 2] *= 1.94
    assert "m0 and m1 have the very same years under s1 and s2" in warnings_of(fit)
    assert "over 40 % for m3 under s2" in warnings_of(fit)


def test_a_short_history_that_cuts_the_baseline_is_named():
    fit = transient(0)
    fit["annual"][2, 0, :, :45] = np.nan
    assert "1995-2005 is shorter than most models allow, as is the main output of m2" in warnings_of(fit)
    assert "shorter" not in warnings_of(fit, None, (1976, 2005))


def test_a_horizon_beyond_the_data_takes_one_warning():
    assert warnings_of(transient(0), [(2031, 2060), (2150, 2179)]) == (
        "Left out of s1, s2 and s3 in 2150-2179: every model, with none of its 30 years."
    )


def test_a_scenario_at_another_place_than_its_history_is_pointed_out():
    runs = {"data": run(100, PAST, sites(["a"], [50], [5])), "high": run(90, LATER, sites(["b"], [52], [5]))}
    said = warnings_of(ensemble.fit({"m": runs}))
    assert "one of place" in said and "models differ" not in said


def test_any_temperature_changes_as_a_difference():
    fit = transient(0)
    expected = ensemble.apply(fit)["change"]
    fit["annual"].attrs["units"] = "degC"
    found = ensemble.apply(fit.assign_attrs(of="tasmax"))["change"]
    assert found.equals(expected) and found.attrs["units"] == "degC"


def test_units_may_be_spelt_differently():
    assert ensemble.fit({"a": model(1), "b": model(1, units="W/m2")})["annual"].attrs["units"] == "W m-2"


def test_every_scenario_is_in_the_findings_and_one_model_has_a_p50(report):
    fit = weather(np.arange(1976, 2100), variable="power").isel(model=[0])
    fit["annual"][:, 1, :, -39:] = np.nan
    findings = report(fit).findings
    assert "(P50)" in findings[1] and findings[2].startswith("Under s1, in 2031-2060")


def test_two_short_slices_of_opposite_sign_read_well(report):
    fit = weather(np.r_[1996:2006, 2071:2081], variable="power").isel(model=[0, 1])
    fit["annual"][0, 1:] += 10
    fit["annual"][1, 1:] -= 10
    section = report(fit)
    assert "The models are split on the sign" in section.findings[0]
    changes = next(block for block in section.blocks if block["kind"] == "table")
    assert [row[-1] for row in changes["rows"]] == ["n/a", "n/a"], "ten years show no trend"


def test_the_levels_say_when_they_hold_degradation():
    fit = weather(np.arange(1976, 2100), variable="power")
    for ageing in (1.0, 0.95):
        found = outlook.outlook_of(fit, None, None, outlook.Plants(np.full(4, 30.0), {}, {20: ageing}))
        metrics = summarise(found)
        rows = [("s1", *entry) for entry in metrics["total"]["s1"].items()]
        assert ("degradation" in list(_findings(metrics, found, rows, rows[0]))[1]) == (ageing < 1)


def test_the_answer_comes_before_all_cautions(report):
    fit = weather(np.arange(1976, 2100), variable="power")
    fit["annual"].values[np.isfinite(fit["annual"].values)] = 100
    page = render("study", None, [vars(report(fit)), vars(Section("sun", "", cautions=["Doubtful."]))])
    assert page.index("Under s1, in 2070-2099, the change is under 0.05 %") < page.index("Doubtful.")


@pytest.mark.parametrize(
    ("lat", "lon"), slow_but([((-60, 60), (0, 0)), ((52, 52), (0, 90)), ((52, 52.1), (120, 120))], (-60, 60))
)
def test_sites_in_one_line_get_a_map(lat, lon):
    _, (panel,) = figures.panels(1)
    figures.draw_maps([panel], sites(["a", "b"], lat, lon), {"": np.ones(2)}, "")
    width = np.ptp(panel.get_xlim())
    height = np.ptp(panel.get_ylim()) * panel.get_aspect()
    assert 0.5 < width / height < 4 and width < 2 * (np.ptp(lat) + np.ptp(lon))
