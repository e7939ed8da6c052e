import copy
from pathlib import Path

import jsonschema
import pytest
import yaml

from sunwind.core.errors import InputError
from sunwind.preflight import check_command_line
from sunwind.study import reference
from sunwind.study.loading import load_study
from sunwind.study.model import Study
from sunwind.study.repeats import written_out
from sunwind.study.text import check_file

CONFIG = Path(__file__).parents[1] / "config"
DEMO = CONFIG / "demo.yaml"
SOUND = {
    "name": "trial",
    "datasets": {
        "observed": {"variable": "rsds", "path": "obs.nc"},
        "model": {"variable": "rsds", "path": "mod*.nc"},
        "longwave": {"variable": "rlds", "path": "obs.nc"},
    },
    "radiation": {
        "first": {"reference": "observed", "model": "model", "apply": {2050: "model"}},
        "second": {"reference": "observed", "model": "first.2050"},
    },
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results/trial/datasets").mkdir(parents=True)
    for name in ("obs.nc", "model.nc", "results/trial/datasets/old.nc"):
        Path(name).touch()


def changed(path, value):
    config = section = copy.deepcopy(SOUND)
    *parents, key = path.split("/")
    for parent in parents:
        section = section[parent]
    section[key] = value
    return config


def test_a_sound_study_loads_without_the_demo():
    study = load_study(SOUND, [], DEMO)
    assert study.names == ["observed", "model", "longwave", "first", "second", "first.2050"]
    assert study.kind("second").variables == ("rsds",)


def test_the_demo_stands_in_for_no_study_only():
    assert load_study({"seed": 5}, [], DEMO).name == "demo"
    Path("study.yaml").write_text("name: mine")
    with pytest.raises(InputError, match="the study is empty"):
        load_study({"name": "mine"}, ["study.yaml"], DEMO)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("radiaton", {}, "radiaton: unknown key. Did you mean 'radiation'?"),
        ("radiation/first/refrence", "x", "radiation.first.refrence: unknown key. Did you mean 'reference'?"),
        (
            "radiation/first/model",
            "modle",
            "radiation.first.model: there is no dataset 'modle'. Did you mean 'model'?",
        ),
        ("radiation/first/model", "second", "cycle: first -> second -> first"),
        ("radiation/first/model", "first", "cycle: first -> first"),
        ("radiation/first/method", "bcsdb2", "Did you mean 'BCsdb2'?"),
        (
            "radiation/first/compare",
            ["BClda1"],
            "radiation.first.compare: BClda1 is not for rsds. Did you mean 'BCsda1'",
        ),
        (
            "radiation/first/reference",
            "longwave",
            "radiation.first.reference: 'longwave' holds rlds, but rsds",
        ),
        ("radiation/first/apply", {"fit": "model"}, "radiation.first.apply.fit: 'fit' names one of"),
        ("radiation/first/train", [2010, 2000], "radiation.first.train: the first year comes after the last"),
        ("radiation/first/train", "1990-2000", "such as [1991, 2020]"),
        (
            "radiation/Model",
            SOUND["radiation"]["first"],
            "radiation.Model: the name is taken by datasets.model",
        ),
        ("radiation/first", None, "radiation.first: expected `key: value` pairs"),
        (
            "datasets/observed/path",
            "ob.nc",
            "datasets.observed.path: nothing matches 'ob.nc'. Did you mean 'obs.nc'?",
        ),
        ("datasets/observed/path", "results/trial/datasets/old.nc", "among this study's own results"),
        ("datasets/observed/url", "https://example.org/a.nc", "datasets.observed: give exactly one"),
        ("datasets/observed/variable", "RSDS", "Did you mean 'rsds'?"),
        ("datasets/my data", SOUND["datasets"]["model"], "datasets.my data: 'my data' is no safe file name"),
        ("name", "../up", "name: '../up' is no safe file name"),
        ("mirror", "nowhere", "mirror: there is no folder 'nowhere'"),
        ("region", {"lat": [0, 100], "lon": [0, 1]}, "region.lat.1: this should be less than or equal to 90"),
    ],
)
def test_a_wrong_study_is_refused_with_the_key_and_a_mend(path, value, message):
    with pytest.raises(InputError) as refusal:
        load_study(changed(path, value), [], DEMO)
    assert message in str(refusal.value)


WRITTEN = """\
name: mine
datasets:
  stations: {variable: rsds, path: obs.nc}
  model: {variable: rsds, path: model.nc}
  future: {variable: rsds, path: model.nc, period: [2041, 2070]}
regrid:
  on_site: {source: model, target: stations, apply: {ssp585: future}}
radiation:
  corrected:
    reference: stations
    model: on_site
    apply: {later: on_site.ssp585}
    compare: [empirical]
"""


