"""Several variables in one dataset. The data is synthetic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import sunwind
from sunwind.core.errors import InputError
from sunwind.inputs.ingest import retile
from sunwind.inputs.ingest.pipeline import outline
from sunwind.inputs.keys.dataset import Dataset

BOTH = ["rsds", "sfcWind"]


@pytest.mark.parametrize("in_memory", [0, 10**6])
def test_each_variable_is_as_it_would_be_alone(grid, read, monkeypatch, in_memory):
    monkeypatch.setattr(retile, "MOST_VALUES_IN_MEMORY", in_memory)
    warm = (grid("t2m") + 280).assign_attrs(units="K")
    files = grid("rsds"), xr.merge([grid("u10"), grid("v10"), warm]), grid("psl")
    result = read(*files, variable=[*BOTH, "tas"], height=10)
    assert (result.attrs["variable"], result.attrs["variables"]) == ("rsds", [*BOTH, "tas"])
    for name in BOTH:
        assert_array_equal(result[name], read(*files, variable=name)[name])
    assert_array_equal(result["tas"], warm)
    assert (result["tas"].units, result["height"].item()) == ("K", 10)
    assert [line for line in result.warnings.splitlines() if "Left out" in line] == [
        "Left out, because they hold no rsds or sfcWind or tas: part2.nc."
    ]


@pytest.mark.parametrize("in_memory", [0, 10**6])
def test_sites_and_days_that_one_variable_lacks_are_missing_and_counted(
    read, tmp_path, monkeypatch, in_memory
):
    monkeypatch.setattr(retile, "MOST_VALUES_IN_MEMORY", in_memory)
    for site, lat, column, level, start in (
        ("a", 50, "ghi", 200, 1),
        ("b", 51, "ghi", 220, 1),
        ("c", 52, "wspd", 3, 3),
        ("b", 51, "wspd", 5, 3),
    ):
        dates = pd.date_range(f"2020-06-{start:02}", periods=6)
        table = {"date": dates, "site": site, "lat": lat, "lon": 5, column: level + dates.day / 10}
        pd.DataFrame(table).to_csv(tmp_path / f"{column}_{site}.csv", index=False)
    result = read(*sorted(tmp_path.glob("*.csv"), reverse=True), variable=BOTH).load()
    assert dict(result.sizes) == {"time": 8, "site": 3}
    day = result["time"].dt.day.values
    assert_allclose(result["rsds"].sel(site="b"), np.where(day <= 6, 220 + day / 10, np.nan))
    assert_allclose(result["sfcWind"].sel(site="b"), np.where(day >= 3, 5 + day / 10, np.nan))
    assert result["rsds"].sel(site="c").isnull().all() and result["lat"].sel(site="c") == 52
    assert "rsds lacks 2 of the 8 days" in result.warnings
    assert "sfcWind is missing at 1 site(s) of the others: a." in result.warnings


@pytest.mark.parametrize(
    ("wind", "message"),
    [
        ({"lat": (50.5, 51.5, 52.5)}, "one set of places"),
        ({"start": "2005-01-01"}, "rsds covers 2001-01-01 to 2001-02-09, but sfcWind 2005"),
        ({"calendar": "noleap"}, "calendar"),
        ({"name": "speed_of_air"}, "for sfcWind: .*holds no sfcWind.*dataset of its own"),
    ],
)
def test_variables_that_do_not_belong_together_are_refused(grid, read, wind, message):
    with pytest.raises(InputError, match=message):
        read(grid("rsds"), grid(**wind), variable=BOTH)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"variable": BOTH, "field": "ghi"}, "separate dataset.*`field`"),
        ({"variable": BOTH, "units": "m/s"}, "separate dataset.*`units`"),
        ({"variable": ["rsds", "rsds"]}, "each variable once"),
        ({"variable": "sfcWind", "step": "hour", "keep_spread": True}, "dataset of days"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        sunwind.load("a.nc", **keys)


@pytest.mark.parametrize(("column", "message"), [("value", "holds no rsds"), ("a", "a column for each site")])
def test_a_column_that_names_no_variable_is_not_taken_for_all(read, tmp_path, column, message):
    (tmp_path / "sites.csv").write_text("id,lat,lon\na,50,5\n")
    (tmp_path / "one.csv").write_text(f"date,{column}\n2020-01-01,20\n2020-01-02,21\n")
    with pytest.raises(InputError, match=message):
        read(tmp_path / "one.csv", variable=BOTH, sites=str(tmp_path / "sites.csv"))


def test_levels_and_heights_belong_to_their_variables(grid, read, tmp_path):
    mast = xr.concat([grid(), grid() + 1], pd.Index([10.0, 80.0], name="height"))
    aloft = xr.concat([grid("zg"), grid("zg") / 2], pd.Index([50000.0, 70000.0], name="plev"))
    keys = {"variable": ["psl", "sfcWind", "zg"], "select": {"plev": 50000, "height": [10, 80]}}
    result = read(grid("psl"), mast, aloft, **keys)
    assert_array_equal(result["zg"], grid("zg"))
    assert_array_equal(result["sfcWind"].sel(height=80), grid() + 1)
    size = outline(Dataset(path="given", **keys), sorted(tmp_path.glob("*.nc")), tmp_path, [])
    assert size.days * size.layers * size.places.size == sum(array.size for array in result.values())


def test_a_daily_extreme_is_not_taken_for_the_temperature(grid, read):
    described = {"units": "K", "standard_name": "air_temperature"}
    files = [(grid(name) + level).assign_attrs(described) for name, level in (("tasmax", 290), ("air", 280))]
    assert_array_equal(read(*files, variable="tas")["tas"], files[1])


def test_a_typical_year_gives_hours_of_all_three():
    import pvlib

    path = f"{pvlib.__path__[0]}/data/723170TYA.CSV"
    table, _ = pvlib.iotools.read_tmy3(path, map_variables=True)
    result = sunwind.load(path, [*BOTH, "tas"], step="hour", utc_offset=-5)
    assert result.indexes["time"][0] == pd.Timestamp("1990-01-01 05:00")
    for name, column in (("rsds", "ghi"), ("sfcWind", "wind_speed"), ("tas", "temp_air")):
        assert_allclose(result[name][:, 0], table[column], rtol=1e-6)
