import json

import xarray as xr

from radiation_cases import modelled, observed
from running import ROOT, snakemake


def test_a_wrong_study_starts_no_job(tmp_path):
    study = {"name": "wrong", "datasets": {"obs": {"variable": "rsds", "pth": "a.nc"}}}
    output = snakemake(tmp_path, study=study, succeeds=False)
    assert "datasets.obs.pth: unknown key. Did you mean 'path'?" in output
    assert not (tmp_path / "results").exists()


def test_bad_data_gets_one_message_that_names_the_datasets(tmp_path):
    observed(years=(1991, 1992)).to_netcdf(tmp_path / "obs.nc")
    modelled(years=(2051, 2052)).to_netcdf(tmp_path / "sim.nc")
    datasets = {name: {"variable": "rsds", "path": f"{name}.nc"} for name in ("obs", "sim")}
    study = {
        "name": "apart",
        "datasets": datasets,
        "radiation": {"fix": {"reference": "obs", "model": "sim"}},
    }
    output = snakemake(tmp_path, "radiation", study=study, succeeds=False)
    assert (
        output.count("task 'fix' (reference 'obs', model 'sim'): fitting needs at least 2 common years") == 1
    )


def test_a_study_of_datasets_alone_ingests_them_and_keeps_secrets(tmp_path):
    (tmp_path / "mirror").mkdir()
    observed(years=(1991, 1991)).to_netcdf(tmp_path / "mirror/obs.nc")
    remote = {"variable": "rsds", "url": "http://127.0.0.1:9/obs.nc?token=hush-hush"}
    study = {"name": "only", "description": "<script>", "mirror": "mirror", "datasets": {2020: remote}}
    output = snakemake(tmp_path, study=study)
    assert xr.open_zarr(tmp_path / "results/only/datasets/2020.zarr")["rsds"].shape == (365, 2, 2)
    assert "&lt;script&gt;" in (tmp_path / "results/only/report.html").read_text()
    written = [
        file for part in ("results", ".snakemake") for file in (tmp_path / part).rglob("*") if file.is_file()
    ]
    assert "hush" not in output and not [file for file in written if b"hush-hush" in file.read_bytes()]


def test_the_brandenburg_example_runs_from_a_mirror(tmp_path, real_data):
    mirror = f"mirror={real_data / 'brandenburg'}"
    stores = [f"results/brandenburg/radiation/{task}/future.zarr" for task in ("shortwave", "longwave")]
    snakemake(
        tmp_path,
        *stores,
        "results/brandenburg/radiation/nested/metrics.json",
        "--config",
        mirror,
        study=ROOT / "config/examples/brandenburg.yaml",
    )
    nested = json.loads(next(tmp_path.glob("results/*/radiation/nested/metrics.json")).read_text())
    rmsd = {method: scores["subgrid_rmsd"]["plain"] for method, scores in nested["cross_validation"].items()}
    assert rmsd["BCsdb2"] > rmsd["BCsdb1"]


def test_a_syntax_error_is_given_with_its_line(tmp_path):
    (tmp_path / "study.yaml").write_text("name: a\ndatasets:\n  x: {variable: rsds\n  y: 2\n")
    assert "line 4" in snakemake(tmp_path, study=tmp_path / "study.yaml", succeeds=False)


def test_a_study_saved_as_utf16_is_read(tmp_path):
    (tmp_path / "a.nc").touch()
    (tmp_path / "study.yaml").write_text(
        "name: a\ndatasets: {x: {variable: rsds, path: a.nc}}", encoding="utf-16"
    )
    assert "results/a/datasets/x.zarr" in snakemake(tmp_path, "--dry-run", study=tmp_path / "study.yaml")
