"""Energy against measured power, how often its exceedance levels hold, and its curves against makers'.

Usage: energy.py DATA_FOLDER [PART ...]. The parts are farm, chain, simulated, records, curves and mast.
"""

import logging
import sys
import tempfile
from collections import defaultdict
from importlib.util import find_spec
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy import signal, special, stats

import sunwind
from sunwind import regression
from sunwind.core.geometry.places import sites
from sunwind.core.units import MWH_A_KW_YEAR
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.numerics import exceedance
from sunwind.stages.common.plants.years import FEWEST_DAYS_A_YEAR
from sunwind.stages.energy.applying import apply
from sunwind.stages.energy.curves import load_curve
from sunwind.stages.energy.fitting import fit
from sunwind.stages.energy.kernels import air
from sunwind.stages.energy.spec import GenericTurbine
from sunwind.stages.energy.table import assess
from sunwind.store import provenance
from sunwind.synthetic.weather import daily_axis, labelled
from timing import show

TURBINES = ("IEA_Reference_3.4MW_130", "NREL_Reference_5MW_126")
PLANT = {"turbine": TURBINES[0], "hub_height": 110}
MM82 = {"turbine": {"rated_kw": 2050, "rotor_diameter": 82}, "hub_height": 80, "elevation": 411}
MEANS = (4.5, 6, 7.5, 9, 10)
SENSOR, HEIGHT = "Spd80mN", 80
PLACES = 2000
HOLDS = {"at_least": 88, "at_most": 93}


def farm(data: Path) -> None:
    """Regresses La Haute Borne's nacelle wind on ERA5, and compares the power with what was measured."""
    folder = data / "haute_borne"
    place = sites(["farm"], [48.45], [5.59])
    era5 = pd.read_csv(folder / "era5_hourly_1999_2020.csv.gz", index_col=0, parse_dates=True)
    hours = pd.read_csv(folder / "farm_hourly_2014_2015.csv.gz", index_col=0, parse_dates=True)
    hours = hours.shift(-1, freq="h")  # its stamps end the hour
    # Downtime and curtailment are losses, which the farm's own accounts give and the chain is not asked for.
    gross = (
        hours.filter(like="power_kW").mean(axis=1)
        + (hours["availability_kwh"] + hours["curtailment_kwh"]) / 4
    )

    def daily(hourly: pd.Series, variable: str = "sfcWind") -> xr.DataArray:
        days = hourly.resample("D").mean().where(hourly.resample("D").count() == 24)
        return labelled(days.to_numpy()[:, None], variable, days.index, place)

    nacelle = daily(hours.filter(like="wind_ms").mean(axis=1)).assign_coords(height=80.0)
    predictors = {"era5": daily(era5["wind_100m_ms"]).assign_coords(height=100.0)}
    measured = daily(gross).where(nacelle.notnull().values)
    keys = MM82 | {"temperature": daily(era5["tas_K"], "tas").assign_attrs(units="K")}
    both = slice("2014", "2015")
    trials = {"2014 from 2015": ("2015", "2014"), "2015 from 2014": ("2014", "2015"), "both": (both, both)}
    for trial, (train, test) in trials.items():
        state = regression.fit(nacelle.sel(time=train), predictors).compute()
        predicted = regression.apply(state, predictors).compute()
        truth = measured.sel(time=test).dropna("time")
        plant = fit(predicted["sfcWind"], **keys).compute()
        winds = {
            "nacelle wind": nacelle,
            "ERA5 as it is": predictors["era5"],
            "regression's median": predicted["sfcWind"].drop_vars("predictive_sd"),
            "regression": predicted,
        }
        show(f"{trial}: measured, {truth.sizes['time']} days", float(truth.mean()), "kW a turbine")
        for name, wind in winds.items():
            power = apply(plant, wind)["power"].sel(time=truth["time"]).values.ravel()
            show(f"{trial}: {name}", 100 * (power.mean() / float(truth.mean()) - 1), "%")
        show(f"{trial}: regression's daily correlation", np.corrcoef(power, truth.values.ravel())[0, 1])
    exact = era5["ps_Pa"] / (air.GAS_CONSTANT * era5["tas_K"])
    ours = air.density(np.array(411), np.array(air.SCREEN_HEIGHT), era5["tas_K"].to_numpy())
    show("density against that from ERA5's pressure", 100 * (ours.mean() / exact.mean() - 1), "%")


