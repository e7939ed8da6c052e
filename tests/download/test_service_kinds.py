"""Several variables and hours from the services. All replies are synthetic."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fake_services import expected, model, netcdf, open_meteo, power
from loopback import File, json_reply
from sunwind.inputs.download.dataset import download, volumes
from sunwind.inputs.download.ingesting import ingest_download
from sunwind.inputs.keys.dataset import Dataset

ALL = ["rsds", "sfcWind", "tas"]
REGION = {"lat": [0, 2], "lon": [0, 2]}


@pytest.fixture
def whole(tmp_path, server):
    def run(service, variable=ALL, **keys):
        if service:
            keys["source"] = {"service": service, "base_url": server.address}
        spec = Dataset(variable=variable, **keys)
        download(spec, tmp_path / "out", None)
        return ingest_download(spec, tmp_path / "out", tmp_path)[0].load()

    return run


def test_several_variables_share_the_cache_with_single_ones(whole, take, server, sites):
    server.route("/temporal/daily/point", power)
    keys = {"sites": sites, "period": [2001, 2001]}
    alone = {name: take({"service": "nasa-power"}, name, **keys) for name in ALL}
    server.requests.clear()
    together = whole("nasa-power", **keys)
    assert not server.requests
    for name in ALL:
        assert_array_equal(together[name], alone[name])
    assert len(volumes(Dataset(variable=ALL, source={"service": "nasa-power"}, **keys), None, False)) == 3


def test_a_template_gives_each_variable_its_files(whole, server):
    wind = model(2001, 2001, "sfcWind")
    wind["sfcWind"] = (wind["sfcWind"] / 30).assign_attrs(units="m/s")
    server.route("/sfcWind_2001.nc", File(netcdf(wind)))
    server.route("/rsds_2001.nc", File(netcdf(model(2001, 2001))))
    result = whole(None, ALL[:2], url=server.address + "/{variable}_{year}.nc", period=[2001, 2001])
    assert_allclose(result["rsds"], expected(result["rsds"]), rtol=1e-6)
    assert_allclose(30 * result["sfcWind"], result["rsds"], rtol=1e-6)


def test_power_hours(whole, server, sites):
    def hourly(request):
        name = request.query["parameters"]
        time = pd.date_range(request.query["start"], request.query["end"] + " 23:00", freq="h")
        values, units = (
            (time.hour + 1.0, "m/s") if name == "WS10M" else (400.0 * (time.hour // 6 == 2), "Wh/m^2")
        )
        series = dict(zip(time.strftime("%Y%m%d%H"), values.tolist(), strict=True))
        reply = {
            "geometry": {"coordinates": [float(request.query[axis]) for axis in ("longitude", "latitude")]},
            "properties": {"parameter": {name: series}},
            "header": {"time_standard": request.query["time-standard"]},
            "parameters": {name: {"units": units}},
        }
        return json_reply(reply)

    server.route("/temporal/hourly/point", hourly)
    result = whole("nasa-power", ALL[:2], step="hour", sites=sites, period=[2004, 2004]).sel(site="348")
    assert result.sizes["time"] == 366 * 24
    assert_allclose(result["sfcWind"], result["time"].dt.hour + 1)
    assert_allclose(result["rsds"], 400 * (result["time"].dt.hour // 6 == 2), rtol=1e-6)


def test_open_meteo_hours_give_its_days(whole, server, sites):
    server.route("/archive", open_meteo)
    keys = {"sites": sites, "period": [2003, 2003]}
    hours, days = whole("open-meteo", step="hour", **keys), whole("open-meteo", **keys)
    for name in ALL:
        assert_allclose(hours[name].coarsen(time=24).mean(), days[name], rtol=1e-6)
    assert len(server.requests) == 6


def test_knmi_hours_come_by_decade(whole, server, sites):
    for year, day, first in ((2020, "1231", 2011), (2021, "0101", 2021)):
        rows = [
            f"  260,{year}{day},{hour:5},{10 * hour:5},{hour - 5:5},{72 * (9 < hour < 15):5}"
            for hour in range(1, 25)
        ]
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            archive.writestr(
                "uurgeg_260.txt", "\r\n".join(["# STN,YYYYMMDD,   HH,   FH,    T,    Q", "", *rows])
            )
        server.route(f"/uurgeg_260_{first}-{first + 9}.zip", File(buffer.getvalue()))
    result = whole("knmi", step="hour", sites=sites, period=[2020, 2021]).sel(site="260")
    assert_array_equal(result["time"], pd.date_range("2020-12-31", periods=48, freq="h"))
    ending = np.arange(48) % 24 + 1
    assert_allclose(result["sfcWind"], ending, rtol=1e-6)
    assert_allclose(result["tas"], (ending - 5) / 10, rtol=1e-6)
    assert_allclose(result["rsds"], 200 * ((ending > 9) & (ending < 15)), rtol=1e-6)
    assert result["tas"].units == "degC" and "lacks 2 file(s)" in result.warnings


@pytest.mark.parametrize(
    ("source", "keys", "key", "said"),
    [
        ({"service": "ncep"}, {"step": "hour"}, "step", "days only"),
        ({"service": "cmip6", "source_id": "A"}, {"step": "hour"}, "step", "days only"),
        ({"service": "nasa-power"}, {"step": "hour"}, "sites", "single places"),
        ({"service": "nasa-power"}, {}, "variable", "a dataset for each grid"),
    ],
)
def test_what_a_service_cannot_deliver_is_refused_once(source, keys, key, said):
    [problem] = Dataset(
        variable=ALL, source=source, period=[2001, 2001], region=REGION, **keys
    ).service_problems()
    assert problem[0] == key and said in problem[1]


def test_the_step_reruns_only_downloads_that_depend_on_it(sites):
    for service, differs in (("nasa-power", True), ("knmi", True), ("nsrdb", False), ("open-meteo", False)):
        keys = {"variable": "rsds", "source": {"service": service}, "sites": sites, "period": [2001, 2001]}
        day, hour = (Dataset(step=step, **keys).download_signature() for step in ("day", "hour"))
        assert (day != hour) == differs
