"""The package outside the checkout. Its environments borrow the dependencies of this one, so none is fetched."""

import ast
import json
import os
import shutil
import site
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from itertools import chain
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from running import ROOT
from sunwind import __version__

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]
SHIPPED = ("workflow", "scripts", "config", "envs", "pyproject.toml", "README.md", "LICENSE", ".gitignore")


def call(*words, folder=None):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    run = subprocess.run(list(map(str, words)), cwd=folder, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout + run.stderr


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    folder = tmp_path_factory.mktemp("repository")
    for name in SHIPPED:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "--message", "All"]):
        call(*git, *step, folder=folder)
    return folder


def installed(source, folder):
    call(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    call(folder / "env/bin/python", *PIP[1:], "install", *OFFLINE, source)
    assert (packages / "sunwind/bundled/workflow/Snakefile").is_file()
    assert (packages / "sunwind/stages/energy/data/turbines.json").is_file()
    assert list(packages.glob("sunwind-*.dist-info/licenses/**/turbines.LICENSE"))
    return folder / "env/bin"


def lend_compiled_kernels(package):
    """That saves half a minute. Numba trusts its cache as long as the source keeps its size and time."""
    library = ROOT / "workflow/sunwind"
    for file in [*library.rglob("*.py"), *library.rglob("*.nb[ic]")]:
        own = package / file.relative_to(library)
        if file.suffix == ".py":
            shutil.copystat(file, own)
        elif own.parent.is_dir():
            shutil.copy(file, own)


def test_a_wheel_runs_the_readmes_commands_anywhere(repository, tmp_path):
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, repository)
    programs = installed(next(tmp_path.glob("*.whl")), tmp_path)
    lend_compiled_kernels(next(tmp_path.glob("env/lib/*/site-packages/sunwind")))
    (folder := tmp_path / "my studies").mkdir()
    for line in (ROOT / "README.md").read_text().splitlines():
        if line.startswith("sunwind ") and "#" in line:
            call(programs / "sunwind", *line.partition("#")[0].split()[1:], folder=folder)
    metrics = json.loads((folder / "results/starter/radiation/shortwave/metrics.json").read_text())
    assert metrics["change"]["later"]["corrected"] == pytest.approx(5, abs=0.1)
    assert "Nothing would run" in call(programs / "sunwind", "check", "study.yaml", folder=folder)


def test_a_git_address_installs_and_serves_as_a_module(repository, tmp_path):
    programs = installed(f"git+{repository.as_uri()}", tmp_path)
    assert __version__ in call(programs / "sunwind", "--version")
    call(programs / "sunwind", "init", folder=tmp_path)
    Path(tmp_path, "Snakefile").write_text(
        'configfile: "study.yaml"\n'
        f'module deployed:\n    snakefile: gitfile("{repository}", path="workflow/Snakefile", commit="HEAD")\n'
        "    config: config\nuse rule * from deployed\n"
    )
    store = "results/starter/datasets/observed.zarr"
    call(
        programs / "python",
        "-m",
        "snakemake",
        store,
        "--cores",
        "1",
        "--rerun-triggers",
        "mtime",
        "params",
        "input",
        folder=tmp_path,
    )
    assert (tmp_path / store / "rsds").is_dir()


def test_the_conda_environment_and_the_pins_are_in_step():
    lines = (ROOT / "envs/requirements.txt").read_text().splitlines()
    pins = [line.removesuffix(" \\") for line in lines if line[:1].isalnum()]
    assert yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"][-1] == {"pip": pins}
    pinned = {pin.name: next(iter(pin.specifier)).version for pin in map(Requirement, pins)}
    for wanted in map(
        Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    ):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier, "run `make pins`"


def imported_packages():
    for file in [*(ROOT / "workflow/sunwind").rglob("*.py"), *(ROOT / "scripts").glob("*.py")]:
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_all_that_is_imported_is_declared_with_a_floor():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = list(
        map(Requirement, chain(project["dependencies"], *project["optional-dependencies"].values()))
    )
    assert [str(one) for one in wanted if ">=" not in str(one.specifier)] == []
    declared = {canonicalize_name(name) for one in wanted for name in (one.name, *one.extras)}
    providers = packages_distributions()
    foreign = set(imported_packages()) - sys.stdlib_module_names - {"sunwind"}
    assert {name for name in foreign if declared.isdisjoint(map(canonicalize_name, providers[name]))} == set()


def test_the_citation_has_the_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__
