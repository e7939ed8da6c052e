"""Fits and applies a method on the cells of one tile."""

import numpy as np

from sunwind.stages.radiation.kernels import empirical, parametric
from sunwind.stages.radiation.kernels.bounds import ceiling, daily_bound, night_limit
from sunwind.stages.radiation.kernels.parametric import Marginal
from sunwind.stages.radiation.kernels.series import Series, Tables
from sunwind.stages.radiation.kernels.subgrid import Groups, disaggregate, downscale_moments, keep_unimodal
from sunwind.stages.radiation.kernels.transient import Move, with_change_kept
from sunwind.stages.radiation.methods import Method


def fit_cells(reference: Series, model: Series, method: Method) -> Tables:
    """For a reference on the model's own cells."""
    if method.empirical:
        tables = {}
        for role, series in (("model", model), ("target", reference)):
            tables[f"{role}_bound"] = bound = daily_bound(series, method)
            tables[f"{role}_quantile"] = empirical.window_quantiles(series, bound)
        return tables | {
            "limit": _limit(tables["target_bound"], night_limit(reference, method), model, method)
        }
    source, target = parametric.estimate(model, method), parametric.estimate(reference, method)
    limit = _limit(target.bound, night_limit(reference, method), model, method)
    return _tables(parametric.at_time_scale(source, method), parametric.at_time_scale(target, method), limit)


def fit_aggregates(
    reference: Series, model: Series, groups: Groups, fine_bound: np.ndarray, method: Method
) -> Tables:
    """Variant 1. Each fine cell carries its coarse cell's tables, and a bound of its own."""
    coarse = fit_cells(reference, groups.aggregate(model), method)
    tables = {name: groups.spread(table) for name, table in coarse.items()}
    return tables | {
        "fine_bound": np.minimum(np.minimum(fine_bound, night_limit(model, method)), ceiling(model, method))
    }


def fit_downscaled(reference: Series, model: Series, groups: Groups, method: Method) -> Tables:
    """Variant 2."""
    source = parametric.estimate(model, method)
    target = downscale_moments(model, source, parametric.estimate(reference, method), groups, method)
    limit = _limit(target.bound, groups.spread(night_limit(reference, method)), model, method)
    source, target = (parametric.at_time_scale(marginal, method) for marginal in (source, target))
    return _tables(source, target if method.normal else keep_unimodal(target), limit)


def _limit(bound: np.ndarray, night: np.ndarray, model: Series, method: Method) -> np.ndarray:
    """The most that a corrected day may have. Normal distributions have only the physical limit."""
    return np.minimum(np.minimum(np.inf if method.normal else bound, night), ceiling(model, method))


def _tables(model: Marginal, target: Marginal, limit: np.ndarray) -> Tables:
    roles = {"model": model._asdict(), "target": target._asdict()}
    return {f"{role}_{name}": table for role in roles for name, table in roles[role].items()} | {
        "limit": limit
    }


def apply_cells(
    tables: Tables, data: Series, groups: Groups | None, method: Method, baseline: Series | None = None
) -> np.ndarray:
    """With a `baseline`, the model's change from it to `data` is kept. Variant 1 needs its `groups`."""
    if groups is None or "fine_bound" not in tables:
        return _correct(tables, data, method, baseline)[0]
    coarse_tables = {name: groups.first(table) for name, table in tables.items()}
    coarse_baseline = None if baseline is None else groups.aggregate(baseline)
    coarse, move = _correct(coarse_tables, groups.aggregate(data), method, coarse_baseline)
    if move is None:
        bound = data.each_day(tables["fine_bound"])
    else:
        bound = move.across_cells(groups.spread).of(tables["fine_bound"], data, method)
    return disaggregate(data.values, bound, coarse, groups)


def _correct(
    tables: Tables, data: Series, method: Method, baseline: Series | None
) -> tuple[np.ndarray, Move | None]:
    def plain(series: Series) -> np.ndarray:
        if method.empirical:
            names = ("model_bound", "model_quantile", "target_bound", "target_quantile")
            mapped = empirical.transfer(series, *(tables[name] for name in names))
        else:
            model, target = (
                Marginal(*(tables[f"{role}_{name}"] for name in Marginal._fields))
                for role in ("model", "target")
            )
            mapped = parametric.transfer(series, model, target, method)
        return np.minimum(np.maximum(mapped, 0, out=mapped), series.each_day(tables["limit"]), out=mapped)

    if baseline is None:
        return plain(data), None
    return with_change_kept(data, baseline, plain, tables["limit"], method)
