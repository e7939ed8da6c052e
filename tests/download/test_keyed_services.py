"""NSRDB and ERA5."""

import io
import json
import logging
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from loopback import File, Reply, json_reply
from sunwind.core.errors import InputError
from sunwind.core.kelvin import scale_of
from sunwind.inputs.download.dataset import download
from sunwind.inputs.download.environment import cache_folder
from sunwind.inputs.keys.dataset import Dataset

KEY, EMAIL = "k3y" * 13, "analyst@example.org"
NSRDB, CSV = {"service": "nsrdb"}, "/nsrdb-GOES-aggregated-v4-0-0-download.csv"
ERA5, PROCESS = {"service": "era5"}, "/retrieve/v1/processes/reanalysis-era5-single-levels"
SMALL = {"region": {"lat": [10.1, 10.15], "lon": [179.7, -179.7]}, "period": [2001, 2001]}


@pytest.fixture(autouse=True)
def keys(monkeypatch, caplog, tmp_path):
    """Each test also shows that no key reaches a log, the cache or a download folder."""
    for name, value in {"NSRDB_API_KEY": KEY, "NSRDB_EMAIL": EMAIL, "ECMWF_DATASTORES_KEY": KEY}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("SUNWIND_BACKOFF", "0")
    caplog.set_level(logging.DEBUG)
    yield
    written = [path for folder in (tmp_path, cache_folder()) for path in folder.rglob("*") if path.is_file()]
    logged = " ".join(record.getMessage() for record in caplog.get_records("call"))
    for text in (logged.encode(), *(path.read_bytes() for path in written)):
        assert KEY.encode() not in text
        assert b"analyst" not in text


def nsrdb(request):
    query = request.query
    if request.headers["X-Api-Key"] != KEY or query["email"] != EMAIL:
        return Reply(b"Error Code,Error Message\nAPI_KEY_INVALID,An invalid api_key was supplied", 403)
    assert query["utc"] == "true"
    lon, lat = map(float, query["wkt"].removeprefix("POINT(").removesuffix(")").split())
    time = pd.date_range(f"{query['names']}-01-01 00:30", f"{query['names']}-12-31 23:30", freq="h")
    time = time if query.get("leap_day") == "true" else time[(time.month != 2) | (time.day != 29)]
    column, units = {"ghi": ("GHI", "w/m2"), "air_temperature": ("Temperature", "c")}[query["attributes"]]
    lines = [
        f"Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,{column} Units,Version",
        f"NSRDB,77,{lat + 0.01},{lon},0,10,-5,{units},4.0.1",
        f"Year,Month,Day,Hour,Minute,{column}",
        *(
            f"{t.year},{t.month},{t.day},{t.hour},30,{(400 + 2 * lat + 2 * t.day) * (6 <= t.hour < 18)}"
            for t in time
        ),
    ]
    return Reply("\n".join(lines).encode())


def test_nsrdb(take, server, sites):
    server.route(CSV, Reply(status=429), Reply(status=500), Reply(b"Source" * 9, cut_after=9), nsrdb)
    result = take(NSRDB, sites=sites, period=[2020, 2020])
    assert result["site"].values.tolist() == ["260", "348"]
    assert result.sizes["time"] == 366
    assert_allclose(result, 200 + result["time"].dt.day + result["lat"], rtol=1e-6)
    assert result.inputs["services"][0]["versions"] == ["4.0.1"]
    server.requests.clear()
    take(NSRDB, sites=sites, period=[2020, 2020])
    assert not server.requests


@pytest.mark.slow
def test_nsrdb_temperature_at_a_request_a_second(take, server, sites, waits, monkeypatch):
    monkeypatch.setenv("SUNWIND_BACKOFF", "1")
    server.route(CSV, nsrdb)
    result = take(NSRDB, "tas", sites=sites, period=[2019, 2020])
    assert_allclose(result, 200 + result["time"].dt.day + result["lat"], rtol=1e-6)
    assert scale_of(result.units).name == "degC"
    assert [asked.query["wkt"] for asked in server.requests[::2]] == [
        "POINT(5.000000 10.000000)",
        "POINT(-70.250000 -12.500000)",
    ]
    assert waits == [1] * 3


