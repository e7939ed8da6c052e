import json
from datetime import UTC, datetime

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fake_services import expected, power, truth
from loopback import Reply, json_reply
from running import ROOT
from sunwind.core.errors import InputError
from sunwind.core.keys import Region
from sunwind.inputs.download import boxes
from sunwind.inputs.download.cache import cached
from sunwind.inputs.download.remote_file import RemoteFile
from sunwind.inputs.download.services.nasa_power import read_reply
from sunwind.inputs.download.transport import Transport

POWER = {"service": "nasa-power"}
REGIONAL = "/temporal/daily/regional"
SMALL = {"region": {"lat": [0, 2], "lon": [0, 2]}, "period": [2001, 2001]}


@pytest.fixture(autouse=True)
def api(server):
    server.route(REGIONAL, power)
    server.route("/temporal/daily/point", power)


@given(st.floats(-90, 90), st.floats(-90, 90))
def test_parts_cover_a_span_within_the_limits(one, other):
    parts = boxes.even_parts((min(one, other), max(one, other)), 90, 2, 10)
    assert all(2 <= high - low <= 10 for low, high in parts)
    assert -90 <= parts[0][0] <= min(one, other) + boxes.ROUNDING
    assert max(one, other) - boxes.ROUNDING <= parts[-1][1] <= 90
    assert [high for _, high in parts[:-1]] == [low for low, _ in parts[1:]]


@pytest.mark.parametrize(
    ("variable", "lat", "lon", "shape"),
    [
        ("rsds", [-5, 6], [179, -179], (11, 2)),
        ("rsds", [3.1, 3.2], [-0.2, -0.1], (1, 1)),
        ("sfcWind", [0, 11], [179, 181], (23, 3)),
        ("sfcWind", [89.9, 90], [179.8, 179.9], (1, 1)),
    ],
)
def test_tiles_join(take, server, variable, lat, lon, shape):
    keys = {"region": {"lat": lat, "lon": lon}, "period": [2003, 2004]}
    result = take(POWER, variable, **keys)
    assert result.shape == (731, *shape)
    assert_allclose(result, expected(result) / (30 if variable == "sfcWind" else 1), rtol=1e-4)
    assert result.inputs["services"][0]["versions"] == ["v0.0"]
    server.requests.clear()
    take(POWER, variable, **keys)
    assert not server.requests


@given(st.integers(-360, 359), st.integers(0, 300), st.integers(1, 29))
def test_a_margin_widens_a_box_by_just_that(west, width, margin):
    east = west + width - 360 * (west + width > 360)
    wide = boxes.west_and_east(boxes.widened(Region(lat=(0, 1), lon=(west, east)), margin))
    assert (wide[0] - west + margin) % 360 == 0
    assert wide[1] - wide[0] == width + 2 * margin


@pytest.mark.parametrize(("variable", "margin"), [("rsds", 1), ("sfcWind", 0), ("tas", 0)])
@pytest.mark.parametrize("lat", [[30, 31], [-31, -30]])
@pytest.mark.parametrize(
    ("lon", "count"), [([4, 5], 1), ([-5, -4], 1), ([355, 356], 1), ([-1, 1], 1), ([179, -179], 2)]
)
@pytest.mark.slow
def test_requests_in_each_hemisphere(take, server, variable, margin, lat, lon, count):
    result = take(POWER | {"margin": margin}, variable, region={"lat": lat, "lon": lon}, period=[2001, 2001])
    assert len(server.requests) == count
    assert np.ptp(result["lon"].values) < 4
    assert_allclose(result, expected(result) / (1 if variable == "rsds" else 30), rtol=1e-4)


@pytest.mark.parametrize("lon", [[2.3, 12], [-19.9, -10], [170.3, 180]])
def test_a_box_that_ends_on_a_whole_degree_takes_no_further_tile(take, server, lon):
    take(POWER, region={"lat": [0, 1], "lon": lon}, period=[2001, 2001])
    assert len(server.requests) == 1


@pytest.mark.slow
def test_the_example_makes_twenty_requests_at_the_pace(take, server, waits):
    study = yaml.safe_load((ROOT / "config/examples/anywhere.yaml").read_text())
    result = take(region=study["region"], **study["datasets"]["observed"])
    assert len(server.requests) == 20
    assert result.shape[1:] == (10, 10)
    assert waits == [2] * 19


def test_a_site_takes_one_request(take, server, sites, waits):
    result = take(POWER | {"requests_per_minute": 6}, "tas", sites=sites, period=[1999, 2004])
    assert [(asked.query["start"], asked.query["end"]) for asked in server.requests] == [
        ("19990101", "20041231")
    ] * 2
    assert waits == [10]
    assert (result.sizes["time"], result.units) == (2192, "C")
    assert_allclose(
        result.sel(site="348"), truth(result["time"].dt.dayofyear, -12.5, -70.25).ravel() / 30, rtol=1e-4
    )


