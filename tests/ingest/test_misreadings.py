"""Synthetic files that could pass for something else, each with the value that is right."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.inputs.ingest.formats import typical_year
from sunwind.inputs.tables.heights import heights_in
from sunwind.inputs.tables.reading import parse_table

LAT, LON = -33.9, -70.6
HOURS = pd.date_range("2021-06-01", periods=14 * 24, freq="h")
WIND = np.resize([5.0, 6.5, 7.5, 9.0], len(HOURS))  # 7 on every day
KNOT = 1852 / 3600
PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"


def rows(*columns, times=HOURS, separator=","):
    cells = zip(times.strftime("%Y-%m-%dT%H:%M"), *columns, strict=False)
    return "".join(separator.join(map(str, row)) + "\n" for row in cells)


def sunshine(starts):
    """Means over the hours that start then, in UTC, under pvlib's sun."""
    moments = (starts.tz_localize("UTC") + pd.Timedelta(minutes=minutes) for minutes in range(5, 60, 10))
    elevations = [pvlib.solarposition.get_solarposition(moment, LAT, LON)["elevation"] for moment in moments]
    return 950 * (np.maximum(np.sin(np.radians(elevations)), 0) ** 1.15).mean(axis=0)


def by_day(values):
    return np.reshape(values, (-1, 24)).mean(axis=1)


def said(result):
    return result.attrs.get("warnings", "")


@pytest.fixture
def table(read, tmp_path):
    (tmp_path / "sites.csv").write_text(f"id,lat,lon\nA,{LAT},{LON}\n")

    def run(text, name="mast.csv", **keys):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read(tmp_path / name, **{"sites": str(tmp_path / "sites.csv"), **keys})

    return run


@pytest.mark.parametrize(
    "names",
    [
        "WS_80m_Avg,WS_80m_Min,WS_80m_Max",
        "WS_80m_10min,WS_80m_10min_min,WS_80m_10min_max",
        "80m Wind Speed (m/s),80m Wind Speed min (m/s),80m Wind Speed max (m/s)",
        "Wind speed (10 min),Wind speed (min),Wind speed (max)",
    ],
)
def test_the_mean_wind_is_found_beside_its_extremes(table, names):
    result = table(f"time,{names}\n" + rows(WIND, WIND - 3, WIND + 3))
    np.testing.assert_allclose(result.sfcWind, 7)


@pytest.mark.parametrize(
    "names", ["WS_80m_Min,WS_80m_Max", "WS_80m_min", "WS_80m_stdev", "WS_80m_TI", "WS_sigma"]
)
def test_other_statistics_are_not_the_wind(table, names):
    with pytest.raises(InputError, match="holds no sfcWind"):
        table(f"time,{names}\n" + rows(*[WIND] * len(names.split(","))))


@pytest.mark.parametrize(
    ("line", "column", "factor"),
    [
        ("Gust in km/h", "WS_80m", None),
        ("Gust units: km/h", "WS_80m", None),
        ("Max wind speed (km/h)", "WS_80m", None),
        ("Temperature units: C", "WS_80m", None),
        ("Wind run in km/day", "WS_80m", None),
        ("Gust in km/h", "Gust_80m", 1 / 3.6),
        ("Wind speed in knots, gust in km/h", "WS_80m", KNOT),
        ("Wind speed, direction and gusts in knots", "WS_80m", KNOT),
        ("Wind speed: knots", "wind_speed", KNOT),
        ("Wind speed,knots", "WS_80m", KNOT),
        ("Wind: km/h", "WS_80m", 1 / 3.6),
        ("Mast", "WS_80m_nudos", KNOT),
    ],
)
def test_units_count_for_the_quantity_that_they_are_given_for(table, line, column, factor):
    result = table(f"{line}\n\ntime,{column}\n" + rows(WIND), field=column)
    np.testing.assert_allclose(result.sfcWind, 7 * (factor or 1), rtol=1e-6)
    assert ("gives no units" in said(result)) == (factor is None)


def test_joined_exports_must_keep_their_units(table):
    def joined(second):
        parts = zip(("m/s", second), (HOURS[:48], HOURS[48:]), strict=True)
        return "".join(f"# Units: {units}\ntime,WS_80m\n" + rows(WIND, times=times) for units, times in parts)

    np.testing.assert_allclose(table(joined("m s-1")).sfcWind, 7)
    with pytest.raises(InputError, match="in m/s at its top, but in knots"):
        table(joined("knots"))


