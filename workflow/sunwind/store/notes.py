"""Warnings that stay with a dataset, so that the report can repeat them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import xarray as xr

log = logging.getLogger(__name__)


def warn(dataset: xr.Dataset, message: str) -> None:
    """Tell the user now, and again in the report, through the dataset's `warnings` attribute."""
    log.warning(message)
    dataset.attrs["warnings"] = "\n".join([*warnings_of(dataset), message])


@contextmanager
def silenced() -> Iterator[None]:
    """Keep warnings out of the log while a stage works on stand-in data. They still stay with their datasets."""

    def refuse(record: logging.LogRecord) -> bool:
        return False

    log.addFilter(refuse)
    try:
        yield
    finally:
        log.removeFilter(refuse)


def warnings_of(*datasets: xr.Dataset) -> list[str]:
    """The warnings of these datasets, each once."""
    lines = (line for dataset in datasets for line in dataset.attrs.get("warnings", "").splitlines())
    return list(dict.fromkeys(lines))
