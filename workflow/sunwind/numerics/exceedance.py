"""Exceedance levels of annual energy, as predictions that carry the error of their own estimate.

From n independent years with mean m and deviation s, the mean of N other years has the deviation
s sqrt(1/N + 1/n), with Student's t on n - 1 degrees of freedom. The rest of this module allows for years that
are not independent, and for series that are only as well known as the training years behind them. Members are
further years of the deviation, but make the mean no better known than those training years.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

LEVELS = (50, 75, 90, 99)  # % of the time that each is exceeded
HORIZONS = (1, 10, 20)  # years
FEWEST_YEARS = 2
FEWEST_FOR_MEMORY = 6  # years that can show persistence or a trend
MOST_PERSISTENCE = 0.8
TREND_SIGNIFICANCE = 0.05

Sources = dict[str, np.ndarray]  # a standard deviation for each series, by the name of its cause


class Variability(NamedTuple):
    """What the annual values of each series show."""

    years: np.ndarray  # of all members together
    effective_years: np.ndarray  # fewer than that where members share their weather
    member_years: np.ndarray  # of the longest member
    deviation: np.ndarray
    persistence: np.ndarray  # the lag-1 correlation, or 0 where the record does not show one
    trend: np.ndarray  # the change in a year, or 0 where the record does not show one
    span: np.ndarray  # years from the first to the last, with both


class Basis(NamedTuple):
    """What each series rests on besides its own years. The defaults are those of a measured record."""

    reference_years: np.ndarray | float = np.nan
    model_years: np.ndarray | float = np.nan  # missing unless the series is a corrected model
    weather_correlation: float = 0  # of the daily anomalies of reference and model
    holds_training: bool = False  # whether the model's training years are among those of the series
    unexplained: np.ndarray | float = 0  # the variance that a prediction lacks, over the variance that it has


class Budget(NamedTuple):
    """The standard deviations of the mean of some coming years about the long-term estimate."""

    sampled: Sources  # these all scale with the record's deviation, and so share its degrees of freedom
    degrees_of_freedom: np.ndarray
    known: Sources

    def including(self, sources: Mapping[str, np.ndarray]) -> "Budget":
        """The same budget with further independent errors. One that is missing counts as 0."""
        known = dict(self.known)
        for name, deviation in sources.items():
            known[name] = np.hypot(known.get(name, 0), np.nan_to_num(deviation))
        return self._replace(known=known)

    def sources(self) -> Sources:
        """Every source by name. Their squares add up to the whole variance."""
        return self.sampled | {
            name: np.hypot(self.sampled.get(name, 0), deviation) for name, deviation in self.known.items()
        }

    def level(self, mean: np.ndarray, percent: float) -> np.ndarray:
        """The value that is exceeded with this probability, which is 50 % or more.

        The margins of the Student and the normal part add in squares (Banerjee 1961), which errs on the safe side.
        """
        if percent == 50:
            return mean
        student = special.stdtrit(self.degrees_of_freedom, percent / 100) * combined(self.sampled)
        normal = special.ndtri(percent / 100) * combined(self.known)
        return np.maximum(mean - np.hypot(student, normal), 0)


def combined(sources: Mapping[str, np.ndarray]) -> np.ndarray:
    """The standard deviation of a sum of independent errors."""
    return np.sqrt(sum(np.square(deviation) for deviation in sources.values()))


def variability(yearly: np.ndarray, year: np.ndarray, independence: np.ndarray | float = 1) -> Variability:
    """Describe annual values, given as (year, series) or (member, year, series) with NaN for the missing ones.

    `independence` is what a member's year is worth: 1 if each has its own weather, and 1 / M if all M have the same.
    """
    members = yearly if yearly.ndim == 3 else yearly[None]
    longest = np.isfinite(members).sum(axis=1).max(axis=0)
    # The years start again with each member, so no two members' years count as consecutive.
    year = np.tile(year, len(members))
    yearly = members.reshape(len(year), -1)
    present = np.isfinite(yearly)
    count = present.sum(axis=0)
    effective = np.fmax(count * np.asarray(independence, dtype=float), longest)
    enough = np.round(effective) >= FEWEST_YEARS
    effective = np.where(enough, np.maximum(effective, FEWEST_YEARS), effective)
    worth = _ratio(effective, count)
    time = np.where(present, year[:, None], np.nan)
    anomaly = _centred(yearly.astype(np.float64))
    deviation = np.sqrt(_ratio(worth * np.sum(anomaly**2, axis=0), effective - 1))
    trend = np.where(longest >= FEWEST_FOR_MEMORY, _trend(anomaly, _centred(time), effective), 0)
    residual = np.where(present, anomaly - trend * _centred(time), np.nan)
    return Variability(
        years=count,
        effective_years=effective,
        member_years=longest,
        deviation=np.where(enough, deviation, np.nan),
        persistence=_persistence(residual, year, worth),
        trend=trend,
        span=np.nan_to_num(np.fmax.reduce(time) - np.fmin.reduce(time) + 1),
    )


def budget(record: Variability, horizon: int, basis: Basis | None = None) -> Budget:
    """The errors that the weather leaves in a prediction of the mean of `horizon` years.

    Returns
    -------
    Budget
        `years` is the weather of the years to come, `record` that of the series, and `reference` that of the
        training years behind it. `persistence` is what dependent years add to those three, and `trend` is how far
        the record's trend would carry the coming years from its mean.
    """
    basis = basis or Basis()
    years = np.maximum(record.effective_years, FEWEST_YEARS)
    lag = record.persistence
    plain = _pooled_shares(years, record.member_years, horizon, basis, 0 * lag)
    # Persistent years lie closer to their own mean than to the climate's.
    understated = (1 - 1 / years) / (1 - _variance_of_mean(years, lag))
    persistent = _pooled_shares(years, record.member_years, horizon, basis, lag)
    added = understated * sum(persistent.values()) - sum(plain.values())
    shares = plain | {"persistence": np.maximum(added, 0)}
    # A trend is followed from the record's middle to that of the coming years, but no further than its own length.
    lead = (record.span + np.minimum(horizon, record.span)) / 2
    return Budget(
        {name: record.deviation * np.sqrt(share) for name, share in shares.items()},
        np.maximum((years - 1) * (1 - lag**2) / (1 + lag**2), 1),
        {"trend": np.abs(record.trend) * lead},
    )


def level_name(percent: int, horizon: int) -> str:
    """The column of a level in MWh, such as `p90_mwh` for one year and `p90_10y_mwh` for the mean of ten."""
    return f"p{percent}_mwh" if horizon == 1 else f"p{percent}_{horizon}y_mwh"


def _pooled_shares(
    years: np.ndarray, member_years: np.ndarray, horizon: int, basis: Basis, lag: np.ndarray
) -> Sources:
    """The variances of the sampled sources, where members make the mean no better known than their reference.

    One member may know it better than that, as a long reanalysis does. Without a reference, one member is the limit.
    """
    shares = _shares(years, horizon, basis, lag)
    alone = _shares(np.maximum(member_years, 1), horizon, basis, lag)
    of_reference = (1 + np.asarray(basis.unexplained)) * _variance_of_mean(basis.reference_years, lag)
    least = np.fmin(alone["record"] + alone["reference"], of_reference)
    # The limit raises the sum of the two errors, and is not added to it.
    record = np.maximum(shares["record"], least - shares["reference"])
    return shares | {"record": np.where(years > member_years, record, shares["record"])}


def _shares(years: np.ndarray, horizon: int, basis: Basis, lag: np.ndarray) -> Sources:
    """The variances of the sampled sources, over that of one year of the series."""
    whole = 1 + np.asarray(basis.unexplained)
    reference = np.asarray(basis.reference_years)
    model = np.asarray(basis.model_years)
    # Annual means agree less than days do, as sensors and their surroundings drift. Hence the square.
    shared = max(basis.weather_correlation, 0) ** 2
    # A correction is off by the reference's weather less the model's.
    corrected = (
        _variance_of_mean(reference, lag)
        + _variance_of_mean(model, lag)
        - 2 * shared * _variance_of_mean(np.maximum(reference, model), lag)
    )
    if basis.holds_training:
        # The model's weather in those years then also enters the series, with the other sign.
        corrected = corrected - 2 * (1 - shared) * _variance_of_mean(np.maximum(model, years), lag)
    # A regression is off by the mean of its residuals.
    regressed = (whole - 1) * _variance_of_mean(reference, lag)
    # Synthetic years have no model behind them, and so are off by the reference's weather alone.
    generated = (1 - shared) * _variance_of_mean(reference, lag)
    without_model = np.where(whole > 1, regressed, generated)
    return {
        "years": whole * _variance_of_mean(horizon, lag),
        "record": _variance_of_mean(years, lag),
        "reference": np.fmax(np.where(np.isnan(model), without_model, whole * corrected), 0),
    }


def _variance_of_mean(years: np.ndarray | float, lag: np.ndarray) -> np.ndarray:
    """The variance of the mean of so many years of an AR(1) process whose own variance is 1."""
    years = np.where(np.greater(years, 0), years, np.nan)
    whole = np.maximum(years, 1)
    return ((1 + lag) / (1 - lag) - 2 * lag * (1 - lag**whole) / (whole * (1 - lag) ** 2)) / years


def _trend(anomaly: np.ndarray, time: np.ndarray, count: np.ndarray) -> np.ndarray:
    """The least-squares slope where it is significant."""
    leverage = np.sum(time**2, axis=0)
    slope = _ratio(np.sum(time * anomaly, axis=0), leverage)
    freedom = np.maximum(count - 2, 1)
    error = np.sqrt(_ratio(np.sum((anomaly - slope * time) ** 2, axis=0), freedom * leverage))
    shown = np.abs(slope) > special.stdtrit(freedom, 1 - TREND_SIGNIFICANCE / 2) * error
    return np.where(shown, slope, 0)


def _persistence(residual: np.ndarray, year: np.ndarray, worth: np.ndarray) -> np.ndarray:
    """The correlation of consecutive years, without its bias, and shrunk to 0 where it is within its own error."""
    residual = residual * np.sqrt(worth)
    count = np.maximum(worth * np.isfinite(residual).sum(axis=0), 1)
    products = (residual[1:] * residual[:-1])[np.diff(year) == 1]
    pairs = worth * np.isfinite(products).sum(axis=0)
    lag = _ratio(_ratio(np.nansum(products, axis=0), pairs + 1), np.nansum(residual**2, axis=0) / count)
    lag = lag + (1 + 4 * lag) / count  # Marriott and Pope (1954)
    shrunk = lag - _ratio(np.ones_like(lag), pairs * lag)
    shown = (lag > 0) & (pairs + 1 >= FEWEST_FOR_MEMORY)
    return np.where(shown, np.clip(shrunk, 0, MOST_PERSISTENCE), 0)


def _centred(values: np.ndarray) -> np.ndarray:
    """Each column less its mean, with 0 for what is missing."""
    return np.nan_to_num(values - _ratio(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0)))


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """A quotient that is 0 where the divisor is not positive."""
    return np.divide(top, bottom, out=np.zeros(np.shape(top)), where=bottom > 0)
