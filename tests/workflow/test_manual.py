"""Runs the studies, commands and Python of the README and the docs, as they stand there."""

import contextlib
import hashlib
import re
import shlex

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import manual_files
from loopback import Loopback
from running import ROOT, snakemake, sunwind
from sunwind.installation import DEMO_STUDY
from sunwind.study.layout import Results
from sunwind.study.loading import load_study

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = ROOT / "docs/first-study.md"
CORRECTED = "results/mine/radiation/corrected/ssp585.zarr"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = (shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines())
    return [words[1:] for words in lines if words[0] == "sunwind"]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    manual_files.first_study(folder / "data")
    start, *rest = commands(TUTORIAL)
    sunwind(folder, *start)
    (folder / "study.yaml").write_text(blocks(TUTORIAL, "yaml")[0])
    said = [sunwind(folder, *words) for words in rest]
    assert re.search(r"corrected.ssp585 +radiation +rsds +8 +1,461", said[0])
    return folder


def test_the_first_study(first):
    stations = xr.open_zarr(first / "results/mine/datasets/stations.zarr")["rsds"]
    corrected = xr.open_zarr(first / CORRECTED)["rsds"]
    np.testing.assert_allclose(corrected.mean("time"), stations.mean("time"), rtol=0.03)
    np.testing.assert_allclose(pd.read_csv(first / "ssp585.csv", index_col="date"), corrected, rtol=1e-5)
    np.testing.assert_array_equal(xr.open_dataset(first / "ssp585.nc")["rsds"], corrected)
    assert "The correction helped" in (first / "results/mine/report.html").read_text()


def test_the_python_example_gives_the_workflows_numbers(first):
    names = {}
    with contextlib.chdir(first):
        exec(blocks(ROOT / "docs/python.md", "python")[0], names)
    np.testing.assert_array_equal(names["corrected"], xr.open_zarr(first / CORRECTED)["rsds"])


def test_the_other_pages_commands(first):
    """Slurm's is only planned here. test_spreading.py submits it, and test_installed.py follows the README."""
    for page in set(PAGES) - {TUTORIAL, ROOT / "README.md"}:
        for words in commands(page):
            sunwind(first, *words, *["--dry-run"] * ("slurm" in words))
    assert "radiation_fit" in (first / "provenance.html").read_text()


def test_the_module_example(first, tmp_path):
    (tmp_path / "Snakefile").write_text(blocks(ROOT / "docs/running.md", "snakemake")[0])
    (tmp_path / "data").symlink_to(first / "data")
    study = (first / "study.yaml").read_text()
    (tmp_path / "study.yaml").write_text(study.replace("2041, 2070", "1850, 1860"))
    stores = [f"results/mine/datasets/{name}.zarr" for name in ("stations", "future")]
    said = snakemake(tmp_path, *stores, "--keep-going", root=tmp_path, succeeds=False)
    assert "sunwind_ingest_dataset" in said and "Error in dataset 'future'" in said
    xr.testing.assert_identical(xr.open_zarr(tmp_path / stores[0]), xr.open_zarr(first / stores[0]))


def merged_fragments(address, served):
    """One study of all the pages' fragments, and apart from it the datasets that need a live service."""
    study, live = {"name": "manual", "datasets": {}}, {}
    texts = (text for page in PAGES if page != TUTORIAL for text in blocks(page, "yaml"))
    for number, text in enumerate(texts):
        fragment = yaml.safe_load(text.replace("https://example.org", address))
        fragment.pop("name", None)
        region, datasets = fragment.pop("region", None), fragment.pop("datasets", {})
        for name, entry in datasets.items():
            if "source" in entry:
                live[f"{name}_{number}"] = {"region": region} | entry
                continue
            if "sha256" in entry:
                files = (served / url.rpartition("/")[2] for url in entry["url"])
                entry["sha256"] = [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]
            study["datasets"][name if fragment.keys() - {"mirror"} else f"{name}_{number}"] = entry
        for key, value in fragment.items():
            if isinstance(value, dict):
                assert all(study.get(key, {}).get(name, task) == task for name, task in value.items())
            study[key] = study.get(key, {}) | value if isinstance(value, dict) else value
    return study, live


def test_every_fragment_of_a_study(tmp_path):
    """The services' are only validated: tests/download runs their clients against stand-ins."""
    given = manual_files.all_pages(tmp_path)
    (tmp_path / "copies").mkdir()
    with Loopback() as server, contextlib.chdir(tmp_path):
        server.serve("", tmp_path / "served")
        config, live = merged_fragments(server.address, tmp_path / "served")
        config["datasets"] = given | config["datasets"]
        assert len(load_study({"name": "live", "datasets": live}, [], DEMO_STUDY).datasets) >= 6
        load_study(config, [], DEMO_STUDY)
        del config["execution"]  # test_spreading.py runs tiles
        study = load_study(config, [], DEMO_STUDY)
        stores = list(map(Results(study).store, study.names))
        snakemake(tmp_path, *stores, "--keep-going", study=config)
    assert len(study.tasks) >= 16
    for path in stores:
        store = xr.open_zarr(tmp_path / path)
        mean = store[store.attrs["variable"]].mean()
        assert np.isfinite(mean) if store.attrs["variable"] == "change" else mean > 0, path


@pytest.mark.parametrize("page", [*PAGES, ROOT / "config/README.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^) ]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / (name or page.name)
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-").lower() for text in headings], (
                link
            )
