"""The radiation stage beside SciPy and xsdba, on synthetic data. With a folder of real data, skill too.

python benchmarks/radiation.py [speed] [kernels] [run] [skill --data FOLDER]
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import dask
import numba
import numpy as np
import xarray as xr
from scipy import special, stats
from threadpoolctl import threadpool_limits

from sunwind.core.calendars import days_of, with_leap_day
from sunwind.core.geometry.places import regular_grid
from sunwind.runtime.allocator import keep_freed_memory
from sunwind.stages.radiation.applying import apply
from sunwind.stages.radiation.fitting import fit
from sunwind.stages.radiation.kernels.marginals import Marginal, beta_shapes
from sunwind.stages.radiation.validation import validate
from sunwind.synthetic.radiation import longwave, shortwave
from sunwind.synthetic.weather import Weather, daily_axis
from timing import run_study, seconds, show

RATE = "M cell-days/s"
PEER_ROWS = 4  # the peers' time grows with the cells, so they get 200 of the 2,000


def pair(variable: str, rows: int, columns: int) -> tuple[xr.DataArray, xr.DataArray]:
    places = regular_grid(35 + 0.25 * np.arange(rows), 0.25 * np.arange(columns))
    time = daily_axis(1984, 2007)
    if variable == "rsds":
        return shortwave(Weather(1), time, places), shortwave(
            Weather(2), time, places, clearer=0.4, spread=0.9
        )
    return longwave(Weather(1), time, places), longwave(Weather(2), time, places, warmer=-12, spread=30)


def ours(reference: xr.DataArray, model: xr.DataArray, method: str | None, threads: int = 1) -> xr.DataArray:
    with dask.config.set(scheduler="threads", num_workers=threads):
        return apply(fit(reference, model, method).compute(), model)[model.name].compute()


def scipy_mapping(reference: xr.DataArray, model: xr.DataArray) -> tuple[float, float]:
    """SciPy's rate for the mapping alone, and the largest difference from ours."""
    state, slot = fit(reference, model).compute(), days_of(model["time"]).slot
    source, target = (
        Marginal(
            *(with_leap_day(state[f"{role}_{name}"].values.astype(float))[slot] for name in Marginal._fields)
        )
        for role in ("model", "target")
    )
    fraction, shapes = np.minimum(model.values / source.bound, 1), (beta_shapes(source), beta_shapes(target))
    plain = []
    taken = seconds(
        lambda: plain.append(special.betaincinv(*shapes[1], special.betainc(*shapes[0], fraction)))
    )
    # Far in the upper tail that probability rounds to 1, so there SciPy gets the complement.
    upper = special.betaincc(*shapes[0], fraction)
    tail = upper < 1e-10
    plain[0][tail] = special.betainccinv(shapes[1][0][tail], shapes[1][1][tail], upper[tail])
    return model.size / taken, float(np.abs(plain[0] * target.bound - ours(reference, model, None)).max())


def xsdba_mapping(reference: xr.DataArray, training: xr.DataArray, model: xr.DataArray) -> xr.DataArray:
    import xsdba

    reference, training, model = (data.convert_calendar("noleap") for data in (reference, training, model))
    group = xsdba.Grouper("time.dayofyear", window=25)
    kind = "*" if model.name == "rsds" else "+"
    mapping = xsdba.EmpiricalQuantileMapping.train(reference, training, nquantiles=50, group=group, kind=kind)
    return mapping.adjust(model, interp="nearest", extrapolation="constant").compute()


def speed() -> None:
    for variable in ("rsds", "rlds"):
        print(f"\n{variable}: fit and apply, 24 years by 2,000 cells")
        reference, model = pair(variable, 40, 50)
        few = reference[:, :PEER_ROWS], model[:, :PEER_ROWS]
        for method in (None, "empirical"):  # compile first, for us and for the peer
            ours(*few, method)
        xsdba_mapping(few[0][:, :1, :2], few[1][:, :1, :2], few[1][:, :1, :2])
        scipy, difference = scipy_mapping(*few)
        xsdba = few[1].size / seconds(lambda few=few: xsdba_mapping(*few, few[1]))
        # In turns, because a virtual machine's speed drifts.
        cases = [partial(ours, reference, model, method) for method in (None, "empirical")]
        one, empirical = model.size / np.median([list(map(seconds, cases)) for _ in range(7)], axis=0)
        for name, rate in {
            "SciPy, mapping alone": scipy,
            "xsdba": xsdba,
            "default": one,
            "empirical": empirical,
        }.items():
            show(name, rate / 1e6, RATE)
        show("largest difference from SciPy", difference, "W m-2", at_most=0.01)
        show("default against SciPy", one / scipy, "times", at_least=10)
        show("default against xsdba", one / xsdba, "times", at_least=20)
        show("empirical against SciPy", empirical / scipy, "times", at_least=5)
        show("empirical against xsdba", empirical / xsdba, "times", at_least=10)


