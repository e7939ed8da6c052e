"""WRF's output, atlite's cutouts and GRIB, all synthetic."""

import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from sunwind.core.errors import InputError

# Three days and the midnight that closes them, at two rows of three cells where it is day at 00 UTC.
TIME = pd.date_range("2020-01-10", periods=73, freq="h")
LAT, LON = np.array([-30.0, -29.0]), np.array([150.0, 151.0, 152.0])
CELLS = 1 + np.arange(6).reshape(2, 3) / 20
SUN = np.maximum(np.cos((TIME.hour.to_numpy() - 2) * np.pi / 12), 0) * (400 + 90 * (TIME.day.to_numpy() % 4))
FLUX = SUN[:, None, None] * CELLS
WIND = (3 + np.arange(73) / 10)[:, None, None] * CELLS


def days(values):
    return values.reshape(3, 24, 2, 3).mean(axis=1)


def wrfout(**fields):
    plane = ("Time", "south_north", "west_east")
    lon, lat = np.meshgrid(LON, LAT)
    fields |= {"XLAT": (lat + 0 * FLUX, "degree_north"), "XLONG": (lon + 0 * FLUX, "degree_east")}
    data = xr.Dataset(
        {name: (plane, v.astype("f4"), {"units": units}) for name, (v, units) in fields.items()}
    )
    data["Times"] = "Time", TIME.strftime("%Y-%m-%d_%H:%M:%S").to_numpy().astype("S19")
    data["U"] = ("Time", "bottom_top", "south_north", "west_east_stag"), np.ones((73, 2, 2, 4))
    return data.set_coords(["XLAT", "XLONG"])


def test_wrf_in_one_file_or_a_file_a_step(read):
    data = wrfout(
        SWDOWN=(FLUX, "W m-2"),
        GLW=(300 + WIND, "W m-2"),
        U10=(0.6 * WIND, "m s-1"),
        V10=(-0.8 * WIND, "m s-1"),
        T2=(290 + WIND, "K"),
    ).isel(Time=slice(72))
    for variable, values in {"rsds": FLUX, "rlds": 300 + WIND, "tas": 290 + WIND, "sfcWind": WIND}.items():
        result = read(data, variable=variable)
        assert_allclose(result[variable], days(values[:72]), rtol=1e-5)
    assert result.height == 10
    result = read(*(data.isel(Time=[n]) for n in range(24)), variable="rsds")
    assert_allclose(result.rsds, days(FLUX[:72])[:1], rtol=1e-5)


@pytest.mark.parametrize("bucket", [-1, 5e6])
def test_wrf_totals_since_the_start(read, bucket):
    totals = 3600 * (FLUX.cumsum(axis=0) - FLUX[0])
    emptied = totals // bucket * (bucket > 0)
    data = wrfout(ACSWDNB=(totals - bucket * emptied, "J m-2"), I_ACSWDNB=(emptied, "J m-2"))
    result = read(data.assign_attrs(BUCKET_J=bucket), variable="rsds")
    assert_allclose(result.rsds[:3], days(FLUX[1:]), rtol=1e-4)


def test_wrf_has_no_radiation_at_its_first_step(read):
    data = wrfout(SWDOWN=(FLUX, "W m-2")).assign_attrs(SIMULATION_START_DATE="2020-01-10_00:00:00")
    data["SWDOWN"][0] = 0
    result = read(data, variable="rsds")
    assert result.rsds[0].isnull().all()
    assert_allclose(result.rsds[1:3], days(FLUX[:72])[1:], rtol=1e-5)


def test_wrf_cut_off_as_it_wrote(read):
    data = wrfout(SWDOWN=(FLUX, "W m-2"))
    data["Times"][-1] = b""
    with pytest.raises(InputError, match="in Times, which is no date"):
        read(data, variable="rsds")


@pytest.mark.parametrize(("module", "hours"), [("era5", slice(1, None)), ("sarah", slice(72))])
def test_atlite(read, module, hours):
    dims, flux = ("time", "y", "x"), {"units": "W m**-2", "module": module}
    fields = {
        "influx_direct": (dims, 0.7 * FLUX, flux),
        "influx_diffuse": (dims, 0.3 * FLUX, flux),
        "wnd100m": (dims, WIND, {"units": "m s**-1", "module": "era5"}),
        "temperature": (dims, 290 + WIND, {"units": "K"}),
    }
    data = xr.Dataset(fields, {"time": TIME, "y": LAT, "x": LON, "lat": ("y", LAT), "lon": ("x", LON)})
    assert_allclose(read(data, variable="rsds").rsds[:3], days(FLUX[hours]), rtol=1e-5)
    assert_allclose(read(data, variable="tas").tas[:3], days(290 + WIND[:72]), rtol=1e-5)
    result = read(data)
    assert_allclose(result.sfcWind[:3], days(WIND[:72]), rtol=1e-5)
    assert result.height == 100


