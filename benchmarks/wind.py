"""The wind stage beside xsdba and SBCK, at scale, and in the simulation study of Zhang et al. (2021).

python benchmarks/wind.py [speed] [scale] [simulation] [skill --data FOLDER]
python benchmarks/wind.py schemes [--cells N] [--methods ...] [--data FOLDER]
python benchmarks/wind.py continent [--cells N] [--years N] [--methods ...] [--cores N] [--tiles N]
"""

import argparse
import importlib.util
import logging
import os
import tempfile
import warnings
from functools import partial
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import xarray as xr
from scipy.signal import lfilter
from scipy.spatial.distance import cdist, pdist
from scipy.stats import yeojohnson
from threadpoolctl import threadpool_limits

from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import Places, cartesian, places_of, regular_grid
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.numerics.scores.fields import Divergence, energy_distance
from sunwind.runtime.sizing import megabytes
from sunwind.stages.wind.adjustment import adjust_sites, fit_sites
from sunwind.stages.wind.applying import apply
from sunwind.stages.wind.fitting import fit
from sunwind.stages.wind.kernels import patches
from sunwind.stages.wind.kernels.covariance import nonstationary_correlation, sample_correlation
from sunwind.stages.wind.kernels.record import Record
from sunwind.stages.wind.kernels.transport import transport
from sunwind.stages.wind.methods.contract import Options
from sunwind.store.tiles import Output, Tile, map_tiles
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed
from timing import run_study, seconds, show

SIMULATIONS = 20
FREE_LAMBDAS = np.arange(0.25, 1.8, 0.25)  # between 0 and 2, the inverse has no pole
HALVINGS = 4


def pair(rows: int, columns: int, last: int = 1992) -> tuple[xr.DataArray, xr.DataArray]:
    places, time = (
        regular_grid(16 + 0.25 * np.arange(rows), 34 + 0.3 * np.arange(columns)),
        daily_axis(1980, last),
    )
    shape = 1.6 + np.sin(places.lat) ** 2
    return wind_speed(Weather(1, 300), time, places, 4, shape), wind_speed(
        Weather(2, 700), time, places, 5, shape + 1
    )


def xsdba_method(
    name: str, reference: xr.DataArray, training: xr.DataArray, model: xr.DataArray
) -> xr.DataArray:
    """All are (time, site) on a no-leap calendar. MBCn takes the sites as its variables."""
    import xsdba

    if name == "EQM":
        group = xsdba.Grouper("time.dayofyear", window=31)
        mapping = xsdba.EmpiricalQuantileMapping.train(
            reference, training, nquantiles=50, group=group, kind="*"
        )
        return (
            mapping.adjust(model, interp="nearest", extrapolation="constant")
            .transpose("time", "site")
            .compute()
        )
    stacked = [
        xsdba.stack_variables(
            xr.Dataset(
                {f"s{n:04}": (["time"], data.values[:, n], {"units": "m s-1"}) for n in range(data.shape[1])},
                {"time": data["time"]},
            )
        )
        for data in (reference, training, model)
    ]
    np.random.seed(0)  # noqa: NPY002 - MBCn draws its rotations from the global generator
    mapping = xsdba.MBCn.train(
        *stacked[:2], n_iter=20, n_escore=-1, base_kws={"nquantiles": 50, "group": "time"}
    )
    return mapping.adjust(stacked[2], *stacked[:2]).transpose("time", "multivar").compute()


def r2d2(reference: xr.DataArray, training: xr.DataArray, model: xr.DataArray) -> np.ndarray:
    import SBCK

    result = np.empty(model.shape)
    for month in range(1, 13):
        method = SBCK.R2D2()
        observed, past, later = (
            data.values[data["time"].dt.month == month].astype(float) for data in (reference, training, model)
        )
        method.fit(observed, past, later)
        result[model["time"].dt.month == month] = np.reshape(method.predict(later), (-1, *later.shape))[0]
    return result


def speed() -> None:
    reference, model = (data.stack(site=("lat", "lon")).reset_index("site") for data in pair(21, 30, 2005))
    reference, model = reference[:, :614], model[:, :614]
    with threadpool_limits(2):
        taken = seconds(lambda: apply(fit(reference[:4749], model[:4749]), model[4749:]))
    show("TC, fit and apply: 614 sites, 4,749 days each, 20 clusters", taken, "s", at_most=120)
    few = [
        data[:, :100].convert_calendar("noleap") for data in (reference[:4749], model[:4749], model[4749:])
    ]
    ours = seconds(lambda: apply(fit(*few[:2], "copula"), few[2]), repeats=3)
    xsdba_method("MBCn", *(data[:, :2] for data in few))  # compiles
    theirs = seconds(lambda: xsdba_method("MBCn", *few))
    show("copula, fit and apply: 100 sites, 4,749 days", ours, "s")
    show("xsdba's MBCn", theirs, "s")
    show("copula against MBCn", theirs / ours, "times", at_least=10)


