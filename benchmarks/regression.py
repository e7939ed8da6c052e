"""Regression beside statsmodels, against a known truth, and at the size of Bailey et al. (2023). All synthetic.

python benchmarks/regression.py [speed] [truth] [seasons] [design]
"""

import argparse
import itertools
import logging
import tempfile
from pathlib import Path

import dask
import numpy as np
import statsmodels.api as sm
import xarray as xr
from scipy.spatial.distance import cdist
from scipy.special import k1
from threadpoolctl import threadpool_limits

from sunwind import regrid
from sunwind.core.geometry.places import Places, regular_grid
from sunwind.stages.regression.applying import apply
from sunwind.stages.regression.fitting import fit
from sunwind.stages.regression.validation import validate
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Mixture, Weather, daily_axis, labelled
from timing import run_study, seconds, show

MONTHS = [2, 5, 8, 11]
METHODS = ["joint", "naive", "two_step"]
CELLS = regular_grid(35 + 0.2 * np.arange(6), -121 + 0.2 * np.arange(19))
TABLE_A1 = {"a": (0.58, 8.02), "b": (0.095, 2.81), "c": (0.16, 4.62)}  # variance, and range in degrees
SLOPES = {"a": 0.2, "b": 0.3, "c": 0.5}
NOISE, DAYS, REPEATS = 0.1, 100, 8


def native(number: int, step: float, margin: float) -> Places:
    """Round the cells, and shifted from the other models' grids."""
    start = -margin + step * (0.15 + 0.3 * number)
    return regular_grid(35 + np.arange(start, 1 + margin, step), -121 + np.arange(start, 3.6 + margin, step))


def radiation(grids: list[Places]) -> tuple[xr.DataArray, dict[str, xr.DataArray]]:
    time = daily_axis(1998, 2009)
    time = time[time.dt.month.isin(MONTHS)]
    models = {
        name: shortwave(Mixture(Weather(1), Weather(2 + n), 0.8), time, grid)
        for n, (name, grid) in enumerate(zip(SLOPES, grids, strict=True))
    }
    return shortwave(Weather(1), time, CELLS), models


def statsmodels_loop(y: xr.DataArray, models: dict[str, xr.DataArray], cells: int, folds: bool) -> None:
    year, month = y["time"].dt.year.values, y["time"].dt.month.values
    series = np.stack([np.ones(y.shape), *models.values(), y], axis=-1).reshape(len(y), -1, len(models) + 2)
    for cell in range(cells):
        for group in MONTHS:
            rows, years = series[month == group, cell], year[month == group]
            sm.OLS(rows[:, -1], rows[:, :-1]).fit().conf_int()
            for out in (years == each for each in (np.unique(years) if folds else ())):
                sm.OLS(rows[~out, -1], rows[~out, :-1]).fit().get_prediction(rows[out, :-1]).conf_int(
                    obs=True
                )


def speed() -> None:
    y, models = radiation([CELLS] * 3)
    print("\n114 cells, 3 predictors, 4 months of 12 years; `naive`, one thread")
    for what, ours, folds in (
        ("coefficients and 12 folds", validate, True),
        ("coefficients alone", fit, False),
    ):
        mine = seconds(lambda ours=ours: ours(y, models, "naive", months=MONTHS).compute(), 3)
        theirs = seconds(lambda folds=folds: statsmodels_loop(y, models, CELLS.size, folds))
        show(f"{what}: sunwind", mine, "s")
        show(f"{what}: against statsmodels", theirs / mine, "times", at_least=20 if folds else None)