@pytest.mark.parametrize(
    "preamble",
    [
        "Latitude,33.9,S\nLongitude,70.6,W",
        "Latitude,33,54,S\nLongitude,70,36,W",
        "Latitude: 33:54:00 S\nLongitude: 70:36:00 W",
        "Latitude: -33:54:00\nLongitude: -70:36",
        "Latitude: 33.9°S\nLongitude: 70°36'W",
        "Latitude = S 33.9\nLongitude = W 70.6",
        "Latitude (°S): 33.9\nLongitude (West): 70.6",
        "Lat=-33.9  Lon=-70.6",
        "lat,NS,lon,EW\n33.9,S,70.6,W",
    ],
)
def test_coordinates_keep_their_hemisphere_and_minutes(table, preamble):
    result = table(f"{preamble}\n\ntime,WS_80m,dir\n" + rows(WIND, WIND), sites=None)
    assert (result.lat.item(), result.lon.item()) == pytest.approx((LAT, LON))


def test_a_site_called_west_lies_where_it_says(table):
    result = table("lat,lon,name\n52.1,5.2,West\n\ntime,WS_80m\n" + rows(WIND), sites=None)
    assert result.lon.item() == pytest.approx(5.2)


@pytest.mark.parametrize(
    ("preamble", "height"),
    [
        ("Temperature sensor height: 2 m", None),
        ("Sensor height: 2 m (temperature)", None),
        ("Measurement height: 520 m asl", None),
        ("Barometer sensor height: 1.5 m\nWind sensor height: 80 m", 80),
        ("Height above ground: 80 m", 80),
        ("Anemometer at 80 m", 80),
        ("Hub height: 80,5 m", 80.5),
    ],
)
def test_only_the_winds_height_is_taken_from_a_preamble(table, preamble, height):
    result = table(f"{preamble}\n\ntime,wind_speed\n" + rows(WIND))
    assert result.height.item() == (height or 10)
    assert ("gives no height" in said(result)) == (height is None)


@pytest.mark.parametrize(
    "name",
    [
        "Anem80",
        "WS1_80",
        "WS_N_80",
        "WS_ms_80_Avg",
        "HWS_80",
        "WS_80mts",
        "Speed [m/s] 80",
        "UGRD_80maboveground",
    ],
)
def test_heights_in_freer_spellings(name):
    assert heights_in(name) == [80]


@pytest.mark.parametrize("name", ["WS_S_180", "WS_NE_45", "WS1_10min", "Anem2", "Wind Speed (m/s) 2"])
def test_bearings_and_counts_are_no_heights(name):
    assert heights_in(name) == []


@pytest.mark.parametrize(
    ("name", "scalar", "attrs", "height", "words"),
    [
        ("wind_speed", {"height": 520.0}, {"standard_name": "surface_altitude"}, 10, "gives no height"),
        ("wind_speed", {"level": 100.0}, {"long_name": "height above ground"}, 100, ""),
        ("wind_speed", {"z": 100.0}, {"positive": "up"}, 100, ""),
        ("ws100", {"height": 10.0}, {}, 100, "100 m by its name and 10 m by its coordinate"),
    ],
)
def test_the_height_of_a_netcdf_wind(read, grid, name, scalar, attrs, height, words):
    coords = {key: ((), value, {"units": "m", **attrs}) for key, value in scalar.items()}
    result = read(grid(name).assign_coords(coords))
    assert result.height.item() == height
    assert words in said(result) if words else not said(result)


def test_a_merged_file_does_not_lend_the_temperatures_height_to_the_wind(read, grid):
    wind = grid().assign_coords(height=2.0)
    assert read(wind).height.item() == 2
    assert read(xr.merge([wind, grid("tas")], compat="override")).height.item() == 10


def test_one_odd_file_does_not_choose_the_height(read, grid):
    high = [grid("ws100", steps=10, start=start) for start in ("2001-01-01", "2001-01-21")]
    with pytest.raises(InputError, match=r"no stated height in part2\.nc; 100 m in part0\.nc"):
        read(*high, grid("wind_speed", steps=10, start="2001-01-11"))
    assert read(*high, grid("sfcWind", steps=30)).height.item() == 10


def test_rows_that_lost_their_dates_are_no_footer(table):
    text = "time,WS_80m\n" + rows(WIND)
    for lost in ("########", "NaT", "?"):
        with pytest.raises(InputError, match=r"line 338.*is no date"):
            table(text + f"{lost},7.1\n" * 30)
    assert "30 lines of mast.csv, from line 338 on" in said(table(text + "next day,7.1\n" * 30))
    assert "footer" not in said(table(text + "Mean,7\nTotal,2352\n"))


