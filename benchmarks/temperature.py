"""The temperature stage beside xsdba's quantile delta mapping (QDM). Skill and change need a folder of real data.

python benchmarks/temperature.py [speed] [skill change --data FOLDER]
"""

import argparse
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import dask
import numpy as np
import xarray as xr
from scipy import stats
from threadpoolctl import threadpool_limits

import sunwind
from sunwind.core.geometry.places import regular_grid
from sunwind.synthetic.temperature import air_temperature
from sunwind.synthetic.weather import Weather, daily_axis
from timing import show

MODELS = ("GFDL-ESM2M", "HadGEM2-ES", "IPSL-CM5A-LR", "MIROC5")
Correction = Callable[[xr.DataArray, xr.DataArray, xr.DataArray], xr.DataArray]


def ours(reference: xr.DataArray, model: xr.DataArray, run: xr.DataArray, keep: bool = False) -> xr.DataArray:
    state = sunwind.temperature.fit(reference, model).compute()
    return sunwind.temperature.apply(state, run, model if keep else None)["tas"].compute()


def qdm(group: str = "time.dayofyear", window: int = 31, interp: str = "nearest") -> Correction:
    def corrected(reference: xr.DataArray, model: xr.DataArray, run: xr.DataArray) -> xr.DataArray:
        import xsdba

        grouper = xsdba.Grouper(group, window=window)
        mapping = xsdba.QuantileDeltaMapping.train(reference, model, nquantiles=50, group=grouper, kind="+")
        return mapping.adjust(run, interp=interp, extrapolation="constant").transpose(*run.dims).compute()

    return corrected


def read(path: Path, first: int = 1, last: int = 9999) -> xr.DataArray:
    """Without 29 February, which xsdba's groups cannot take."""
    data = xr.load_dataset(path)["tas"].transpose("time", "lat", "lon").sortby("lat")
    return data.sel(time=(data["time"].dt.year >= first) & (data["time"].dt.year <= last)).convert_calendar(
        "noleap"
    )


def held_out(correct: Correction, reference: xr.DataArray, model: xr.DataArray) -> np.ndarray:
    """SciPy's KS distance and the errors of mean and sd, over halves, months and cells. One scorer serves all."""
    odd = model["time"].dt.year % 2 == 1
    scores = []
    for training in (odd, ~odd):
        result = correct(reference[training], model[training], model[~training])
        months = (data.groupby("time.month") for data in (result, reference[~training]))
        for (_, one), (_, other) in zip(*months, strict=True):
            errors = (abs(one.mean("time") - other.mean("time")), abs(one.std("time") - other.std("time")))
            scores.append([stats.ks_2samp(one, other).statistic.mean(), *map(np.mean, errors)])
    return np.mean(scores, axis=0)


def skill(data: Path) -> None:
    observed = read(data / "sunapee/EWEMBI_1979_2016.nc", 1979, 2004)
    cases = {
        "Brandenburg, 1979-2014": [
            [read(data / f"brandenburg/tas_{name}-hist_coarse_1979-2014.nc") for name in ("obs", "sim")]
        ],
        "Lake Sunapee, 1979-2004, four models": [
            [observed, read(data / f"sunapee/{name}_historical.nc", 1979, 2004)] for name in MODELS
        ],
    }
    peers = {"QDM, 31-day windows": qdm(), "QDM, by month": qdm("time.month", 1, "linear")}
    methods = {"raw": lambda reference, model, run: run, **peers, "sunwind": ours}
    for case, pairs in cases.items():
        scores = {
            name: np.mean([held_out(each, *pair) for pair in pairs], axis=0) for name, each in methods.items()
        }
        print(f"\n{case}: odd against even years")
        for column, (score, units) in enumerate(
            [("KS distance", ""), ("error of mean", "K"), ("error of sd", "K")]
        ):
            best_peer = round(min(scores[name][column] for name in peers), 4)
            for name, row in scores.items():
                show(f"{score}, {name}", row[column], units, at_most=best_peer if name == "sunwind" else None)


def missed_change(before: xr.DataArray, after: xr.DataArray) -> tuple[float, float]:
    """Of what a correction adds: its largest change in any 30 years and cell, for the year and for a season."""
    misses = []
    for months in (range(1, 13), (12, 1, 2), (3, 4, 5), (6, 7, 8), (9, 10, 11)):
        old, new = (added[added["time"].dt.month.isin(months)] for added in (before, after))
        misses.append(
            float(abs(new.groupby("time.year").mean().rolling(year=30).mean() - old.mean("time")).max())
        )
    return misses[0], max(misses[1:])


def change(data: Path) -> None:
    names = ("obs-hist_coarse_1979-2014", "sim-hist_coarse_1979-2014", "sim-fut_coarse_2065-2100")
    observed = read(data / "sunapee/EWEMBI_1979_2016.nc", 1979, 2005)
    cases = {
        "Brandenburg, 2065-2100": [[read(data / f"brandenburg/tas_{name}.nc") for name in names]],
        "Lake Sunapee, RCP8.5, 2006-2099, four models": [
            [
                observed,
                read(data / f"sunapee/{name}_historical.nc", 1979, 2005),
                read(data / f"sunapee/{name}_rcp85.nc"),
            ]
            for name in MODELS
        ],
    }
    for case, triples in cases.items():
        print(f"\n{case}: the largest miss of the model's change in any 30 years")
        methods = {
            "plain mapping": (ours, ours),
            "QDM": (qdm(), qdm()),
            "sunwind": (ours, lambda *data: ours(*data, keep=True)),
        }
        for name, (past, future) in methods.items():
            misses = [
                missed_change(past(reference, model, model) - model, future(reference, model, run) - run)
                for reference, model, run in triples
            ]
            for what, miss, limit in zip(
                ("year", "season"), np.max(misses, axis=0), (0.05, 0.1), strict=True
            ):
                show(f"{what}, {name}", miss, "K", at_most=limit if name == "sunwind" else None)


def speed() -> None:
    print("\nFit, and apply with the change kept: 30 synthetic years, in CPU time")
    places = regular_grid(40 + 0.25 * np.arange(32), 0.25 * np.arange(32))
    past, later = daily_axis(1985, 2014, "noleap"), daily_axis(2071, 2100, "noleap")
    data = [
        air_temperature(Weather(1), past, places),
        air_temperature(Weather(2), past, places, 281, 11, 4.5),
        air_temperature(Weather(3), later, places, 285, 10, 4.5),
    ]
    rates = {}
    for name, correct, rows in (("QDM", qdm(), 1), ("sunwind", lambda *data: ours(*data, keep=True), 32)):
        correct(*(each[:, :1, :2] for each in data))  # compile first
        started = time.process_time()
        size = correct(*(each[:, :rows] for each in data)).size
        rates[name] = size / (time.process_time() - started)
        show(f"{name}, {32 * rows:,} cells", rates[name] / 1e6, "M cell-days/s")
    show("sunwind against QDM", rates["sunwind"] / rates["QDM"], "times")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "skill", "change"])
    parser.add_argument("--data", type=Path)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    with threadpool_limits(1), dask.config.set(scheduler="synchronous"):
        if "speed" in options.parts:
            speed()
        for name, part in {"skill": skill, "change": change}.items():
            if name in options.parts and options.data:
                part(options.data)