def test_years_that_were_cached_singly_serve(take, server, sites):
    query = "parameters=WS10M&community=RE&format=JSON&time-standard=UTC&latitude=10.0&longitude=5.0"
    with Transport() as transport:
        for year in (2001, 2002):
            url = f"{server.address}/temporal/daily/point?{query}&start={year}0101&end={year}1231"
            cached(transport, RemoteFile(url, title="reply.json"))
    server.requests.clear()
    for _ in range(2):
        result = take(POWER, "sfcWind", sites=sites, period=[2001, 2004])
    assert [asked.query["start"] for asked in server.requests] == ["20030101", "20010101"]
    assert_allclose(result.sel(site="260"), truth(result["time"].dt.dayofyear, 10, 5).ravel() / 30, rtol=1e-4)


def test_a_block_of_some_minutes_is_waited_out(take, server, waits):
    server.route(REGIONAL, lambda request: Reply(status=429) if sum(waits) < 200 else power(request))
    assert take(POWER, **SMALL).notnull().all()
    assert waits == [60] * 4


def test_sites_keep_their_ids_and_wind_its_height(take, server, sites):
    result = take(POWER, "sfcWind", sites=sites, height=50, period=[2001, 2001])
    assert result["site"].values.tolist() == ["260", "348"]
    assert (result["height"].item(), server.requests[0].query["parameters"]) == (50, "WS50M")
    assert_allclose(result.sel(site="348"), truth(np.arange(1, 366), -12.5, -70.25).ravel() / 30, rtol=1e-4)


def test_passing_failures_are_retried(take, server, waits):
    limited = Reply(status=429, headers={"Retry-After": "7"})
    server.route(REGIONAL, limited, Reply(status=503), Reply(b"{" * 99, cut_after=9), power)
    result = take(POWER, **SMALL)
    assert_allclose(result, expected(result), rtol=1e-4)
    assert waits[0] == 7


def changed(change):
    def step(request):
        reply = json.loads(power(request).body)
        change(reply)
        return json_reply(reply)

    return step


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(status=403), "403"),
        (Reply(), "empty"),
        (Reply(b'{"features": [', framing="close"), "not NASA POWER's JSON"),
        (json_reply({"detail": ["bad start"]}, 422), "bad start"),
        (changed(lambda reply: reply.update(features=[])), "sent no ALLSKY_SFC_SW_DWN"),
        (changed(lambda reply: reply["header"].update(time_standard="LST")), "not UTC"),
    ],
)
def test_a_bad_reply_is_named_and_not_kept(take, server, reply, message):
    server.route(REGIONAL, reply, power)
    with pytest.raises(InputError, match=message):
        take(POWER, **SMALL)
    assert take(POWER, **SMALL).notnull().all()


def test_a_dropped_parameter_gives_the_reason(take):
    with pytest.raises(InputError, match=r"for 1983\. Radiation starts in 1984"):
        take(POWER, **SMALL | {"period": [1983, 1984]})


def test_fill_and_a_short_end_are_missing(take, server):
    def spoil(reply):
        series = reply["features"][0]["properties"]["parameter"]["ALLSKY_SFC_SW_DWN"]
        series["20010102"] = -999.0
        del series["20011231"]

    server.route(REGIONAL, changed(spoil))
    assert np.flatnonzero(take(POWER, **SMALL)[:, 0, 0].isnull()).tolist() == [1, 364]


def test_only_unsettled_years_expire(take, server, age_cache):
    year = datetime.now(UTC).year
    take(POWER, **SMALL | {"period": [year - 2, year]})
    server.requests.clear()
    age_cache(8)
    take(POWER, **SMALL | {"period": [year - 2, year]})
    asked = {request.query["start"] for request in server.requests}
    assert f"{year}0101" in asked
    assert f"{year - 2}0101" not in asked


def test_recorded_replies(real_data, take, server):
    folder = real_data.parent / "services/replies"
    point = read_reply(folder / "power_point_daily.json", "ALLSKY_SFC_SW_DWN", 2024)
    assert_allclose(point.cells[40.02, -105.27][30:35], [np.nan, 3.5455, 2.7302, 2.8867, np.nan])
    with pytest.raises(InputError, match="not available until 1984"):
        read_reply(folder / "power_point_parameter_dropped.json", "ALLSKY_SFC_SW_DWN", 1983)
    refusal = Reply((folder / "power_error_422.json").read_bytes(), 422)
    server.route(REGIONAL, refusal, Reply((folder / "power_regional_daily.json").read_bytes()))
    keys = {"field": "T2M", "region": {"lat": [40, 42], "lon": [-106, -104]}, "period": [2024, 2024]}
    with pytest.raises(InputError, match="at least a 2 degree range"):
        take(POWER, "tas", **keys)
    assert take(POWER, "tas", **keys).sel(time="2024-02-01", lat=40, lon=-105).item() == 7.25
