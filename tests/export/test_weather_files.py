"""EPW and SAM's files, read by pvlib, SAM and sunwind itself. The weather is synthetic unless a test says otherwise."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pvlib.iotools import read_epw

import sunwind
from export_cases import (
    TURBINE,
    WEATHER,
    as_members,
    export,
    in_calendar,
    local_year,
    pvwatts,
    stored,
    weather,
    windpower,
)
from hourly_cases import top_of_atmosphere
from marking import slow_but
from sunwind.store.reading import only_variable

COLUMNS = {"rsds": "ghi", "sfcWind": "wind_speed", "tas": "temp_air"}
ROUNDING = {"rsds": 0.501, "sfcWind": 0.051, "tas": 0.051}
KNMI = "netherlands/hourly/knmi_hourly_24_stations_2011_2024.nc"


def epw(words, hours=None):
    if hours is not None:
        stored(hours)
    return read_epw(export(f"hours.zarr out.epw {words}"))[0]


def with_gap(hours, first, count):
    kept = ~np.isin(np.arange(hours.sizes["time"]), first + np.arange(count))
    return hours.where(xr.DataArray(kept, dims="time"))


def solar_power(hours, tilt, azimuth):
    return sunwind.solar.apply(sunwind.solar.fit(hours, tilt=tilt, azimuth=azimuth), hours)["power"]


@pytest.mark.parametrize(("lat", "lon", "zone"), slow_but([(-33.9, 151.2, 10), (39.7, 254.8, -7)], 10))
def test_pvlib_reads_a_leap_year_on_the_local_clock(lat, lon, zone, capsys):
    hours = weather(lat, lon)
    table, about = read_epw(export(f"{stored(hours)} out.epw --year 2004 --elevation 1500"))
    assert (about["latitude"], about["longitude"] % 360, about["TZ"]) == pytest.approx((lat, lon, zone))
    assert len(table) == 8760 and "29 February is left out" in capsys.readouterr().out
    true = hours.sel(time=table.index.tz_convert(None).values).squeeze()
    for name, column in COLUMNS.items():
        np.testing.assert_allclose(table[column], true[name], atol=ROUNDING[name])
    np.testing.assert_allclose(table["atmospheric_pressure"], 84_556, rtol=1e-3)
    january = table[:744]
    top = top_of_atmosphere(january.index.tz_convert(None), [lat], [lon], samples=12)
    np.testing.assert_allclose(january["etr"], top[:, 0], atol=4)
    assert (table["dhi"] <= table["ghi"]).all() and (table["dni"] <= table["etrn"]).all()


@pytest.mark.parametrize(
    ("file", "lat", "lon", "zone"),
    [
        pytest.param("out.epw", 52.0, 5.0, 1, marks=pytest.mark.slow),
        ("out.csv --format sam-solar", -33.9, 151.2, 10),
        pytest.param("out.csv --format sam-solar", 78.0, 15.0, 1, marks=pytest.mark.slow),
        pytest.param("out.epw", 39.7, 254.8, 0, marks=pytest.mark.slow),
        pytest.param("out.epw", 1.9, -157.4, 14, marks=pytest.mark.slow),
    ],
)
def test_pvwatts_makes_what_sunwind_does_in_each_hour(file, lat, lon, zone):
    """Modules that face east answer most to the clock: half an hour's shift gives a correlation of 0.987."""
    hours = weather(lat, lon)
    sam = pvwatts(export(f"{stored(hours)} {file} --year 2004 --utc-offset {zone} --elevation 0"), 40, 90)
    own = local_year(solar_power(hours, 40, 90), 2004, zone)
    assert sam.sum() == pytest.approx(own.sum(), rel=0.03)
    assert np.corrcoef(sam, own)[0, 1] > 0.997


@pytest.mark.slow
def test_windpower_makes_what_sunwind_does_in_each_hour():
    hours = weather()
    plant = sunwind.energy.fit(hours, TURBINE, 110, shear=0.2, elevation=900, temperature=hours).compute()
    words = "--year 2004 --utc-offset 1 --elevation 900 --hub-height 110 --shear 0.2"
    sam = windpower(export(f"{stored(hours)} out.srw {words}"), plant)
    made = sunwind.energy.apply(plant, hours).compute()
    own = local_year(made["power"], 2004, 1)
    assert sam.sum() == pytest.approx(own.sum(), rel=0.003)
    # In thin air SAM moves the cut-out too, and sunwind does not.
    running = local_year(made["hub_wind"], 2004, 1) < 25
    assert np.corrcoef(sam[running], own[running])[0, 1] > 0.999


