"""NASA POWER's time standard, on synthetic look-alikes of its three formats."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

VALUES = np.random.default_rng(1).uniform(1, 9, 96).round(2)
FORMS = ["csv", "json", "nc"]


@pytest.fixture
def power(tmp_path):
    def write(form, header, name, freq="h"):
        time = pd.date_range("2022-04-10", periods=len(VALUES), freq=freq)
        path = tmp_path / f"{name}.{form}"
        said = {"time_standard": header} if header else {}
        if form == "csv":
            about = f"NASA/POWER\nDates: 04/10/2022 {'in ' + header if header else ''}\n"
            about += "Location: Latitude -30 Longitude 150"
            rows = "".join(f"{t:%Y,%m,%d,%H},{value}\n" for t, value in zip(time, VALUES, strict=True))
            path.write_text(
                f"-BEGIN HEADER-\n{about}\nWS10M Wind (m/s)\n-END HEADER-\nYEAR,MO,DY,HR,WS10M\n{rows}"
            )
        elif form == "json":
            values = dict(zip(time.strftime("%Y%m%d%H" if freq == "h" else "%Y%m%d"), VALUES, strict=True))
            reply = {"geometry": {"coordinates": [150, -30]}, "properties": {"parameter": {"WS10M": values}}}
            path.write_text(json.dumps(reply | {"header": said, "parameters": {"WS10M": {"units": "m/s"}}}))
        else:
            wind = (("time", "lat", "lon"), VALUES[:, None, None], {"units": "m/s"})
            coords = {"time": time, "lat": [-30.0], "lon": [150.0]}
            xr.Dataset({"WS10M": wind}, coords, {"title": "NASA/POWER data", **said}).to_netcdf(path)
        return path

    return write


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("header", "name", "zone", "hours", "warning"),
    [
        ("UTC", "x_LST", None, 0, ""),
        ("LST", "x", 0, 10, "`time_zone` is not used"),
        (None, "POWER_Point_Hourly_UTC (1)", None, 0, ""),
        (None, "POWER_Point_Hourly_LST", None, 10, ""),
        (None, "x", 0, 0, ""),
        (None, "x", "UTC", 0, ""),
        (None, "x", "Australia/Sydney", 10, ""),
        (None, "dutch", None, 10, "is assumed: local solar time"),
    ],
)
def test_hours(read, power, form, header, name, zone, hours, warning):
    result = read(power(form, header, name), time_zone=zone, utc_offset=hours)
    assert_allclose(result.sfcWind.values.ravel(), VALUES.reshape(4, 24).mean(axis=1), rtol=1e-6)
    warnings = result.attrs.get("warnings", "")
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("name", "warning"), [("x_UTC", ""), ("x_LST", "are kept so"), ("x", "is assumed")])
def test_days_keep_their_dates(read, power, form, name, warning):
    result = read(power(form, None, name, "D"))
    assert_allclose(result.sfcWind.values.ravel(), VALUES, rtol=1e-6)
    warnings = result.attrs.get("warnings", "")
    assert warning in warnings if warning else not warnings
