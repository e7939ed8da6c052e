"""Remote Zarr, and the two catalogues of Zarr stores."""

import logging

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from fake_services import expected, model, serve_cmip6, serve_zarr
from loopback import File, Reply, json_reply
from sunwind.core.errors import InputError

BOX = {"lat": [0, 20], "lon": [20, 70]}
CHUNK = "/a.zarr/rsds/1.1.0"


@pytest.fixture
def url(server, tmp_path):
    return serve_zarr(server, "/a.zarr", model(2000, 2002), tmp_path)


def test_only_the_needed_chunks_are_fetched_and_only_once(take, server, url):
    result = take(url, region=BOX, period=[2001, 2001])
    assert result.shape == (365, 2, 2)
    assert_allclose(result, expected(result), rtol=1e-6)
    assert server.paths("/rsds/") == [CHUNK]
    assert result.inputs["services"][0]["stores"][0]["license"] == "synthetic licence"
    server.requests.clear()
    take({"service": "zarr", "url": "a.zarr"}, region=BOX, period=[2001, 2001])
    assert not server.requests


@pytest.mark.parametrize("layout", [{"zarr_format": 3}, {"zarr_format": 3, "shards": (730, 8, 4)}, {}])
@pytest.mark.parametrize(("box", "lon"), [([-40, 40], [-30, 0, 30]), ([140, -140], [150, 180, 210])])
def test_formats_and_seams(take, server, tmp_path, layout, box, lon):
    url = serve_zarr(server, "/b.zarr", model(2000, 2001).isel(lat=slice(None, None, -1)), tmp_path, **layout)
    result = take(url, region={"lat": [-20, 20], "lon": box})
    assert result["lon"].values.tolist() == lon
    assert_allclose(result, expected(result), rtol=1e-6)


@pytest.mark.parametrize("lat", [[10, 20], [-20, -10]])
@pytest.mark.parametrize(("lon", "count"), [([50, 70], 1), ([-70, -50], 1), ([-40, 40], 2), ([140, -140], 1)])
def test_chunks_in_each_hemisphere(take, server, cmip6, lat, lon, count):
    result = take(cmip6, region={"lat": lat, "lon": lon}, period=[2014, 2015])
    assert len(server.paths("/rsds/gn/v20190101/rsds/")) == 2 * count
    assert_allclose(result, expected(result), rtol=1e-6)


@pytest.mark.parametrize(
    ("layout", "said"),
    [
        ({}, "2 request(s) for up to about 46.7 kB"),  # 2 x 365 x 4 x 4 values of 4 bytes
        ({"dtype": "int16", "scale_factor": 0.1, "_FillValue": -1}, "2 request(s) for up to about 23.4 kB"),
        ({"zarr_format": 3, "shards": (730, 8, 4)}, "1 request(s) for up to about 93.4 kB"),
    ],
)
def test_the_size_is_said_before_the_first_chunk(take, server, tmp_path, caplog, layout, said):
    caplog.set_level(logging.INFO, "sunwind")
    url = serve_zarr(server, "/b.zarr", model(2000, 2001), tmp_path, **layout)
    for path in [path for path in server.steps if "/rsds/" in path]:
        server.route(path, Reply(status=403))
    with pytest.raises(InputError, match="403"):
        take(url, region=BOX)
    assert said in caplog.text


def test_a_tiny_box_gets_the_nearest_cell(take, url):
    result = take(url, region={"lat": [6, 6.1], "lon": [-1, -0.9]})
    assert (result["lat"].item(), result["lon"].item()) == (5, 0)
    assert "nearest" in result.warnings


def test_packed_hourly_wind_and_bare_levels(take, server, tmp_path):
    time = xr.date_range("2000-12-30", "2002-01-03", freq="6h")
    u = np.resize([3.0, -3.0], len(time))[:, None, None, None] * np.ones((1, 3, 2, 2))
    dims, scale = ("time", "k", "lat", "lon"), np.array([1, 2, 3])[:, None, None]
    fields = {"u10": u, "v10": u * 4 / 3, "u100": u * 2, "v100": u * 2}
    winds = xr.Dataset(
        {name: (dims, values * scale, {"units": "m/s"}) for name, values in fields.items()},
        {"time": time, "lat": [0.0, 1], "lon": [0.0, 1]},
    )
    url = serve_zarr(server, "/w.zarr", winds, tmp_path, dtype="int16", scale_factor=0.01, _FillValue=-9999)
    result = take(url, "sfcWind", select={"k": 1}, period=[2001, 2001], utc_offset=-6)
    assert result.shape == (365, 2, 2)
    assert_allclose(result, 10, rtol=1e-6)
    assert not server.paths("100/")
    assert {path.rpartition("/")[2].split(".")[1] for path in server.paths("10/")} == {"1"}


