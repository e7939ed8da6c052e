"""The content of a wind task's metrics.json. docs/wind.md describes it."""

from typing import Any

import numpy as np
import xarray as xr

from sunwind.numerics.choices import described
from sunwind.numerics.windows import weighted_mean
from sunwind.stages.wind.schemes import EXACT
from sunwind.store.changes import Changes
from sunwind.store.notes import warnings_of
from sunwind.store.provenance import cautions_of


def summarise(fit: xr.Dataset, validation: xr.Dataset, changes: Changes) -> dict[str, Any]:
    scores = held_out_scores(validation)
    return {
        **described(fit.attrs),
        "scheme": fit.attrs.get("scheme", EXACT),
        "cross_validation": scores,
        "best": min(list(scores)[1:], key=lambda method: scores[method]["energy_distance"], default=None),
        "change": changes.means,
        "warnings": [*warnings_of(fit, validation), *changes.warnings],
        "cautions": cautions_of(validation, fit),
    }


def held_out_scores(validation: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Tabulate the held-out scores of the raw model, and then of each method."""
    if "kl" not in validation:
        return {}
    truth = validation.sel(series="reference")
    baseline = validation.sel(series="M")
    table = {}
    for name in validation["series"].values[1:]:
        row = validation.sel(series=name)
        # A ratio to a divergence that is not positive would turn better into worse.
        ratios = (row["subsample_kl"] / baseline["subsample_kl"].where(baseline["subsample_kl"] > 0)).dropna(
            "subsample"
        )
        table[str(name)] = {
            "energy_distance": float(row["energy_distance"]),
            "kl": float(row["kl"]),
            "kl_ratio": float(row["kl"] / baseline["kl"].where(baseline["kl"] > 0)),
            "kl_ratio_spread": np.percentile(ratios, [5, 50, 95]).tolist()
            if 2 * len(ratios) > row.sizes["subsample"]
            else None,
            "correlation_rmse": float(row["correlation_rmse"]),
            "lag_one_bias": float(weighted_mean((row["lag_one"] - truth["lag_one"]).values)),
            **{f"{key}_error": _relative_error(row[key], truth[key]) for key in ("mean", "sd", "mean_cube")},
            **{
                f"p{level}_error": _relative_error(
                    *(each["quantiles"].sel(percentile=level) for each in (row, truth))
                )
                for level in (95, 99)
            },
        }
    return table


def _relative_error(found: xr.DataArray, truth: xr.DataArray) -> float:
    """Average the absolute relative error over the sites, in per cent."""
    return float(100 * weighted_mean(np.abs((found / truth.where(truth > 0)).values - 1)))