def chain(data: Path) -> None:
    """Predicts each KNMI station from each other one, and compares the energy of the same days."""
    wind = _stations(data)
    target, source = np.array(list(permutations(range(wind.sizes["site"]), 2))).T
    reference, predictor = (_at_sites(wind.values[:, chosen], wind["time"]) for chosen in (target, source))
    both = (reference.notnull() & predictor.notnull()).values
    reference, predictors = reference.where(both), {"other": predictor.where(both)}
    plant = fit(reference, **PLANT).compute()
    true = assess(plant, reference)["p50_mwh"][1:]
    whole = regression.apply(regression.fit(reference, predictors).compute(), predictors)
    whole = whole.compute()
    for name, given in {"median": whole["sfcWind"].drop_vars("predictive_sd"), "spread": whole}.items():
        error = 100 * (assess(plant, given)["p50_mwh"][1:] / true - 1)
        for what, value in {"least": error.min(), "mean": error.mean(), "greatest": error.max()}.items():
            show(f"{len(error)} pairs, {name}: {what} error", value, "%")
    yearly = _yearly(plant, reference)
    held = []
    for first in range(2000, 2025, 4):
        state = regression.fit(reference.sel(time=slice(str(first), str(first + 1))), predictors)
        table = assess(plant, regression.apply(state.compute(), predictors).compute())
        held += _held(yearly.drop_sel(year=[first, first + 1]).values, table["p90_mwh"][1:].to_numpy())
    show("2 years extended by regression: P90 held", 100 * np.mean(held), "%")


def simulated(_: Path) -> None:
    """Synthetic daily wind at independent places: a record, and then 20 other years of the same climate."""
    record, later = _synthetic(1, 36), _synthetic(2, 20)
    plant = fit(record, **PLANT).compute()
    yearly = _yearly(plant, later).values
    means = {n: yearly.reshape(-1, n, PLACES).mean(axis=1) for n in exceedance.HORIZONS}

    def report(what: str, wind: xr.DataArray) -> None:
        table = assess(plant, wind)[1:]
        for horizon, percent in ((1, 90), (10, 90), (20, 90), (1, 75), (1, 99)):
            share = 100 * np.mean(means[horizon] > table[exceedance.level_name(percent, horizon)].to_numpy())
            show(
                f"{what}: P{percent} of {horizon} year(s) held", share, "%", **HOLDS if percent == 90 else {}
            )

    for years in (3, 5, 10, 30):
        report(f"{years} years", record[: 365 * years])
    for years in (2, 5):
        reference = _synthetic(3, years)
        scaled = record * (reference.mean("time") / record[: 365 * years].mean("time"))
        known = xr.Variable("site", np.full(PLACES, float(years)))
        corrected = scaled.to_dataset().assign_attrs(variable="sfcWind")
        corrected = provenance.record(corrected, reference_years=known, model_years=known)
        report(f"36 years scaled to {years}", corrected["sfcWind"])


def records(data: Path) -> None:
    """How often the levels from each run of years of a real record held in the rest of it."""
    grid = sunwind.load(data / "brandenburg/sfcWind_obs-hist_coarse_1979-2014.nc", "sfcWind")["sfcWind"]
    towns = sunwind.load(
        data / "brazil/era5_wind_10m.csv.gz",
        "sfcWind",
        sites=data / "brazil/sites.csv",
        units="m/s",
        height=10,
    )["sfcWind"]
    for name, wind in {"KNMI": _stations(data), "Brandenburg": grid, "Brazil": towns}.items():
        annual = _yearly(fit(wind, **PLANT).compute(), wind)
        yearly = annual.values.reshape(annual.sizes["year"], -1)
        for years in (3, 5, 10, 15):
            held: dict[str, list[bool]] = defaultdict(list)
            for end in range(years, len(yearly) + 1):
                run = yearly[end - years : end]
                others = np.delete(yearly, np.s_[end - years : end], axis=0)
                later = yearly[end : end + 10]
                mean = run.mean(axis=0)
                record = exceedance.variability(run, np.arange(years))
                one, ten = (exceedance.budget(record, n).level(mean, 90) for n in (1, 10))
                held["normal P90, other years"] += _held(others, stats.norm.ppf(0.1, mean, record.deviation))
                held["P90, other years"] += _held(others, one)
                if len(later) == 10:
                    held["P90, next ten years"] += _held(later, one)
                    held["10-year P90, their mean"] += _held(later.mean(axis=0), ten)
            for level, outcomes in held.items():
                show(f"{name}, {years} years: {level}", 100 * np.mean(outcomes), f"% of {len(outcomes)}")