@pytest.mark.parametrize(
    "failure",
    [Reply(status=403), Reply(status=429), Reply(status=503), Reply(b"x" * 99, cut_after=9), Reply(b"junk")],
)
def test_a_failed_chunk_is_never_fill_and_the_next_run_resumes(take, server, url, tmp_path, failure):
    good = server.steps[CHUNK]
    server.route(CHUNK, failure)
    with pytest.raises(InputError, match=r"a\.zarr"):
        take(url, region=BOX)
    assert not (tmp_path / "out").exists()
    server.route(CHUNK, Reply(status=500), *good)
    result = take(url, region=BOX)
    assert_allclose(result, expected(result), rtol=1e-6)
    assert len(server.paths("/rsds/0.1.0")) == 1


@pytest.mark.parametrize("fill", [np.nan, 1e20, None])
def test_an_absent_chunk_is_missing_with_a_warning(take, server, tmp_path, fill):
    url = serve_zarr(server, "/a.zarr", model(2000, 2002), tmp_path, _FillValue=fill)
    del server.steps[CHUNK]
    result = take(url, region=BOX)
    assert result.isnull().all(["lat", "lon"]).groupby("time.year").sum().values.tolist() == [0, 365, 0]
    assert "lacks 1 chunk" in result.warnings


@pytest.mark.parametrize("axis", ["time", "lat"])
def test_an_absent_axis_is_an_error(take, server, url, axis):
    del server.steps[f"/a.zarr/{axis}/0"]
    with pytest.raises(InputError, match=f"lacks a chunk of its axis '{axis}'"):
        take(url)


def test_a_grown_store_is_seen_a_day_later(take, server, tmp_path, age_cache):
    url = serve_zarr(server, "/a.zarr", model(2000, 2000), tmp_path, {"time": 999})
    take(url, region=BOX)
    serve_zarr(server, "/a.zarr", model(2000, 2001), tmp_path, {"time": 999})
    age_cache(2)
    assert take(url, region=BOX).count("time").min() == 730


def test_misses_say_what_there_is(take, server, url):
    with pytest.raises(InputError, match="covers 2000 to 2002"):
        take(url, period=[1990, 1991])
    with pytest.raises(InputError, match="It has: rsds"):
        take(url, "rlds")
    with pytest.raises(InputError, match="no Zarr store"):
        take(f"{server.address}/none.zarr")


@pytest.fixture
def cmip6(server, tmp_path):
    overrunning = model(2013, 2015)
    overrunning["rsds"][730:] += 50
    runs = {
        ("M-1", "historical", "r1i1p1f1", "gn", "20180101"): None,
        ("M-1", "historical", "r1i1p1f1", "gn", "20190101"): overrunning,
        ("M-1", "historical", "r1i1p1f1", "gr", "20200101"): None,
        ("M-1", "ssp585", "r1i1p1f1", "gn", "20190101"): model(2015, 2016),
        ("M-2", "historical", "r1i1p1f2", "gn", "20190101"): None,
    }
    serve_cmip6(server, tmp_path, runs)
    return {"service": "cmip6", "source_id": "M-1", "experiment_id": ["historical", "ssp585"]}


def test_cmip6_joins_the_newest_runs(take, server, cmip6, age_cache):
    result = take(cmip6, region=BOX, period=[2014, 2015])
    assert result.sizes["time"] == 730
    assert_allclose(result, expected(result), rtol=1e-6)
    assert [run["version"] for run in result.inputs["services"][0]["runs"]] == ["20190101"] * 2
    server.requests.clear()
    age_cache(31)
    server.route("/cmip6/pangeo-cmip6.csv", Reply(status=503))  # the old catalogue serves
    assert take(cmip6, region=BOX, period=[2014, 2015]).equals(result)
    assert set(server.paths()) == {"/cmip6/pangeo-cmip6.csv"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"source_id": "m-1"}, "Did you mean 'M-1'. It has: M-1, M-2"),
        ({"source_id": "M-2"}, "no member_id 'r1i1p1f1'.*It has: r1i1p1f2"),
        ({"experiment_id": "ssp126"}, "It has: historical, ssp585"),
    ],
)
def test_cmip6_lists_alternatives(take, cmip6, change, message):
    with pytest.raises(InputError, match=message):
        take(cmip6 | change)


