"""Records a release's public surface in surface.yaml, and the stores that it writes in stores.tar.xz.

From the root of this repository, with the release checked out in RELEASE and an empty folder SCRATCH:

    git worktree add RELEASE 16e50df
    PYTHONPATH=RELEASE/workflow:tests python -m release.record 16e50df SCRATCH

Never run it against unreleased code to make a test pass: the record is the promise.
"""

import json
import lzma
import pkgutil
import sys
import tarfile
from pathlib import Path

import numpy as np
import xarray as xr
import yaml

import sunwind
from release import surface
from running import snakemake
from sunwind.installation import SNAKEFILE

STAGE = ["fit", "apply", "validate"]
# What docs/python.md and docs/running.md offer, and what the profiles call: users keep copies of those.
IMPORTS = {
    "sunwind": ["load", "InputError", "__version__"],
    "sunwind.regrid": STAGE,
    "sunwind.regression": STAGE,
    "sunwind.radiation": STAGE,
    "sunwind.wind": STAGE,
    "sunwind.energy": ["fit", "apply", "assess"],
    "sunwind.synthesis": ["circulation", "clearness"],
    "sunwind.synthesis.circulation": [*STAGE, "read_catalogue"],
    "sunwind.synthesis.clearness": [*STAGE, "read_means"],
    "sunwind.installation": ["SNAKEFILE"],
    "sunwind.preflight": ["check_command_line"],
}
SITES = {
    "site": ["a", "b", "c", "d"],
    "lat": ("site", [40.3, 40.8, 41.4, 41.7]),
    "lon": ("site", [4.4, 5.7, 4.9, 5.3]),
}
GRID = {"lat": [40.0, 41.0, 42.0], "lon": [4.0, 5.0, 6.0]}


def weather(seed, places, time):
    """Standard normal anomalies that last a few days, and are alike at places near each other."""
    layout = xr.Dataset(coords=places)
    lat, lon = xr.broadcast(layout["lat"], layout["lon"])
    random = np.random.default_rng(seed)
    waves = random.normal(0, 0.5, (2, 20))
    phases = lat.values[..., None] * waves[0] + lon.values[..., None] * waves[1]
    patterns = np.concatenate([np.cos(phases), np.sin(phases)], axis=-1) / np.sqrt(20)
    weights = random.standard_normal((len(time), 40))
    for day in range(1, len(time)):
        weights[day] = 0.6 * weights[day - 1] + 0.8 * weights[day]
    values = np.inner(weights, patterns)
    return xr.DataArray(values, dims=("time", *lat.dims), coords={"time": time, **places})


def write_synthetic_data(folder):
    past = xr.date_range("2001-01-01", "2004-12-31")
    future = xr.date_range("2051-01-01", "2052-12-31", calendar="noleap")

    def sun(anomaly, clearness):
        top = 325 - 160 * np.cos(2 * np.pi * (anomaly["time"].dt.dayofyear + 10) / 365.25)
        return ((clearness + 0.22 * np.tanh(0.7 * anomaly)) * top).round().rename("rsds"), "W m-2"

    def wind(anomaly, mean, spread):
        return (mean * np.exp(spread * anomaly)).round(1).rename("sfcWind"), "m s-1"

    datasets = {
        "sun_sites": sun(0.8 * weather(1, SITES, past) + 0.6 * weather(2, SITES, past), 0.5),
        "sun_grid": sun(weather(1, GRID, past), 0.54),
        "sun_future": sun(weather(3, GRID, future), 0.56),
        "wind_sites": wind(weather(4, SITES, past), 4.5, 0.4),
        "wind_model": wind(weather(5, SITES, past), 5.5, 0.3),
        "wind_future": wind(weather(6, SITES, future), 5.2, 0.3),
        "pressure": ((101300 + 800 * weather(2, GRID, past)).round(-2).rename("psl"), "Pa"),
    }
    folder.mkdir(parents=True)
    for name, (data, units) in datasets.items():
        data.astype("float32").drop_attrs().assign_attrs(units=units).to_netcdf(folder / f"{name}.nc")


def write_archive(folder, paths):
    def without_owner(entry):
        if entry.name.endswith(".snakemake_timestamp"):
            return None
        return entry.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)

    with tarfile.open(surface.ARCHIVE, "w:xz", preset=9 | lzma.PRESET_EXTREME) as archive:
        for path in paths:
            archive.add(folder / path, path, filter=without_owner)


def main(release, folder):
    root = SNAKEFILE.parents[1]
    assert root != surface.HERE.parents[1], "Put the release's workflow folder first on PYTHONPATH."
    print(f"Recording {sunwind.__file__}")
    if not (folder / "data").exists():
        write_synthetic_data(folder / "data")
    snakemake(folder, study=surface.STUDY, root=root)
    listing = snakemake(folder, "--list-rules", study=surface.TILED_STUDY, root=root)

    results = folder / surface.RESULTS
    paths = surface.result_paths(results)
    stores = [path for path in paths if path.endswith(".zarr")]
    names = [f"{module}.{name}" for module, names in IMPORTS.items() for name in names]
    offered = {name: pkgutil.resolve_name(name) for name in names}
    record = {
        "release": release,
        "imports": IMPORTS,
        "signatures": {
            name: surface.parameters(found)
            for name, found in offered.items()
            if callable(found) and not isinstance(found, type)
        },
        "flags": surface.flags(),
        "verbs": {verb: surface.flags(verb) for verb in ("init", "check", "run", "export")},
        "rules": surface.rule_names(listing),
        "keys": surface.study_keys(json.loads((root / "config/schema.json").read_text())),
        "paths": paths,
        "variables": {path: surface.store_variables(results / path) for path in stores},
        "metrics": {path: surface.metric_keys(results / path) for path in paths if path.endswith(".json")},
        "columns": {path: surface.csv_columns(results / path) for path in paths if path.endswith(".csv")},
    }
    plain = json.loads(json.dumps(record))  # YAML would write a list that recurs as an alias
    text = yaml.safe_dump(plain, sort_keys=False, default_flow_style=None, width=110)
    surface.RECORD.write_text(f"# What the release offers. Made by record.py; do not edit.\n{text}")
    write_archive(results, [*stores, "energy/farm/energy.csv"])


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
