"""Finding the variable, its units, and the checks of its values."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from sunwind.core.errors import InputError
from sunwind.core.units import conversion

SPELLINGS = {
    ("rsds", 1): [
        "W/m2",
        "W m**-2",
        "W/m^2",
        "Wm-2",
        "W.m-2",
        "w/m²",
        "W m⁻²",
        "watts per meter2",
        "W m^{-2}",
    ],
    ("rsds", 1e6 / 86400): [
        "MJ m-2 day-1",
        "MJ/m2/d",
        "MJ/m^2/day",
        "MJ/m2 day",
        "MJ/(m2 day)",
        "1e6 J/m2/day",
    ],
    ("rsds", 1e3 / 24): ["kWh/m^2/day", "kW-hr/m^2/day"],
    ("rsds", 1e4): ["J/cm2", "J/CM2", "0.01 MJ/㎡"],
    ("sfcWind", 1): ["m/s", "ms-1", "m s**-1", "meters/second", "M/S"],
    ("sfcWind", 1852 / 3600): ["knots", "kt", "kts"],
    ("sfcWind", 1 / 3.6): ["km/h", "km h-1", "kph", "Km/h", "KM/H"],
    ("sfcWind", 0.1): ["0.1 m/s", "1/10 m/s", "tenths of m/s"],
    ("psl", 100): ["hPa", "mb", "millibars"],
    ("psl", 1): ["Pascals"],
    ("zg", 1 / 9.80665): ["m**2 s**-2"],
    ("zg", 1): ["gpm"],
}


@pytest.mark.parametrize(
    ("key", "units"), [(key, units) for key, many in SPELLINGS.items() for units in many]
)
def test_spellings(key, units):
    assert conversion(units, key[0]).factor == pytest.approx(key[1])


@pytest.mark.parametrize("units", ["K", "m/s", "sunshine", "((", "9**9**9", "0 W/m2", "%", "/"])
def test_units_of_another_kind(units):
    with pytest.raises(InputError, match="cannot be converted"):
        conversion(units, "rsds")


@pytest.mark.parametrize(
    ("variable", "factor", "units"),
    [
        ("rsds", 0.0864, "MJ m-2 day-1"),
        ("rsds", 0.024, "kWh m-2 day-1"),
        ("rsds", 86400, "J m-2 day-1"),
        ("rsds", 8.64, "J cm-2 day-1"),
        ("rlds", 0.0864, "MJ m-2 day-1"),
        ("psl", 0.01, "hPa"),
        ("sfcWind", 10, "0.1 m s-1"),
        ("zg", 9.80665, "m2 s-2"),
    ],
)
def test_mislabelled_units_are_named_and_can_be_set(grid, read, variable, factor, units):
    data = grid(variable, steps=365)
    wrong = data.copy(data=data * factor)
    with pytest.raises(InputError, match=f"set `units: {units}`"):
        read(wrong, variable=variable)
    assert_allclose(read(wrong, variable=variable, units=units)[variable], data, rtol=1e-6)


def test_one_mislabelled_file_among_many(grid, read):
    data = grid("rsds", steps=1095)
    with pytest.raises(InputError, match=r"part1\.nc.*MJ"):
        read(data[:365], data[365:730].copy(data=data[365:730] * 0.0864), data[730:], variable="rsds")


def test_missing_units(grid, read):
    data = grid("rsds").drop_attrs()
    assert "W m-2 is assumed" in read(data, variable="rsds").warnings


@pytest.mark.parametrize("steps", [30, 365])
def test_polar_night_sea_and_zero_cells_are_fine(grid, read, steps):
    data = grid("rsds", steps=steps, lat=(66, 78, 90), lon=(0, 1, 2, 3))
    data[..., 0], data[..., 1:3] = np.nan, 0
    data[5, 1, 3] = 3  # twilight
    result = read(data, variable="rsds")
    assert_array_equal(result.rsds, data)
    assert result.warnings == "3 of 12 cells have no value on any day."


def test_isolated_impossible_values(grid, read):
    data = grid("rsds")
    expected = data.copy()
    data[:7, 0, 0] = [-0.01, -40, 300, 1e20, -999, 9999, np.nan]
    expected[:7, 0, 0] = [0, *[np.nan] * 6]
    result = read(data, variable="rsds")
    assert_array_equal(result.rsds, expected)
    assert result.impossible_values == 2
    assert "2001-01-02 at lat 50, lon 4" in result.warnings
    assert "3 undeclared fill values" in result.warnings


def test_one_impossible_hour_spoils_its_day(grid, read):
    data = grid(steps=72, freq="h")
    data[30, 0, 0] = 150
    assert np.argwhere(read(data).sfcWind.isnull().values).tolist() == [[1, 0, 0]]


def test_many_impossible_values_stop_the_run(grid, read):
    data = grid("u10")
    with pytest.raises(InputError, match="too many"):
        read(data.copy(data=data - 4), field="u10")
    with pytest.raises(InputError, match="every daily value is missing"):
        read(grid().where(False))


def test_wind_by_height_and_from_components(grid, read):
    one = xr.ones_like(grid(steps=4, freq="12h"))
    sign = xr.DataArray([1, -1, 1, -1], dims="time")
    parts = {"u10": 3 * sign, "v10": 4 * sign, "u100": 6, "v100": 8}
    file = xr.Dataset({name: (one * size).assign_attrs(units="m/s") for name, size in parts.items()})
    for keys, speed, height in (
        ({}, 5, 10),
        ({"height": 100}, 10, 100),
        ({"field": ["u100", "v100"]}, 10, 100),
    ):
        result = read(file, **keys)
        assert (np.unique(result.sfcWind).tolist(), result.height) == ([speed], height)
    with pytest.raises(InputError, match="wind at 10, 100 m"):
        read(file, height=50)
    with pytest.raises(InputError, match="only the eastward"):
        read(file.u10)


def test_a_height_dimension_stays_or_is_chosen(grid, read):
    data = xr.concat([grid() + 1, grid()], xr.DataArray([80.0, 40], dims="height")).assign_attrs(units="m/s")
    assert_array_equal(read(data).sfcWind, data.sortby("height").transpose("time", ...))
    for keys in ({"height": 80}, {"select": {"height": 80}}):
        assert read(data, **keys).sfcWind.equals(data.sel(height=80))


def test_levels(grid, read):
    data, levels = grid("zg"), xr.DataArray([85000.0, 50000], dims="plev", attrs={"units": "Pa"})
    file = (9.80665 * xr.concat([data / 3.7, data], levels)).rename("z").assign_attrs(units="m**2 s**-2")
    assert_allclose(read(file, variable="zg", select={"plev": 50000}).zg, data, rtol=1e-6)
    assert_allclose(read(file[1:], variable="zg").zg, data, rtol=1e-6)
    for select in ({}, {"plev": 500}):
        with pytest.raises(InputError, match="85000, 50000"):
            read(file, variable="zg", select=select)
    with pytest.raises(InputError, match="m2 s-2"):
        read(file[:1], variable="zg", units="m")


def test_names(grid, read):
    data = grid("psl")
    odd = data.rename("var151")
    for file in (data.rename("SLP"), odd.assign_attrs(standard_name="air_pressure_at_sea_level")):
        assert_array_equal(read(file, variable="psl").psl, data)
    with pytest.raises(InputError, match="It has: var151"):
        read(odd, variable="psl")
    other = read(odd.assign_attrs(units="things"), variable="mine", field="var151").mine
    assert other.units == "things"
    assert_array_equal(other, data)