def test_a_half_hour_zone_keeps_the_energy_and_the_night():
    hours = weather(28.6, 77.2).assign_attrs(utc_offset=5.5)
    table = epw("--year 2004", hours)
    assert table.index[0].utcoffset() == pd.Timedelta("5.5h")
    before, after = (local_year(hours["tas"], 2004, zone) for zone in (5, 6))
    np.testing.assert_allclose(table["temp_air"], (before + after) / 2, atol=ROUNDING["tas"])
    assert table["ghi"].sum() == pytest.approx(local_year(hours["rsds"], 2004, 5).sum(), rel=1e-4)
    assert (table["ghi"] <= table["etr"] + 5).all()


@pytest.mark.slow
def test_ingest_reads_both_files_back():
    hours = weather(39.7, 254.8)
    stored(hours)
    back = sunwind.load(export("hours.zarr out.epw --year 2004"), WEATHER, step="hour").dropna("time")
    assert back.sizes["time"] == 8760
    for name in WEATHER:
        np.testing.assert_allclose(back[name], hours[name].sel(time=back["time"]), atol=ROUNDING[name])
    file = export("hours.zarr out.srw --year 2004 --hub-height 80")
    back = sunwind.load(file, "sfcWind", step="hour", height=80, time_zone=-7).dropna("time")
    assert back.sizes["time"] == 8760 and float(back["lon"][0]) == pytest.approx(-105.2)
    expected = 8 ** (1 / 7) * hours["sfcWind"].sel(time=back["time"])
    np.testing.assert_allclose(back["sfcWind"], expected, atol=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("calendar", "length", "said"),
    [("noleap", 365, ""), ("all_leap", 366, "29 February"), ("360_day", 360, "written twice")],
)
def test_a_models_days_are_written_whole_and_in_order(calendar, length, said, capsys):
    hours = in_calendar(weather(years=(2004, 2004)), calendar)
    numbered = hours.assign(tas=hours["tas"] * 0 + hours["time"].dt.dayofyear / 10)
    numbered["tas"].attrs["units"] = "degC"
    table = epw("--year 2004", numbered)
    day = np.rint(10 * table["temp_air"].to_numpy()).astype(int).reshape(365, 24)
    assert (day == day[:, :1]).all() and (np.diff(day[:, 0]) >= 0).all()
    assert set(day[:, 0]) == set(range(1, length + 1)) - ({60} if length == 366 else set())
    assert np.abs(day[:, 0] / length - np.arange(1, 366) / 365).max() < 1.1 / 365
    light = hours["rsds"].sel(time="2004").values.reshape(length, 24)[day[:, 0] - 1]
    np.testing.assert_allclose(table["ghi"], light.ravel(), atol=ROUNDING["rsds"])
    assert said in capsys.readouterr().out


@pytest.mark.slow
def test_a_lone_julian_year_is_written_with_its_own_sun():
    hours = in_calendar(weather(years=(2003, 2003)), "julian")
    # Its 1 January is the 14th of ours, and its last 13 days open the file.
    expected = np.roll(hours["rsds"].values[:, 0], 13 * 24)
    np.testing.assert_allclose(epw("", hours)["ghi"], expected, atol=ROUNDING["rsds"])


@pytest.mark.slow
@pytest.mark.parametrize("year", [1, 2250])
def test_the_years_of_a_control_run(year):
    hours = weather(years=(2003, 2003))
    time = xr.date_range(f"{year:04}-01-01", periods=8760, freq="h", calendar="noleap")
    table = read_epw(export(f"{stored(hours.assign_coords(time=time))} out.epw"))[0]
    np.testing.assert_allclose(table["ghi"], hours["rsds"][:, 0], atol=ROUNDING["rsds"])
    assert table["ghi"][table["etr"] == 0].sum() < 1e-3 * table["ghi"].sum()


@pytest.mark.slow
def test_a_member_of_several_stores_in_their_own_units():
    runs = as_members(weather(), weather(seed=1))
    stored(only_variable(runs, "rsds"))
    kelvin = (runs["tas"] + 273.15).assign_attrs(units="K")
    stored(only_variable(runs.assign(tas=kelvin), "tas"), "warmth.zarr")
    file = export("hours.zarr warmth.zarr out.epw --year 2005 --member r2 --wind-speed 2")
    table = read_epw(file)[0]
    for name in ("rsds", "tas"):
        expected = local_year(weather(seed=1)[name], 2005)
        np.testing.assert_allclose(table[COLUMNS[name]], expected, atol=ROUNDING[name])
    assert (table["wind_speed"] == 2).all()