def test_a_lone_column_is_named_unless_its_name_fits(table):
    assert "'Rain_mm' is the only column" in said(table("time,Rain_mm\n" + rows(WIND)))
    assert "only column" not in said(table("time,Viento\n" + rows(WIND)))
    assert "another quantity" in said(table("time,DNI (W/m2)\n" + rows(sunshine(HOURS)), variable="rsds"))


@pytest.mark.parametrize("preamble", ["Station,A\n", "Site,A\nLogger,1234\n\n", "Height,80\n\nData\n"])
@pytest.mark.parametrize("names", ["WS_80m_m/s", "Ch1_Anem_80.00m_N_Avg_m/s,Ch1_Anem_80.00m_N_SD_m/s"])
def test_names_with_bare_units_are_the_header(table, preamble, names):
    result = table(f"{preamble}Timestamp,{names}\n" + rows(*[WIND, WIND / 10][: names.count(",") + 1]))
    np.testing.assert_allclose(result.sfcWind, 7)
    assert result.height.item() == 80


def test_a_line_that_describes_the_columns_is_not_the_header():
    assert parse_table("date,FF\ndate,wind m/s\n" + rows(WIND), "mast.csv").columns == ["date", "FF"]


@pytest.mark.parametrize(
    ("head", "zone"),
    [
        ("Timestamp (UTC-4)", -4),
        ("Time [GMT+05:30]", 5.5),
        ("Time zone: UTC-04:00\n\ntime", -4),
        ("Hub-Height=80  Timezone=-04.0\n\ntime", -4),
        ("Site time zone: -4\n\ntime", 0),
        ("Time zone: -4\nAll times are UTC\n\ntime", 0),
    ],
)
def test_a_zone_in_the_header_counts_unless_the_key_is_set(table, head, zone):
    text = f"{head},WS_80m\n" + rows(np.linspace(3, 9, len(HOURS)))
    xr.testing.assert_equal(table(text), table(text, time_zone=zone))
    assert not table(text).equals(table(text, time_zone=2))


def test_open_meteos_radiation_ends_at_its_stamp_and_each_table_can_be_read(table):
    # Seen from this far east, the sun stands high at midnight of UTC.
    light = sunshine(HOURS + pd.Timedelta(hours=15)) * np.repeat(np.resize([1, 0.3], 14), 24)
    text = f"{PLACE}{LAT},154.4,10.0,0,GMT,GMT\n\ntime,shortwave_radiation (W/m²)\n"
    text += rows(light, times=HOURS + pd.Timedelta(hours=1))
    text += "\ntime,wind_speed_10m_mean (km/h)\n" + "".join(f"2021-06-0{n},{3.6 * n}\n" for n in range(1, 7))
    np.testing.assert_allclose(table(text, variable="rsds", sites=None).rsds[:, 0], by_day(light), rtol=1e-5)
    np.testing.assert_allclose(table(text, sites=None).sfcWind[:, 0], range(1, 7), rtol=1e-5)


def test_open_meteos_places_come_from_its_list(table):
    text = f"location_id,{PLACE}0,52.5,13.4,38.0,0,GMT,GMT\n1,{LAT},{LON},520.0,0,GMT,GMT\n\n"
    text += "location_id,time,wind_speed_100m (m/s)\n"
    text += "".join(f"{n},{line}\n" for n in (1, 0) for line in rows(WIND + n).splitlines())
    result = table(text, sites=None).sel(site=["0", "1"])
    np.testing.assert_allclose(result.lat, [52.5, LAT])
    np.testing.assert_allclose(result.sfcWind.mean("time"), [7, 8])


def test_powers_name_gives_the_clock_of_a_file_without_its_header(table):
    light = sunshine(HOURS)
    text = "time,ALLSKY_SFC_SW_DWN (W/m2)\n" + rows(light, times=HOURS - pd.Timedelta(hours=5))
    result = table(text, "POWER_Point_Hourly_20210531_20210614_033d90S_070d60W_LST.csv", variable="rsds")
    np.testing.assert_allclose(result.rsds[:, 0], by_day(light), rtol=1e-5)


def station(values, hours_off=0, lon=LON):
    coords = {"time": HOURS + pd.Timedelta(hours=hours_off), "site": ["A"]}
    coords |= {"lat": ("site", [LAT]), "lon": ("site", [lon])}
    return xr.DataArray(values[:, None], coords, ("time", "site"), "rsds", {"units": "W m-2"})


def without_mornings(light):
    return np.where((HOURS.hour >= 11) & (HOURS.hour < 15) & (HOURS.day % 2 == 0), np.nan, light)


