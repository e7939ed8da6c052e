import hashlib
import json

import pytest
from numpy.testing import assert_allclose

from fake_services import expected, model
from loopback import File, Reply, json_reply
from sunwind.core.errors import InputError
from sunwind.inputs.download.services import esgf

RUN = {"service": "esgf", "domain": "MNA-22", "driving_model": "GCM", "rcm_name": "RCA4"}


def solr(records):
    """Pages of two, whatever `limit` says."""

    def answer(request):
        assert request.query["format"] == "application/solr+json"
        control = {"format", "type", "latest", "distrib", "limit", "offset"}
        facets = {key: value for key, value in request.query.items() if key not in control}
        found = [doc for doc in records if all(value in doc[key] for key, value in facets.items())]
        start = int(request.query["offset"])
        return json_reply(
            {"response": {"numFound": len(found), "start": start, "docs": found[start : start + 2]}}
        )

    return answer


@pytest.fixture
def records(server):
    docs = []
    for year, experiment in ((2004, "historical"), (2005, "historical"), (2006, "rcp85"), (2007, "rcp85")):
        body = bytes(model(year, year).to_netcdf(engine="scipy"))
        title = f"rsds_MNA-22_GCM_{experiment}_r1i1p1_X-RCA4_v1_day_{year}0101-{year}1231.nc"
        for node, version in (("old", "v20100101"), ("first", "v20150101"), ("second", "v20150101")):
            facets = {**RUN, "project": "CORDEX", "time_frequency": "day", "variable": "rsds"}
            facets |= {"experiment": experiment, "ensemble": "r1i1p1", "rcm_version": "v1"}
            url = server.route(f"/{node}/{title}", File(body))
            docs.append(
                {key: [value] for key, value in facets.items()}
                | {"title": title, "dataset_id": f"cordex.{experiment}.rsds.{version}|{node}"}
                | {"checksum": [hashlib.sha256(body).hexdigest()], "checksum_type": ["SHA256"]}
                | {
                    "url": [
                        f"{url}.html|application/opendap-html|OPENDAP",
                        f"{url}|application/netcdf|HTTPServer",
                    ]
                }
            )
    server.route("/search", solr(docs))
    return docs


@pytest.mark.parametrize(
    "failure", [Reply(status=404), Reply(status=403), Reply(status=502), Reply(b"other")]
)
def test_pages_nodes_and_copies(take, server, records, failure):
    server.route(f"/first/{records[3]['title']}", failure)
    server.route("/down/search", Reply(status=503))
    server.route("/empty/search", solr([]))
    server.route("/search", Reply(status=429), Reply(b"{" * 50, cut_after=5), solr(records))
    nodes = [f"{server.address}/down", f"{server.address}/empty", server.address]
    source = RUN | {"experiment": ["historical", "rcp85"], "base_url": nodes}
    result = take(source, period=[2005, 2006])
    assert result.sizes["time"] == 730
    assert_allclose(result, expected(result), rtol=1e-6)
    assert not server.paths("/old/") + server.paths("2004") + server.paths("2007")
    assert result.inputs["services"][0]["datasets"][0] == "cordex.historical.rsds.v20150101"
    server.requests.clear()
    take(source | {"base_url": server.address}, period=[2005, 2006])
    assert not server.requests


def test_a_dead_node_is_tried_once_and_then_last(take, server, records):
    for record in records:
        server.route(f"/first/{record['title']}", Reply(status=503))
    server.route("/down/search", Reply(status=503))
    source = RUN | {
        "experiment": ["historical", "rcp85"],
        "base_url": [f"{server.address}/down", server.address],
    }
    assert take(source).sizes["time"] == 4 * 365
    assert [len(server.paths(node)) for node in ("/down/", "/first/", "/second/")] == [6, 6, 4]


def test_a_node_that_was_dead_still_serves_what_no_other_has(take, server, records):
    server.route(f"/first/{records[0]['title']}", Reply(status=503))
    server.route(f"/second/{records[3]['title']}", Reply(status=404))
    assert take(RUN).sizes["time"] == 730


def test_misses_list_alternatives(take, records):
    with pytest.raises(InputError, match=r"no rcm_name 'REMO'.*It has: RCA4"):
        take(RUN | {"rcm_name": "REMO"})
    with pytest.raises(InputError, match="MNA-22"):
        take(RUN | {"domain": "MENA-22"})
    with pytest.raises(InputError, match="covers 2004 to 2005"):
        take(RUN, period=[1990, 1991])


def test_several_runs_are_not_mixed(take, records):
    records[1]["ensemble"] = ["r2i1p1"]
    with pytest.raises(InputError, match="`ensemble` to one of: r1i1p1, r2i1p1"):
        take(RUN)


def test_a_search_that_stops_short_is_an_error(take, server, records):
    server.route("/search", solr(records), json_reply({"response": {"numFound": 6, "docs": []}}))
    with pytest.raises(InputError, match="stopped after 2"):
        take(RUN)


def test_recorded_records(take, server, real_data, monkeypatch):
    docs = json.loads((real_data.parent / "services/replies/esgf_cordex_file_docs.json").read_text())
    server.route("/search", json_reply({"response": {"numFound": len(docs), "docs": docs}}))

    def stop(transport, remote, mirror):  # the recorded addresses are real ones
        raise InputError(f"{remote.url} {remote.checksum.algorithm}")

    monkeypatch.setattr(esgf, "fetch", stop)
    with pytest.raises(InputError, match=r"/fileServer/.*_195101-196012\.nc sha256"):
        take(RUN, "tas", period=[1955, 1956])
