"""Lange (2018), Table 1, written plainly with pandas and SciPy for one cell. It shares no code with the stage."""

import numpy as np
import pandas as pd
from scipy import ndimage, stats

from sunwind.numerics.solar import insolation_climatology

DAYS = pd.date_range("2001-01-01", "2001-12-31").strftime("%m-%d")


def smooth(table, length=25):
    return ndimage.convolve1d(np.asarray(table), np.ones(length) / length, mode="wrap")


def by_day(series):
    return series.groupby(series.index.strftime("%m-%d")).agg(["mean", "var", "max"]).loc[DAYS]


def monthly(series):
    return series.rolling(31, center=True, min_periods=1).mean()


def parameters(series, method, lat):
    daily = by_day(series)
    mean, variance = smooth(daily["mean"]), smooth(daily["var"])
    bound = smooth(ndimage.maximum_filter1d(daily["max"], 25, mode="wrap"))
    if method[2] + method[4] == "la":
        slope = np.polyfit(mean, bound, 1)[0]
        bound = slope * mean + np.max(bound - slope * mean)
    if method[2] + method[4] == "sa":
        rsdt = insolation_climatology(np.array([lat]))[:, 0]
        bound = np.max(daily["max"][rsdt >= 50] / rsdt[rsdt >= 50]) * rsdt
        bound = np.where(rsdt < 50, np.maximum(bound, daily["max"]), bound)
    table = pd.DataFrame({"mean": mean, "var": variance, "bound": bound, "daily_bound": bound}, index=DAYS)
    if method[3] == "m":
        table[["mean", "var"]] = by_day(monthly(series))[["mean", "var"]]
        table["bound"] = smooth(bound, 31)
    table.loc["02-29"] = table.loc[["02-28", "03-01"]].mean()
    return table


def distribution(table, method):
    if method[2] + method[4] == "lb":
        return stats.norm(table["mean"], np.sqrt(table["var"]))
    mean, variance = table["mean"] / table["bound"], table["var"] / table["bound"] ** 2
    size = mean * (1 - mean) / variance - 1
    return stats.beta(mean * size, (1 - mean) * size, scale=table["bound"])


def correct(reference, model, method, lat):
    days = model.index.strftime("%m-%d")
    source, target = (parameters(series, method, lat).loc[days] for series in (model, reference))
    values = (monthly(model) if method[3] == "m" else model).to_numpy()
    mapped = distribution(target, method).ppf(distribution(source, method).cdf(values))
    corrected = mapped * model.to_numpy() / values
    return (
        corrected
        if method[2] + method[4] == "lb"
        else np.minimum(corrected, target["daily_bound"].to_numpy())
    )