def simulate(shrink: float, step: float) -> None:
    """Appendix A: exact Matern fields on a model's grid and the cells together, of which the grid is kept."""
    random, time = np.random.default_rng(1), daily_axis(2001, 2000 + REPEATS)
    time = time[time.dt.dayofyear <= DAYS]
    y, kriged = 1 + NOISE * random.normal(size=(len(time), CELLS.size)), {}
    for n, (name, (variance, reach)) in enumerate(TABLE_A1.items()):
        grid = native(n, step, 2)
        points = np.column_stack([np.append(CELLS.lat, grid.lat), np.append(CELLS.lon, grid.lon)])
        scaled = np.maximum(2**0.5 * cdist(points, points) * shrink / reach, 1e-9)
        root = np.linalg.cholesky(variance * scaled * k1(scaled) + 1e-10 * np.eye(len(points)))
        field = random.normal(size=(len(time), len(points))) @ root.T
        y += SLOPES[name] * field[:, : CELLS.size]
        source = labelled(field[:, CELLS.size :], "x", time, grid)
        kriged[name] = regrid.apply(regrid.fit(source, smoothness=1), source, CELLS, 100, 1, name).compute()
    shares = (float((kriged[name]["x_daily_sd"] ** 2).mean()) / TABLE_A1[name][0] for name in SLOPES)
    print(
        f"\nRanges divided by {shrink}; kriging error is {', '.join(f'{s:.1%}' for s in shares)} of the variance"
    )
    reference, true = labelled(y, "y", time, CELLS), xr.DataArray(list(SLOPES.values()), dims="term")
    for method in METHODS:
        fits = (
            fit(reference, kriged, method, (year, year), [[1, 2, 3, 4]])
            for year in range(2001, 2001 + REPEATS)
        )
        low, median, high = xr.concat(
            [f["coefficient"].sel(term=list(SLOPES)) for f in fits], "group"
        ).compute()
        bias = 100 * float((median / true - 1).mean())
        coverage = 100 * float(((low <= true) & (true <= high)).mean())
        targets = method == "joint"
        show(f"{method}: slope bias", bias, "%", *((-2, 2) if targets else ()))
        show(f"{method}: coverage of the slopes", coverage, "%", *((93, 97) if targets else ()))


def truth() -> None:
    simulate(shrink=1, step=0.44)
    simulate(shrink=7, step=0.44)


def seasons() -> None:
    """Coverage by calendar month, on the years after the training ones."""
    time = daily_axis(2001, 2016)
    groups = {"months": None, "seasons": [[12, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11]]}
    for lat in (-45, 52, 78):
        places = regular_grid([lat], np.arange(0, 360, 30))
        y = shortwave(Weather(1), time, places)
        predictors = {"model": shortwave(Mixture(Weather(1), Weather(2), 0.8), time, places)}
        for (name, months), last in itertools.product(groups.items(), (2001, 2008)):
            state = fit(y, predictors, train=(2001, last), months=months).compute()
            result = apply(state, predictors).compute().sel(time=slice(str(last + 1), None))
            inside = ((result["rsds_lower"] <= y) & (y <= result["rsds_upper"])).where(
                result["rsds_upper"] > 0
            )
            coverage = 100 * inside.groupby("time.month").mean(...)
            what = f"latitude {lat}, {name}, {last - 2000} year(s): coverage in the"
            show(f"{what} worst month", float(coverage.min()), "%", at_least=91 if last > 2001 else None)
            show(f"{what} best month", float(coverage.max()), "%")


def design() -> None:
    y, models = radiation([native(n, step, 1) for n, step in enumerate((0.22, 0.22, 0.25))])
    with tempfile.TemporaryDirectory() as folder:
        for name, data in {"y": y, **models}.items():
            data.to_netcdf(Path(folder, f"{name}.nc"))
        regrids = {f"{name}_kriged": {"source": name, "target": "y", "members": 100} for name in models}
        blend = {"reference": "y", "predictors": list(regrids), "months": MONTHS, "compare": METHODS[1:]}
        study = {
            "name": "benchmark",
            "datasets": {name: {"variable": "rsds", "path": f"{name}.nc"} for name in ("y", *models)},
            "regrid": regrids,
            "regression": {"blend": blend},
        }
        run = run_study(Path(folder), study, 2, "regression")
    print("\nThe paper's design as a study, from NetCDF files to the regression's metrics; 2 cores")
    show("ingest, regridding and all estimators", run.seconds, "s", at_most=60)
    show("peak memory of a job", run.gigabytes, "GB")


if __name__ == "__main__":
    parts = {"speed": speed, "truth": truth, "seasons": seasons, "design": design}
    logging.disable(logging.WARNING)  # fits to a single year warn
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    with threadpool_limits(1), dask.config.set(scheduler="synchronous"):
        for part in parser.parse_args().parts:
            parts[part]()
