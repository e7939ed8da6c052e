"""Site tables: synthetic ones of each shape, and real ones."""

import gzip
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.inputs.ingest.sensors import stuck
from sunwind.inputs.keys.dataset import Dataset


@pytest.fixture
def sites(tmp_path):
    (path := tmp_path / "sites.csv").write_text("id,lat,lon\n007,52,5\nb,53,6\n")
    return str(path)


def winds(steps=60, freq="D", columns=("007", "b"), start="2020-03-01"):
    time = pd.date_range(start, periods=steps, freq=freq, name="date")
    return pd.DataFrame(
        np.random.default_rng(1).uniform(1, 9, (steps, len(columns))).round(2), time, list(columns)
    )


def test_every_shape_gives_the_same_result(read, tmp_path, sites):
    wide = winds()
    wide.to_csv(tmp_path / "wide.csv.gz")
    wide.to_excel(tmp_path / "wide.xlsx")
    long = (
        wide.reset_index().melt("date", var_name="station", value_name="speed").sample(frac=1, random_state=1)
    )
    long.to_csv(tmp_path / "long.tsv", sep="\t", index=False)
    with (
        zipfile.ZipFile(tmp_path / "each.zip", "w") as archive,
        pd.ExcelWriter(tmp_path / "each.xlsx") as book,
    ):
        archive.writestr("README.txt", "Winds of 2020.\n")
        for site in wide:
            archive.writestr(f"data/wind_{site}.csv", wide[site].rename("Wind speed").to_csv())
            wide[site].rename("value").to_excel(book, sheet_name=site)
    for name in ("wide.csv.gz", "wide.xlsx", "long.tsv", "each.zip", "each.xlsx"):
        result = read(tmp_path / name, sites=sites, units="m/s")
        assert (result.site.values.tolist(), result.lat.values.tolist()) == (["007", "b"], [52, 53])
        np.testing.assert_allclose(result.sfcWind, wide, rtol=1e-6)


