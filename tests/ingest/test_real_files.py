"""Public files as their makers issue them, against known values and a plain xarray reading."""

import numpy as np
import pytest
import xarray as xr

from sunwind.core.calendars import calendar_of
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.store.reading import open_series
from sunwind.store.writing import write_store


@pytest.fixture
def stored(real_data, tmp_path):
    def read(pattern, variable, **keys):
        spec = Dataset(variable=variable, path=pattern, **keys)
        write_store(ingest(spec, sorted(real_data.glob(pattern)), tmp_path), tmp_path / "out.zarr")
        series = open_series(tmp_path / "out.zarr").load()
        assert series.dtype == np.float32
        assert (series.time.dt.hour == 0).all()
        return series

    return read


@pytest.mark.parametrize(
    ("pattern", "variable", "date", "lat", "lon", "value"),
    [
        ("files/data_stream*accum.nc", "rsds", "2018-05-10", 50.5, -5, 237.40),
        ("files/data_stream*", "rsds", "2018-05-10", 50.5, -5, 237.40),
        ("files/data_stream*instant.nc", "sfcWind", "2018-05-10", 50.5, -5, 5.04),
        ("files/MERRA*SWGDN*", "rsds", "2015-01-01", 50, 5, 49.46),
    ],
)
def test_known_values(stored, pattern, variable, date, lat, lon, value):
    assert stored(pattern, variable).sel(time=date, lat=lat, lon=lon) == pytest.approx(value, abs=0.006)


@pytest.mark.parametrize("variable", ["rsds", "rlds", "sfcWind"])
@pytest.mark.parametrize("run", ["obs-hist_coarse", "obs-hist_fine", "sim-hist_coarse", "sim-fut_coarse"])
def test_brandenburg(stored, real_data, variable, run):
    pattern = f"brandenburg/{variable}_{run}*"
    plain = xr.load_dataset(next(real_data.glob(pattern)))[variable].sortby("lat")
    np.testing.assert_array_equal(stored(pattern, variable), plain.transpose("time", "lat", "lon"))


@pytest.mark.parametrize(
    ("pattern", "variable", "name", "days", "dims"),
    [
        ("files/OBS6*", "rsds", "rsds", 30, ("lat", "lon")),
        ("files/rsds_test.nc", "rsds", "rsds", 365, ("lat", "lon")),
        ("files/sfcWind_ANT*", "sfcWind", "sfcWind", 3652, ("rlat", "rlon")),
        ("files/psl_EUR*", "psl", "psl", 1826, ("rlat", "rlon")),
        ("files/test2.nc", "tasmin", "tasmin", 390, ("rlat", "rlon")),
        ("iberia/CORDEX*", "tas", "tas", 1805, ("rlat", "rlon")),
        ("iberia/rlds*", "rlds", "rlds", 731, ("lat", "lon")),
        ("iberia/rsds*", "rsds", "rsds", 731, ("lat", "lon")),
        ("netherlands/ncep_psl*", "psl", "psl", 3652, ("lat", "lon")),
        ("netherlands/ncep_zg*", "zg", "zg500", 1096, ("lat", "lon")),
        ("provence/*.nc", "sfcWind", "sfcWind", 4018, ("site",)),
    ],
)
def test_daily_files_keep_their_values(stored, real_data, pattern, variable, name, days, dims):
    series = stored(pattern, variable)
    plain = np.concatenate([xr.load_dataset(path)[name] for path in sorted(real_data.glob(pattern))])
    assert (series.dims, len(series)) == (("time", *dims), days)
    assert np.abs(series.lon).max() <= 180
    np.testing.assert_array_equal(series, plain.astype(np.float32))


def test_era5_mean_rates_end_at_their_stamps(stored, real_data):
    hours = xr.load_dataset(real_data / "files/data_stream-oper_stepType-avg.nc")["avg_sdlwrf"]
    expected = hours.sel(valid_time=slice("2018-05-10T01", "2018-05-11T00")).mean("valid_time")
    series = stored("files/data_stream*avg.nc", "rlds")
    np.testing.assert_allclose(series.sel(time="2018-05-10"), expected.sortby("latitude"), rtol=1e-6)
    assert series.isnull().any(["lat", "lon"]).values.tolist() == [False] * 30 + [True]


def test_merra_components_in_two_files(stored, real_data):
    u, v = (xr.load_dataset(next(real_data.glob(f"files/MERRA*{name}*")))[name] for name in ("U10M", "V10M"))
    series = stored("files/MERRA*10M*", "sfcWind")
    np.testing.assert_allclose(series[:2], np.hypot(u, v).resample(time="D").mean()[:2], rtol=1e-6)
    assert series[2].isnull().all()
    assert series.height == 10


def test_sarah_half_hours(stored, real_data):
    expected = xr.load_dataset(real_data / "files/SARAH-SIS.nc")["SIS"].fillna(0).mean("time")
    np.testing.assert_allclose(stored("files/SARAH*", "rsds")[0], expected, rtol=1e-6)


def test_ukcp_gets_true_coordinates(stored, real_data):
    series = stored("files/[uv]as_*", "sfcWind")
    assert (calendar_of(series.time), series.shape) == ("360_day", (30, 112, 82))
    assert series.attrs["grid_mapping"] in series.coords
    # Greenwich lies at 538,900 E, 177,300 N of the British National Grid; cells are 12 km wide.
    cell = series.sel(projection_x_coordinate=538_900, projection_y_coordinate=177_300, method="nearest")
    assert (float(cell.lat), float(cell.lon)) == pytest.approx((51.478, 0), abs=0.09)


def test_rotated_pole_gives_the_makers_coordinates(real_data, tmp_path):
    whole = xr.load_dataset(real_data / "files/test2.nc", decode_times=False)
    whole.drop_vars(["lat", "lon", "lat_bnds", "lon_bnds"]).drop_encoding().to_netcdf(tmp_path / "bare.nc")
    result = ingest(Dataset(variable="tasmin", path="bare.nc"), [tmp_path / "bare.nc"], tmp_path)
    np.testing.assert_allclose([result.lat, result.lon], [whole.lat, whole.lon], atol=1e-4)
