"""Heights and units in the names of columns, under them and above them."""

import pytest

from sunwind.core import units
from sunwind.core.errors import InputError
from sunwind.inputs.tables.heights import heights_in
from sunwind.inputs.tables.reading import parse_table
from sunwind.inputs.tables.stated import meaning, stated_units
from sunwind.stages.energy.curves import load_curve

HEIGHTS = {
    100: ["wind speed at 100m (m/s)", "ws_100m", "u100", "v100", "100u", "si100", "wind_100m_ms", "wnd100m",
          "windspeed_100m", "Wind speed [m/s] 100 metres", "WS100 m/s", "ua100m", "100m_u_component_of_wind",
          "wind_speed_hub_100", "WindSpeed100", "100 metre wind speed", "ws100magl", "FF100", "wspd100mavg"],
    80: ["WS80", "Spd80mN", "Spd80mS", "spd80mn", "Wind Speed @ 80 m", "80m_WS", "Spd_80m_S", "Spd80N", "V80",
         "Ch1_Anem_80.00m_NW_Avg_m/s", "WS_10min_80m", "WS1_80m", "WS_2_80m", "Speed 80 m A [m/s]", "WS_Avg_80",
         "Wind speed (80 m, 10-min mean)", "WS80_ms_Avg", "ws80avg", "80mWS", "Speed@80", "ws_z80", "WS_080",
         "Windgeschwindigkeit in 80 m Höhe", "WS80M_AVG", "ws_80_m", "A1_80m", "ff_10mn_80m", "WS80_2",
         "10 min wind speed 80m (0.1 m/s)", "80-m wind", "ws_80_kmh", "WS80A", "wind_80m_kt"],
    82.5: ["WS_82.5m", "ws 82,5 m", "ws82p5m", "WS_82_5m", "WS82.5"],
    50: ["WS50M", "U50M"],
    2: ["WS2M", "u2", "wind_2m"],
    30.48: ["WS_100ft", "Wind speed at 100 feet (mph)", "Spd100ftN"],
    300: ["ws300m"],
}  # fmt: skip
NO_HEIGHTS = ["WS_10min", "wind 10 min mean", "ws_10mn", "10-minute wind", "WS1", "WS_3", "ws_01", "Anem12", "Ch14",
              "U850", "wind_2020", "fkl010d0", "WSF2", "wind (0.1 m/s)", "wind (0.1 m s-1)", "9am wind speed (km/h)",
              "wind 15 UTC", "wind_24h", "wind 12:00", "wind_ms_R80711", "Ch1_Anem_0.00m_N_Avg_m/s", "wind_20mph",
              "wind (450 m a.s.l.)", "ws_10Min_avg", "u200hPa", "wind_30max", "wind_p90", "WS_10MIN", "ws 60 s",
              "wind_speed_10_minutes", "wind_sensor_12", "FF_10"]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "height"), [(n, height) for height, names in HEIGHTS.items() for n in names]
)
def test_a_height_in_a_name(name, height):
    assert heights_in(name) == [height]


@pytest.mark.parametrize("name", NO_HEIGHTS)
def test_other_numbers_are_no_heights(name):
    assert heights_in(name) == []


def test_neighbours_show_that_a_number_counts_sensors():
    assert heights_in("WS2", ["WS1", "WS2"]) == heights_in("WS_12", ["WS_11", "WS_12"]) == []
    assert heights_in("WS20", ["WS10", "WS20"]) == [20]


def stated(head, quantity):
    rows = "".join(f"2020-01-0{day},3,4\n" for day in range(1, 6))
    table = parse_table(f"{head}\n{rows}", "t")
    return stated_units(table, table.columns[1], quantity)


@pytest.mark.parametrize(
    ("head", "quantity", "expected"),
    [
        ("date,wind (km/h) (avg),x", "sfcWind", "km/h"),
        ("date,Wind [MPH] (80 m),x", "sfcWind", "mph"),
        ('date,"wind (10 m, knots)",x', "sfcWind", "knots"),
        ("date,wind (10-min mean in km/h),x", "sfcWind", "km/h"),
        ("date,wind (1/10 m/s),x", "sfcWind", "0.1 m/s"),
        ("date,wind_kmh,x", "sfcWind", "km/h"),
        ("date,windspeedKmph,x", "sfcWind", "km/h"),
        ("date,windspeedmph,x", "sfcWind", "mph"),
        ("date,ws10kt,x", "sfcWind", "knots"),
        ("date,ws_km_h,x", "sfcWind", "km/h"),
        ("date,wind_100m_ms,x", "sfcWind", "m/s"),
        ("date,Wind speed in km/h,x", "sfcWind", "km/h"),
        ("date,Ch1_Anem_80.00m_N_Avg_m/s,x", "sfcWind", "m/s"),
        ("date,wind,x\n,knots,deg", "sfcWind", "knots"),
        ("date,wind,x\n,Avg,Avg\n,[km/h],[deg]", "sfcWind", "km/h"),
        ("date,wind,x\nheight,80,40\nunits,mph,mph", "sfcWind", "mph"),
        ("wdsp:  -  Mean Wind Speed (knot)\nhg: - Gust (km/h)\ndate,wdsp,hg", "sfcWind", "knots"),
        ("24-28 FG   : Wind speed in 0.1 m/s\n\ndate,FG,x", "sfcWind", "0.1 m/s"),
        ("# Units: date in UTC, wind in km/h, gust in m/s\ndate,wind,gust", "sfcWind", "km/h"),
        ("# Units: knots\n# Resolution: 0.1 m/s\ndate,a,b", "sfcWind", "knots"),
        ("All speeds in mph\ndate,a,b", "sfcWind", "mph"),
        ("long_name,wind_speed,Wind speed,knots\ndata\ndate,wind_speed,b", "sfcWind", "knots"),
        ("Units,km/h,m/s\ndate,wind,gust", "sfcWind", "km/h"),
        ("date,wind_kmh (sonic),x", "sfcWind", "km/h"),
        ("date,wind_speed_10m (mp/h),x", "sfcWind", "mph"),
        ("date,GHI_Wm2,x", "rsds", "W/m2"),
        ("date,rad_MJ_m2_day,x", "rsds", "MJ/m2/day"),
        ("date,ghi_kwh_m2,x", "rsds", "kWh/m2"),
        ("date,Daily global solar exposure (MJ/m*m),x", "rsds", "MJ/m2"),
        ("date,RADIACAO GLOBAL (Kj/m²),x", "rsds", "kJ/m2"),
        ("glorad:-  Global Radiation (J/cm sq.)\ndate,glorad,x", "rsds", "J/cm2"),
        ("date,slp_hPa,x", "psl", "hPa"),
        ("date,tas_K,x", "tas", "K"),
        ("date,temperature (°F) (2 m),x", "tas", "degF"),
        ("temp:  -  Air Temperature (C)\ndate,temp,x", "tas", "degC"),
    ],
)
def test_units_are_found(head, quantity, expected):
    assert meaning(stated(head, quantity), quantity) == meaning(expected, quantity) is not None


