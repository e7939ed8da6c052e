"""Ratings, generic curves and the density of the air."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sunwind
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import sites
from sunwind.core.kelvin import scale_of, to_kelvin
from sunwind.stages.energy.applying import apply
from sunwind.stages.energy.curves import load_curve
from sunwind.stages.energy.fitting import fit
from sunwind.stages.energy.kernels import air
from sunwind.stages.energy.kernels.yields import DailyPower
from sunwind.stages.energy.spec import GenericTurbine
from sunwind.synthetic.weather import daily_axis, labelled

IEA = "IEA_Reference_3.4MW_130"
CURVE = load_curve(IEA)
TABLE = DailyPower(CURVE.speed, CURVE.power)
PAIR = sites(["a", "b"], [50, 50.2], [5, 5.2])
TIME = daily_axis(2001, 2001, "noleap")
SHARES = (np.arange(20_000) + 0.5) / 20_000


def steady(speed):
    return labelled(np.full((365, 2), speed), "sfcWind", TIME, PAIR).assign_coords(height=100.0)


def warmth(values, units):
    return labelled(np.broadcast_to(values, (2, 365)).T, "tas", TIME, PAIR).assign_attrs(units=units)


def power(speed, **keys):
    wind = steady(speed)
    return apply(fit(wind, IEA, 100, spread=(0, 0), **keys), wind)["power"].values


@pytest.mark.parametrize("name", ["IEA_Reference_10MW_198", "DTU_Reference_v1_10MW_178"])
def test_the_ten_megawatt_turbines_make_ten_megawatts(name):
    wind = steady(14.0)
    np.testing.assert_allclose(apply(fit(wind, name, 100, spread=(0, 0)), wind)["power"], 1e4, rtol=1e-3)


def test_a_stored_curve_above_its_rating_is_held_to_it():
    wind = steady(14.0)
    state = fit(wind, "DTU_Reference_v1_10MW_178", 100, spread=(0, 0))
    result = apply(state.assign(curve_power=state["curve_power"] * 1.064), wind)
    np.testing.assert_allclose(result["power"], 1e4)
    assert "held to its rating" in result.attrs["warnings"]


@pytest.mark.parametrize("name", [IEA, "NREL_Reference_5MW_126", "IEA_Reference_15MW_240"])
def test_a_generic_curve_makes_about_the_energy_of_a_real_one(name):
    real = load_curve(name)
    generic = load_curve(GenericTurbine(rated_kw=real.rated, rotor_diameter=real.diameter))
    speeds = stats.weibull_min(2, scale=8.5).ppf(SHARES)
    ours, theirs = (np.interp(speeds, c.speed, c.power, left=0, right=0).mean() for c in (generic, real))
    assert ours == pytest.approx(theirs, rel=0.05)


@given(st.floats(20, 280), st.floats(60, 900))
def test_a_generic_curve_rises_to_its_rating_below_the_betz_limit(diameter, specific_power):
    area = np.pi * diameter**2 / 4
    curve = load_curve(GenericTurbine(rated_kw=specific_power * area / 1e3, rotor_diameter=diameter))
    assert (np.diff(curve.power) >= -1e-9 * curve.rated).all()
    assert curve.power.max() == pytest.approx(curve.rated)
    assert (1e3 * curve.power < 16 / 27 * 1.225 / 2 * area * curve.speed**3).all()


@pytest.mark.parametrize(("height", "expected"), [(0, 1.225), (1000, 1.1117), (2000, 1.0066), (4000, 0.8193)])
def test_density_is_that_of_the_standard_atmosphere(height, expected):
    assert air.density(np.array(height - 100), np.array(100)) == pytest.approx(expected, abs=3e-4)


def test_thin_air_costs_power_below_the_rating_only():
    np.testing.assert_allclose(power(7.0, air_density=1.0) / power(7.0), 1 / 1.225, rtol=0.02)
    np.testing.assert_allclose(power(7.0, air_density=1.225), power(7.0), rtol=1e-6)
    for density in (0.9, 1.4):
        np.testing.assert_allclose(power(24.5, air_density=density), power(24.5), rtol=1e-3)
        assert not power(25.5, air_density=density).any()


@given(st.floats(3, 30), st.floats(0.1, 0.8), st.floats(0.7, 1.4))
def test_power_in_other_air_matches_quadrature(mean, variation, density):
    speeds = stats.gamma(variation**-2, scale=mean * variation**2).ppf(SHARES)
    factor = (density / 1.225) ** (1 / 3)
    exact = np.mean(
        np.interp(speeds * factor, CURVE.speed, CURVE.power, left=0) * (speeds <= CURVE.speed[-1])
    )
    found = TABLE.in_other_air(*(np.array([value]) for value in (mean, variation, factor)))
    assert found[0] == pytest.approx(exact, abs=0.003 * CURVE.rated)


def test_each_farm_has_its_own_elevation(tmp_path):
    farms = tmp_path / "farms.csv"
    farms.write_text("place,count,elevation (ft)\na,1,6233.6\nb,1,\n")
    np.testing.assert_allclose(
        power(7.0, farms=str(farms), elevation=900)[0],
        [power(7.0, air_density=density)[0, 0] for density in (1.0066, 1.1117)],
        rtol=1e-3,
    )
    assert "1 farm(s) have no elevation" in fit(steady(7.0), IEA, 100, farms=str(farms)).attrs["warnings"]


def test_cold_months_are_dense_in_any_units():
    celsius = np.where(np.arange(365) < 31, -10.0, 20)
    for values, units in ((celsius, "°C"), (celsius + 273.15, "K"), (celsius * 1.8 + 32, "degrees_F")):
        state = sunwind.energy.fit(steady(7.0), IEA, 2, elevation=0, temperature=warmth(values, units))
        np.testing.assert_allclose(state["air_density"][:2, 0], [1.3413, 1.2041], rtol=5e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"turbine": {"rated_kw": 3.4, "rotor_diameter": 130}}, "power in kW"),
        ({"turbine": {"rated_kw": 3400}}, "rotor_diameter"),
        ({"air_density": 1225}, "air_density"),
        ({"air_density": 1.1, "elevation": 0}, "sets the density itself"),
        ({"temperature": warmth(280.0, "K")}, "Set `elevation`"),
        ({"elevation": 0, "temperature": warmth(12.0, "K")}, "no temperature of the air"),
        ({"elevation": 0, "temperature": warmth(280.0, "degC")}, "no temperature of the air"),
        ({"elevation": 0, "temperature": warmth(280.0, "m")}, "Set its `units`"),
        ({"elevation": 0, "temperature": warmth(280.0, "K")[:100]}, "lacks some calendar months"),
    ],
)
def test_implausible_turbines_and_air_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        sunwind.energy.fit(steady(7.0), **{"turbine": IEA, "hub_height": 100} | keys).compute()


@pytest.mark.parametrize(
    ("units", "value"),
    [
        ("0.1 degC", 100),
        ("0,1 °C", 100),
        ("tenths of a degree Celsius", 100),
        ("1/10 degF", 500),
        ("0.01 K", 28315),
    ],
)
def test_a_scaled_temperature_is_converted(units, value):
    assert to_kelvin(np.array([value]), scale_of(units)) == pytest.approx(283.15)


@pytest.mark.parametrize(
    "units", ["10 degC", "degC*10", "degC/10", "0.15 degC", "1/100 K", "0.1", "mK", "K s-1"]
)
def test_any_other_scale_of_temperature_is_refused(units):
    with pytest.raises(InputError, match="Set its `units`"):
        scale_of(units)


def test_tenths_of_a_degree_give_the_same_air():
    plain, tenths = (
        sunwind.energy.fit(steady(7.0), IEA, 100, elevation=0, temperature=given)["air_density"]
        for given in (warmth(12.0, "degC"), sunwind.load(warmth(120.0, "0.1 degC"), "tas"))
    )
    np.testing.assert_allclose(tenths, plain, rtol=1e-6)
