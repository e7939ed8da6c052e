"""Synthesis from monthly means: speed on synthetic sites, and with a folder of real data, the Dutch stations.

python benchmarks/clearness.py [--data FOLDER] [--no-speed]
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.stats import ks_2samp

from sunwind.core.geometry.places import places_of, regular_grid, sites
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.synthesis.clearness.applying import apply
from sunwind.stages.synthesis.clearness.characterisation import characterise
from sunwind.stages.synthesis.clearness.fitting import fit
from sunwind.stages.synthesis.clearness.library import read_library
from sunwind.stages.synthesis.clearness.means import as_array, read_means
from sunwind.stages.synthesis.clearness.validation import validate
from sunwind.stages.synthesis.kernels.statistics import autocorrelation
from sunwind.stages.synthesis.section import excerpt
from timing import seconds, show


def agreement(name: str, validation: xr.Dataset) -> None:
    for scale, least in (("day", 0.95), ("month", 0.9)):
        r2, rmse = validation["goodness"].sel(against="expected", scale=scale).values[:2]
        show(f"{name}: simulated against expected PCC, {scale}s", r2, "R2", at_least=least)
        show("", rmse, "RMSE")
    show(f"{name}: worst long-term monthly mean", float(abs(validation["mean_error"]).max()), "%", at_most=2)


def speed() -> None:
    """A grid of 0.2 degrees, as in the paper, with annual cycles that change across it."""
    grid, month = regular_grid(35 + 0.2 * np.arange(37), -100 + 0.2 * np.arange(43)), np.arange(12)[:, None]
    means = (
        0.5
        + 0.01 * (grid.lon + 96)
        + (0.05 + 0.01 * (grid.lat - 35)) * np.sin(month * np.pi / 6 + grid.lon / 8)
    )
    means += np.random.default_rng(1).normal(0, 0.003, means.shape)
    started = time.perf_counter()
    state = fit(as_array(means, sites([str(n) for n in range(grid.size)], grid.lat, grid.lon)))
    result = apply(state, (2001, 2012))["rsds"].compute()
    show("1,591 sites by 12 years, with calibration", time.perf_counter() - started, "s", at_most=60)
    agreement("1,591 sites", validate(state, result))
    records = result.isel(member=0, site=slice(776), drop=True)
    show("Characterisation of 300,700 pairs", seconds(lambda: characterise(records)), "s", at_most=30)


def dutch(data: Path, scratch: Path) -> None:
    folder = data / "netherlands"
    files = {"path": str(folder / "stations_radiation.csv.gz"), "sites": str(folder / "stations.csv")}
    dataset = Dataset(variable="rsds", units="MJ m-2 day-1", period=(2002, 2025), **files)
    observed, means = (
        ingest(dataset, [Path(files["path"])], scratch)["rsds"].load(),
        read_means(folder / "monthly_clearness.csv"),
    )
    aguiar = read_library(sorted((data / "markov").glob("*.csv")))
    for name, options in {
        "built in": {},
        "Aguiar": {"library": aguiar},
        "all fitted": {"reference": observed, "library": "fitted", "formulas": "refitted"},
    }.items():
        state = fit(means, seed=1, **options)
        result = apply(state, (2031, 2060), 10, seed=1)["rsds"].compute()
        validation = validate(state, result, observed)
        agreement(name, validation)
        rmse = validation["goodness"].sel(against="observed", measure="rmse").values
        show(f"{name}: daily PCC against the stations", rmse[0], "RMSE", at_most=0.08)
        show(f"{name}: monthly PCC against the stations", rmse[1], "RMSE", at_most=0.08)
        series = excerpt(result, observed)[0]
        both = series["synthetic"], series["observed"]
        gaps = [
            ks_2samp(
                *(s.values[s.days.month == month, site] for s in both), nan_policy="omit", method="asymp"
            )[0]
            for month in range(1, 13)
            for site in range(places_of(means).size)
        ]
        show(f"{name}: Kolmogorov-Smirnov distance, by site and month", float(np.mean(gaps)))
        show(f"{name}: lag-1 correlation", autocorrelation(both[0], [1])[0])
    show("Observed lag-1 correlation", autocorrelation(both[1], [1])[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--no-speed", action="store_true")
    arguments = parser.parse_args()
    if arguments.data:
        with tempfile.TemporaryDirectory() as scratch:
            dutch(arguments.data, Path(scratch))
    if not arguments.no_speed:
        speed()
