"""A synthetic table read in tiny batches, through the scratch folder, equals the same table read whole."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from sunwind.inputs.ingest import blocks, retile, runs
from sunwind.inputs.ingest.layout import Link
from sunwind.inputs.tables import rows, spill


@pytest.mark.parametrize("shape", ["wide", "long", "shuffled", "selected", "placed", "files"])
@pytest.mark.parametrize("hourly", [False, True])
def test_tiny_batches_change_nothing(read, tmp_path, monkeypatch, shape, hourly):
    time = pd.date_range("2020-10-22", periods=120, freq="h" if hourly else "D", name="date")
    if hourly:  # across a change of the clocks
        time = time.tz_localize("UTC").tz_convert("Europe/Paris").tz_localize(None)
    wide = pd.DataFrame(np.random.default_rng(1).uniform(1, 9, (120, 3)).round(2), time, ["a", "b", "c"])
    wide.iloc[30:70, 1] = 4.5
    wide.iloc[100:103, 0] = np.nan
    long = wide.reset_index().melt("date", var_name="site", value_name="speed").dropna()
    tables = {
        "wide": {"t": wide.reset_index()},
        "long": {"t": long},
        "shuffled": {"t": long.drop_duplicates(["date", "site"]).sample(frac=1, random_state=1)},
        "selected": {"t": pd.concat([long.assign(kind="gust", speed=30), long.assign(kind="mean")])},
        "placed": {"t": long.assign(lat=52, lon=long.site.map({"a": 5, "b": 6, "c": 7}))},
        "files": {site: long[long.site == site].drop(columns="site") for site in "ab"},
    }[shape]
    for name, table in tables.items():
        table.to_csv(
            tmp_path / f"{name}.csv", sep=";", decimal=",", date_format="%d/%m/%Y %H:%M", index=False
        )
    (sites := tmp_path / "sites.csv").write_text("id,lat,lon\na,52,5\nb,52,6\n")
    keys = {"units": "m/s", "time_zone": "Europe/Paris", "sites": None if shape == "placed" else str(sites)}
    keys["select"] = {"kind": "mean"} if shape == "selected" else {}
    paths = [tmp_path / f"{name}.csv" for name in tables]
    whole = read(*paths, **keys)
    assert "of site b is stuck" in whole.attrs["warnings"]
    first = wide["a"].iloc[: 24 if hourly else 1].mean()
    assert whole.sfcWind.sel(site="a")[0] == pytest.approx(first)

    monkeypatch.setattr(rows, "BATCH", 200)
    monkeypatch.setattr(spill, "MOST_BYTES_IN_MEMORY", 1)
    monkeypatch.setattr(runs, "MERGED_AT_ONCE", 1)
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 50)
    xr.testing.assert_identical(read(*paths, **keys), whole)


@given(st.lists(st.integers(0, 12)), st.integers(0, 12), st.integers(0, 12))
def test_runs_equal_the_link_they_pack(records, start, length):
    target = np.array(records, dtype=np.int64)
    link = Link(np.argsort(target, kind="stable"), np.sort(target))
    packed, part = runs.Runs(*link), slice(start, start + length)
    np.testing.assert_array_equal([packed.source, packed.target], link)
    np.testing.assert_array_equal(packed.within(part), link.within(part))


def test_sites_pass_through_the_scratch_file_in_several_tiles(read, tmp_path, monkeypatch):
    ids = [f"s{n}" for n in range(7)]
    time = pd.date_range("2020-01-01", periods=40, name="date")
    wide = pd.DataFrame(np.random.default_rng(1).uniform(1, 9, (40, 7)).round(2), time, ids)
    wide.to_csv(path := tmp_path / "t.csv")
    pd.DataFrame({"id": ids, "lat": 52, "lon": range(7)}).to_csv(sites := tmp_path / "s.csv", index=False)
    monkeypatch.setattr(retile, "MOST_VALUES_IN_MEMORY", 0)
    monkeypatch.setattr(retile, "SITES_AT_ONCE", 3)
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 80)
    np.testing.assert_allclose(read(path, sites=str(sites)).sfcWind, wide, rtol=1e-6)
