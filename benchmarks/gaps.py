"""The error of daily means under `completeness`, on KNMI's hourly measurements with gaps punched in.

python benchmarks/gaps.py HOURLY.nc

The file has rsds and sfcWind by time and site, stamped in UTC at the end of the hour.
"""

import logging
import sys

import numpy as np
import xarray as xr

import sunwind

YEARS = slice("2019-01-01 01:00", "2022-01-01 00:00")
# The hours that each day loses, and whether they follow each other.
GAPS = {
    "2 hours, scattered": (2, False),
    "6 hours, scattered": (6, False),
    "3 in a row": (3, True),
    "6 in a row": (6, True),
}


def punched(shape: tuple[int, int, int], hours: int, in_a_row: bool, rng: np.random.Generator) -> np.ndarray:
    """Where the gaps are, as (day, hour, site)."""
    if not in_a_row:
        return rng.random(shape).argsort(axis=1) < hours
    since = np.arange(24)[:, None] - rng.integers(0, 25 - hours, (shape[0], 1, shape[2]))
    return (since >= 0) & (since < hours)


def errors(estimate: np.ndarray, truth: np.ndarray) -> str:
    error = (estimate - truth) / truth.mean()
    return f"{100 * error.mean():+.1f} % | {100 * np.sqrt(np.mean(error**2)):.1f} %"


def main(path: str) -> None:
    logging.disable(logging.WARNING)
    measured = xr.load_dataset(path).sel(time=YEARS)
    print("| Variable | Gaps in each day | Days kept | Bias | RMSE | Plain mean: bias | RMSE |")
    for variable in ("rsds", "sfcWind"):
        data = measured[variable].transpose("time", "site")
        hourly = data.values.reshape(-1, 24, data.sizes["site"])
        truth = hourly.mean(axis=1)
        for name, (hours, in_a_row) in GAPS.items():
            gaps = punched(hourly.shape, hours, in_a_row, np.random.default_rng(1))
            holed = data.where(~gaps.reshape(data.shape))
            filled = sunwind.load(holed, variable, stamps="end", completeness=0.75)[variable].values
            plain = np.where(gaps, 0, hourly).sum(axis=1) / (24 - hours)
            kept = ~np.isnan(filled + truth)
            share = 100 * kept.sum() / np.isfinite(truth).sum()
            scores = " | ".join(errors(estimate[kept], truth[kept]) for estimate in (filled, plain))
            print(f"| {variable} | {name} | {share:.1f} % | {scores} |")


if __name__ == "__main__":
    main(sys.argv[1])