@pytest.mark.parametrize(
    ("right", "wrong", "mend"),
    [
        ("radiation:\n", "", "Move the entry under `radiation:` or `wind:`"),
        ("radiation:", "wind:", "is for a task under `radiation:`"),
        ("radiation:", "  radiation:", "`radiation:` is indented"),
        ("  corrected:\n", "", "each task needs a name"),
        ("  corrected:", "corrected:", "Indent it under `radiation:`"),
        ("  corrected:", "  - name: corrected", "with no dash"),
        ("target: stations", "target: farms.csv", "`target: {sites: farms.csv}`"),
        ("target: stations", "target: 0.5", "`target: {resolution: 0.5}`"),
        ("{ssp585: future}", "future", "`apply: {future: future}`"),
        ("on_site.ssp585", "on_site.future", "makes on_site, on_site.ssp585"),
        ("on_site.ssp585", "future", "Write 'on_site.ssp585'"),
        ("stations\n    model: on_site", "on_site\n    model: stations", "Swap `reference` and `model`"),
        ("[2041, 2070]", "2050", "[2050, 2050]"),
        ("    reference: stations\n", "", "The dataset to correct towards"),
        ("reference: stations", "reference: obs.nc", "under `datasets`"),
        ("reference: stations", "reference:stations", "space after `reference:`"),
        ("path: obs.nc", "path:obs.nc", "space after `path:`"),
        ("path: obs.nc", "file: obs.nc", "Did you mean 'path'"),
        ("[empirical]", "empirical, BCsdb0", "write [empirical, BCsdb0]"),
        ("name: mine", "name: mine\nregion: [50, 53, 4, 8]", "{lat: [SOUTH, NORTH]"),
        ("name: mine", "name: mine\nperiod: [2001, 2002]", "in each entry of `datasets:`"),
    ],
)
def test_a_likely_slip_gets_one_line_with_its_mend(right, wrong, mend):
    Path("study.yaml").write_text(text := WRITTEN.replace(right, wrong))
    with pytest.raises(InputError) as refusal:
        check_file(Path("study.yaml"))
        load_study(yaml.safe_load(text), [], DEMO)
    _, line = str(refusal.value).splitlines()
    assert mend in line


def test_a_repeated_key_is_refused():
    text = "name: a\ndatasets:\n  x: {variable: rsds, path: obs.nc}\n  x: {variable: rsds, path: model.nc}\n"
    Path("study.yaml").write_text(text)
    with pytest.raises(InputError, match=r"datasets\.x: given twice, in lines 3 and 4"):
        load_study(yaml.safe_load(text), ["study.yaml"], DEMO)


def test_schema_and_reference_are_current():
    assert (CONFIG / "schema.json").read_text() == reference.schema(), "run `make schema`"
    assert (CONFIG / "README.md").read_text() == reference.reference(), "run `make schema`"


@pytest.mark.parametrize("file", sorted(CONFIG.rglob("*.yaml")), ids=lambda file: file.name)
def test_shipped_studies_meet_the_models_and_the_schema(file):
    config = yaml.safe_load(file.read_text())
    assert Study.model_validate(written_out(config, config.get("each", {})).config).datasets
    jsonschema.validate(config, Study.model_json_schema())


BOMB = "a0: &a0 {k: 1}\n" + "".join(
    f"a{n + 1}: &a{n + 1} {{x: *a{n}, y: *a{n}, z: *a{n}}}\n" for n in range(40)
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BOMB.encode(), "over 1,000,000 values"),
        (b"a: &a [1, *a]", "holds itself"),
        (b"a: " + b"[" * 50 + b"]" * 50, "over 20 levels"),
        (b"name: a\ndatasets:\n\tx: 1", "line 3, column 1 .* tabs"),
        (b"name: a\npath: *.nc", "line 2.* in quotes"),
        (b'path: "C:\\data"', "single quotes"),
        ("name: a\n# 52\u00b0 N".encode("cp1252"), "line 2 .* UTF-8"),
        (b"", "no `key: value` lines"),
    ],
)
def test_a_file_that_is_no_study_is_refused_before_snakemake_reads_it(content, message):
    Path("study.yaml").write_bytes(content)
    with pytest.raises(SystemExit, match=message):
        check_command_line(["wind", "--configfile", "study.yaml", "--cores", "2"])


def test_each_writes_out_models_and_scenarios():
    config = yaml.safe_load("""
        name: many
        each:
          gcm: {A: {file: obs.nc, years: [2041, 2070]}, B-2: {file: model.nc, years: [2051, 2080]}}
          ssp: [126, 585]
        datasets:
          obs: {variable: rsds, url: "https://example.org/{year}.nc", period: [2001, 2002]}
          past_{gcm}: {variable: rsds, path: "{gcm.file}"}
          ssp{ssp}_{gcm}: {variable: rsds, path: "{gcm.file}", period: "{gcm.years}"}
        radiation:
          fixed_{gcm}: {reference: obs, model: "past_{gcm}", apply: {"ssp{ssp}": "ssp{ssp}_{gcm}"}}
        regression:
          blend: {reference: obs, predictors: ["past_{gcm}"]}
    """)
    study = load_study(config, [], DEMO)
    assert len(study.datasets) == 7 and study.datasets["ssp585_B-2"].period == (2051, 2080)
    assert study.tasks["fixed_A"].apply == {"ssp126": "ssp126_A", "ssp585": "ssp585_A"}
    assert study.tasks["blend"].predictors == ["past_A", "past_B-2"]
    config["radiation"]["fixed_{gcm}"]["reference"] = "ssp{ssp}_A"
    with pytest.raises(InputError, match=r"radiation\.fixed_A\.reference: \{ssp\} has several values"):
        load_study(config, [], DEMO)
