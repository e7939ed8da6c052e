"""Ingest of ten times the data, on synthetic input: time and peak memory of the job.

python benchmarks/ingest.py
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from sunwind.core.geometry.places import regular_grid
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from timing import run_study, show


def yearly_files(
    folder: Path, rows: int, columns: int, years: int, seed: int = 1, clearer: float = 0.0
) -> dict:
    """NetCDF chunked by day, as models write it. Returns the dataset's entry."""
    folder.mkdir()
    places = regular_grid(np.linspace(35, 65, rows), np.linspace(-10, 30, columns))
    for year in range(1981, 1981 + years):
        data = shortwave(Weather(10_000 * seed + year), daily_axis(year, year), places, clearer)
        data.to_netcdf(folder / f"{year}.nc", encoding={"rsds": {"chunksizes": (1, rows, columns)}})
    return {"variable": "rsds", "path": f"{folder}/*.nc"}


def long_table(folder: Path, sites: int) -> dict:
    folder.mkdir()
    data = shortwave(Weather(1), daily_axis(1991, 2020), regular_grid([50.0], np.linspace(0, 20, sites)))[
        :, 0
    ]
    names = [f"s{number}" for number in range(sites)]
    pd.DataFrame({"site": names, "lat": 50.0, "lon": data["lon"]}).to_csv(folder / "sites.csv", index=False)
    rows = pd.DataFrame(
        data.values.round(1), pd.Index(data["time"].values, name="date"), pd.Index(names, name="site")
    )
    rows.stack().rename("rsds").to_csv(folder / "values.csv")
    return {
        "variable": "rsds",
        "path": f"{folder}/values.csv",
        "sites": f"{folder}/sites.csv",
        "units": "W m-2",
    }


def scaling(what: str, make: Callable[[Path, int], dict]) -> None:
    runs = []
    for scale in (1, 10):
        with tempfile.TemporaryDirectory() as name:
            study = {"name": "benchmark", "datasets": {"data": make(Path(name, "input"), scale)}}
            runs.append(run_study(Path(name), study, 1, "ingest"))
        show(f"{what}, times {scale}", runs[-1].seconds, f"s, {runs[-1].gigabytes:.2f} GB")
    show("growth of time", runs[1].seconds / runs[0].seconds, "times", at_most=12)
    show("growth of peak memory", runs[1].gigabytes / runs[0].gigabytes, "times", at_most=1.2)


if __name__ == "__main__":
    os.environ["SUNWIND_WARM_START"] = (
        "0"  # its process is larger than these jobs, and would hide their growth
    )
    scaling("4,000 cells by 30 yearly files", lambda folder, scale: yearly_files(folder, 40 * scale, 100, 30))
    scaling("a long table of 50 sites by 30 years", lambda folder, scale: long_table(folder, 50 * scale))
