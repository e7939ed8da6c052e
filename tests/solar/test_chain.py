"""The power of hours and of days."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import sunwind
from hourly_cases import days_of, places_at, top_of_atmosphere
from marking import slow_but
from solar_oracle import by_pvlib, sun_of_hours
from sunwind import solar
from sunwind.core.errors import InputError

DESIGNS = [
    {},
    {"tracking": "single_axis"},
    {"tracking": "single_axis", "tilt": 20, "azimuth": 200},
    {"tilt": 90, "azimuth": 90, "albedo": 0.6},
    {"tilt": 0, "dc_ac_ratio": 2, "temperature_coefficient": -0.005, "capacity_mw": 0.004},
]


def power_of(weather, **keys):
    return solar.apply(solar.fit(weather, **keys), weather)["power"].compute()


@pytest.fixture(scope="module")
def suns(hours):
    return [
        sun_of_hours(hours["time"].values, *at)
        for at in zip(hours["lat"].values, hours["lon"].values, strict=True)
    ]


@pytest.mark.parametrize("keys", slow_but(DESIGNS, DESIGNS[1]), ids=str)
def test_hours_agree_with_pvlib(hours, suns, keys):
    plants = solar.fit(hours, **keys)
    ours = solar.apply(plants, hours, losses=0.1).compute()
    for n, sun in enumerate(suns):
        for name, theirs in by_pvlib(sun, hours.isel(site=n), plants.isel(site=n), 0.1).items():
            assert np.abs(ours[name].values[:, n] - theirs).sum() < 0.001 * theirs.sum(), (name, n)


@pytest.mark.parametrize("given_parts", slow_but([["dni", "dhi"], ["dni"], ["dhi"]], ["dni", "dhi"]), ids=str)
def test_measured_parts_replace_the_modelled_split(hours, suns, given_parts):
    site = hours.isel(site=[0])
    zenith = suns[0]["zenith"].values[:, None]
    beam = 0.2 * site["rsds"].values * (zenith < 85)
    parts = {"dni": beam / np.cos(np.radians(zenith)), "dhi": site["rsds"].values - beam}
    full = site.assign({name: site["rsds"].copy(data=values) for name, values in parts.items()})
    theirs = by_pvlib(suns[0], full.isel(site=0), solar.fit(site).isel(site=0))["power"].sum()
    assert power_of(full[[*site, *given_parts]]).sum() == pytest.approx(theirs, rel=0.001)
    assert power_of(site).sum() > 1.03 * theirs


@pytest.mark.slow
@pytest.mark.parametrize("lat", [-60, -35, 0, 20, 52])
def test_no_other_tilt_or_azimuth_beats_the_default_by_much(lat):
    time = xr.date_range("2001", "2001-12-31")
    noons = pvlib.solarposition.declination_spencer71(time.day_of_year.values)
    sunset = np.arccos(-np.tan(np.radians(lat)) * np.tan(noons))
    top = 1361 / np.pi * np.cos(np.radians(lat)) * np.cos(noons) * (np.sin(sunset) - sunset * np.cos(sunset))
    coords = {"time": time, **places_at((lat, 0)).coords}
    rsds = xr.DataArray(0.45 * top[:, None], coords, ("time", "site"), "rsds", {"units": "W m-2"})
    best = max(
        power_of(rsds, tilt=tilt, azimuth=side).sum() for tilt in range(0, 70, 15) for side in (0, 180)
    )
    assert power_of(rsds).sum() > 0.97 * best


def test_modules_that_face_the_pole_get_a_warning(days):
    assert "1 plant(s) face away from the equator" in solar.fit(days, azimuth=180).attrs["warnings"]
    assert not solar.fit(days).attrs.get("warnings")


@pytest.mark.slow
@given(
    lat=st.floats(-90, 90),
    lon=st.floats(-180, 360),
    tilt=st.floats(0, 90),
    azimuth=st.floats(0, 360),
    ratio=st.floats(0.5, 3),
    tracking=st.sampled_from(["fixed", "single_axis"]),
    month=st.integers(1, 12),
)
def test_power_lies_between_nothing_and_the_inverters_limit(lat, lon, tilt, azimuth, ratio, tracking, month):
    time = xr.date_range(f"2001-{month}-10", periods=72, freq="h")
    top = top_of_atmosphere(time, [lat], [lon])
    light = top * np.random.default_rng(month).uniform(0, 1, top.shape)
    attrs = {"units": "W m-2", "step": "hour"}
    hourly = xr.DataArray(
        light, {"time": time, **places_at((lat, lon)).coords}, ("time", "site"), "rsds", attrs
    )
    for weather in (hourly, days_of(hourly.to_dataset())["rsds"]):
        power = power_of(weather, tilt=tilt, azimuth=azimuth, dc_ac_ratio=ratio, tracking=tracking).values
        assert ((power >= 0) & (power <= 1000.001 / ratio)).all()
        assert (power[weather.values == 0] == 0).all()


def test_a_level_plane_gets_the_days_own_radiation(hours):
    days = days_of(hours).isel(site=slice(4))
    made = solar.apply(solar.fit(days, tilt=0), days)["irradiance"]
    np.testing.assert_allclose(made.mean("time"), days["rsds"].mean("time"), rtol=0.003)


@pytest.mark.parametrize("tracking", ["fixed", "single_axis"])
def test_days_in_the_south_mirror_those_in_the_north(tracking):
    """Around the equinox, a day before it in one hemisphere is like a day after it in the other."""
    coords = {"time": xr.date_range("2001-03-17", periods=7), **places_at((45, 0), (-45, 0)).coords}
    rsds = xr.DataArray(np.full((7, 2), 180.0), coords, ("time", "site"), "rsds", {"units": "W m-2"})
    north, south = power_of(rsds, tracking=tracking).values.T
    np.testing.assert_allclose(south[::-1], north, rtol=0.005)
    assert north[0] > 1.02 * north[-1]


@pytest.mark.parametrize("name", slow_but(["rsds", "tas", "sfcWind"], "tas"))
def test_a_gap_stays_a_gap_by_day_and_by_night(hours, days, changed, name):
    for weather in (hours, days):
        gaps = np.random.default_rng(0).random(weather[name].shape) < 0.1
        power = power_of(changed(weather, **{name: lambda values, gaps=gaps: np.where(gaps, np.nan, values)}))
        np.testing.assert_array_equal(power, power_of(weather).where(~gaps))


@pytest.mark.slow
def test_temperatures_in_any_scale_give_one_power(days, changed):
    for units, convert in {"K": lambda t: t + 273.15, "degF": lambda t: 1.8 * t + 32}.items():
        other = changed(days, tas=convert)
        other["tas"].attrs["units"] = units
        np.testing.assert_allclose(power_of(other), power_of(days), rtol=1e-4)


def test_lacking_weather_is_assumed_with_a_warning(hours, changed):
    result = solar.apply(solar.fit(hours), hours["rsds"])
    assert (
        "20 degC is assumed" in result.attrs["warnings"] and "1 m s-1 is assumed" in result.attrs["warnings"]
    )
    stated = changed(hours, tas=lambda t: 0 * t + 20, sfcWind=lambda u: 0 * u + 1)
    np.testing.assert_array_equal(result["power"], power_of(stated))


@pytest.mark.slow
def test_hourly_and_daily_weather_mix(hours):
    days = days_of(hours)
    for light, air in ((hours, days), (days, hours)):
        mixed = power_of([light["rsds"], air[["tas", "sfcWind"]]])
        np.testing.assert_allclose(mixed.mean("time"), power_of(light).mean("time"), rtol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
def test_other_calendars_keep_their_seasons(days, calendar):
    other = days.convert_calendar(calendar, align_on="year")
    ours, usual = (power_of(weather).groupby("time.season").mean() for weather in (other, days))
    np.testing.assert_allclose(ours, usual, rtol=0.03)


def test_a_grid_gives_what_its_cells_give_as_sites(days):
    coords = {"time": days["time"], "lat": [50.0, 52.0], "lon": [4.0, 5.0, 6.0]}
    values = days["rsds"].values[:, 0, None, None] * np.linspace(0.5, 1, 6).reshape(2, 3)
    grid = xr.DataArray(values, coords, ("time", "lat", "lon"), "rsds", {"units": "W m-2"})
    site = days["rsds"][:, :1].copy(data=values[:, 1, 1:2])
    np.testing.assert_array_equal(
        power_of(grid.transpose("lon", "time", "lat")).sel(lat=52, lon=5), power_of(site)[:, 0]
    )


def test_revenue_is_that_of_the_step(hours, days):
    for weather, length in ((hours, 1), (days, 24)):
        result = solar.apply(solar.fit(weather), weather, tariff=0.1)
        np.testing.assert_allclose(result["revenue"], result["power"] * length * 0.1, rtol=1e-6)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tilt": 95}, "from 0 to 90"),
        ({"azimuth": -90}, "180 for south"),
        ({"temperature_coefficient": -0.35}, "-0.0035 stands for"),
        ({"tracking": "dual_axis"}, "single_axis"),
    ],
)
def test_a_wrong_key_is_refused(days, keys, words):
    with pytest.raises(InputError, match=words):
        solar.fit(days, **keys)


@pytest.mark.parametrize(("name", "marker"), [("rsds", -999), ("rsds", 9999), ("sfcWind", -99)])
def test_a_marker_of_missing_values_is_refused(days, changed, name, marker):
    marked = changed(days, **{name: lambda values: np.where(values > values.mean(), marker, values)})
    with pytest.raises(InputError, match=f"{name} of `weather` holds {marker} "):
        power_of(marked)


@pytest.mark.slow
def test_weather_that_is_not_one_is_refused(days):
    later = days["tas"].assign_coords(time=days["time"] + pd.Timedelta(days=4000))
    cases = {
        "no rsds": days["tas"],
        "no time in common": [days["rsds"], later],
        "calendars": [days["rsds"], days["tas"].convert_calendar("360_day", align_on="year")],
        "Regrid it": [days["rsds"], days["tas"].isel(site=[0])],
    }
    for words, weather in cases.items():
        with pytest.raises(InputError, match=words):
            power_of(weather)


@pytest.mark.slow
def test_daily_means_give_the_energy_of_knmis_hours(real_data):
    file = real_data / "netherlands/hourly/knmi_hourly_24_stations_2011_2024.nc"
    hours = sunwind.load(
        file, ["rsds", "tas", "sfcWind"], stamps="end", step="hour", period=(2020, 2024)
    ).compute()
    days = days_of(hours)
    for tracking, most in {"fixed": 0.01, "single_axis": 0.015}.items():
        right = days_of(power_of(hours, tracking=tracking).to_dataset())["power"]
        made = power_of(days, tracking=tracking)
        made, right = (
            side.sum("site").groupby("time.month").sum() for side in (made + 0 * right, right + 0 * made)
        )
        assert made.sum() == pytest.approx(float(right.sum()), rel=most)
        np.testing.assert_allclose(made, right, rtol=0.06)
