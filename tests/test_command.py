"""The `sunwind` command's own refusals and formats, without a run."""

import csv
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from radiation_cases import observed
from sunwind.cli.launch import snakemake_command
from sunwind.cli.main import main
from sunwind.cli.sizes import Sizes
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import sites
from sunwind.installation import DEMO_STUDY, PROFILES
from sunwind.store.export import as_text
from sunwind.store.writing import write_store
from sunwind.study.layout import Results
from sunwind.study.loading import load_study


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = observed(years=(1991, 1991), places=sites(["=São", "b"], [50, 51], [4, 5]))
    write_store(
        xr.Dataset({"rsds": data, "rsds_sd": data / 10}, attrs={"variable": "rsds"}), "task/data.zarr"
    )
    write_store(xr.Dataset({"level": data.mean("time"), "scale": 2.5}), "task/fit.zarr")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("init study.yaml", "exists, and is left as it is"),
        ("run stduy.yaml", "Did you mean 'study.yaml'"),
        ("run study.yaml --configfile other.yaml", "Leave them out"),
        ("run", "sunwind run study.yaml$"),
        ("study.yaml -n", "sunwind run study.yaml -n"),
        ("check --cores 2 study.yaml", "sunwind check study.yaml --cores 2"),
        ("run wind study.yaml", "sunwind run study.yaml wind"),
        ("export task out.nc", "such as task/data.zarr"),
        ("export task/dat.zarr out.nc", "Did you mean 'data.zarr'"),
        ("export task/data.zarr out.xlsx", "End it in .nc"),
        ("export task/data.zarr task/data.zarr/out.nc", "inside the store"),
        ("export task/data.zarr mine.csv", "Add --force"),
        ("export task/data.zarr out.csv --variable rsds_s", "Did you mean 'rsds_sd'"),
    ],
)
def test_refusals_change_nothing(words, message):
    for name in ("study.yaml", "mine.csv"):
        Path(name).write_text("mine")
    with pytest.raises(SystemExit, match=message):
        main(words.split())
    assert {file.read_text() for file in Path().glob("*.*")} == {"mine"}


def test_netcdf_is_a_round_trip():
    main(["export", "task/data.zarr", "out.nc"])
    exported, store = xr.load_dataset("out.nc"), xr.open_zarr("task/data.zarr")
    assert exported["site"].values.tolist() == ["=São", "b"] and exported.attrs["featureType"] == "timeSeries"
    xr.testing.assert_equal(exported.drop_vars("site"), store.drop_vars("site"))


def test_csv_of_a_chosen_variable_and_of_a_fit():
    main(["export", "task/data.zarr", "sd.csv", "--variable", "rsds_sd"])
    main(["export", "task/fit.zarr", "fit.csv"])
    days, fit = (
        list(csv.DictReader(Path(f).read_text("utf-8-sig").splitlines())) for f in ("sd.csv", "fit.csv")
    )
    expected = xr.open_zarr("task/data.zarr")["rsds_sd"][:, 0]
    np.testing.assert_allclose([float(row["'=São"]) for row in days], expected, rtol=1e-5)
    assert [(row["variable"], row["site"]) for row in fit] == [
        ("level", "'=São"),
        ("level", "b"),
        ("scale", ""),
    ]
    assert fit[2]["value"] == "2.5"


@pytest.mark.parametrize("cell", ["=1", " =1", "\n=1", "\u00a0@x", "\tx"])
def test_a_formula_stays_text_behind_any_white_space(cell):
    assert as_text(cell) == f"'{cell}"


def test_cores_and_the_shipped_profile():
    (study := Path("study.yaml")).touch()
    assert "--cores=all" in snakemake_command(study, ["wind"])
    assert "--cores=all" not in snakemake_command(study, ["-c4"])
    assert snakemake_command(study, ["--profile", "slurm"])[-1] == str(PROFILES / "slurm")
    Path("slurm").mkdir()
    Path("slurm/config.yaml").touch()
    assert snakemake_command(study, ["--profile", "slurm"])[-1] == "slurm"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("radiaton", "Did you mean 'radiation'"),
        ("-n --cores 2 wind reprot", "Did you mean 'report'"),
        ("sun.later", "results/mine/radiation/sun/later.zarr"),
    ],
)
def test_a_wrong_target_is_refused(options, message):
    Path("a.nc").touch()
    (study := Path("study.yaml")).write_text(
        "name: mine\ndatasets: {a: {variable: rsds, path: a.nc}, b: {variable: rsds, path: a.nc}}\n"
        "radiation: {sun: {reference: a, model: b, apply: {later: b}}}"
    )
    with pytest.raises(InputError, match=message):
        snakemake_command(study, options.split())
    assert snakemake_command(
        study, ["radiation_fit", "results/mine/report.html", "-np", "--report", "a.html"]
    )


def test_export_finds_the_store_of_a_name():
    Path("results/mine/radiation/sun/later.zarr").mkdir(parents=True)
    with pytest.raises(SystemExit, match=r"results/mine/radiation/sun/later\.zarr"):
        main(["export", "sun.later", "out.csv"])


def test_sizes_follow_the_tasks_and_find_a_wrong_variable():
    observed(years=(1991, 1992)).to_netcdf("sun.nc")
    study = {
        "name": "s",
        "datasets": {name: {"variable": name, "path": "sun.nc"} for name in ("rsds", "sfcWind")},
        "regrid": {"fine": {"source": "rsds", "target": {"resolution": 0.5}, "members": 7}},
        "synthesis": {"long": {"method": "clearness", "monthly_means": "fine", "period": [2001, 2100]}},
    }
    sizes = Sizes(Results(load_study(study, [], DEMO_STUDY)))
    fine = sizes.of("fine")
    assert fine.cells > sizes.of("rsds").cells and (fine.days, fine.layers) == (731, 10)
    assert sizes.of("long")[1:] == (36524, 1, 1)
    assert sizes.of("sfcWind") is None and "dataset 'sfcWind'" in sizes.problems[0]


def test_sizes_find_members_that_cannot_be_paired_and_cells_without_a_width():
    observed(years=(1991, 1992)).to_netcdf("sun.nc")
    study = {
        "name": "s",
        "datasets": {"sun": {"variable": "rsds", "path": "sun.nc"}},
        "regrid": {"lump": {"source": "sun", "target": {"resolution": 90}, "method": "conservative"}},
        "synthesis": {f"m{n}": {"method": "clearness", "monthly_means": "sun", "members": n} for n in (2, 3)},
        "regression": {"both": {"reference": "sun", "predictors": ["m2", "m3"]}},
    }
    sizes = Sizes(Results(load_study(study, [], DEMO_STUDY)))
    assert sizes.of("both") is None and "2 and 3" in sizes.problems[-1]
    assert sizes.of("lump") is None and "single row" in sizes.problems[-1]
