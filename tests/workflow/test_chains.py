"""Real studies in which one stage feeds the next."""

import json

import numpy as np
import pytest
import xarray as xr
import yaml

from running import snakemake

NETHERLANDS = """
name: netherlands
seed: 1
datasets:
  stations: {variable: rsds, path: data/stations_radiation.csv.gz, sites: data/stations.csv,
             units: MJ m-2 day-1, period: [2001, 2010]}
  satellite: {variable: rsds, path: data/satellite_radiation.csv.gz, sites: data/satellite_cells.csv,
              units: MJ m-2 day-1, region: {lat: [48, 57], lon: [-2, 14]}}
  pressure: {variable: psl, path: data/ncep_psl_natl_2001_2010.nc, region: {lat: [42.5, 65], lon: [-15, 10]}}
regrid:
  kriged: {source: satellite, target: stations, members: 100}
regression:
  blend: {reference: stations, predictors: [kriged], compare: [naive, two_step]}
synthesis:
  years: {method: circulation, reference: blend, circulation: pressure, members: 5}
"""
# The model runs twice: as it is, and converted to 360 days.
BRANDENBURG = """
name: brandenburg
each: {calendar: [own, days360]}
datasets:
  sun: {variable: rsds, path: data/rsds_obs-hist_fine_1979-2014.nc}
  gusts: {variable: sfcWind, path: data/sfcWind_obs-hist_fine_1979-2014.nc}
  sun_{calendar}: {variable: rsds, path: "{calendar}/rsds_sim-hist*"}
  sun_later_{calendar}: {variable: rsds, path: "{calendar}/rsds_sim-fut*"}
  wind_{calendar}: {variable: sfcWind, path: "{calendar}/sfcWind_sim-hist*"}
  wind_later_{calendar}: {variable: sfcWind, path: "{calendar}/sfcWind_sim-fut*"}
regrid:
  fine_sun_{calendar}: {source: "sun_{calendar}", target: sun, apply: {later: "sun_later_{calendar}"}}
  fine_wind_{calendar}: {source: "wind_{calendar}", target: gusts, apply: {later: "wind_later_{calendar}"}}
radiation:
  shortwave_{calendar}: {reference: sun, model: "fine_sun_{calendar}", apply: {later: "fine_sun_{calendar}.later"}}
synthesis:
  years_{calendar}: {method: clearness, monthly_means: "shortwave_{calendar}.later", csv: false}
wind:
  adjusted_{calendar}: {reference: gusts, model: "fine_wind_{calendar}", apply: {later: "fine_wind_{calendar}.later"}}
energy:
  farms_{calendar}: {wind: "adjusted_{calendar}", apply: {later: "adjusted_{calendar}.later"},
                     turbine: IEA_Reference_3.4MW_130, hub_height: 110}
"""


def series(results, path):
    store = xr.open_zarr(results / f"{path}.zarr")
    return store[store.attrs["variable"]].load()


def monthly(data):
    return data.groupby("time.month").mean(...)


def test_regrid_regression_and_synthesis_in_the_netherlands(tmp_path, real_data):
    (tmp_path / "data").symlink_to(real_data / "netherlands")
    results = tmp_path / "results/netherlands"
    snakemake(
        tmp_path,
        "regression",
        "results/netherlands/synthesis/years/data.zarr",
        study=yaml.safe_load(NETHERLANDS),
    )
    scores = json.loads((results / "regression/blend/metrics.json").read_text())["cross_validation"]
    assert 0.93 <= scores["joint"]["coverage"] <= 0.97
    assert scores["joint"]["rmse"] < min(scores[name]["rmse"] for name in ("two_step", "raw kriged"))
    coefficient = xr.open_zarr(results / "regression/blend/fit.zarr")["coefficient"]
    assert coefficient.dims == ("quantile", "group", "term", "site")
    assert coefficient["group"].values.tolist() == [str(month) for month in range(1, 13)]
    assert coefficient["term"].values.tolist() == ["intercept", "kriged"]
    synthetic, observed = series(results, "synthesis/years/data"), series(results, "datasets/stations")
    np.testing.assert_allclose(monthly(synthetic), monthly(observed), rtol=0.07)


def test_both_chains_in_brandenburg_on_two_calendars(tmp_path, real_data):
    for name in ("data", "own"):
        (tmp_path / name).symlink_to(real_data / "brandenburg")
    (tmp_path / "days360").mkdir()
    for file in real_data.glob("brandenburg/[rs][sf]*_sim-*"):
        model = xr.load_dataset(file).drop_encoding().convert_calendar("360_day", align_on="year")
        model.to_netcdf(tmp_path / "days360" / file.name)
    stores = [f"results/brandenburg/synthesis/years_{calendar}/data.zarr" for calendar in ("own", "days360")]
    snakemake(tmp_path, "energy", *stores, study=yaml.safe_load(BRANDENBURG))
    results, totals = tmp_path / "results/brandenburg", []
    for calendar in ("own", "days360"):
        wind = series(results, f"wind/adjusted_{calendar}/data")
        assert (wind["time"].dt.calendar == "360_day") == (calendar == "days360")
        np.testing.assert_allclose(
            (wind**3).mean("time"), (series(results, "datasets/gusts") ** 3).mean("time"), 0.05
        )
        corrected, synthetic = (
            series(results, path)
            for path in (f"radiation/shortwave_{calendar}/later", f"synthesis/years_{calendar}/data")
        )
        np.testing.assert_allclose(monthly(synthetic), monthly(corrected), rtol=0.03)
        change = (
            series(results, f"datasets/sun_later_{calendar}").mean()
            / series(results, f"datasets/sun_{calendar}").mean()
        )
        assert corrected.mean() / series(results, "datasets/sun").mean() == pytest.approx(
            float(change), rel=0.01
        )
        totals.append(
            json.loads((results / f"energy/farms_{calendar}/metrics.json").read_text())["total"]["later"]
        )
    assert totals[1]["p50_mwh"] == pytest.approx(totals[0]["p50_mwh"], rel=0.01)
    assert totals[1]["change_percent"] == pytest.approx(totals[0]["change_percent"], abs=0.5)
