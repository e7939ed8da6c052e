"""The keys of `source`, and the example study from end to end."""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

from fake_services import model, power, serve_cmip6
from loopback import Loopback
from running import ROOT, jobs_of, snakemake
from sunwind.core.errors import InputError
from sunwind.inputs.download.services.registry import ADAPTERS
from sunwind.inputs.keys.dataset import Dataset
from sunwind.inputs.keys.source import SERVICES
from sunwind.study.loading import load_study

BOX = {"lat": [0, 1], "lon": [0, 1]}


def load(entry, **keys):
    config = {"name": "x", "datasets": {"a": {"variable": "rsds", **entry}}, **keys}
    return load_study(config, [], ROOT / "config/demo.yaml").dataset("a")


def test_every_service_has_an_adapter_and_a_base_url():
    assert ADAPTERS.keys() == SERVICES.keys()
    assert all("base_url" in service.model_fields for service in SERVICES.values())


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"service": "nasa_power"}, "datasets.a.source: there is no service.*'nasa-power'"),
        ("cmip6", "datasets.a.source: write it as"),
        (
            {"service": "cmip6", "source": "M"},
            "datasets.a.source.source: unknown key. Did you mean 'source_id'",
        ),
        ({"service": "cmip6"}, "datasets.a.source.source_id: this is required"),
        ({"service": "cmip6", "source_id": "M", "experiment_id": ["ssp126", "ssp585"]}, "one scenario"),
        ({"service": "nasa-power"}, "datasets.a.period: .*\n.*datasets.a.region: "),
        ({"service": "nsrdb"}, "datasets.a.sites: "),
        ({"service": "zarr", "url": "a.zarr"}, "https://"),
        ({"service": "template", "url": "https://a.invalid/{yaer}"}, "Did you mean 'year'"),
        ({"service": "template", "url": "https://a.invalid/{year}"}, "datasets.a.period: "),
    ],
)
def test_refusals_at_load_time(source, message):
    with pytest.raises(InputError, match=message):
        load({"source": source})


def test_the_signature_follows_the_request(sites):
    entry = {"source": {"service": "nasa-power"}, "period": [2001, 2002]}

    def signature(region=BOX, **keys):
        return load(entry | keys, region=region).download_signature()

    others = [signature(BOX | {"lat": [0, 2]}), signature(period=[2001, 2003]), signature(variable="rlds")]
    others.append(signature(sites=sites))
    Path(sites).write_text("id,lat,lon\nb,1,2\n")
    assert len({signature(), signature(sites=sites), *others}) == 6
    assert signature(units="W m-2", utc_offset=1) == signature()
    entry["source"] = {"service": "ncep"}
    assert signature(BOX | {"lat": [0, 2]}) == signature()


def test_parameters_hold_no_password():
    source = {"service": "cmip6", "source_id": "M", "base_url": "https://me:hunter2@a.invalid"}
    settings = load({"source": source}).public_settings()
    assert "hunter2" not in json.dumps(settings)
    assert Dataset.model_validate(settings).source.source_id == "M"


def sunshine(day, lat, lon, clearness):
    """A random share of a rough daily insolation."""
    day, lat, lon = np.ix_(np.asarray(day), np.deg2rad(lat), lon)
    sun = -0.409 * np.cos(2 * np.pi * (day + 10) / 365.25)
    set_ = np.arccos(np.clip(-np.tan(lat) * np.tan(sun), -1, 1))
    top = 433 * (set_ * np.sin(lat) * np.sin(sun) + np.cos(lat) * np.cos(sun) * np.sin(set_)) + 0 * lon
    return top * clearness * np.random.default_rng(day.size).uniform(0.6, 1.4, top.shape)


@pytest.mark.slow
def test_the_example_downloads_and_then_runs_offline(tmp_path, monkeypatch):
    monkeypatch.setenv("SUNWIND_BACKOFF", "0")
    study = yaml.safe_load((ROOT / "config/examples/anywhere.yaml").read_text())
    study["region"] = {"lat": [-89.99, -89.98], "lon": [179.99, -179.99]}  # tiny, polar, on the date line
    grid = {"lat": np.array([-88.57, -86.72]), "lon": np.arange(0, 360, 1.875)}
    run = partial(model, **grid, values=partial(sunshine, clearness=0.4))
    with Loopback() as server:
        server.route("/temporal/daily/regional", partial(power, values=partial(sunshine, clearness=0.3)))
        runs = {"historical": run(2013, 2014), "ssp245": run(2015, 2020)}
        runs = {("MPI-ESM1-2-LR", name, "r1i1p1f1", "gn", "1"): data for name, data in runs.items()}
        serve_cmip6(server, tmp_path, runs, {"lon": 192})
        for name, dataset in study["datasets"].items():
            dataset["source"]["base_url"] = server.address
            dataset["period"] = [2017, 2020] if name == "future" else [2013, 2016]
        snakemake(tmp_path, "download", study=study)
    results = tmp_path / "results/anywhere"
    assert not (results / "datasets").exists()
    snakemake(tmp_path, study=study)
    observed = xr.open_zarr(results / "datasets/observed.zarr")
    assert "POWER project" in observed.attrs["inputs"]
    reference = observed["rsds"].sel(lat=-88.5).mean().values
    for label in ("data", "ssp245"):
        corrected = xr.open_zarr(results / f"radiation/shortwave/{label}.zarr")["rsds"].values
        assert corrected.shape == (4 * 365, 1, 1)
        assert corrected.mean() == pytest.approx(reference, rel=0.05)
    assert (results / "report.html").is_file()
    study["region"] = BOX
    assert "download_dataset" in jobs_of(tmp_path, study=study)