@pytest.mark.slow
def test_a_cell_of_a_grid():
    factor = xr.DataArray([[0.4, 0.6], [0.8, 1]], {"lat": [52.0, 53], "lon": [5.0, 6]})
    point = weather().squeeze().drop_vars(["site", "lat", "lon"])
    table = epw("--year 2003 --lat 52.8 --lon 5.1", point.map(lambda own: own * factor, keep_attrs=True))
    np.testing.assert_allclose(table["ghi"], 0.8 * local_year(point["rsds"], 2003), atol=ROUNDING["rsds"])


@pytest.mark.slow
def test_a_typical_year_is_of_whole_months_of_any_member():
    runs = as_members(*(weather(years=(2003, 2003), seed=seed) for seed in range(4)))
    # One member is dull, and another lacks some of each month.
    runs["rsds"][0] *= 0.3
    runs["tas"][1, ::500] = np.nan
    table = epw("--year typical", runs)
    for month, own in table.groupby("month"):
        light = runs["rsds"].sel(time=f"2003-{month:02}").values[..., 0]
        assert np.abs(light - own["ghi"].to_numpy()).max(axis=1)[2:].min() < ROUNDING["rsds"]
    for file in ("out.epw", export("hours.zarr out.srw --year typical")):
        assert "typical year and no real record" in sunwind.load(file, "sfcWind").attrs["warnings"]


@pytest.mark.slow
def test_sam_takes_typical_years():
    hours = weather(-33.9, 151.2)
    stored(hours)
    energies = [
        pvwatts(export(f"hours.zarr {file} --year typical"), 30, 0).sum()
        for file in ("out.epw", "out.csv --format sam-solar")
    ]
    assert energies[0] == pytest.approx(energies[1], rel=1e-3)
    assert energies[0] == pytest.approx(8760 * float(solar_power(hours, 30, 0).mean()), rel=0.1)
    plant = sunwind.energy.fit(hours, TURBINE, 110).compute()
    sam = windpower(export("hours.zarr out.srw --year typical --hub-height 110"), plant)
    assert sam.mean() == pytest.approx(float(sunwind.energy.apply(plant, hours)["power"].mean()), rel=0.1)


def test_gaps_and_the_records_end_take_the_nearest_day(capsys):
    table = epw("--year 2003 --utc-offset 3 --fill-gaps", with_gap(weather(), 1000, 10))
    true = weather()["tas"].values[:, 0]
    expected = np.r_[true[21:24], true[:1000], true[976:986], true[1010:8757]]
    np.testing.assert_allclose(table["temp_air"], expected, atol=ROUNDING["tas"])
    said = capsys.readouterr().out
    assert "lacks 10 of 8,760 hours" in said and "3 hour(s) lie beyond the record" in said


@pytest.mark.slow
def test_measured_parts_of_the_light_are_kept_and_their_gaps_estimated(capsys):
    hours = weather()
    estimated = epw("--year 2003", hours)
    parts = {
        "dni": with_gap(hours["rsds"] / 2000, 4000, 48).assign_attrs(units="kW m-2"),
        "dhi": with_gap(hours["rsds"] * 0.7, 4024, 48).assign_attrs(units="W m-2"),
        "rlds": with_gap(hours["rsds"] * 0 + 300, 0, 2000).assign_attrs(units="W m-2"),
    }
    table = epw("--year 2003", hours.assign(parts).assign_attrs(variables=[*WEATHER, *parts]))
    np.testing.assert_allclose(table["dni"][:4000], table["ghi"][:4000] / 2, atol=1)
    np.testing.assert_allclose(table["dhi"][:4024], table["ghi"][:4024] * 0.7, atol=1)
    np.testing.assert_array_equal(table[["dni", "dhi"]][4024:4048], estimated[["dni", "dhi"]][4024:4048])
    high = table[4000:4072].query("etr > 400")
    np.testing.assert_allclose(high["dhi"] + high["dni"] * high["etr"] / high["etrn"], high["ghi"], atol=2)
    assert table["ghi_infrared"].tolist() == [9999] * 2000 + [300] * 6760
    assert "Erbs's model in 24 hour(s)" in capsys.readouterr().out


@pytest.mark.slow
def test_a_name_cannot_break_the_header():
    hours = weather().assign_coords(site=['São "Paulo", SP'])
    about = read_epw(export(f"{stored(hours)} out.epw --year 2003"))[1]
    assert (about["city"], about["latitude"]) == ("Sao Paulo SP", 52)


