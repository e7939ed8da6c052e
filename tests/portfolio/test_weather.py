"""Plants whose weather is not the same are refused, or warned of."""

import numpy as np
import pytest

from portfolio_cases import farm, noise, park, power
from sunwind import InputError, portfolio
from sunwind.stages.portfolio.kernels.dependence import Link
from sunwind.study.checks import find_problems
from sunwind.study.model import Study

TURBINES = {"turbine": "IEA_Reference_3.4MW_130", "hub_height": 110}
BOTH = ["rsds", "sfcWind"]


def study(plants, **keys):
    """Each of two models, of two runs in separate files, and of two syntheses drives a park and a farm."""
    held = {"seen": BOTH, "a": BOTH, "a_later": BOTH, "b": BOTH, "only_sun": "rsds", "only_wind": "sfcWind"}
    later = {"apply": {"later": "a_later"}}
    config = {
        "name": "test",
        "datasets": {name: {"variable": variable, "path": __file__} for name, variable in held.items()},
        "radiation": {
            "sun_a": {"reference": "seen", "model": "a", **later},
            "sun_c": {"reference": "seen", "model": "only_sun"},
        },
        "wind": {
            "wind_a": {"reference": "seen", "model": "a", **later},
            "wind_b": {"reference": "seen", "model": "b"},
            "wind_c": {"reference": "seen", "model": "only_wind"},
        },
        "synthesis": {name: {"method": "clearness", "monthly_means": "sun_a"} for name in ("one", "two")},
        "hourly": {"hours": {"daily": "sun_a"}},
        "solar": {f"park_{name}": {"weather": name} for name in ("sun_a", "sun_c", "one", "two", "hours")},
        "energy": {
            f"farm_{name}": {"wind": name, "apply": "all", **TURBINES}
            for name in ("wind_a", "wind_b", "wind_c")
        },
        "portfolio": {"whole": {"plants": plants, **keys}},
    }
    made = Study.model_validate(config)
    return made, " ".join(f"{key}: {text}" for key, text in find_problems(made, []))


@pytest.mark.parametrize(
    "plants",
    [
        ["park_sun_a", "farm_wind_a"],
        ["park_sun_c", "farm_wind_c"],
        ["park_one"],
        ["park_hours", "farm_wind_a"],
    ],
)
def test_one_run_is_one_weather_however_it_is_corrected(plants):
    assert study(plants)[1] == ""


@pytest.mark.parametrize(
    ("plants", "keys", "words"),
    [
        (["park_sun_a", "farm_wind_b"], {}, "two runs of a model"),
        (["park_hours", "farm_wind_a.later"], {}, "two runs of a model"),
        (
            ["park_sun_a", "farm_wind_a"],
            {"apply": {"x": ["park_sun_a.later", "farm_wind_a"]}},
            "apply.x: 'park",
        ),
        (["park_one", "park_two"], {}, "a synthesis has weather of its own"),
        (["park_one", "farm_wind_a"], {}, "has members"),
    ],
)
def test_a_study_that_shows_unlike_weather_is_refused_unless_it_says_so(plants, keys, words):
    assert words in study(plants, **keys)[1]
    assert study(plants, same_weather=False, **keys)[1] == ""


def test_a_study_names_plants_once_and_keeps_them_under_labels():
    assert "no `solar` or `energy` task" in study(["sun_a"])[1]
    assert "named twice" in study(["park_one", "park_one"])[1]
    assert "same plants" in study(["park_sun_a", "farm_wind_a"], apply={"x": "park_sun_a.later"})[1]


def test_labels_are_carried_and_a_mix_of_steps_is_daily():
    made = study(["park_hours", "farm_wind_a"])[0]
    assert made.tasks["whole"].entries == {"later": ["park_hours.later", "farm_wind_a.later"]}
    assert made.kind("whole.later").step == "day"
    assert study(["park_hours"])[0].kind("whole").step == "hour"


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (power(np.ones((2, 3, 1))), "only one has members"),
        (power(np.ones(3), synthesis="another"), "one synthesis"),
        (power(np.ones(3), calendar="360_day"), "360 days"),
    ],
)
def test_python_refuses_what_provenance_rules_out(other, words):
    fits = {"park": park(), "farm": farm()}
    plants = {"park": power(np.ones(3)), "farm": other}
    with pytest.raises(InputError, match=words):
        portfolio.apply(portfolio.fit(fits), plants)
    made = portfolio.apply(portfolio.fit(fits, same_weather=False), plants)
    assert "chance pairing" in made["power"].attrs["cautions"]


@pytest.mark.parametrize(
    ("correlation", "lon", "keys", "warned"),
    [(0, 5, {}, True), (-0.2, 5, {}, False), (0, 60, {}, False), (0, 5, {"same_weather": True}, False)],
)
def test_neighbours_that_show_no_trace_of_one_weather_are_warned_of(correlation, lon, keys, warned):
    cloud, other = noise(0, 365 * 10, 2).T
    gale = correlation * cloud + np.sqrt(1 - correlation**2) * other
    season = 100 * np.cos(2 * np.pi * np.arange(len(cloud)) / 365.25)
    plants = {"park": power(300 - season + 40 * cloud), "farm": power(500 + season + 80 * gale, lon=lon)}
    made = portfolio.apply(portfolio.fit({"park": park(), "farm": farm(lon=lon)}, **keys), plants)
    assert ("no more related than by chance" in made.attrs.get("warnings", "")) == warned


@pytest.mark.parametrize(("days", "lon"), [(1500, 15), (365, 5)], ids=["far apart", "one year"])
def test_plants_whose_values_cannot_tell_are_not_passed_in_silence(days, lon):
    cloud, gale = noise(0, days, 2).T
    plants = {"park": power(300 + 40 * cloud), "farm": power(500 + 80 * gale, lon=lon)}
    fits = {"park": park(), "farm": farm(lon=lon)}
    assert "Nothing shows" in portfolio.apply(portfolio.fit(fits), plants).attrs["warnings"]
    assert not portfolio.apply(portfolio.fit(fits, same_weather=True), plants).attrs.get("warnings")


def test_unrelated_plants_seem_related_as_rarely_as_chance_says():
    link = Link(60)
    link.add(np.exp(0.5 * noise(1, 3600, 60)), np.arange(3600) // 30 % 12 + 1)
    assert np.mean(link.chance()[np.triu_indices(60, 1)] < 0.1) == pytest.approx(0.1, abs=0.04)