@pytest.mark.parametrize("version", [None, "20190101", "v20190101"])
def test_cmip6_versions_in_either_spelling(take, server, cmip6, version):
    path = "/cmip6/pangeo-cmip6.csv"
    table = server.steps[path][0].body.replace(b",,20190101", b",,v20190101", 1)
    server.route(path, File(table + b"\nCMIP,X,M-1,ssp585,r1i1p1f1,day,rsds,gn,gs://cmip6/older/,,v20170101"))
    result = take(cmip6 | {"version": version}, region=BOX, period=[2014, 2015])
    assert [run["version"] for run in result.inputs["services"][0]["runs"]] == ["20190101"] * 2


@pytest.mark.parametrize("name", ["tas", "tmean"])
def test_na_cordex_temperature(take, server, tmp_path, name):
    rows = f"variable,frequency,scenario,grid,bias_correction,path\n{name},day,hist,NAM-22i,raw,s3://b/t.zarr"
    source = {"service": "na-cordex", "catalog_url": server.route("/c.csv", File(rows.encode()))}
    serve_zarr(server, "/t.zarr", model(2000, 2000, name), tmp_path)
    result = take(source, "tas", region={"lat": [20, 40], "lon": [-100, -50]})
    assert_allclose(result, expected(result), rtol=1e-6)
    assert len(server.paths(f"/{name}/")) == 1


def test_a_wrong_catalogue_is_not_kept(take, server, cmip6):
    path = "/cmip6/pangeo-cmip6.csv"
    server.route(path, Reply(b"a,b\n1,2"), *server.steps[path])
    with pytest.raises(InputError, match="no catalogue"):
        take(cmip6, region=BOX)
    assert take(cmip6, region=BOX).sizes["time"] == 4 * 365


def test_na_cordex_with_the_recorded_catalogue(take, server, tmp_path, real_data):
    table = (real_data.parent / "services/replies/na_cordex_catalog_excerpt.csv").read_bytes()
    original = "https://bucket.invalid/catalogs/aws-na-cordex.csv"
    server.route("/catalogs/aws-na-cordex.json", json_reply({"catalog_file": original}))
    server.route("/catalogs/aws-na-cordex.csv", File(table))
    run = model(2000, 2000, calendar="standard")
    runs = xr.concat([run + 9, run, run - 9], "member_id").assign_coords(member_id=["A.x", "B.y", "C.z"])
    serve_zarr(server, "/day/rsds.hist.day.NAM-22i.raw.zarr", runs, tmp_path)
    source = {"service": "na-cordex"}
    with pytest.raises(InputError, match=r"A\.x, B\.y, C\.z"):
        take(source, region=BOX)
    with pytest.raises(InputError, match="It has: rsds, sfcWind"):
        take(source, "rlds")
    assert not server.paths("/rsds/")
    result = take(source | {"member_id": "B.y"}, region=BOX)
    assert_allclose(result, expected(result), rtol=1e-6)
    assert {path.rpartition("/")[2][0] for path in server.paths("/rsds/")} == {"1"}
    both = take(source, region=BOX, select={"member_id": ["C.z", "A.x"]})
    assert_allclose(both.sel(member="A.x") - both.sel(member="C.z"), 18, rtol=1e-5)


def test_a_native_grid_gives_what_the_local_file_gives(take, server, tmp_path, real_data):
    from sunwind.inputs.ingest.pipeline import ingest
    from sunwind.inputs.keys.dataset import Dataset

    path = next((real_data / "files").glob("sfcWind_ANT-44*1981*.nc"))
    whole = ingest(Dataset(variable="sfcWind", path=str(path)), [path], tmp_path)
    lat = float(whole["lat"].median())
    region = {"lat": [lat, 0], "lon": [-180, 180]}
    local = ingest(Dataset(variable="sfcWind", path=str(path), region=region), [path], tmp_path)
    with xr.open_dataset(path, decode_times=False) as file:
        url = serve_zarr(
            server, "/n.zarr", file.drop_encoding(), tmp_path, {"time": 999, "rlat": 9, "rlon": 9}
        )
    xr.testing.assert_equal(take(url, "sfcWind", region=region), local["sfcWind"])