def clocks(work: Callable[[], object]) -> np.ndarray:
    """Wall time, the CPU time of all threads, and that of the calling one, which plans and hands out the tiles."""
    every = (time.perf_counter, time.process_time, time.thread_time)
    started = np.array([clock() for clock in every])
    work()
    return np.array([clock() for clock in every]) - started


def kernels(repeats: int) -> None:
    """Compare `empirical` with the default, and two threads with one. It needs no peer."""
    keep_freed_memory()
    for variable in ("rsds", "rlds"):
        print(f"\n{variable}: fit and apply, 24 years by 8,000 cells")
        reference, model = pair(variable, 80, 100)
        for method in (None, "empirical"):
            ours(reference[:, :PEER_ROWS], model[:, :PEER_ROWS], method)
        cases = [partial(ours, reference, model, *case) for case in ((None, 1), (None, 2), ("empirical", 1))]
        one, two, empirical = np.median([list(map(clocks, cases)) for _ in range(repeats)], axis=0)
        show("default, in CPU time", model.size / one[1] / 1e6, RATE)
        show("empirical against default, in CPU time", one[1] / empirical[1], "times", at_least=1)
        show("two threads against one", one[0] / two[0], "times", at_least=1.8)
        show("  share of the work on the calling thread", two[2] / two[1])
        show("  the most that this share allows", 2 / (1 + two[2] / two[1]), "times")
        show("  CPU time of two against one, for shared caches and memory", two[1] / one[1], "times")
        show("  cores kept busy", two[1] / two[0])


def whole_run() -> None:
    print("\nA whole run on one core, 24 years by 8,000 cells")
    reference, model = pair("rsds", 80, 100)
    scipy_seconds = (
        model.size / scipy_mapping(reference[:, :: 80 // PEER_ROWS], model[:, :: 80 // PEER_ROWS])[0]
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        reference.to_netcdf(folder / "observed.nc")
        model.to_netcdf(folder / "model.nc")
        study = {
            "name": "benchmark",
            "datasets": {key: {"variable": "rsds", "path": f"{key}.nc"} for key in ("observed", "model")},
            "radiation": {"shortwave": {"reference": "observed", "model": "model"}},
        }
        run = run_study(folder, study, cores=1)
    show("SciPy, mapping alone (scaled from 400 cells)", scipy_seconds, "s")
    show("ingest, fit, apply, validation and report", run.seconds, "s")
    show("share of SciPy's time", run.seconds / scipy_seconds, at_most=0.5)
    show("peak memory of a job", run.gigabytes, "GB", at_most=2)


def skill(data: Path) -> None:
    for variable, best_peer in {"rsds": 0.064, "rlds": 0.077}.items():
        print(f"\n{variable}: Brandenburg, mean KS distance on held-out years")
        reference, model = (
            xr.load_dataset(data / f"brandenburg/{variable}_{name}-hist_coarse_1979-2014.nc")[
                variable
            ].sortby("lat")
            for name in ("obs", "sim")
        )
        ks = (
            validate(reference, model, compare=["empirical"])["ks"]
            .sel(time_scale="daily")
            .mean(["lat", "lon"])
        )
        for row in ks:
            show(
                row["correction"].item(),
                float(row),
                at_most=best_peer if row["correction"] == "empirical" else None,
            )
        odd, gaps = model["time"].dt.year % 2 == 1, []
        for training in (odd, ~odd):
            result = xsdba_mapping(
                *(x.sel(time=training) for x in (reference, model)), model.sel(time=~training)
            )
            months = (
                x.transpose("time", "lat", "lon").groupby("time.month")
                for x in (result, reference.sel(time=~training))
            )
            gaps += [
                stats.ks_2samp(one, other).statistic for (_, one), (_, other) in zip(*months, strict=True)
            ]
        show("xsdba", float(np.mean(gaps)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "kernels", "run", "skill"])
    parser.add_argument("--data", type=Path)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    numba.set_num_threads(1)
    with threadpool_limits(1):
        if "speed" in options.parts:
            speed()
        if "kernels" in options.parts:
            kernels(options.repeats)
        if "run" in options.parts:
            whole_run()
        if "skill" in options.parts and options.data:
            skill(options.data)