def scale() -> None:
    with tempfile.TemporaryDirectory() as name:
        for key, data in zip(("observed", "model"), pair(50, 100), strict=True):
            data.to_netcdf(Path(name, f"{key}.nc"))
        study = {
            "name": "benchmark",
            "datasets": {key: {"variable": "sfcWind", "path": f"{key}.nc"} for key in ("observed", "model")},
            "wind": {"adjusted": {"reference": "observed", "model": "model"}},
        }
        run = run_study(Path(name), study, 2)
    show("TC, a whole run: 5,000 sites, 4,749 days", run.seconds, "s")
    show("peak memory of a job", run.gigabytes, "GB", at_most=8)


def skill(data: Path) -> None:
    spec = Dataset(variable="sfcWind", path="-", sites=str(data / "brazil/sites.csv"), units="m s-1")
    with tempfile.TemporaryDirectory() as scratch:
        files = (data / f"brazil/{name}.csv.gz" for name in ("era5_wind_10m", "power_wind_2m"))
        reference, model = (
            ingest(spec, [file], Path(scratch))["sfcWind"].compute().convert_calendar("noleap")
            for file in files
        )
    odd = reference["time"].dt.year % 2 == 1
    cases, truth = (reference[~odd], model[~odd], model[odd]), reference[odd].values
    results = {
        name: apply(fit(*cases[:2], name), cases[2])["sfcWind"]
        for name in ("M", "MV", "MC", "MN", "T1", "TC", "copula")
    }
    results |= {name: xsdba_method(name, *cases) for name in ("EQM", "MBCn")}
    if importlib.util.find_spec("SBCK"):
        results["R2D2"] = r2d2(*cases)
    else:
        print("SBCK is not installed, so R2D2 is left out. It compiles from source, with Eigen's headers.")
    scores = {}
    print("\nBrazil: fitted on even years, scored on odd ones")
    for name, result in {"raw": cases[2], **results}.items():
        scores[name] = errors(truth, np.asarray(result))
        show(
            f"{name}: energy distance (RMSE of correlations {scores[name][1]:.4f})", scores[name][0], "m s-1"
        )
    show("TC's energy distance against M's", scores["TC"][0] / scores["M"][0], at_most=0.5)
    for n, score in enumerate(("energy distance", "correlation error")):
        best = min(scores[peer][n] for peer in ("EQM", "MBCn", "R2D2") if peer in scores)
        show(f"copula's {score} against the best peer's", scores["copula"][n] / best, at_most=1)
    other_splits(reference, model)


