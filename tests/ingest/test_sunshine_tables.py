"""Synthetic look-alikes of radiation files whose stamps, headers or nights are unusual."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sunwind.core.errors import InputError

HOUR = pd.Timedelta(hours=1)
DAYS = pd.date_range("2020-06-01", periods=20)
HOURS = pd.date_range("2020-06-01", periods=480, freq="h")
MEANS = np.random.default_rng(0).uniform(120, 300, 20)
SHAPE = np.maximum(0, np.sin((np.arange(24) - 4.5) / 14 * np.pi)).round(6)
HOURLY = (MEANS[:, None] * SHAPE / SHAPE.mean()).ravel()


@pytest.fixture
def sunshine(read, tmp_path):
    def run(head, row, hourly=False, lon=0, encoding="utf-8", **keys):
        rows = map(row, HOURS, HOURLY) if hourly else map(row, DAYS, MEANS)
        (path := tmp_path / "table.csv").write_text("\n".join([head, *rows]), encoding)
        (sites := tmp_path / "sites.csv").write_text(f"id,lat,lon\nA,45,{lon}\n")
        result = read(path, variable="rsds", sites=str(sites), **{"field": "G", "units": "W/m2"} | keys)
        return result.rsds.reindex(time=DAYS).values[:, 0], str(result.attrs.get("warnings"))

    return run


@pytest.mark.parametrize("hours", [1, 24])
def test_cams_intervals(sunshine, hours):
    def row(t, v):
        return f"{t:%Y-%m-%dT%H:%M:%S}.0/{t + hours * HOUR:%Y-%m-%dT%H:%M:%S}.0;1.5;{v * hours:.4f}"

    values, _ = sunshine("# noValue: nan\n# Observation period;TOA;G", row, hours == 1, units="Wh/m2")
    assert_allclose(values, MEANS, rtol=1e-5)


@pytest.mark.parametrize("drift", [1, -1])
def test_dwd_hours_of_solar_time(sunshine, drift):
    def row(t, v):
        return f"{t + pd.Timedelta(minutes=20 + drift * (t.day // 4)):%Y%m%d%H:%M};{v * 0.36:.4f};eor"

    values, _ = sunshine("MESS_DATUM;G;eor", row, True, units="J/cm2")
    assert_allclose(values[:-1], MEANS[:-1], rtol=1e-5)


def test_jma_repeats_a_name_over_its_flags(sunshine):
    name = "合計全天日射量(MJ/m2)"
    head = f",東京,東京,東京\n年月日,{name},{name},{name}\n,,,\n,,品質情報,均質番号"
    keys = {"field": name, "units": "MJ/㎡", "encoding": "cp932"}
    values, _ = sunshine(head, lambda t, v: f"{t:%Y/%m/%d},{v * 0.0864:.4f},8,1", **keys)
    assert_allclose(values, MEANS, rtol=1e-5)


def test_blank_nights_are_dark_but_a_gap_by_day_is_missing(sunshine):
    def row(t, v):
        return f"{t},{v if v and t != HOURS[36] else ''}"

    values, warnings = sunshine("time,G", row, True, lon=8)
    assert_allclose(values, np.where(np.arange(20) == 1, np.nan, MEANS), rtol=1e-5)
    assert "blank at night" in warnings
    with pytest.raises(InputError, match="values at night"):
        sunshine("time,G", row, True, lon=80)


def test_local_midnight_written_in_utc(sunshine):
    def row(t, v):
        return f"{t - 2 * HOUR:%Y-%m-%dT%H:%M}Z,{v}"

    assert "`stamps: start`" in sunshine("time,G", row)[1]
    assert_allclose(sunshine("time,G", row, stamps="start")[0], MEANS, rtol=1e-5)
