"""Kriging beside GSTools, and at scale, on synthetic data. With a folder of real data, skill on held-out cells.

python benchmarks/regrid.py [draws] [scale] [skill --data FOLDER]
"""

import argparse
import itertools
import tempfile
from pathlib import Path

import dask
import numpy as np
from threadpoolctl import threadpool_limits

from sunwind.core.geometry.places import Places, cartesian, regular_grid
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.regrid.applying import apply
from sunwind.stages.regrid.fitting import fit
from sunwind.stages.regrid.validation import pooled_scores, validate
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from timing import run_study, seconds, show

MEMBERS = 100


def grid(rows: int, columns: int, step: float = 0.0, margin: float = 0.0) -> Places:
    """Over a box of 4 by 5 degrees, or with cells of `step` degrees."""
    height, width = (step * rows, step * columns) if step else (4, 5)
    return regular_grid(
        np.linspace(36 + margin, 36 + height - margin, rows), np.linspace(margin, width - margin, columns)
    )


def gstools_draw(source: Places, values: np.ndarray, target: Places) -> float:
    """Seconds for a further draw of one day's field, with the kriging already done."""
    import gstools

    gstools.config.NUM_THREADS = 1
    here, there = (cartesian(places.lat, places.lon)[:, 1:].T for places in (source, target))
    field = gstools.CondSRF(gstools.krige.Ordinary(gstools.Exponential(dim=2, len_scale=400), here, values))
    field.set_pos(there)
    field(seed=0)
    seeds = itertools.count(1)
    return seconds(lambda: field(seed=next(seeds)), repeats=5)


def draws() -> None:
    time, source = daily_axis(1998, 2009), grid(20, 20)
    data = shortwave(Weather(1), time[time.dt.month == 8], source)
    state = fit(data, covariance="exponential")
    for target, ratio in ((grid(6, 19, margin=0.3), 500), (grid(50, 50, margin=0.3), 100)):
        print(
            f"\n400 sources, 372 days, {MEMBERS} members, {target.size:,} targets; one thread, fit excluded"
        )
        ours = seconds(lambda target=target: apply(state, data, target, MEMBERS).compute(), 2) / (
            MEMBERS * len(data)
        )
        theirs = gstools_draw(source, data.values[0].ravel(), target)
        show("a field by GSTools' CondSRF", theirs * 1e3, "ms")
        show("a field by sunwind", ours * 1e3, "ms")
        show("against GSTools", theirs / ours, "times", at_least=ratio)


def scale() -> None:
    runs = []
    for rows, columns in ((100, 125), (200, 250)):
        with tempfile.TemporaryDirectory() as name:
            shortwave(Weather(1), daily_axis(2001, 2001), grid(rows, columns, 0.1)).to_netcdf(
                Path(name, "source.nc")
            )
            shortwave(Weather(1), daily_axis(2001, 2001)[:2], grid(rows, columns, 0.1, 0.03)).to_netcdf(
                Path(name, "target.nc")
            )
            study = {
                "name": "benchmark",
                "datasets": {key: {"variable": "rsds", "path": f"{key}.nc"} for key in ("source", "target")},
                "regrid": {"moved": {"source": "source", "target": "target", "members": 5}},
            }
            runs.append(run_study(Path(name), study, 2))
        show(f"{rows * columns:,} sources and targets, a year, 5 members, 2 cores", runs[-1].seconds, "s")
        show("peak memory of a job", runs[-1].gigabytes, "GB", at_most=4)
    show("time for four times the cells", runs[1].seconds / runs[0].seconds, "times", at_most=4.8)


def skill(data: Path) -> None:
    satellite = {"units": "MJ m-2 day-1", "sites": str(data / "netherlands/satellite_cells.csv")}
    cases = {
        "Provence": Dataset(variable="sfcWind", path="provence/sfcWind_safran_2011-2021.nc"),
        "Iberia": Dataset(variable="tas", path="iberia/CORDEX_Iberia_tas.nc"),
        "Satellite cells": Dataset(
            variable="rsds", path="netherlands/satellite_radiation.csv.gz", **satellite
        ),
    }
    for name, spec in cases.items():
        with tempfile.TemporaryDirectory() as scratch:
            source = ingest(spec, [data / spec.path[0]], Path(scratch))[spec.variable]
            scores = pooled_scores(validate(source, compare=["bilinear"]))
        print(f"\n{name}, held-out cells")
        show("coverage of 95 % intervals", 100 * scores["kriging"]["coverage"], "%", at_least=92, at_most=98)
        for method, least in {"kriging": 15, "bilinear": None}.items():
            gain = 100 * (1 - scores[method]["rmse"] / scores["nearest"]["rmse"])
            show(f"RMSE of {method} below nearest neighbour's", gain, "%", at_least=least)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["draws", "scale", "skill"])
    parser.add_argument("--data", type=Path)
    options = parser.parse_args()
    with threadpool_limits(1), dask.config.set(scheduler="synchronous"):
        if "draws" in options.parts:
            draws()
        if "scale" in options.parts:
            scale()
        if "skill" in options.parts and options.data:
            skill(options.data)
