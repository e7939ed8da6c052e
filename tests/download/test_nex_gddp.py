from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fake_services import expected, nex_subset, serve_nex, truth
from loopback import Reply
from sunwind.core.errors import InputError

RUNS = {
    ("M-1", "historical", "r4i1p1f2", "gr1"): range(2012, 2015),
    ("M-1", "ssp245", "r4i1p1f2", "gr1"): range(2015, 2018),
    ("M-2", "historical", "r1i1p1f1", "gn"): range(2012, 2015),
}
RUN = {"source_id": "M-1", "experiment_id": ["historical", "ssp245"]}
SMALL = {"region": {"lat": [10, 10.5], "lon": [5, 5.5]}, "period": [2014, 2014]}


@pytest.fixture
def source(server):
    return serve_nex(server, RUNS) | RUN


@pytest.mark.parametrize("lat", [[10, 10.5], [-10.5, -10]])
@pytest.mark.parametrize(
    ("lon", "count"), [([4, 5], 1), ([-5, -4], 1), ([-0.5, 0.5], 2), ([179.5, -179.5], 1)]
)
def test_requests_in_each_hemisphere(take, server, source, lat, lon, count):
    result = take(source, region={"lat": lat, "lon": lon}, period=[2014, 2015])
    assert len(server.paths(".nc")) == 2 * count
    assert result.shape == (730, 2, 4)
    assert_allclose(result, expected(result), rtol=1e-6)
    assert "already bias-corrected" in result.warnings
    assert result.inputs["services"][0]["member_id"] == "r4i1p1f2"


@pytest.mark.parametrize(("calendar", "westwards"), [("standard", False), ("360_day", True)])
def test_sites_get_their_cells_and_neighbours_share_requests(take, server, tmp_path, calendar, westwards):
    source = serve_nex(server, RUNS, "tas", partial(nex_subset, calendar=calendar, westwards=westwards)) | RUN
    rows = "id,lat,lon\na,10.1,4.3\nb,-12.3,-70.2\nc,10.9,5.6\nd,51.4,-0.01\nsea,0.5,-19.5\n"
    (tmp_path / "sites.csv").write_text(rows)
    keys = {"sites": str(tmp_path / "sites.csv"), "period": [2014, 2015]}
    result = take(source, "tas", **keys)
    assert len(server.paths(".nc")) == 2 * 4
    cells = {"a": (10.125, 4.375), "b": (-12.375, -70.125), "c": (10.875, 5.625), "d": (51.375, -0.125)}
    for site, cell in cells.items():
        assert_allclose(result.sel(site=site)[:20], truth(np.arange(1, 21), *cell).ravel(), rtol=1e-6)
    assert (result["lon"].sel(site="b").item(), result.units) == (-70.2, "K")
    assert result.sel(site="sea").isnull().all()
    assert "no value at 1 site(s): sea" in result.warnings
    server.requests.clear()
    take(source, "tas", **keys)
    assert not server.requests


def test_a_tiny_box_and_a_full_name_need_no_index(take, server, source):
    named = source | {"member_id": "r4i1p1f2", "grid_label": "gr1"}
    result = take(named, region={"lat": [10.01, 10.02], "lon": [-0.02, -0.01]}, period=[2014, 2014])
    assert (result["lat"].item(), result["lon"].item(), len(server.requests)) == (10.125, -0.125, 1)


def test_years_beyond_the_run_are_named(take, source):
    result = take(source | {"experiment_id": "historical"}, **SMALL | {"period": [2014, 2016]})
    assert "lacks 2 year(s) of the period, from 2015 to 2016" in result.warnings


@pytest.mark.parametrize(
    ("change", "keys", "message"),
    [
        ({"source_id": "m-1"}, {}, "It has: M-1, M-2"),
        ({"source_id": "M-2"}, {}, "no experiment_id 'ssp245'.*It has: historical"),
        ({}, {"variable": "rlds"}, "no variable 'rlds'.*It has: rsds"),
        ({"member_id": "r1i1p1f1", "grid_label": "gn"}, {}, "HTTP 404.*Without `member_id`"),
        ({}, {"period": [1990, 1991]}, "covers 2012 to 2017"),
        ({}, {"region": {"lat": [-80, -70], "lon": [0, 1]}}, "ends at 60 S"),
    ],
)
def test_misses(take, source, change, keys, message):
    with pytest.raises(InputError, match=message):
        take(source | change, **SMALL | keys)


def test_a_wrong_reply_is_not_kept(take, server, source):
    def elsewhere(request):
        request.query["north"] = "10.2"
        return nex_subset(request)

    path = next(path for path in server.steps if "_2014_" in path)
    server.route(path, Reply(b"busy"), elsewhere, nex_subset)
    for _ in range(2):
        with pytest.raises(InputError, match="a year of rsds in the box"):
            take(source, **SMALL)
    assert take(source, **SMALL).shape == (365, 2, 2)
