from datetime import UTC, datetime

import pytest
from numpy.testing import assert_allclose

from fake_services import open_meteo
from loopback import json_reply
from sunwind.core.errors import InputError
from sunwind.inputs.download.environment import cache_folder
from sunwind.inputs.download.retries import Pace
from sunwind.inputs.download.services import open_meteo as adapter

SERVICE = {"service": "open-meteo"}
KEY = "p41d-f0r"


@pytest.fixture(autouse=True)
def api(server):
    server.route("/archive", open_meteo)


def test_one_request_a_site_in_each_hemisphere(take, server, tmp_path):
    (tmp_path / "sites.csv").write_text("id,lat,lon\na,10,179.9\nb,-12,180.1\nc,11,359.9\nd,-9,170\n")
    keys = {"sites": str(tmp_path / "sites.csv"), "period": [2003, 2004]}
    result = take(SERVICE, "sfcWind", height=100, **keys)
    assert [asked.query["longitude"] for asked in server.requests] == ["179.9", "-179.9", "-0.1", "170.0"]
    assert (result.shape, result["height"].item()) == ((731, 4), 100)
    assert_allclose(40 * result, 200 + result["time"].dt.day + result["lat"], rtol=1e-5)
    assert take(SERVICE, "sfcWind", height=100, utc_offset=9, **keys).count() == 731 * 4
    assert len(server.requests) == 4


def test_radiation_is_of_the_hour_before_unless_told_otherwise(take, tmp_path):
    (tmp_path / "sites.csv").write_text("id,lat,lon\na,10,179.9\n")
    keys = {"sites": str(tmp_path / "sites.csv"), "period": [2003, 2003]}
    result = take(SERVICE, **keys)
    assert result.shape == (365, 1)
    assert_allclose(result - result["time"].dt.day, 210, rtol=1e-5)
    assert take(SERVICE, stamps="start", **keys)[31, 0] == pytest.approx(211 + 30 / 12)


def test_free_use_is_called_non_commercial(take, server, sites, caplog):
    result = take(SERVICE, "tas", sites=sites, period=[1940, 1940])
    assert result.units == "°C"
    assert "non-commercial" in result.warnings
    assert "non-commercial" in caplog.text
    assert "apikey" not in server.requests[0].query


def test_a_key_goes_to_the_customers_host_and_nowhere_else(take, server, sites, monkeypatch, tmp_path):
    monkeypatch.setenv("OPEN_METEO_API_KEY", KEY)
    monkeypatch.setattr(adapter, "CUSTOMER_URL", server.address)
    year = datetime.now(UTC).year
    result = take(SERVICE | {"base_url": None}, "tas", sites=sites, period=[year - 1, year + 1])
    assert server.requests[0].query["apikey"] == KEY
    assert "non-commercial" not in result.warnings
    for path in [*tmp_path.rglob("*"), *cache_folder().rglob("*")]:
        assert not path.is_file() or KEY.encode() not in path.read_bytes()


def test_long_periods_weigh_more(take, sites, waits, monkeypatch):
    monkeypatch.setattr(adapter, "FREE_CALLS", {60: 6})
    take(SERVICE, "tas", sites=sites, period=[2001, 2001])
    assert not waits
    take(SERVICE, "tas", sites=sites, period=[2001, 2002])
    assert waits == [60]


def test_a_pace_keeps_to_each_limit(waits):
    pace, sent = Pace({60: 2, 3600: 5}), []
    for _ in range(8):
        pace.wait()
        sent.append(sum(waits))
    assert sent == [0, 0, 60, 60, 120, 3600, 3600, 3660]


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (
            json_reply({"reason": "Daily API request limit exceeded."}, 429),
            "'260'.*Daily.*goes on from this site",
        ),
        (json_reply({"reason": "Invalid value"}, 400), "Invalid value. Check `field`"),
        (json_reply({"hourly": {}}), "not Open-Meteo's JSON"),
    ],
)
def test_refusals(take, server, sites, reply, message):
    server.route("/archive", reply)
    with pytest.raises(InputError, match=message):
        take(SERVICE, sites=sites, period=[2001, 2001])
