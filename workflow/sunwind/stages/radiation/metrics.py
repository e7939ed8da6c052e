"""The content of a radiation task's metrics.json. docs/radiation.md describes it."""

from typing import Any

import xarray as xr

from sunwind.core.geometry.places import places_of
from sunwind.numerics.choices import described
from sunwind.stages.common.scoring import filled_from_sample, sample_of
from sunwind.stages.radiation.validation import cautions_from, warnings_from
from sunwind.store.averages import area_mean
from sunwind.store.changes import Changes
from sunwind.store.notes import warnings_of
from sunwind.store.provenance import cautions_of


def summarise(fit: xr.Dataset, validation: xr.Dataset, changes: Changes) -> dict[str, Any]:
    harm = cautions_from(validation)
    return {
        **described(fit.attrs),
        **_cross_validation(filled_from_sample(validation)),
        "sample": sample_of(validation),
        "change": changes.means,
        "warnings": list(
            dict.fromkeys(
                [*harm, *warnings_of(fit, validation), *warnings_from(validation), *changes.warnings]
            )
        ),
        "cautions": list(dict.fromkeys([*harm, *cautions_of(fit)])),
    }


def _cross_validation(validation: xr.Dataset) -> dict[str, Any]:
    if "cycle" not in validation:
        return {"cross_validation": {}, "best": None}
    places = places_of(validation)
    table = {}
    names = [name for name, scores in validation.data_vars.items() if "time_scale" in scores.dims]
    for method in map(str, validation["correction"].values):
        scores = validation.sel(correction=method)
        table[method] = {
            str(scale): {name: area_mean(scores[name].sel(time_scale=scale).values, places) for name in names}
            for scale in validation["time_scale"].values
        }
        if "subgrid_rmsd" in scores:
            grids = scores["subgrid_rmsd"]
            table[method]["subgrid_rmsd"] = {
                str(g["coarse_grid"].item()): area_mean(g.values, places) for g in grids
            }
    methods = list(table)[1:-1]  # between the raw model and the sampling floor
    return {"cross_validation": table, "best": min(methods, key=lambda method: table[method]["daily"]["ks"])}