@pytest.fixture
def grib(tmp_path):
    """Write messages of (parameter, start of the forecast, step or range of steps, values)."""
    import eccodes

    def write(messages, edition=1):
        (folder := tmp_path / "data").mkdir(exist_ok=True)
        with (folder / "download").open("wb") as file:
            for parameter, start, step, values in messages:
                message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
                keys = {
                    "Ni": 3, "Nj": 2, "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1,
                    "latitudeOfFirstGridPointInDegrees": LAT[1], "latitudeOfLastGridPointInDegrees": LAT[0],
                    "longitudeOfFirstGridPointInDegrees": LON[0], "longitudeOfLastGridPointInDegrees": LON[2],
                    "dataDate": int(f"{start:%Y%m%d}"), "dataTime": 100 * start.hour, "bitsPerValue": 24,
                    "stepType": "instant" if isinstance(step, int) else "avg" if parameter == MEAN else "accum",
                    "paramId": parameter, "stepRange": str(step),
                }  # fmt: skip
                for key, value in keys.items():
                    eccodes.codes_set(message, key, value)
                eccodes.codes_set_values(message, values[::-1].ravel())
                eccodes.codes_write(message, file)
                eccodes.codes_release(message)
        return folder / "download"

    return write


SSRD, MEAN, U10, V10, U100, V100, T2M = 169, 235035, 165, 166, 228246, 228247, 167


def era5():
    """Totals of the past hour, from forecasts that start at 06 and 18 UTC, among analysed winds."""
    for n, time in enumerate(TIME[:25]):
        step = (time.hour - 7) % 12 + 1
        yield SSRD, time - pd.Timedelta(hours=step), f"{step - 1}-{step}", 3600 * FLUX[n]
        if time.hour % 6:
            continue
        for parameter, factor in {U10: 0.6, V10: -0.8, U100: 1.2, V100: 1.6}.items():
            yield parameter, time, 0, factor * WIND[n]
        yield T2M, time, 0, 290 + WIND[n]


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.slow
def test_era5_as_grib(read, grib, edition):
    path = grib(era5(), edition)
    result = read(path, variable="rsds")
    assert result.time[0] == TIME[0].to_datetime64()
    assert_allclose(result.rsds[0], FLUX[1:25].mean(axis=0), rtol=1e-5)
    for height, factor in ((10, 1), (100, 2)):
        result = read(path, height=height)
        assert_allclose(result.sfcWind[0], factor * WIND[:24:6].mean(axis=0), rtol=1e-5)
        assert result.height == height
    assert_allclose(read(path, variable="tas").tas[0], 290 + WIND[:24:6].mean(axis=0), rtol=1e-5)
    assert list(path.parent.iterdir()) == [path]


def test_era5_land_as_grib(read, grib):
    totals = 3600 * FLUX[1:].reshape(3, 24, 2, 3).cumsum(axis=1)
    path = grib((SSRD, TIME[24 * day], f"0-{n + 1}", totals[day, n]) for day in range(3) for n in range(24))
    assert_allclose(read(path, variable="rsds").rsds, days(FLUX[1:]), rtol=1e-5)


def test_forecasts_that_overlap_need_a_step(read, grib):
    steps = [(U10, 0, 1), (V10, 0, 0), (U10, 6, 2), (V10, 6, 0)]
    path = grib((name, TIME[n], step, k * WIND[n]) for n in range(0, 72, 6) for name, step, k in steps)
    with pytest.raises(InputError, match=r"overlap.*`select: \{step: 6\}`"):
        read(path)
    assert_allclose(read(path, select={"step": 6}).sfcWind[1], 2 * WIND[18:42:6].mean(axis=0), rtol=1e-5)


def test_means_since_the_start_of_a_forecast_are_refused(read, grib):
    with pytest.raises(InputError, match="periods of different lengths"):
        read(grib([(MEAN, TIME[0], f"0-{n}", FLUX[n]) for n in range(1, 25)], 2), variable="rsds")


def test_grids_of_one_size_in_different_places_are_refused(read, grib, monkeypatch):
    first = grib([(T2M, TIME[0], 0, WIND[0])]).read_bytes()
    monkeypatch.setitem(globals(), "LON", LON + 10)
    path = grib([(T2M, TIME[24], 0, WIND[0])])
    path.write_bytes(first + path.read_bytes())
    with pytest.raises(InputError, match="several grids"):
        read(path, variable="tas")


def test_a_repeated_field_is_counted(read, grib):
    result = read(grib([(T2M, TIME[0], 0, WIND[0]), (T2M, TIME[0], 0, WIND[1])]), variable="tas")
    assert_allclose(result.tas[0], WIND[0], rtol=1e-5)
    assert "repeats 1 field" in result.warnings


def test_truncated_grib(read, grib):
    path = grib(era5())
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="truncated"):
        read(path)


def test_grib_without_its_extra(read, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "cfgrib", None)
    (tmp_path / "era5").write_bytes(b"GRIB\0\0\0\1")
    with pytest.raises(InputError, match="era5 is GRIB, which needs sunwind's extra `grib`"):
        read(tmp_path / "era5")
