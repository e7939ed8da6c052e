"""The whole workflow at scale, on synthetic data that is deleted afterwards.

python benchmarks/scale.py [plan] [demo] [small] [hours] [continent]
    [--sizes 100x100 250x400] [--years 30] [--against FOLDER]

`continent` needs about 30 GB of temporary disk, and `hours` 10 GB.
"""

import argparse
import math
import os
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ingest import yearly_files
from sunwind.core.geometry.places import regular_grid
from sunwind.runtime.sizing import megabytes
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed
from timing import ROOT, Run, measured, run_study, show

FULL_CELLS = 100_000


class Outcome(NamedTuple):
    run: Run
    steps: Counter[str]  # seconds
    stored: int  # bytes
    page: int  # bytes


def plan() -> None:
    with tempfile.TemporaryDirectory() as name:
        Path(name, "any.nc").touch()
        entry = {"variable": "rsds", "path": "any.nc"}
        study = {
            "name": "benchmark",
            "each": {"gcm": [f"model{n}" for n in range(20)], "ssp": ["ssp126", "ssp245", "ssp585"]},
            "datasets": {"observed": entry, "past_{gcm}": entry, "{ssp}_{gcm}": entry},
            "radiation": {
                "{gcm}": {"reference": "observed", "model": "past_{gcm}", "apply": {"{ssp}": "{ssp}_{gcm}"}}
            },
        }
        show(
            "a dry run of 20 models and 3 scenarios",
            run_study(Path(name), study, 2, "--dry-run").seconds,
            "s",
            at_most=10,
        )


def demo() -> None:
    with tempfile.TemporaryDirectory() as name:
        run = measured(
            sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-d", name, "--cores", "2"
        )
    show("the demo on 2 cores", run.seconds, "s", at_most=120)


def one_cell_study(folder: Path, models: int, scenarios: int) -> dict:
    """Radiation, wind and energy, with 27 years of history and 94 of each scenario."""
    cell = regular_grid(np.array([43.25]), np.array([-72.25]))
    each = {"gcm": [f"m{n}" for n in range(models)], "rcp": [f"s{n}" for n in range(scenarios)]}
    runs = {"observed": (1979, 2005)} | {f"past_{gcm}": (1979, 2005) for gcm in each["gcm"]}
    runs |= {f"{rcp}_{gcm}": (2006, 2099) for gcm in each["gcm"] for rcp in each["rcp"]}
    datasets = {}
    for seed, (run, years) in enumerate(runs.items()):
        for make in (shortwave, wind_speed):
            data = make(Weather(seed), daily_axis(*years), cell)
            data.to_netcdf(file := folder / f"{data.name}_{run}.nc")
            datasets[file.stem] = {"variable": data.name, "path": str(file)}

    def correction(variable: str) -> dict:
        futures = {"{rcp}": f"{variable}_{{rcp}}_{{gcm}}"}
        return {"reference": f"{variable}_observed", "model": f"{variable}_past_{{gcm}}", "apply": futures}

    curve = folder / "curve.csv"  # a file, as checkouts differ in their packaged turbines
    curve.write_text("wind speed (m/s),power (kW)\n3,0\n7,900\n11,3000\n25,3000\n")
    turbine = {"turbine": str(curve), "hub_height": 110}
    return {
        "name": "benchmark",
        "each": each,
        "datasets": datasets,
        "radiation": {"sun_{gcm}": correction("rsds")},
        "wind": {"wind_{gcm}": correction("sfcWind")},
        "energy": {"farm_{gcm}": {"wind": "wind_{gcm}", "apply": {"{rcp}": "wind_{gcm}.{rcp}"}, **turbine}},
    }


def small(against: Path | None) -> None:
    """A study that is mostly overhead. A run of one model first compiles the kernels."""
    for checkout in [ROOT, *([against.resolve()] if against else [])]:
        for models, scenarios in ((1, 1), (4, 3)):
            with tempfile.TemporaryDirectory() as name:
                study = one_cell_study(Path(name), models, scenarios)
                run = run_study(Path(name), study, 2, checkout=checkout)
                jobs = len(list(Path(name).glob("results/*/logs/**/*.log")))
        show(f"{jobs} jobs on one cell, {checkout}", run.seconds, "s")


