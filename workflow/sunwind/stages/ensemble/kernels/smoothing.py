"""Polynomials in time, local regression and linear trends, by statsmodels.

It is imported on use: it takes seconds, and may load Polars, which does not survive the fork of a warm start.
"""

from typing import NamedTuple

import numpy as np

YEARS_A_DEGREE = 10  # a shorter series gets a lower degree, which cannot follow its weather
FEWEST_FOR_TREND = 10
WINDOW = 50  # years of a local regression
TREND_LAGS = 3  # years over which the residuals may correlate


class Trend(NamedTuple):
    slope: float  # in a year
    error: float  # its standard deviation


def polynomial(values: np.ndarray, year: np.ndarray, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Fit (year, series) values, which may have gaps.

    Returns the fitted values, with the same gaps, and the degrees of freedom that are left in each series.
    """
    from statsmodels.regression.linear_model import OLS

    fitted = np.full(values.shape, np.nan)
    freedom = np.zeros(values.shape[1])
    present = np.isfinite(values)
    # Series with the same gaps share one design, and are fitted at once.
    alike: dict[bytes, list[int]] = {}
    for column, pattern in enumerate(np.packbits(present, axis=0).T):
        alike.setdefault(pattern.tobytes(), []).append(column)
    for columns in alike.values():
        if not len(rows := np.flatnonzero(present[:, columns[0]])):
            continue
        time = (year[rows] - year[rows].mean()) / max(np.ptp(year[rows]) / 2, 1)
        design = np.vander(time, 1 + min(degree, len(rows) // YEARS_A_DEGREE))
        block = np.ix_(rows, np.array(columns))
        coefficients = OLS(values[block], design, hasconst=True).fit().params
        fitted[block] = design @ coefficients.reshape(design.shape[1], -1)
        freedom[columns] = len(rows) - design.shape[1]
    return fitted, freedom


def local(values: np.ndarray, year: np.ndarray) -> np.ndarray:
    """One series, smoothed by LOWESS. Unlike a polynomial, it does not swing out at the ends."""
    from statsmodels.nonparametric.smoothers_lowess import lowess

    present = np.isfinite(values)
    smooth = np.full(len(values), np.nan)
    if present.sum() >= FEWEST_FOR_TREND:
        share = min(WINDOW / present.sum(), 1)
        smooth[present] = lowess(values[present], year[present], share, it=0, return_sorted=False)
    return smooth


def trend(values: np.ndarray, year: np.ndarray) -> Trend:
    """The slope of one series, with Newey and West's error, which allows for persistent years."""
    from statsmodels.regression.linear_model import OLS

    present = np.isfinite(values)
    if present.sum() < FEWEST_FOR_TREND:
        return Trend(np.nan, np.nan)
    design = np.vander(year[present] - year[present].mean(), 2)
    found = OLS(values[present], design).fit(
        cov_type="HAC", cov_kwds={"maxlags": TREND_LAGS, "use_correction": True}
    )
    return Trend(float(found.params[0]), float(found.bse[0]))
