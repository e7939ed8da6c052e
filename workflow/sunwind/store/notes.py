"""Warnings that stay with a dataset, so that the report can repeat them."""

import logging

import xarray as xr

log = logging.getLogger(__name__)


def warn(dataset: xr.Dataset, message: str) -> None:
    """Tell the user now, and again in the report, through the dataset's `warnings` attribute."""
    log.warning(message)
    dataset.attrs["warnings"] = "\n".join([*warnings_of(dataset), message])


def warnings_of(*datasets: xr.Dataset) -> list[str]:
    """The warnings of these datasets, each once."""
    lines = (line for dataset in datasets for line in dataset.attrs.get("warnings", "").splitlines())
    return list(dict.fromkeys(lines))