@pytest.mark.slow
def test_radiation_that_is_missing_at_night_is_written_as_dark(capsys):
    hours = weather(years=(2003, 2003))
    logged = hours.assign(rsds=hours["rsds"].where(hours["rsds"] > 0))
    table, _ = read_epw(export(f"{stored(logged)} out.epw --utc-offset 0"))
    np.testing.assert_allclose(table["ghi"], hours["rsds"][:, 0], atol=0.51)
    said = capsys.readouterr().out
    assert "gaps at night" in said and "sun is down" not in said and "its sign" not in said


@pytest.mark.slow
def test_a_wrong_clock_is_pointed_out(capsys):
    export(f"{stored(weather(39.7, 254.8, (2003, 2003)).roll(time=7))} out.epw --utc-offset 7")
    said = capsys.readouterr().out
    assert "while the sun is down" in said and "check its sign" in said


SPOILED = {
    "whole": lambda hours: hours,
    "gap": lambda hours: with_gap(hours, 1000, 10),
    "long gap": lambda hours: with_gap(hours, 1000, 1000),
    "members": lambda hours: as_members(hours, hours),
    "sites": lambda hours: xr.concat([hours, hours.assign_coords(site=["other"])], "site"),
    "days": lambda hours: hours.isel(time=slice(0, None, 24)).assign_attrs(step="day"),
    "light": lambda hours: only_variable(hours, "rsds"),
    "kelvin": lambda hours: hours.assign(tas=hours["tas"].assign_attrs(units="K")),
}


@pytest.mark.parametrize(
    ("kind", "words", "message"),
    slow_but(
        [
            ("whole", "out.epw", "Add --year YEAR, or --year typical"),
            ("whole", "out.epw --year 2050", "no year 2050.*2003-2005"),
            ("whole", "out.epw --year 2003 --lat 10 --lon 5", "Choose a place there"),
            ("whole", "out.epw --year 2003 --hub-height 80", "takes it: sam-wind"),
            ("whole", "out.epw --format sam-solar", "End it in .csv"),
            ("whole", "out.csv --year 2003", "choose a --format"),
            ("whole", "out.csv --format pypsa", "holds no power"),
            ("gap", "out.epw --year 2003", "lacks 1 of 8,760 hours.*2003-02-11T16:00.*Add --fill-gaps"),
            ("gap", "out.epw --year typical", "month 2 is whole in 2"),
            ("long gap", "out.srw --year 2003 --fill-gaps", "mends only up to 10%"),
            ("members", "out.srw --year 2003", "Choose one with --member"),
            ("members", "out.srw --year 2003 --member r3", "no member 'r3'"),
            ("sites", "out.epw --year 2003", "Choose one with --site"),
            ("days", "out.epw --year 2003", "`hourly` task"),
            ("light", "out.epw --year 2003", "needs tas.*--temperature"),
            ("kelvin", "out.epw --year 2003", "no temperature of the air"),
        ],
        "gap",
        "holds no power",
    ),
)
def test_a_refusal_names_the_mend_and_writes_nothing(kind, words, message):
    stored(SPOILED[kind](weather()))
    with pytest.raises(SystemExit, match=message):
        export(f"hours.zarr {words}")
    assert [path.name for path in Path().iterdir()] == ["hours.zarr"]


@pytest.mark.slow
def test_sam_agrees_on_knmis_hours(real_data):
    keys = {"step": "hour", "stamps": "end", "period": [2019, 2021]}
    hours = sunwind.load(real_data / KNMI, WEATHER, **keys).sel(site=["De Bilt"])
    words = "--year 2020 --utc-offset 1 --elevation 0"
    plant = sunwind.energy.fit(hours, TURBINE, 110, shear=0.2, elevation=0, temperature=hours).compute()
    stored(hours)
    solar = solar_power(hours, 35, 180)
    cases = {
        "epw": (pvwatts(export(f"hours.zarr out.epw {words}"), 35, 180), solar, 0.03),
        "csv": (pvwatts(export(f"hours.zarr out.csv --format sam-solar {words}"), 35, 180), solar, 0.03),
        "srw": (
            windpower(export(f"hours.zarr out.srw {words} --hub-height 110 --shear 0.2"), plant),
            sunwind.energy.apply(plant, hours)["power"],
            0.01,
        ),
    }
    for name, (sam, power, tolerance) in cases.items():
        own = local_year(power, 2020, 1)
        correlation = np.corrcoef(sam, own)[0, 1]
        print(f"{name}: SAM's energy is {sam.sum() / own.sum() - 1:+.2%} off, and r is {correlation:.4f}")
        assert sam.sum() == pytest.approx(own.sum(), rel=tolerance)
        assert correlation > 0.997
