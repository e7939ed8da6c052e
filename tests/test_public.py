"""What docs/python.md offers."""

import inspect
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

import sunwind
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.synthetic.circulation import pressure_and_sun
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed

TIME = daily_axis(2001, 2004)
SITES = sites(["a", "b", "c"], [51, 51.5, 52], [4, 6, 5])
PRESSURE, SUN = pressure_and_sun(1, TIME, SITES)


def test_load_prepares_an_object_that_a_stage_refuses():
    wind = wind_speed(Weather(1), TIME, regular_grid([50, 51], [4, 5]))
    own = (wind * 3.6).assign_attrs(units="km/h").isel(lat=[1, 0]).transpose("lon", "lat", "time")
    with pytest.raises(sunwind.InputError, match=r"`model` is in km/h.*sunwind\.load"):
        sunwind.wind.fit(wind, own)
    loaded = sunwind.load(own.rename(lat="latitude", lon="longitude").rename("speed"), "sfcWind")
    np.testing.assert_allclose(loaded["sfcWind"], wind, rtol=1e-6)
    with pytest.raises(sunwind.InputError, match="Did you mean 'units'"):
        sunwind.load(own, "sfcWind", unit="km/h")


WIND = wind_speed(Weather(1), TIME, regular_grid([50, 51], [-1, 0, 1]))
TURBINE = {"turbine": "IEA_Reference_3.4MW_130", "hub_height": 110}


def power(wind, **keywords):
    return sunwind.energy.apply(sunwind.energy.fit(wind, **TURBINE), wind, **keywords)["power"].compute()


def test_a_notebooks_array_gives_the_same_result():
    own = WIND.assign_coords(time=WIND["time"] + np.timedelta64(12, "h"), lon=WIND["lon"] % 360).sortby("lon")
    own = own.isel(lat=[1, 0]).transpose("lon", "time", "lat").rename(lat="latitude").chunk(time=99)
    xr.testing.assert_allclose(power(own), power(WIND))


@pytest.mark.parametrize(
    ("wind", "keywords", "message"),
    [
        ((WIND * 3.6).rename("speed").assign_attrs(units="km/h"), {}, "is named 'speed'"),
        ((WIND * 3.6).drop_attrs(), {}, "no `units`"),
        (WIND[::30], {}, "every 30 days"),
        (xr.concat([WIND, WIND], "time"), {}, "several values a day"),
        (WIND.values, {}, "xarray data is needed"),
        (WIND, {"losses": 12}, "0.12 stands for 12 %"),
        (WIND, {"tarif": 1}, "Did you mean 'tariff'"),
    ],
)
def test_what_would_give_a_wrong_number_is_refused(wind, keywords, message):
    with pytest.raises(sunwind.InputError, match=message):
        power(wind, **keywords)


def test_a_fit_of_another_stage_is_refused():
    with pytest.raises(sunwind.InputError, match="no fitted state of wind"):
        sunwind.wind.apply(sunwind.energy.fit(WIND, **TURBINE), WIND)


def test_wind_to_energy():
    reference, model = (wind_speed(Weather(n), TIME, SITES, mean=n).to_dataset() for n in (5, 7))
    adjusted = sunwind.wind.apply(sunwind.wind.fit(reference, model, method="MV"), model)
    assert float(adjusted["sfcWind"].mean()) == pytest.approx(float(reference["sfcWind"].mean()), rel=0.02)
    distance = sunwind.wind.validate(reference, model, method="MV")["energy_distance"]
    assert distance.sel(series="MV") < distance.sel(series="raw")
    plant = sunwind.energy.fit(adjusted, turbine="IEA_Reference_3.4MW_130", hub_height=110)
    table = sunwind.energy.assess(plant, adjusted, {"windier": model}).set_index(["period", "place"])
    power = sunwind.energy.apply(plant, adjusted)["power"].mean("time").sum()
    assert table.loc[("present", "total"), "p50_mwh"] == pytest.approx(float(power) * 8.766, rel=0.005)
    assert table.loc[("windier", "total"), "change_percent"] > 20


def test_regrid_and_regression():
    assert sunwind.regrid.validate(PRESSURE[:90], method="bilinear")["rmse"].max() < 900
    kriged = sunwind.regrid.apply(sunwind.regrid.fit(PRESSURE), PRESSURE, target=SUN).compute()
    state = sunwind.regression.fit(SUN, {"pressure": kriged}).compute()
    assert (state["coefficient"].sel(quantile=0.025, term="pressure") > 0).all()
    assert sunwind.regression.apply(state, {"pressure": kriged})["rsds"].shape == SUN.shape
    assert "coefficient" in sunwind.regression.validate(SUN, {"pressure": kriged})


def test_both_generators():
    circulation, clearness = sunwind.synthesis.circulation, sunwind.synthesis.clearness
    states = {circulation: circulation.fit(SUN, PRESSURE, types=2), clearness: clearness.fit(reference=SUN)}
    for generator, state in states.items():
        result = generator.apply(state, members=3, seed=1).compute()
        assert float(result["rsds"].mean()) == pytest.approx(float(SUN.mean()), rel=0.03)
    assert "goodness" in clearness.validate(fit=state, result=result, reference=SUN)


PACKAGES = [
    *(getattr(sunwind, name) for name in ("regrid", "regression", "radiation", "wind", "energy")),
    sunwind.synthesis.circulation,
    sunwind.synthesis.clearness,
]
FUNCTIONS = [sunwind.load, *(getattr(package, name) for package in PACKAGES for name in package.__all__)]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda each: f"{each.__module__}.{each.__name__}")
def test_a_public_function_is_an_ordinary_documented_one(function):
    assert pickle.loads(pickle.dumps(function)) is function
    text = inspect.getdoc(function)
    assert all(f"\n{heading}\n---" in text for heading in ("Parameters", "Returns", "Examples"))
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^[*\w][*\w, ]*(?= :|$)", text)))
    assert set(inspect.signature(function).parameters) <= set(described)


def test_dir_lists_what_is_public():
    assert {"load", "InputError", "wind", "synthesis"} <= set(dir(sunwind))
    assert all({"fit", "apply"} <= set(dir(package)) for package in PACKAGES)


def test_the_interface_needs_no_fcntl_and_leaves_the_allocator_alone():
    program = """
import sys
import netCDF4, xarray, zarr, dask.array  # these choose for themselves what to import on each system
sys.modules["fcntl"] = None
import sunwind
from sunwind.core.geometry.places import sites
from sunwind.synthetic.weather import Weather, daily_axis
from sunwind.synthetic.wind import wind_speed
wind = sunwind.load(wind_speed(Weather(1), daily_axis(2001, 2001), sites(["a"], [50], [5])), "sfcWind")
sunwind.energy.fit(wind, "IEA_Reference_3.4MW_130", 110).compute()
sunwind.regrid, sunwind.regression, sunwind.radiation, sunwind.wind, sunwind.synthesis
assert "sunwind.runtime.allocator" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
