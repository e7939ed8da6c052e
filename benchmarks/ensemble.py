"""How often an ensemble's P90 holds, and the memory of its jobs.

python benchmarks/ensemble.py coverage | left-out FOLDER/sunapee | memory [CELLS [YEARS]]
"""

import sys
import tempfile
import time
from pathlib import Path

import dask
import numpy as np
import xarray as xr

import sunwind
from sunwind.core.geometry.places import regular_grid
from sunwind.core.units import MWH_A_KW_YEAR
from sunwind.stages.common.job import Input, Job
from sunwind.stages.ensemble import steps
from sunwind.stages.ensemble.cells import Plants
from sunwind.stages.ensemble.outlook import outlook_of
from sunwind.stages.ensemble.section import ensemble_section
from sunwind.stages.ensemble.spec import MOST_THREADS
from sunwind.stages.ensemble.table import outlook_table, summarise
from sunwind.store.reading import open_store
from sunwind.store.tiles import Output, Tile, map_tiles
from sunwind.store.writing import write_store
from sunwind.synthetic.weather import daily_axis
from timing import ROOT, measured, show

sys.path.insert(0, str(ROOT / "tests"))
from ensemble_cases import coverage

GCMS = ("GFDL-ESM2M", "HadGEM2-ES", "IPSL-CM5A-LR", "MIROC5")
RCPS = ("rcp26", "rcp60", "rcp85")
HORIZONS = [(2031, 2060), (2070, 2099)]
MODELS = 30


def simulated() -> None:
    for models, spread, lag in [
        (2, 0.04, 0),
        (4, 0, 0),
        (4, 0.04, 0),
        (4, 0.04, 0.3),
        (10, 0.04, 0),
        (30, 0.04, 0),
    ]:
        whole, bare = coverage(7, models, spread, lag, worlds=4000)
        case = f"{models} models, spread {100 * spread:g} %, persistence {lag:g}"
        for years in (1, 20):
            show(f"{case}: P90 of {years} y holds", 100 * whole[years], "%", at_least=87, at_most=93)
        show(f"{case}: of 20 y, without spread", 100 * bare[20], "%")


def left_out(folder: Path) -> None:
    """P90 from three real models, against the years of the fourth."""
    power: dict[str, dict[str, dict[str, xr.Dataset]]] = {"wind": {}, "solar": {}}
    for gcm in GCMS:
        for label in ("data", *RCPS):
            file = folder / f"{gcm}_{'historical' if label == 'data' else label}.nc"
            period = {"period": [1979, 2005]} if label == "data" else {}
            weather = sunwind.load(str(file), ["rsds", "sfcWind", "tas"], height=10, **period)
            farm = sunwind.energy.fit(weather, "IEA_Reference_3.4MW_130", 110, shear=0.3)
            power["wind"].setdefault(gcm, {})[label] = sunwind.energy.apply(farm, weather)
            power["solar"].setdefault(gcm, {})[label] = sunwind.solar.apply(
                sunwind.solar.fit(weather), weather
            )
    for plant, runs in power.items():
        fit = sunwind.ensemble.fit(runs)
        held: dict[int, list[bool]] = {1: [], 10: [], 20: []}
        for gcm in GCMS:
            for row in sunwind.ensemble.assess(fit.drop_sel(model=gcm), HORIZONS).itertuples():
                years = slice(*map(int, row.horizon.split("-")))
                energy = (
                    fit["annual"].sel(model=gcm, label=row.scenario, year=years).values.ravel()
                    * MWH_A_KW_YEAR
                )
                for count, level in {1: row.p90_mwh, 10: row.p90_10y_mwh, 20: row.p90_20y_mwh}.items():
                    held[count] += list(np.convolve(energy, np.ones(count) / count, "valid") > level)
        for count, found in held.items():
            show(f"{plant}, a model left out: P90 of {count} y holds", 100 * np.mean(found), "%")


def write_noise(path: Path, name: str, cells: int, leading: dict[str, np.ndarray]) -> None:
    side = round(cells**0.5)
    places = regular_grid(40 + 0.1 * np.arange(side), 0.1 * np.arange(side))
    sizes = {dim: len(values) for dim, values in leading.items()}

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        shape = (*sizes.values(), *(part.stop - part.start for part in tile))
        return {
            name: 1000 + 100 * np.random.default_rng([part.start for part in tile]).random(shape, np.float32)
        }

    data = map_tiles(of_tile, places, {name: Output(sizes)}).assign_coords(leading)
    data[name].attrs["units"] = "kW"
    write_store(data.assign_attrs(variable=name, of="power"), path)


def memory(cells: int = 10_000, years: int = 94) -> None:
    """All runs of the fit read one synthetic store. The summary always gets 10,000 cells of 1979-2099."""
    with tempfile.TemporaryDirectory() as folder:
        write_noise(
            Path(folder, "run.zarr"),
            "power",
            cells,
            {"time": daily_axis(2100 - years, 2099, "noleap").values},
        )
        leading = {
            "model": np.array([f"m{n}" for n in range(MODELS)], dtype=object),
            "label": np.array(["data", *RCPS], dtype=object),
            "member": np.arange(1),
            "year": np.arange(1979, 2100),
        }
        write_noise(Path(folder, "annual.zarr"), "annual", 10_000, leading)
        for step, size in {"fit": f"{cells:,} cells of {years} years", "summary": "10,000 cells"}.items():
            run = measured(sys.executable, __file__, f"_{step}", folder)
            show(f"{step}, {MODELS} models by 3 scenarios, {size}", run.gigabytes, "GB", at_most=2)
            show("  its CPU time", float(Path(folder, "seconds").read_text()), "s")


def fit_job(folder: Path) -> None:
    names = [f"m{n}{label}" for n in range(MODELS) for label in ("", *(f".{rcp}" for rcp in RCPS))]
    inputs = [Input(name, str(folder / "run.zarr"), "power", False, "used", False) for name in names]
    with dask.config.set(scheduler="threads", num_workers=MOST_THREADS):
        write_store(steps.fit(Job("outlook", 0, {}, {"of": inputs})), folder / "fit.zarr")


def summary_job(folder: Path) -> None:
    """It does all that `apply` does, and more."""
    plants = Plants(np.full(MODELS, 30.0))
    outlook = outlook_of(open_store(folder / "annual.zarr"), HORIZONS, (1979, 2005), plants)
    outlook_table(outlook)
    ensemble_section("outlook", "", summarise(outlook) | {"warnings": []}, outlook)


if __name__ == "__main__":
    what, *given = sys.argv[1:] or ["coverage"]
    if what == "coverage":
        simulated()
    elif what == "left-out":
        left_out(Path(given[0]))
    elif what == "memory":
        memory(*map(int, given))
    else:
        {"_fit": fit_job, "_summary": summary_job}[what](Path(given[0]))
        Path(given[0], "seconds").write_text(str(time.process_time()))
