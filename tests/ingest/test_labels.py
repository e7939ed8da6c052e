"""Synthetic tables and grids that say in their own ways what height and units they have."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sunwind.core.errors import InputError

TIME = pd.date_range("2020-03-01", periods=24 * 12, freq="h")
WIND = np.random.default_rng(1).uniform(2, 12, len(TIME)).round(1)
DAILY = WIND.reshape(-1, 24).mean(axis=1)


@pytest.fixture
def table(read, tmp_path):
    """In `row`, `v` is the wind and `w` half of it."""
    (sites := tmp_path / "sites.csv").write_text("id,lat,lon\na,52,5\n")

    def run(head, row="{t},{v},{w}", foot="", **keys):
        rows = [row.format(t=t, v=v, w=v / 2, tenths=round(10 * v)) for t, v in zip(TIME, WIND, strict=True)]
        (path := tmp_path / "t.csv").write_text("\n".join([head, *rows, foot]), "utf-8")
        return read(path, **{"sites": str(sites), **keys})

    return run


def check(result, height, factor=1):
    assert float(result.height) == pytest.approx(height)
    np.testing.assert_allclose(result.sfcWind.squeeze(), factor * DAILY, rtol=1e-5)


@pytest.mark.parametrize(
    ("head", "keys", "height"),
    [
        ("time,Spd80mN,Dir78m", {}, 80),
        ("time,Spd80mN,Spd80mNStd", {}, 80),
        ("time,Wind Speed @ 80 m,Wind Gust @ 80 m", {}, 80),
        ("time,Ch1_Anem_80.00m_N_Avg_m/s,Ch1_Anem_80.00m_N_SD_m/s", {}, 80),
        ("time,Wind speed (80 m),Wind speed (40 m)", {"height": 80}, 80),
        ("time,wind speed at 80m (m/s),wind_speed", {"height": 80}, 80),
        ("time,80m_WS,40m_WS", {"field": "80m_WS"}, 80),
        ("time,ws_80m,ws_40m", {"field": "ws", "height": 80}, 80),
        ("time,WS_200ft,WS_100ft", {"height": 61}, 61),
        ("time,a (80 m),other", {}, 80),
        ("variable_name,wind_speed,wind_speed\nheight,80,10", {"field": "wind_speed", "height": 80}, 80),
        ("variable_name,wind_speed,pressure\nheight,80,0", {}, 80),
        (",wind_speed,wind_speed\n,80,10", {"height": 80}, 80),
        ("time,WS,WS\n,80m,40m\n,m/s,m/s", {"height": 80}, 80),
        ("Anemometer height: 80 m\nStation height: 450 m\ntime,wind,x", {}, 80),
        ("Lat=52.0  Lon=5.0  Hub-Height=80  ASL-Height=12\ntime,wind,x", {}, 80),
        ("Height,80,40\ntime,wind,x", {}, 80),
        ("time,WS_80m,WS_40m", {"height": 80}, 80),
        ("Wind speed at 80 m\ntime,a,b", {}, 80),
        ("wind: mean speed at 80 m\nx: mean speed at 40 m\ntime,wind,x", {}, 80),
    ],
)
def test_the_height_that_a_table_gives(table, head, keys, height):
    result = table(head, **keys)
    check(result, height)
    assert "height" not in result.attrs.get("warnings", "")


@pytest.mark.parametrize("head", ["time,WS1,WS2", "time,WS_10min,x", "Station height: 71 m\ntime,wind,x"])
def test_an_assumed_height_is_announced_until_it_is_set(table, head):
    field = head.split(",")[1]
    assert "10 m is assumed" in table(head, field=field).warnings
    assert "height" not in table(head, field=field, height=10).warnings


def test_keys_that_contradict_the_table_are_announced(table):
    assert "puts the wind at 80 m" in table("time,WS80,x", height=60).warnings
    assert "'WS80' names 80 m" in table("time,WS80,x", field={"WS80": 60}).warnings
    assert "'WS_15' is taken for a wind at 15 m" in table("time,WS_15,x").warnings
    assert "says 'knots'" in table("time,wind (knots),x", units="m/s").warnings


@pytest.mark.parametrize(
    ("head", "keys", "message", "mend"),
    [
        ("time,Spd80mN,Spd40mN", {}, "40, 80 m.*`height`", {"height": 80}),
        ("time,Spd80mN,Spd80mS", {}, "Spd80mN, Spd80mS.*`field`", {"field": "Spd80mN"}),
        ("name,ws,ws\nheight,80,40", {"field": "ws"}, "40, 80 m.*`height`", {"height": 80}),
        ("time,ws_10m_avg_80m,x", {"field": "ws_10m_avg_80m"}, "10, 80 m.*`height`", {"height": 80}),
        ("time,WS80 (leguas),x", {}, "'leguas'.*`units`", {"units": "m/s"}),
        (
            "time,WS80,WS40 (knots)\n,m/s,",
            {"field": {"WS80": 80, "WS40 (knots)": 40}},
            "same units",
            {"field": "WS80"},
        ),
    ],
)
def test_a_refusal_names_a_key_that_works(table, head, keys, message, mend):
    with pytest.raises(InputError, match=message):
        table(head, **keys)
    check(table(head, **keys | mend), 80)


def test_a_long_table_has_its_units_and_heights_in_columns(table):
    head, row = "time,height,value,unit", "{t},80,{v},km/h\n{t},40,{w},m/s"
    check(table(head, row, field="value", select={"height": 80}), 80, 1 / 3.6)
    with pytest.raises(InputError, match=r"km/h.*m/s.*`select"):
        table(head, row, field="value")


def test_a_column_of_sensor_heights(table):
    check(table("time,wind,sensor_height_m", "{t},{v},80"), 80)
    assert "10 m is assumed" in table("time,wind,height", "{t},{v},450").warnings


def test_warnings_outlive_the_heights_that_are_not_kept(table):
    assert "read as UTC" in table("time,ws10,ws80", height=80).warnings


def test_a_lone_column_of_gusts_is_not_the_wind(table):
    with pytest.raises(InputError, match=r"holds no sfcWind.*wind_gusts_10m"):
        table("time,wind_gusts_10m", "{t},{v}")


def test_a_second_table_in_the_file_is_named(table):
    with pytest.raises(InputError, match="line 291: a second table"):
        table("time,wind,x", foot="\ntime,wind_max\n2020-03-01,20\n")


def test_the_wind_toolkit_needs_no_keys(table):
    head = (
        "SiteID,4711,Site Timezone,-7,Data Timezone,-6,Longitude,-99.25,Latitude,38.5\n"
        "Year,Month,Day,Hour,Minute,wind speed at 100m (m/s),wind direction at 100m (deg)"
    )
    result = table(head, "{t:%Y,%m,%d,%H},30,{v},{w}", sites=None, utc_offset=-6)
    check(result, 100)
    assert (result.site.item(), result.lat.item(), result.lon.item()) == ("4711", 38.5, -99.25)
    assert "warnings" not in result.attrs


def test_open_meteo_needs_no_keys(table):
    head = (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "-6.2,-77.9,2441.0,-18000,America/Lima,GMT-5\n\ntime,wind_speed_100m (km/h),wind_gusts_10m (km/h)"
    )
    result = table(head, "{t:%Y-%m-%dT%H:%M},{v},{w}", sites=None, utc_offset=-5)
    check(result, 100, 1 / 3.6)
    assert (result.lat.item(), result.lon.item()) == (-6.2, -77.9)


def test_renewables_ninja_gives_the_wind_at_the_hub(table):
    head = (
        "# Renewables.ninja Wind (Point API) - 52.000, 5.000 - Version: 1.1\n"
        "# Units: time in UTC, local_time in Europe/Paris, electricity in kW, wind_speed in m/s\n"
        '# {"units": {"time": "UTC", "electricity": "kW", "wind_speed": "m/s"}, '
        '"params": {"lat": "52", "lon": "5", "height": "80", "turbine": "A 2000", "raw": true}}\n'
        "time,local_time,electricity,wind_speed"
    )
    result = table(head, "{t:%Y-%m-%d %H:%M},{t:%Y-%m-%d %H}:59,{w},{v}")
    check(result, 80)
    assert "assumed" not in result.attrs.get("warnings", "")


def test_units_under_aligned_columns(table):
    head = "time              gust   wind\n                  m/s    knots"
    check(table(head, "{t:%Y-%m-%dT%H:%M}  {w:<5}  {v}"), 10, 1852 / 3600)


def test_isd_groups(table, read, tmp_path):
    head, row = "STATION,DATE,LATITUDE,LONGITUDE,WND", '1,{t},47,3,"200,1,N,{tenths:04},1"'
    check(table(head, row, sites=None), 10)
    groups = ["200,1,N,0051,1", "999,9,C,9999,1", "999,9,9,9999,9", "200,1,N,0300,3", "200,1,N,0020,5"]
    rows = [f'1,2020-01-0{day},47,3,"{group}"' for day, group in enumerate(groups, 1)]
    (path := tmp_path / "isd.csv").write_text("\n".join([head, *rows]))
    np.testing.assert_allclose(read(path).sfcWind[:, 0], [5.1, 0, np.nan, np.nan, 2], rtol=1e-6)


def test_calm_is_no_wind(read, tmp_path):
    (path := tmp_path / "t.csv").write_text("date,lat,lon,wind\n2020-01-01,5,5,CALM\n2020-01-02,5,5,4\n")
    assert read(path).sfcWind[:, 0].values.tolist() == [0, 4]


def test_lcd_daily_reports_among_hourly_ones(read, tmp_path):
    rows = [f"X,{t:%Y-%m-%dT%H}:53:00,41,-97,FM-15,,3" for t in TIME]
    rows += [f"X,{t:%Y-%m-%d}T23:59:00,41,-97,SOD,{v:.6f}," for t, v in zip(TIME[::24], DAILY, strict=True)]
    head = "STATION,DATE,LATITUDE,LONGITUDE,REPORT_TYPE,DailyAverageWindSpeed,HourlyWindSpeed"
    (path := tmp_path / "lcd.csv").write_text("\n".join([head, *sorted(rows)]))
    with pytest.raises(InputError, match=r"mph.*`units`"):
        read(path, field="DailyAverageWindSpeed")
    result = read(path, field="DailyAverageWindSpeed", units="mph")
    check(result, 10, 0.44704)
    assert result.time[0] == TIME[0]


def test_a_record_that_opens_with_a_long_outage(table):
    outage = pd.date_range(end=TIME[0], periods=24 * 60 + 1, freq="h")[:-1]
    head = "LATITUDE:;-12,5\nLONGITUDE:;-45,25\nData;Hora UTC;TEMP. (AUT) (°C);A;B;C;VENTO (m/s);"
    head += "".join(f"\n{t:%Y/%m/%d;%H%M} UTC;;;;;;" for t in outage)
    result = table(head, "{t:%Y/%m/%d;%H%M} UTC;20;1;2;3;{v};", field="VENTO", sites=None)
    check(result.isel(time=slice(-len(DAILY), None)), 10)
    assert (result.lat.item(), result.lon.item()) == (-12.5, -45.25)


@pytest.mark.parametrize(
    ("name", "attrs", "keys"),
    [
        ("Spd80mN", {}, {}),
        ("wnd80m", {}, {}),
        ("mast_80m_a", {}, {"field": "mast_80m_a"}),
        ("mean_80", {"standard_name": "wind_speed", "height": "80 m"}, {}),
        ("wind_speed", {"long_name": "Wind speed at 80 m"}, {}),
    ],
)
def test_the_height_that_a_variable_gives(read, grid, name, attrs, keys):
    result = read(grid(name).assign_attrs(attrs), **keys)
    assert (result.height, result.attrs.get("warnings")) == (80, None)


def test_components_and_units_in_the_names_of_variables(read, grid):
    east, north = (grid(name).drop_attrs() for name in ("U_80m_kmh", "V_80m_kmh"))
    result = read(xr.merge([east, north]))
    assert result.height == 80
    np.testing.assert_allclose(result.sfcWind, np.hypot(east, north) / 3.6, rtol=1e-6)


def test_a_file_of_another_height_is_not_dropped_in_silence(read, grid):
    assert "no wind at 10 m: part1.nc" in read(grid("ws10"), grid("ws80")).warnings