def errors(truth: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """The energy distance, and the RMSE of the correlations."""
    dates, pairs = np.arange(len(truth)), np.triu_indices(truth.shape[1], 1)
    miss = (np.corrcoef(values.T) - np.corrcoef(truth.T))[pairs]
    return energy_distance(truth, dates, values, dates), np.sqrt((miss**2).mean())


def other_splits(reference: xr.DataArray, model: xr.DataArray) -> None:
    """One split's correlation error is mostly sampling. So the years are also halved at random, and used both ways."""
    year, random = reference["time"].dt.year.values, np.random.default_rng(0)
    halves = [np.isin(year, random.permutation(np.unique(year))[::2]) for _ in range(HALVINGS)]
    found = []
    for used in (*halves, *np.logical_not(halves)):
        cases = reference[used], model[used], model[~used]
        results = apply(fit(*cases[:2], "copula"), cases[2])["sfcWind"], xsdba_method("MBCn", *cases)
        found.append([errors(reference[~used].values, result.values) for result in results])
    print(f"\nMeans of {len(found)} random splits of the years")
    for score, (ours, theirs) in zip(
        ("energy distance", "correlation error"), np.transpose(found), strict=True
    ):
        show(f"copula's {score}, lower in {(ours < theirs).sum()} splits", ours.mean())
        show(f"MBCn's {score}", theirs.mean())


def smoothed(data: xr.DataArray, reach_km: float) -> xr.DataArray:
    """What a coarse model makes of a field of sites."""
    xyz = cartesian(data["lat"].values, data["lon"].values)
    weights = np.exp(-cdist(xyz, xyz, "sqeuclidean") / (2 * reach_km**2))
    return data.copy(data=(0.2 * data.values + 0.8 * data.values @ (weights / weights.sum(axis=0))) ** 1.2)


def full_rank_pair(side: int, years: int) -> tuple[xr.DataArray, xr.DataArray]:
    """Weibull winds at 0.25 degree. The reference has two scales and a nugget, and the model one longer scale."""
    places = regular_grid(40 + 0.25 * np.arange(side), 0.35 * np.arange(side))
    distance = cdist(*[cartesian(places.lat, places.lon)] * 2)

    def field(seed: int, correlation: np.ndarray) -> SimpleNamespace:
        def at(places: Places, days: int) -> np.ndarray:
            noise = np.random.default_rng(seed).normal(size=(days, places.size))
            return (
                lfilter([(1 - 0.35**2) ** 0.5], [1, -0.35], noise, axis=0) @ np.linalg.cholesky(correlation).T
            )

        return SimpleNamespace(at=at)

    rough = 0.68 * np.exp(-distance / 400) + 0.3 * np.exp(-distance / 80) + 0.02 * np.eye(places.size)
    time = daily_axis(1981, 1980 + years)
    shape = 1.6 + np.sin(places.lat) ** 2
    return (
        wind_speed(field(1, rough), time, places, 4, shape),
        wind_speed(field(2, np.exp(-distance / 700)), time, places, 5, shape + 1),
    )


def compare_schemes(title: str, reference: xr.DataArray, model: xr.DataArray, methods: list[str]) -> None:
    """Fit on the even years, and score all places on the odd ones."""
    odd = reference["time"].dt.year % 2 == 1
    places = places_of(reference)
    truth = reference[odd].values.reshape(-1, places.size).astype(float)
    dates = np.arange(len(truth))
    pairs = np.triu_indices(places.size, 1)
    distance = pdist(cartesian(places.lat, places.lon))
    wanted = np.corrcoef(truth.T)[pairs]
    # The nearest pairs are about four for each place, and the farthest are the outer half.
    near = distance <= np.sort(distance)[4 * places.size]
    far = distance > np.median(distance)

    def scores(method: str, scheme: str) -> tuple[np.ndarray, xr.Dataset, np.ndarray]:
        state = fit(reference[~odd], model[~odd], method, scheme=scheme).compute()
        values = apply(state, model[odd])["sfcWind"].values.reshape(truth.shape).astype(float)
        miss = np.corrcoef(values.T)[pairs] - wanted
        errors = [np.sqrt((miss[chosen] ** 2).mean()) for chosen in (near, ~near & ~far, far)]
        return np.array([energy_distance(truth, dates, values, dates), *errors]), state, miss

    print(f"\n{title}: energy distance, m s-1; RMSE of correlations near, between and far")
    for method in methods:
        exact, _, exact_miss = scores(method, "exact")
        local, state, miss = scores(method, "local")
        patch = state["patch_of_place"].values.ravel()
        across = patch[pairs[0]] != patch[pairs[1]]
        seam = (miss - exact_miss)[near & across].mean() - (miss - exact_miss)[near & ~across].mean()
        print(f"{method}: exact {exact.round(4)}, local {local.round(4)}, ratios {(local / exact).round(2)}")
        show("  the highest ratio", (local / exact).max(), at_most=1.1)
        show("  near correlations across patches, less those within", seam)


def schemes(cells: int, methods: list[str], data: Path | None) -> None:
    """The local scheme against the exact one. M and MV are the same in both."""
    if cells:
        side = round(cells**0.5)
        compare_schemes(f"Synthetic, {side**2:,} cells by 20 years", *full_rank_pair(side, 20), methods)
    if data:
        with tempfile.TemporaryDirectory() as scratch:
            file = data / "provence/sfcWind_safran_2011-2021.nc"
            reference = ingest(Dataset(variable="sfcWind", path="-"), [file], Path(scratch))[
                "sfcWind"
            ].compute()
        model = smoothed(reference, 15)
        later = model.copy(data=np.roll(model.values, 1096, axis=0))
        # Its 108 cells would all be knots, so the layout is scaled down.
        with mock.patch.multiple(patches, KNOTS=12, PATCH_SITES=16, HALO_SITES=24):
            compare_schemes("Provence, against itself smoothed and 3 years later", reference, later, methods)
            compare_schemes("Provence, against itself smoothed", reference, model, methods)


def transect(results: Path) -> None:
    """Along one row of cells, in the training years: correlations that no exact scheme could be compared with."""
    patch = xr.open_zarr(results / "wind/adjusted/fit.zarr")["patch_of_place"]
    row = patch.sizes["lat"] // 2
    stores = ("datasets/observed", "datasets/model", "wind/adjusted/data")
    wanted, *others = (
        np.corrcoef(xr.open_zarr(results / f"{name}.zarr")["sfcWind"][:, row].values.T) for name in stores
    )
    across = np.diff(patch.values[row]) != 0
    for name, found in zip(("raw", "adjusted"), others, strict=True):
        near = np.diagonal(found - wanted, 1)
        far = (found - wanted)[np.triu_indices(len(found), len(found) // 3)]
        print(
            f"{name}: error of neighbours' correlation {near[~across].mean():+.4f} within patches and "
            f"{near[across].mean():+.4f} across; RMSE beyond a third of the row {np.sqrt((far**2).mean()):.4f}"
        )


def continent(cells: int, years: int, methods: list[str], cores: int, tiles: int) -> None:
    """A whole run at 0.1 degree, with one future whose change is kept."""
    side = round(cells**0.5)
    lat = 35 + 0.1 * np.arange(side)
    lon = 0.1 * np.arange(side)
    sources = {
        "observed": (Weather(1, 300), 1981, 4),
        "model": (Weather(2, 700), 1981, 5),
        "future": (Weather(3, 700), 2051, 5.2),
    }

    def generate(tile: Tile, weather: Weather, time: xr.DataArray, mean: float) -> dict[str, np.ndarray]:
        places = regular_grid(lat[tile[0]], lon[tile[1]])
        return {
            "sfcWind": wind_speed(weather, time, places, mean, mean / 2.5 + np.sin(places.lat) ** 2).values
        }

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for key, (weather, first, mean) in sources.items():
            time = daily_axis(first, first + years - 1)
            work = partial(generate, weather=weather, time=time, mean=mean)
            cuts = [[*range(0, side, 32), side]] * 2
            data = map_tiles(work, regular_grid(lat, lon), {"sfcWind": Output({"time": len(time)})}, cuts)
            data["sfcWind"].attrs = {"units": "m s-1"}
            data.assign_coords(time=time.values).to_zarr(folder / f"{key}.zarr", zarr_format=2)
        study = {
            "name": "benchmark",
            "execution": {"tiles": tiles},
            "datasets": {
                key: {"variable": "sfcWind", "path": f"{key}.zarr", "height": 10} for key in sources
            },
        }
        for method in methods:
            task = {
                "reference": "observed",
                "model": "model",
                "method": method,
                "scheme": "local",
                "apply": {"future": "future"},
            }
            results = "results/benchmark/wind/adjusted"
            steps = {
                "ingest": [f"results/benchmark/datasets/{key}.zarr" for key in sources],
                "fit": [f"{results}/fit.zarr"],
                "apply": [f"{results}/data.zarr"],
                "apply, keeping the change": [f"{results}/future.zarr"],
                "validation and summary": [f"{results}/metrics.json"],
            }
            print(f"\n{method}: {side**2:,} cells by {years} years, on {cores} core(s)")
            for step, targets in steps.items():
                before = sum(os.times()[2:4])
                run = run_study(folder, study | {"wind": {"adjusted": task}}, cores, *targets)
                show(
                    f"{step}: {run.seconds:.0f} s, {sum(os.times()[2:4]) - before:.0f} s of CPU",
                    run.gigabytes,
                    "GB",
                    at_most=4,
                )
            show("the fit's store", megabytes([str(folder / results / "fit.zarr")]) / 1000, "GB")
            transect(folder / "results/benchmark")


def simulated_fields(random: np.random.Generator, days: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sect. 5.1: positions, skew-t "observations" (Eq. 12) and a Gaussian-log-Gaussian "model" (Eq. 13).

    The paper does not say how its eight squares lie. Here they stand 2 by 4, and the spacings of sites and squares give
    its greatest correlations, 0.77 and 0.24. Squares of side 1 would give 0.37 and 0.14.
    """
    square = np.stack(np.meshgrid(*[np.arange(5) * -0.2 * np.log(0.77)] * 2), -1).reshape(-1, 2)
    corners = np.stack(np.meshgrid(np.arange(2), np.arange(4)), -1).reshape(-1, 2) * -0.5 * np.log(0.24)
    points = (corners[:, None] + square).reshape(-1, 2)

    def field(where: np.ndarray, length: float, *shape: int) -> np.ndarray:
        return (
            random.normal(size=(*shape, len(where)))
            @ np.linalg.cholesky(np.exp(-cdist(where, where) / length)).T
        )

    skewed = 0.8 * np.abs(field(corners, 0.5, days))[..., None] + field(square, 0.2, days, 8)
    observed = (skewed / np.sqrt(random.gamma(4, 1 / 4, (days, 8, 1)))).reshape(days, -1)
    mixing = np.exp(np.sqrt(8) * field(points, 0.7, days) - 4)
    return (
        points,
        observed,
        field(points, 0.2, days) / np.sqrt(mixing) + random.normal(0, 0.1**0.5, observed.shape),
    )


def paper_methods(
    points: np.ndarray, observed: np.ndarray, model: np.ndarray, later: np.ndarray
) -> dict[str, np.ndarray]:
    """MV and T1 as the paper runs them here: on signed values, with no seasons and a free search for lambda."""
    samples = [sample_correlation(field) for field in (observed, model)]
    target, source = (nonstationary_correlation(sample, cartesian(*points.T)) for sample in samples)
    matrix = transport(source, target, source, "cholesky")

    def adjusted(data: np.ndarray, theirs: float, own: float, matrix: np.ndarray) -> np.ndarray:
        wanted, past = yeojohnson(observed, theirs), yeojohnson(model, own)
        y = wanted.mean(0) + wanted.std(0) * ((yeojohnson(data, own) - past.mean(0)) / past.std(0) @ matrix)
        power = np.where(y >= 0, theirs, 2 - theirs)
        return np.sign(y) * ((1 + power * np.abs(y)) ** (1 / power) - 1)

    divergence = Divergence(observed)
    best = min(
        product(FREE_LAMBDAS, repeat=2), key=lambda both: divergence.of(adjusted(model, *both, matrix))
    )
    return {
        "the paper's MV": adjusted(later, 1, 1, np.eye(len(points))),
        "the paper's T1": adjusted(later, *best, matrix),
    }


def simulation() -> None:
    """sunwind adjusts speeds, so for its methods each field is lifted until its lowest value is 0.

    All days are 1 January, which leaves no seasons to fit. Two controls show what the KL estimate can tell.
    """
    time = daily_axis(1951, 2000)
    days, results = days_of(time[time.dt.dayofyear == 1]), {}
    for seed in range(SIMULATIONS):
        points, *fields = simulated_fields(np.random.default_rng(seed), 2 * len(days))
        (observed, truth), (model, later) = (np.split(field, 2) for field in fields)
        floor, model_floor = (field.min() for field in fields)
        outputs = {"a true sample": observed, "at half its spread": (observed + observed.mean()) / 2}
        outputs |= paper_methods(points, observed, model, later)
        for method in ("MV", "MC", "MN", "T1", "TC"):
            records = Record(observed - floor, days), Record(model - model_floor, days)
            state = fit_sites(*records, points, Options(method), [])
            outputs[method] = floor + adjust_sites(state, Record(later - model_floor, days), method)
        for name, result in outputs.items():
            results.setdefault(name, []).append(
                [Divergence(truth).of(result), energy_distance(truth, days.number, result, -days.number)]
            )
    print(
        f"\nThe simulation study, medians of {SIMULATIONS}. The paper's KL falls by 29 % for T1 and 31 % for TC."
    )
    for name, found in results.items():
        kl, energy = np.median(found, axis=0)
        show(f"{name}: KL divergence (energy distance {energy:.2f})", kl)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "scale", "simulation", "skill"])
    parser.add_argument("--data", type=Path)
    parser.add_argument("--cells", type=int)
    parser.add_argument("--years", type=int, default=30)
    parser.add_argument("--methods", nargs="+")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--tiles", type=int, default=1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    with threadpool_limits(1):
        for part in (speed, scale, simulation):
            if part.__name__ in options.parts:
                part()
        if "skill" in options.parts and options.data:
            skill(options.data)
        if "schemes" in options.parts:
            cells = 1024 if options.cells is None else options.cells
            schemes(cells, options.methods or ["MC", "MN", "T1", "TC", "copula"], options.data)
        if "continent" in options.parts:
            continent(
                options.cells or 100_000,
                options.years,
                options.methods or ["TC"],
                options.cores,
                options.tiles,
            )
