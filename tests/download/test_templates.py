"""URL templates and their presets."""

import hashlib
import io
import zipfile

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from fake_services import expected, model, netcdf
from loopback import File, Reply, json_reply
from sunwind.core.errors import InputError
from sunwind.core.kelvin import scale_of
from sunwind.inputs.download.services import w5e5


def test_years_from_mirror_and_server(take, server, tmp_path):
    (tmp_path / "rsds_2001.nc").write_bytes(netcdf(model(2001, 2001)))
    server.route("/rsds_2002.nc", Reply(status=503), File(netcdf(model(2002, 2002))))
    result = take(f"{server.address}/{{variable}}_{{year}}.nc", period=[2001, 2002], mirror=tmp_path)
    assert result.sizes["time"] == 730
    assert_allclose(result, expected(result), rtol=1e-6)
    assert not server.paths("2001")
    with pytest.raises(InputError, match=r"rsds_2003\.nc answered HTTP 404"):
        take({"service": "template", "url": "rsds_{year}.nc"}, period=[2002, 2003])


def test_ncep_wind_takes_both_components(take, server):
    for name, speed in (("uwnd", 3), ("vwnd", 4)):
        wind = xr.full_like(model(2001, 2001, name), speed)
        wind[name].attrs["units"] = "m/s"
        server.route(f"/surface_gauss/{name}.10m.gauss.2001.nc", File(netcdf(wind)))
    result = take({"service": "ncep"}, "sfcWind", period=[2001, 2001])
    assert_allclose(result, 5)
    assert "Kalnay" in result.inputs["services"][0]["credit"]


def test_w5e5_takes_the_block_and_checks_it(take, server):
    stem, body = f"/{w5e5.FOLDER}/rsds_W5E5v2.0_19790101-19801231", netcdf(model(1979, 1980))
    server.route(f"{stem}.json", json_reply({"checksum": hashlib.sha512(body).hexdigest()}))
    server.route(f"{stem}.nc", File(body + b"x"), File(body))
    with pytest.raises(InputError, match="wrong checksum"):
        take({"service": "w5e5"}, period=[1980, 1980])
    result = take({"service": "w5e5"}, period=[1980, 1980])
    assert result.sizes["time"] == 365
    assert_allclose(result, expected(result), rtol=1e-6)
    with pytest.raises(InputError, match="covers 1979 to 2019"):
        take({"service": "w5e5"}, period=[2021, 2022])


def knmi(station, days):
    dates = pd.date_range("2020-01-01", periods=days)
    rows = [f"  {station},{date:%Y%m%d},{30 + date.day:5},  900,{10 * date.day - 55:5}" for date in dates]
    preamble = ["BRON: KONINKLIJK NEDERLANDS METEOROLOGISCH INSTITUUT (KNMI)", "Synthetic values", ""]
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        lines = [*preamble, "# STN,YYYYMMDD,   FG,    Q,   TG", "", *rows]
        archive.writestr(f"etmgeg_{station}.txt", "\r\n".join(lines))
    return File(buffer.getvalue())


def test_knmi_files_grow(take, server, sites, age_cache):
    for station in (260, 348):
        server.route(f"/etmgeg_{station}.zip", knmi(station, 20), knmi(station, 21))
    for age, days in ((0, 20), (0.5, 20), (1, 21)):
        age_cache(age)
        result = take({"service": "knmi"}, "sfcWind", sites=sites)
        assert result.shape == (days, 2)
        assert_allclose(result - result["time"].dt.day / 10, 3, rtol=1e-5)
    one = take({"service": "knmi", "stations": 348}, "sfcWind", sites=sites)
    assert one.dropna("site")["site"].values.tolist() == ["348"]


def test_a_template_over_stations(take, server, sites):
    for station, speed in ((260, 4), (348, 6)):
        rows = "".join(f"2020-01-{day:02},{speed + day / 10}\n" for day in range(1, 21))
        server.route(f"/{station}.csv", File(f"date,speed\n{rows}".encode()))
    result = take(f"{server.address}/{{station}}.csv", "sfcWind", sites=sites, field="speed", units="m/s")
    assert_allclose(result.isel(time=0).sel(site=["260", "348"]), [4.1, 6.1], rtol=1e-6)


def test_knmi_temperature_is_in_degrees(take, server, sites):
    for station in (260, 348):
        server.route(f"/etmgeg_{station}.zip", knmi(station, 20))
    result = take({"service": "knmi"}, "tas", sites=sites)
    assert (result.units, result["site"].values.tolist()) == ("degC", ["260", "348"])
    assert_allclose(result - result["time"].dt.day, -5.5, rtol=1e-6)
    assert len(server.requests) == 2


@pytest.mark.parametrize("lat", [[10, 20], [-20, -10]])
@pytest.mark.parametrize("lon", [[50, 70], [-70, -50], [-40, 40], [140, -140]])
@pytest.mark.slow
def test_global_temperature_files_are_fetched_once_for_any_box(take, server, lat, lon):
    stem = f"/{w5e5.FOLDER}/tas_W5E5v2.0_19790101-19801231"
    for path, name, units in (
        ("/surface_gauss/air.2m.gauss.1980.nc", "air", "degK"),
        (f"{stem}.nc", "tas", "K"),
    ):
        data = model(1980, 1980, name)
        data[name].attrs["units"] = units
        server.route(path, File(netcdf(data)))
    for service in ("ncep", "w5e5"):
        result = take({"service": service}, "tas", period=[1980, 1980], region={"lat": lat, "lon": lon})
        assert_allclose(result, expected(result), rtol=1e-6)
        assert scale_of(result.units).name == "K"
    assert len(server.paths(".nc")) == 2
