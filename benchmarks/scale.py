"""The whole workflow at scale, on synthetic data that is deleted afterwards.

python benchmarks/scale.py [plan] [demo] [continent]

`continent` needs about 30 GB of temporary disk.
"""

import argparse
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

from ingest import yearly_files
from timing import ROOT, measured, run_study, show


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


def continent() -> None:
    runs = []
    for rows, columns in ((100, 100), (250, 400)):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            datasets = {
                "observed": yearly_files(folder / "observed", rows, columns, 30),
                "model": yearly_files(folder / "model", rows, columns, 30, seed=2, clearer=0.4),
            }
            study = {
                "name": "benchmark",
                "datasets": datasets,
                "radiation": {"fixed": {"reference": "observed", "model": "model"}},
            }
            runs.append(run_study(folder, study, 2))
            steps: Counter[str] = Counter()
            for log in sorted(folder.glob("results/benchmark/logs/**/*.log")):
                steps[f"{log.parent.name}/{log.stem}"] += float(
                    re.findall(r"finished in ([\d.]+)", log.read_text())[-1]
                )
            stored = sum(file.stat().st_size for file in folder.glob("results/**/*") if file.is_file())
            page = (folder / "results/benchmark/report.html").stat().st_size
        print(f"\n{rows * columns:,} cells by 30 years, 2 cores")
        for step, taken in steps.items():
            show(f"  {step}", taken, "s")
        show("ingest, radiation and report", runs[-1].seconds, "s")
        show("peak memory of a job", runs[-1].gigabytes, "GB", at_most=4)
        show("results on disk", stored / 1e9, "GB")
        show("the report", page / 1e6, "MB", at_most=10)
    show("growth of time", runs[1].seconds / runs[0].seconds, "times", at_most=12)
    show("growth of peak memory", runs[1].gigabytes / runs[0].gigabytes, "times", at_most=1.5)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["plan", "demo", "continent"])
    parts = parser.parse_args().parts
    for part in (plan, demo, continent):
        if part.__name__ in parts:
            part()