def curves(_: Path) -> None:
    """The generic curve's energy in Rayleigh winds, against that of the makers' curves in windpowerlib."""
    package = find_spec("windpowerlib")
    if not package or not package.origin:
        sys.exit("The curves need `pip install windpowerlib`.")
    folder = Path(package.origin).parent / "oedb"
    powers, facts = (
        pd.read_csv(folder / f"{name}.csv", index_col=0) for name in ("power_curves", "turbine_data")
    )
    for mean in (5.5, 7, 9):
        speeds = stats.rayleigh(scale=mean * (2 / np.pi) ** 0.5).ppf((np.arange(2000) + 0.5) / 2000)
        errors = []
        for name, row in powers.iterrows():
            size = GenericTurbine(
                rated_kw=facts["nominal_power"][name] / 1e3, rotor_diameter=facts["rotor_diameter"][name]
            )
            generic, points = load_curve(size), row.dropna()
            ours = np.interp(speeds, generic.speed, generic.power, left=0, right=0)
            theirs = np.interp(speeds, points.index.astype(float), points / 1e3, left=0, right=0)
            errors.append(100 * (ours.mean() / theirs.mean() - 1))
        show(f"{len(errors)} turbines, {mean} m s-1: median error", np.median(errors), "%")
        show(
            f"{len(errors)} turbines, {mean} m s-1: nine in ten within", np.quantile(np.abs(errors), 0.9), "%"
        )


def mast(data: Path) -> None:
    """Energy from daily means against that from the ten-minute data of a fabricated mast."""
    file = data / "mast/mast_10min_speeds.csv.gz"
    with tempfile.TemporaryDirectory() as folder:
        (site := Path(folder, "site.csv")).write_text("id,lat,lon\nmast,53,-7\n")
        keys = {"field": SENSOR, "height": HEIGHT, "units": "m s-1", "stamps": "start", "keep_spread": True}
        spec = Dataset.model_validate({"variable": "sfcWind", "path": str(file), "sites": str(site), **keys})
        record = ingest(spec, [file], Path(folder)).load().dropna("time")
    records = pd.read_csv(file, index_col=0, parse_dates=True)[SENSOR]
    records = records[records.index.floor("D").isin(record["time"].values)].dropna()
    show("complete days", record.sizes["time"])
    for turbine in TURBINES:
        curve = load_curve(turbine)
        for mean in MEANS:
            scale = mean / records.mean()
            truth = np.interp(records * scale, curve.speed, curve.power, left=0, right=0).mean()
            wind = record["sfcWind"] * scale
            for name, options in {
                "none": {"spread": (0, 0)},
                "default": {},
                "fitted": {"spread": record},
            }.items():
                power = float(apply(fit(wind, turbine, HEIGHT, **options), wind)["power"].mean())
                limits = {} if name == "none" else {"at_least": -4, "at_most": 4}
                show(f"{turbine}, {mean} m s-1, spread {name}", 100 * (power / truth - 1), "%", **limits)


def _stations(data: Path) -> xr.DataArray:
    folder = data / "netherlands"
    keys = {"sites": folder / "stations.csv", "units": "m/s", "period": (2000, 2025)}
    return sunwind.load(folder / "stations_wind.csv.gz", "sfcWind", **keys)["sfcWind"].load()


def _at_sites(values: np.ndarray, time: xr.DataArray) -> xr.DataArray:
    count = values.shape[1]
    places = sites([str(n) for n in range(count)], np.linspace(50, 55, count), np.full(count, 5.0))
    return labelled(values, "sfcWind", time, places).assign_coords(height=10.0)


def _synthetic(seed: int, years: int) -> xr.DataArray:
    """Weibull wind of about 5 m s-1, whose days persist."""
    noise = np.random.default_rng(seed).standard_normal((365 * years, PLACES))
    normal = signal.lfilter([0.75**0.5], [1, -0.5], noise, axis=0)
    speeds = 5.6 * (-special.log_ndtr(-normal)) ** (1 / 2.4)
    return _at_sites(speeds, daily_axis(2001, 2000 + years, "noleap"))


def _yearly(plant: xr.Dataset, wind: xr.DataArray) -> xr.DataArray:
    """The MWh of each complete year."""
    years = apply(plant, wind)["power"].compute().groupby("time.year")
    return years.mean().where(years.count() >= FEWEST_DAYS_A_YEAR) * MWH_A_KW_YEAR


def _held(outcomes: np.ndarray, level: np.ndarray) -> list[bool]:
    """Whether each outcome exceeded its level, where both are known."""
    return list((outcomes > level)[np.isfinite(outcomes + level)])


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    parts = {part.__name__: part for part in (farm, chain, simulated, records, mast, curves)}
    for part in sys.argv[2:] or parts:
        parts[part](Path(sys.argv[1]))