@pytest.mark.parametrize("completeness", [1, 0.75])
@pytest.mark.parametrize("hours_off", [-4, -2, -1])
def test_whole_days_show_a_wrong_clock_and_then_no_gap_is_filled(read, hours_off, completeness):
    light = sunshine(HOURS)
    data = station(without_mornings(light), hours_off)
    result = read(data, variable="rsds", stamps="start", completeness=completeness)
    days = result.rsds.sel(time=slice("2021-06-01", "2021-06-13"))[:, 0]
    np.testing.assert_allclose(days[::2], by_day(light)[::2], rtol=1e-5)
    assert days[1::2].isnull().all()
    assert "does not follow the sun" in said(result)


def test_on_the_right_clock_dull_afternoons_do_not_stop_the_filling(read):
    light = sunshine(HOURS) * np.where(HOURS.hour > 16, 0.3, 1)
    result = read(station(without_mornings(light)), variable="rsds", stamps="start", completeness=0.75)
    np.testing.assert_allclose(result.rsds[:, 0], by_day(light), rtol=0.05)
    assert "`stamps" not in said(result)
    assert "`stamps: start`" in said(
        read(station(without_mornings(light)), variable="rsds", completeness=0.75)
    )


def test_light_at_night_is_told_without_any_gap(read):
    result = read(station(sunshine(HOURS), lon=-LON), variable="rsds", stamps="start")
    assert "9 hours after the sun" in said(result)


def wrf_run(start, days, first_step):
    times = pd.date_range(start, periods=24 * days + 1, freq="h")
    totals = np.append(0, np.cumsum(3600 * sunshine(times[:-1])))
    dims, shape = ("Time", "south_north", "west_east"), (len(times), 2, 2)
    texts = times.strftime("%Y-%m-%d_%H:%M:%S")
    return xr.Dataset(
        {
            "Times": ("Time", texts.to_numpy("S19")),
            "ACSWDNB": (dims, np.broadcast_to(totals[:, None, None], shape), {"units": "J m-2"}),
        },
        {
            "XLAT": (dims[1:], LAT + np.array([[0, 0.01], [0.1, 0.11]]), {"units": "degree_north"}),
            "XLONG": (dims[1:], LON + np.array([[0, 0.1], [0.01, 0.11]]), {"units": "degree_east"}),
        },
        {"SIMULATION_START_DATE": texts[0]},
    ).isel(Time=slice(first_step, None))


@pytest.mark.parametrize("stamps", ["running", None])
@pytest.mark.parametrize(("days", "first_step"), [(2, 0), (5, 1)])
def test_wrfs_totals_restart_with_each_run(read, days, first_step, stamps):
    runs = [wrf_run(HOURS[24 * days * n], days, first_step) for n in range(2)]
    result = read(*runs, variable="rsds", field="ACSWDNB", stamps=stamps)
    np.testing.assert_allclose(result.rsds[:, 0, 0], by_day(sunshine(HOURS))[: 2 * days], rtol=1e-4)


def test_a_run_whose_spin_up_was_cut_is_not_subtracted_from_the_run_before(read):
    runs = wrf_run(HOURS[0], 3, 0), wrf_run(HOURS[48], 4, 25)
    result = read(*runs, variable="rsds", field="ACSWDNB", stamps="running")
    np.testing.assert_allclose(result.rsds[:, 0, 0], by_day(sunshine(HOURS))[:6], rtol=1e-4)


def test_a_typical_year_in_a_half_hour_zone_fills_just_its_year():
    _, starts = typical_year.on_one_year(np.arange(8760) * 3600, 3600, zone=5.5, utc_offset=0)
    _, bounds = typical_year.closed(np.stack([starts, starts + 3600], axis=1), utc_offset=0)
    start, end = bounds[np.argsort(bounds[:, 0])].astype("datetime64[s]").T
    assert (start[0], end[-1]) == (np.datetime64("1990-01-01"), np.datetime64("1991-01-01"))
    assert (start[1:] == end[:-1]).all()


def test_refusals_of_a_power_curve_name_a_mend_that_works():
    with pytest.raises(InputError, match="units in its cells, such as '3 m/s'"):
        parse_table("speed,power\n" + "".join(f"{n} m/s,{n**3} kW\n" for n in range(3, 9)), "curve.csv")
    curve = parse_table("speed,power\n<3,0\n" + "".join(f"{n},{n**3}\n" for n in range(3, 9)), "curve.csv")
    with pytest.raises(InputError, match="remove the row"):
        curve.numbers("speed", required=True)
