"""A toy stage and a toy method are added to a copy of the workflow, by the steps in docs/architecture.md alone."""

import json
import re
import shutil

import numpy as np
import pytest
import xarray as xr

from running import ROOT, jobs_of, snakemake
from sunwind.core.geometry.places import regular_grid
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

MANUAL = (ROOT / "docs/architecture.md").read_text()
STUDY = {
    "name": "toy",
    "datasets": {
        name: {"variable": "sfcWind", "path": f"{name}.nc", "height": 10}
        for name in ("seen", "past", "later")
    },
    "wind": {"fix": {"reference": "seen", "model": "past", "method": "ratio", "apply": {"high": "later"}}},
    "scaling": {"doubled": {"wind": "fix", "factor": 2, "apply": "all"}},
}


def add_line(file, after, line):
    text = file.read_text()
    assert after in text
    file.write_text(text.replace(after, f"{after}\n    {line},"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    for part in ("workflow", "scripts", "config", "envs", "profiles", "Snakefile"):
        (shutil.copy if part == "Snakefile" else shutil.copytree)(ROOT / part, folder / part)
    package = folder / "workflow/sunwind"
    for path, code in re.findall(r'```python title="(.+?)"\n(.*?)```', MANUAL, re.DOTALL):
        (package / path).parent.mkdir(exist_ok=True)
        (package / path).with_name("__init__.py").touch()
        (package / path).write_text(code)
    add_line(package / "stages/registry.py", "FOLDERS = (", '"scaling"')
    add_line(
        package / "stages/wind/methods/__init__.py", "METHODS = {", re.search(r'`("ratio": .*?)`', MANUAL)[1]
    )

    places, time = regular_grid([50.0, 51.0], [4.0, 5.0]), daily_axis(2001, 2006)
    for seed, (name, mean) in enumerate({"seen": 5, "past": 6, "later": 6.3}.items()):
        wind_speed(Weather(seed), time, places, mean).to_netcdf(folder / f"{name}.nc")
    snakemake(folder, study=STUDY, root=folder)
    return folder


def speed(folder, store):
    return xr.open_zarr(folder / f"results/toy/{store}.zarr")["sfcWind"].load()


def test_the_toy_method_corrects_and_is_scored(folder):
    seen, past = speed(folder, "datasets/seen"), speed(folder, "datasets/past")
    expected = past * seen.mean("time") / past.mean("time")
    np.testing.assert_allclose(speed(folder, "wind/fix/data"), expected, rtol=1e-4)
    assert "ratio" in (folder / "results/toy/wind/fix/metrics.json").read_text()


def test_the_toy_stage_has_its_results_labels_and_section(folder):
    for label in ("data", "high"):
        np.testing.assert_array_equal(
            speed(folder, f"scaling/doubled/{label}"), 2 * speed(folder, f"wind/fix/{label}")
        )
    mean = json.loads((folder / "results/toy/scaling/doubled/metrics.json").read_text())["mean"]
    assert mean == pytest.approx(2 * float(speed(folder, "datasets/seen").mean()), rel=1e-3)
    assert f"The mean is {mean:.1f} m/s." in (folder / "results/toy/report.html").read_text()


def test_the_toy_stage_has_its_target_and_its_checks(folder):
    forced = jobs_of(folder, "--forcerun", "scaling", study=STUDY, root=folder)
    assert forced == ["report", "scaling_apply", "scaling_apply", "scaling_summary"]
    wrong = STUDY | {"datasets": STUDY["datasets"] | {"sun": {"variable": "rsds", "path": "seen.nc"}}}
    wrong["scaling"] = {"doubled": {"wind": "sun"}}
    said = snakemake(folder, "--dry-run", study=wrong, root=folder, succeeds=False)
    assert "scaling.doubled.wind" in said and "sfcWind" in said