def test_nsrdb_recorded_reply(take, server, tmp_path, real_data):
    body = (real_data.parent / "services/replies/nsrdb_psm4_head.csv").read_bytes()
    server.route(CSV, Reply(body))
    (tmp_path / "one.csv").write_text("id,lat,lon\nmine,40.53,-108.54\n")
    result = take(NSRDB, sites=str(tmp_path / "one.csv"), period=[2023, 2023], utc_offset=-7)
    assert_allclose(
        result.sel(time="2023-01-01"), pd.read_csv(io.BytesIO(body), header=2)["GHI"].mean(), rtol=1e-6
    )


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(f"Error Code,Error Message\nAPI_KEY_INVALID,{KEY}".encode(), 403), "API_KEY_INVALID"),
        (
            json_reply({"inputs": {"email": EMAIL, "x": "y" * 500}, "errors": ["No data here"]}, 400),
            "260.*No data here",
        ),
        (json_reply({"inputs": {"email": EMAIL}, "errors": []}), "no NSRDB table"),
        (Reply(), "empty"),
    ],
)
def test_nsrdb_refusals(take, server, sites, reply, message):
    server.route(CSV, reply)
    with pytest.raises(InputError, match=message) as error:
        take(NSRDB, sites=sites, period=[2020, 2020])
    assert KEY not in str(error.value)
    assert EMAIL not in str(error.value)


def test_missing_keys_and_client_are_named(take, server, sites, monkeypatch):
    monkeypatch.delenv("NSRDB_API_KEY")
    monkeypatch.delenv("ECMWF_DATASTORES_KEY")
    with pytest.raises(InputError, match="NSRDB_API_KEY is not set"):
        take(NSRDB, sites=sites, period=[2020, 2020])
    with pytest.raises(InputError, match="ECMWF_DATASTORES_KEY is not set"):
        take(ERA5, **SMALL)
    monkeypatch.setitem(sys.modules, "ecmwf.datastores", None)
    with pytest.raises(InputError, match="optional extra `era5`"):
        take(ERA5, **SMALL)
    assert not server.requests


def era5_file(inputs):
    time = pd.date_range(f"{inputs['year'][0]}-01-01", f"{inputs['year'][0]}-12-31 23:00", freq="h")
    time = time[time.strftime("%m").isin(inputs["month"]) & time.strftime("%d").isin(inputs["day"])]
    north, west, south, east = inputs["area"]
    lat, lon = np.arange(north, south - 0.1, -0.25), np.arange(west, east + 0.1, 0.25)
    turning, hour_before = (-1.0) ** time.hour.values, time - pd.Timedelta(hours=1)
    sunshine = 2 * (200 + hour_before.day.values) * (abs(hour_before.hour.values - 11.5) > 6)
    name, units, series = {
        "surface_solar_radiation_downwards": ("ssrd", "J m**-2", 3600.0 * sunshine),
        "2m_temperature": ("t2m", "K", 280.0 + time.day.values),
        "100m_u_component_of_wind": ("u100", "m s**-1", 3 * turning),
        "100m_v_component_of_wind": ("v100", "m s**-1", 4 * turning),
    }[inputs["variable"][0]]
    values = series[:, None, None] * np.ones((len(lat), len(lon)))
    coords = {"valid_time": time, "latitude": lat, "longitude": lon}
    return bytes(
        xr.Dataset({name: (tuple(coords), values, {"units": units})}, coords).to_netcdf(engine="scipy")
    )


@pytest.fixture
def cds(server):
    options = {"zipped": False, "status": "successful", "months": 12, "outage": 1}

    def execute(request):
        assert request.headers["PRIVATE-TOKEN"] == KEY
        if len(json.loads(request.body)["inputs"]["month"]) > options["months"]:
            return json_reply({"title": "cost limits exceeded", "detail": "Your request is too large"}, 403)
        job, body = f"/retrieve/v1/jobs/{len(server.requests)}", era5_file(json.loads(request.body)["inputs"])
        if options["zipped"]:
            with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
                archive.writestr("data.nc", body)
            body = buffer.getvalue()
        href = server.route(f"{job}.nc", File(body, cut_after=500), File(body))
        results = {"asset": {"value": {"href": href, "file:size": len(body)}}, "title": "out of luck"}
        server.route(f"{job}/results", json_reply(results))
        state = {"status": options["status"], "links": [{"rel": "self", "href": server.address + job}]}

        def poll(request):
            options["outage"] -= 1
            return Reply(status=503) if options["outage"] >= 0 else json_reply(state)

        monitor = server.route(job, poll)
        return json_reply({"jobID": job, "links": [{"rel": "monitor", "href": monitor}]}, 201)

    server.route(PROCESS, json_reply({"id": "era5"}))
    server.route(f"{PROCESS}/execution", Reply(status=429), execute)
    return options


@pytest.mark.parametrize("zipped", [False, True])
def test_era5_totals_across_the_date_line(take, server, cds, zipped):
    cds["zipped"] = zipped
    result = take(ERA5, **SMALL)
    assert result.shape == (365, 1, 3)
    assert_allclose(result - result["time"].dt.day, 200, rtol=1e-5)
    assert not any(request.headers["PRIVATE-TOKEN"] for request in server.requests if ".nc" in request.path)
    server.requests.clear()
    take(ERA5, **SMALL)
    assert not server.requests


