"""Capacity factors of synthetic weather, read by PyPSA."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sunwind
from export_cases import TURBINE, as_members, export, in_calendar, local_year, stored, weather
from hourly_cases import days_of

WIND = "mills/data.zarr"


def mills(hours, task="mills"):
    """Store an energy task, and return its capacity factors."""
    plant = sunwind.energy.fit(hours, TURBINE, 110, count=3).compute()
    made = sunwind.energy.apply(plant, hours, losses=0.1).compute()
    stored(plant, f"{task}/fit.zarr")
    stored(made, f"{task}/data.zarr")
    return made["power"] / plant["capacity"]


def factors(words=""):
    return pd.read_csv(export(f"{WIND} out.csv --format pypsa {words}"), index_col=0, parse_dates=True)


@pytest.mark.slow
def test_pypsa_dispatches_what_sunwind_made():
    import pypsa

    hours = weather()
    wind = mills(hours)
    panels = sunwind.solar.fit(hours, capacity_mw=20)
    sun = sunwind.solar.apply(panels, hours).compute()
    stored(panels, "panels/fit.zarr")
    stored(sun, "panels/data.zarr")
    Path("network").mkdir()
    file = export(f"{WIND} panels/data.zarr network/generators-p_max_pu.csv --format pypsa --year 2004")
    table = pd.read_csv(file, index_col=0, parse_dates=True)
    network = pypsa.Network()
    network.set_snapshots(table.index)
    network.add("Bus", "grid")
    network.add("Load", "town", bus="grid", p_set=100)
    network.add("Generator", "gas", bus="grid", p_nom=100, marginal_cost=50)
    network.add("Generator", table.columns, bus="grid", p_nom=[10, 20], p_max_pu=table)
    assert len(network.snapshots) == 8784
    days = network.snapshots[24 * 58 : 24 * 61]
    assert network.optimize(days) == ("ok", "optimal")
    made = network.generators_t.p.loc[days]
    np.testing.assert_allclose(made["site 0 mills"], 10 * wind.sel(time=days.values)[:, 0], atol=1e-4)
    np.testing.assert_allclose(
        made["site 0 panels"], sun["power"].sel(time=days.values)[:, 0] / 1e3, atol=1e-4
    )


@pytest.mark.slow
def test_the_whole_record_in_utc_or_on_another_clock():
    own = mills(weather())[:, 0].to_pandas()
    for zone in (0, -7):
        table = factors(f"--utc-offset {zone}")
        expected = own.shift(zone, "h").loc["2003":]
        assert table.index.equals(expected.index)
        np.testing.assert_allclose(table["site 0 mills"], expected, atol=1e-6)


@pytest.mark.slow
def test_a_year_of_a_member():
    own = mills(as_members(weather(), weather(seed=1)))
    expected = local_year(own.sel(member="r2"), 2005)
    np.testing.assert_allclose(factors("--year 2005 --member r2").iloc[:, 0], expected, atol=1e-6)


@pytest.mark.slow
def test_360_days_get_real_dates():
    own = mills(in_calendar(weather(years=(2004, 2004)), "360_day"))
    table = factors()
    assert len(table) == 8760 and table.index.is_monotonic_increasing and table.index.is_unique
    assert table.iloc[:, 0].mean() == pytest.approx(float(own.mean()), rel=0.01)


@pytest.mark.slow
def test_a_typical_year_has_rising_snapshots_and_real_months():
    own = mills(weather())
    table = factors("--year typical").iloc[:, 0]
    assert table.index.equals(pd.date_range("2001", periods=8760, freq="h"))
    years = np.array([local_year(own, year) for year in (2003, 2004, 2005)])
    for month in range(1, 13):
        hours = table.index.month == month
        assert np.abs(years[:, hours] - table[hours].to_numpy()).max(axis=1).min() < 1e-6


@pytest.mark.slow
def test_days_say_what_a_snapshot_weighs(capsys):
    own = mills(days_of(weather()))
    np.testing.assert_allclose(factors(), own, atol=1e-6)
    assert "snapshot_weightings to 24" in capsys.readouterr().out
    mills(weather(), "hours")
    with pytest.raises(SystemExit, match="holds daily means"):
        export(f"{WIND} hours/data.zarr out.csv --format pypsa")


def test_an_empty_place_is_left_out_and_a_gap_refused(capsys):
    hours = xr.concat([weather().assign_coords(site=[name]) for name in ("a, b", "empty")], "site")
    hours["sfcWind"][:, 1] = np.nan
    hours["sfcWind"][100, 0] = np.nan
    mills(hours)
    with pytest.raises(SystemExit, match="lacks 1 of 26,304 hours at a, b mills"):
        factors()
    table = factors("--fill-gaps")
    assert table.columns.tolist() == ["a, b mills"] and table.iloc[100, 0] == table.iloc[76, 0]
    assert "have no power, such as empty" in capsys.readouterr().out


@pytest.mark.slow
def test_a_store_without_its_fit_is_refused():
    mills(weather(years=(2003, 2003)))
    shutil.rmtree("mills/fit.zarr")
    with pytest.raises(SystemExit, match="does not lie beside it"):
        factors()
