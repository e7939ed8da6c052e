"""Tells the fits of the synthesis methods apart."""

import xarray as xr

from sunwind.core.errors import InputError


def require_fit_of(method: str, fit: xr.Dataset) -> None:
    """Refuse a dataset that this method did not fit."""
    if fit.attrs.get("method") != method:
        raise InputError(f"`fit` is no fitted state of {method}. Pass first what `{method}.fit` returned.")