def hours() -> None:
    """One year of radiation on a continent, through `hourly` and `solar` to the report."""
    with tempfile.TemporaryDirectory() as name:
        study = {
            "name": "benchmark",
            "datasets": {"days": yearly_files(Path(name, "days"), 250, 400, 1)},
            "hourly": {"hours": {"daily": "days"}},
            "solar": {"plants": {"weather": "hours"}},
        }
        run = run_study(Path(name), study, 2)
        stored = megabytes([f"{name}/results"])
    show("hours and solar plants at 100,000 cells, one year: CPU time", run.cpu_seconds, "s")
    show("peak memory of a job", run.gigabytes, "GB", at_most=4)
    show("results on disk", stored / 1000, "GB")


def whole_run(folder: Path, datasets: dict, checkout: Path) -> Outcome:
    study = {
        "name": "benchmark",
        "datasets": datasets,
        "radiation": {"fixed": {"reference": "observed", "model": "model"}},
    }
    with tempfile.TemporaryDirectory(dir=folder) as name:
        os.sync()  # or the run would pay for writing out what came before it
        run = run_study(Path(name), study, 2, checkout=checkout)
        results = Path(name, "results/benchmark")
        steps: Counter[str] = Counter()
        for log in sorted(results.glob("logs/**/*.log")):
            steps[f"{log.parent.name}/{log.stem}"] += float(
                re.findall(r"finished in ([\d.]+)", log.read_text())[-1]
            )
        stored = sum(file.stat().st_size for file in results.rglob("*") if file.is_file())
        return Outcome(run, steps, stored, (results / "report.html").stat().st_size)


def inputs(folder: Path, rows: int, columns: int, years: int) -> dict:
    return {
        "observed": yearly_files(folder / "observed", rows, columns, years),
        "model": yearly_files(folder / "model", rows, columns, years, seed=2, clearer=0.4),
    }


def outcomes(rows: int, columns: int, years: int, checkouts: list[Path]) -> list[Outcome]:
    """Each checkout gets the same files."""
    with tempfile.TemporaryDirectory() as name:
        datasets = inputs(Path(name), rows, columns, years)
        return [whole_run(Path(name), datasets, checkout) for checkout in checkouts]


def continent(sizes: list[tuple[int, int]], years: int, against: Path | None) -> None:
    checkouts = [ROOT, *([against.resolve()] if against else [])]
    outcomes(17, 17, 4, checkouts)  # compiles the kernels
    runs = []
    for rows, columns in sizes:
        found = outcomes(rows, columns, years, checkouts)
        for checkout, (run, steps, stored, page) in zip(checkouts, found, strict=True):
            print(f"\n{rows * columns:,} cells by {years} years, 2 cores, {checkout}")
            for step, taken in steps.items():
                show(f"  {step}", taken, "s")
            show("ingest, radiation and report", run.seconds, "s")
            show("CPU time", run.cpu_seconds, "s")
            show("peak memory of a job", run.gigabytes, "GB", at_most=4)
            show("results on disk", stored / 1e9, "GB")
            show("the report", page / 1e6, "MB", at_most=10)
        runs.append(found[0].run)
        if against:
            ours, theirs = (outcome.run for outcome in found)
            is_full = rows * columns >= FULL_CELLS  # on fewer cells, starting the jobs counts for much
            print(f"\nAs a share of {against}")
            show("time", ours.seconds / theirs.seconds, at_most=0.5 if is_full else None)
            show("CPU time", ours.cpu_seconds / theirs.cpu_seconds)
            show("peak memory", ours.gigabytes / theirs.gigabytes, at_most=1)
    if len(runs) > 1:
        growth = math.prod(sizes[-1]) / math.prod(sizes[0])
        print(f"\nWith {growth:g} times the cells")
        show("growth of time", runs[-1].seconds / runs[0].seconds, "times", at_most=1.2 * growth)
        show("growth of peak memory", runs[-1].gigabytes / runs[0].gigabytes, "times", at_most=1.5)


def grid_size(text: str) -> tuple[int, int]:
    rows, columns = map(int, text.split("x"))
    return rows, columns


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["plan", "demo", "continent"])
    parser.add_argument(
        "--sizes", nargs="+", type=grid_size, default=[(100, 100), (250, 400)], metavar="ROWSxCOLUMNS"
    )
    parser.add_argument("--years", type=int, default=30)
    parser.add_argument(
        "--against", type=Path, metavar="FOLDER", help="another checkout, run with its own code"
    )
    options = parser.parse_args()
    if options.against and not (options.against / "Snakefile").is_file():
        parser.error(f"{options.against} is no checkout: it has no Snakefile.")
    for part in (plan, demo, hours):
        if part.__name__ in options.parts:
            part()
    if "small" in options.parts:
        small(options.against)
    if "continent" in options.parts:
        continent(options.sizes, options.years, options.against)
