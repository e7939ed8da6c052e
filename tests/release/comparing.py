"""Compares a result with the one that the release wrote."""

import xarray as xr


def assert_same_numbers(today, then):
    """To float32's precision, with room for another processor's rounding."""
    for name, array in then.data_vars.items():
        floor = 1e-5 * float(abs(array).max())
        xr.testing.assert_allclose(
            today[name].reset_coords(drop=True), array.reset_coords(drop=True), rtol=1e-4, atol=floor
        )
        assert today[name].attrs["units"] == array.attrs["units"]