@pytest.mark.parametrize(
    "head",
    [
        "date,wind (80 m),x",
        "date,wind (10 min avg),x",
        "date,Spd80mS,x",
        "date,wind,x\n,Avg,Avg",
        "gust: Highest gust (knots)\ndate,wind,gust",
        "Calm threshold in m/s: 0.5\ndate,wind,x",
    ],
)
def test_no_units_are_made_up(head):
    assert stated(head, "sfcWind") is None


@pytest.mark.parametrize(
    ("head", "quantity", "quoted"),
    [
        ("date,wind (Bft),x", "sfcWind", "Bft"),
        ("date,wind_beaufort,x", "sfcWind", "beaufort"),
        ("date,wind (leguas),x", "sfcWind", "leguas"),
        ("date,wind (m/s x 10),x", "sfcWind", "m/s x 10"),
        ("date,wind (%),x", "sfcWind", "%"),
        ("date,wind,x\n,leguas,deg", "sfcWind", "leguas"),
        ("date,wind (m/s),x\n,knots,deg", "sfcWind", "m/s or knots"),
        ("Units: imperial\ndate,wind,x", "sfcWind", "imperial"),
        ("wind: mean speed (leguas)\ndate,wind,x", "sfcWind", "leguas"),
        ("date,GHI (lux),x", "rsds", "lux"),
        ("date,GHI_MJ,x", "rsds", "MJ"),
    ],
)
def test_units_that_are_not_understood_are_not_absent(head, quantity, quoted):
    assert stated(head, quantity) == quoted
    with pytest.raises(InputError, match="cannot be converted"):
        units.conversion(quoted, quantity)


def curve(tmp_path, head, scale=1, first="3,0"):
    points = [(5, 300), (8, 1400), (11, 2900), *((speed, 3000) for speed in range(13, 26))]
    rows = "".join(f"{speed},{power * scale:.10g}\n" for speed, power in points)
    (path := tmp_path / "curve.csv").write_text(f"{head}\n{first}\n{rows}")
    return load_curve(str(path))


@pytest.mark.parametrize(
    ("head", "scale"),
    [
        ("wind speed (m/s),Power (K W)", 1),
        ("speed,Power [k.W]", 1),
        ("speed,power in kilo watts", 1),
        ("v_ms,PowerkW", 1),
        ("speed,P (kW at 1.225 kg/m3)", 1),
        ("speed,Power (W)", 1000),
        ("speed,power_w", 1000),
        ("speed,power (mw)", 0.001),
        ("m/s,MW", 0.001),
        ("speed,power\nm/s,M W", 0.001),
        ("Power in W\nspeed,power", 1000),
    ],
)
def test_a_curve_is_read_in_its_units(tmp_path, head, scale):
    result = curve(tmp_path, head, scale)
    assert (result.rated, result.speed[0], result.notes) == (pytest.approx(3000), 3, ())


@pytest.mark.parametrize(
    ("head", "first", "message"),
    [
        ("speed,power", "x,0", "line 2, column 'speed': 'x' is no number"),
        ("speed (m/s),power (kW)", "<3,0", "line 2.*'<3' is no number"),
        ("speed,power", "3 m/s,20", "line 2.*'3 m/s' is no number"),
        ("speed,power", "#DIV/0!,20", "line 2.*'#DIV/0!' is no number"),
        ("speed,power", ",20", "line 2.*'' is no number"),
        ("speed,power\nm/s,kW", "cut-in,0", "line 3.*'cut-in' is no number"),
        ("speed,power", "3,0\nfour,100", "line 3.*'four' is no number"),
        ("speed,power (BTU/x)", "3,0", "in 'BTU/x'"),
        ("speed (Bft),power (kW)", "3,0", "in 'Bft'"),
    ],
)
def test_a_faulty_curve_is_quoted(tmp_path, head, first, message):
    with pytest.raises(InputError, match=message):
        curve(tmp_path, head, first=first)