def test_packed_netcdf(read, grid, tmp_path):
    grid().to_netcdf(plain := tmp_path / "a.nc")
    (tmp_path / "a.nc.gz").write_bytes(gzip.compress(plain.read_bytes()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(plain, "a.nc")
    for name in ("a.nc.gz", "a.zip"):
        xr.testing.assert_equal(read(tmp_path / name), read(plain))


@pytest.mark.parametrize("zoned", [True, False])
def test_local_stamps_across_a_clock_change(read, tmp_path, sites, zoned):
    utc = winds(24 * 10, "h", start="2020-10-19 22:00")
    local = utc.tz_localize("UTC").tz_convert("Europe/Paris")
    (local if zoned else local.tz_localize(None)).to_csv(path := tmp_path / "t.csv")
    result = read(path, sites=sites, utc_offset=2, time_zone=None if zoned else "Europe/Paris")
    np.testing.assert_allclose(result.sfcWind, utc.to_numpy().reshape(10, 24, 2).mean(axis=1), rtol=1e-6)


def test_hours_from_1_to_24_close_their_interval(read, tmp_path, sites):
    values = winds(72, "h")["b"]
    rows = [f"    7,{t:%Y%m%d},{t.hour + 1:5},{round(100 * v) // 10:5}" for t, v in values.items()]
    (path := tmp_path / "uurgeg.txt").write_text("\n".join(["KNMI", "# STN,YYYYMMDD,   HH,   FH", "", *rows]))
    expected = (np.round(100 * values) // 10).resample("D").mean() / 10
    np.testing.assert_allclose(read(path, sites=sites).sfcWind[:, 0], expected, rtol=1e-6)


def test_a_mast_outlives_a_dead_sensor(read, tmp_path, sites):
    mast = winds(24 * 10, "h", ["N80", "S80", "N40"])
    mast.iloc[24 * 6 :, 1] = np.nan
    mast.fillna(0).to_csv(path := tmp_path / "b.csv")
    result = read(path, sites=sites, field={"N80": 80, "S80": 80, "N40": 40})
    assert result.sfcWind.dims == ("time", "height", "site")
    expected = pd.concat([mast["N40"], mast[["N80", "S80"]].mean(axis=1)], axis=1).resample("D").mean()
    np.testing.assert_allclose(result.sfcWind[..., 0], expected, rtol=1e-6)
    assert (result.height.values.tolist(), result.attrs["impossible_values"]) == ([40, 80], 4)


def test_coarse_rounding_and_polar_night_are_not_stuck():
    rng, stamps = np.random.default_rng(1), 86400 * np.arange(10_000)
    assert not stuck(rng.gamma(8, 0.25, 10_000).round(), stamps, None).any()
    sunshine = np.where(np.abs(np.arange(365) - 172) < 110, rng.uniform(10, 300, 365), 0)
    assert not stuck(sunshine, stamps[:365], 78).any()
    sunshine[150:160] = 0
    assert np.flatnonzero(stuck(sunshine, stamps[:365], 78)).tolist() == list(range(150, 160))


def test_a_site_with_few_days_and_a_site_without_a_place(read, tmp_path, sites):
    long = winds(columns=["007", "b", "c"]).reset_index().melt("date", var_name="id")
    long[(long.id != "b") | (long.index % 7 == 0)].to_csv(path := tmp_path / "t.csv", index=False)
    result = read(path, sites=sites)
    assert result.sfcWind.count("time").values.tolist() == [60, 9]
    assert "lacks them: c" in result.attrs["warnings"]


def test_a_day_given_twice_must_agree(read, tmp_path, sites):
    pd.concat([winds(), winds()[:1] + 1]).to_csv(path := tmp_path / "t.csv")
    with pytest.raises(InputError, match="2020-03-01 is given twice"):
        read(path, sites=sites)


@pytest.mark.parametrize(("units", "value"), [("kW-hr/m^2/day", 4.8), ("MJ/m^2/day", 17.28), ("W m-2", 200)])
def test_power_regions_in_each_community(read, tmp_path, units, value):
    name, cells = "ALLSKY_SFC_SW_DWN", [(lat, lon) for lat in (40.5, 41.5) for lon in (-4.5, -3.5)]
    series = {"parameter": {name: {"20200601": value, "20200602": -999.0}}}
    features = [{"geometry": {"coordinates": [lon, lat, 9]}, "properties": series} for lat, lon in cells]
    reply = {"features": features, "header": {"time_standard": "UTC"}, "parameters": {name: {"units": units}}}
    (tmp_path / "p.json").write_text(json.dumps(reply))
    rows = "".join(f"{lat},{lon},2020,153,{value}\n{lat},{lon},2020,154,-999\n" for lat, lon in cells)
    head = f"-BEGIN HEADER-\nNASA/POWER in UTC\n{name}  Sunshine ({units}) \n-END HEADER-\nLAT,LON,YEAR,DOY,{name}\n"
    (tmp_path / "p.csv").write_text(head + rows)
    for file in ("p.json", "p.csv"):
        result = read(tmp_path / file, variable="rsds").rsds
        assert result.dims == ("time", "lat", "lon")
        np.testing.assert_allclose(result.sel(time="2020-06-01"), np.full((2, 2), 200), rtol=1e-6)
        assert result[1].isnull().all()


def test_the_sites_table_is_a_file_of_the_dataset():
    assert ("sites", "s.csv") in Dataset(variable="rsds", path="t.csv", sites="s.csv").files()


def test_real_nsrdb(read, real_data):
    result = read(real_data / "files/test_read_psm4.csv.gz", variable="rsds", utc_offset=-7)
    assert (result.rsds.mean(), result.lat, result.lon) == (pytest.approx(208.6, abs=0.05), 40.53, -108.54)


def test_real_knmi_agrees_with_the_wide_table(read, real_data):
    folder = real_data / "netherlands"
    keys = {"variable": "rsds", "sites": str(folder / "stations.csv"), "period": [2010, 2010]}
    issued = read(folder / "knmi/etmgeg_348.txt.gz", **keys).rsds
    assert issued.sel(time="2010-06-21").item() == pytest.approx(318.63, abs=0.01)
    wide = read(folder / "stations_radiation.csv.gz", units="MJ m-2 day-1", **keys).rsds
    xr.testing.assert_allclose(issued, wide.sel(site=["348"]))