def test_era5_wind_is_a_mean_of_hourly_speeds(take, cds):
    result = take(
        ERA5, "sfcWind", height=100, utc_offset=2, **SMALL | {"region": {"lat": [0, 1], "lon": [0, 0]}}
    )
    assert result.sizes["time"] == 365
    assert_allclose(result, 5, rtol=1e-6)


@pytest.mark.parametrize(
    ("title", "mend"),
    [
        ("required licences not accepted", "Accept the licence"),
        ("cost limits exceeded", "smaller"),
        (KEY, "_KEY"),
    ],
)
def test_era5_403_has_several_meanings(take, server, cds, title, mend):
    server.route(f"{PROCESS}/execution", json_reply({"title": title}, 403))
    with pytest.raises(InputError, match=mend) as error:
        take(ERA5, **SMALL)
    assert KEY not in str(error.value)


def test_era5_failed_job(take, cds):
    cds["status"] = "failed"
    with pytest.raises(InputError, match="out of luck"):
        take(ERA5, **SMALL)


POINT = {"region": {"lat": [10, 10], "lon": [5, 5]}, "period": [2001, 2001]}


@pytest.mark.parametrize("lat", [[10, 10.25], [-10.25, -10]])
@pytest.mark.parametrize(
    ("lon", "spans"),
    [
        ([5, 5.5], [[5, 5.5]]),
        ([354.5, 355], [[-5.5, -5]]),
        ([-0.25, 0.25], [[-0.25, 0.25]]),
        ([179.75, -179.75], [[179.75, 180], [-180, -179.75]]),
    ],
)
@pytest.mark.slow
def test_era5_temperature_in_each_hemisphere(take, server, cds, lat, lon, spans):
    result = take(ERA5, "tas", region={"lat": lat, "lon": lon}, period=[2001, 2001])
    areas = [json.loads(asked.body)["inputs"]["area"] for asked in server.requests if asked.body][1:]
    assert areas == [[lat[1], west, lat[0], east] for west, east in spans]
    assert (result.shape, result.units) == ((365, 2, 3), "K")
    assert_allclose(result - result["time"].dt.day, 280)


def test_era5_splits_a_refused_year_and_remembers_it(take, server, cds):
    cds["months"] = 3
    result = take(ERA5, **POINT)
    assert result.sizes["time"] == 365
    assert_allclose(result - result["time"].dt.day, 200, rtol=1e-5)
    assert len(set(server.paths(".nc"))) == 4 + 1
    server.requests.clear()
    take(ERA5, **POINT)
    assert not server.requests


def test_era5_waits_through_an_outage(take, server, cds):
    cds["outage"] = 40
    assert take(ERA5, "tas", **POINT).sizes["time"] == 365
    assert len(server.paths("execution")) == 2  # the first is answered with 429


@pytest.mark.parametrize(("expired", "submitted"), [(False, 0), (True, 1)])
def test_era5_takes_up_the_job_of_an_earlier_run(take, server, cds, expired, submitted):
    cds["outage"] = 1000
    with pytest.raises(InputError, match="stays in the queue"):
        take(ERA5, "tas", **POINT)
    cds["outage"] = 0
    if expired:
        del server.steps[server.paths("/jobs/")[0]]
    before = len(server.paths("execution"))
    assert take(ERA5, "tas", **POINT).sizes["time"] == 365
    assert len(server.paths("execution")) - before == submitted


@pytest.mark.parametrize("variable", ["ECMWF_DATASTORES_RC_FILE", "CDSAPI_RC"])
def test_era5_reads_the_settings_file(server, cds, tmp_path, monkeypatch, variable):
    monkeypatch.delenv("ECMWF_DATASTORES_KEY")
    settings = tmp_path / variable
    settings.write_text(f"url: {server.address}\nkey: {KEY}\n")
    download(Dataset(variable="tas", source=ERA5, **POINT), tmp_path / "out", None)
    settings.unlink()
    assert (tmp_path / "out/era5_2m_temperature_2001.nc").is_file()


def test_era5_hours(take, cds):
    result = take(ERA5, step="hour", **POINT).squeeze()
    time = result["time"].dt
    assert result.sizes["time"] == 8760
    assert_allclose(result, 2 * (200 + time.day) * (abs(time.hour - 11.5) > 6), rtol=1e-6)


def test_nsrdb_hours(take, server, sites):
    server.route(CSV, nsrdb)
    result = take(NSRDB, step="hour", sites=sites, period=[2020, 2020])
    time = result["time"].dt
    assert result.sizes["time"] == 8784
    assert_allclose(result, (2 * time.day + 400 + 2 * result["lat"]) * (abs(time.hour - 11.5) < 6))
