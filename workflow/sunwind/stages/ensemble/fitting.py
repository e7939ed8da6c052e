"""Reduces every run of every model to annual means on one set of places, lazily."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.stages.contract import MAIN
from sunwind.stages.ensemble.grids import cells_for, shared_places
from sunwind.stages.ensemble.runs import Run
from sunwind.stages.ensemble.spec import POWER
from sunwind.stages.ensemble.words import joined
from sunwind.store.conventions import described_like
from sunwind.store.notes import warn
from sunwind.store.tiles import Output, Tile, cells_of, even_cuts, map_tiles

Runs = Mapping[str, Mapping[str, Run]]  # by model, and then by label with the baseline's under MAIN


def fit(runs: Runs) -> xr.Dataset:
    """Compute `annual(model, label, member, year, <space>)`. What a model lacks is missing."""
    models = list(runs)
    labels = list(dict.fromkeys([MAIN, *(label for own in runs.values() for label in own)]))
    every = {(model, label): run for model, own in runs.items() for label, run in own.items()}
    lender = models[shared_places([runs[model][MAIN].places for model in models])]
    first = runs[lender][MAIN]
    _check_alike(first, list(every.values()))
    places = first.places
    found = {key: cells_for(places, run.places) for key, run in every.items()}
    years = np.unique(np.concatenate([run.years for run in every.values()]))
    members = max(run.members for run in every.values())
    leading = {"model": len(models), "label": len(labels), "member": members, "year": len(years)}

    def of_tile(tile: Tile) -> dict[str, np.ndarray]:
        wanted = cells_of(tile, places.shape).ravel()
        annual = np.full((*leading.values(), len(wanted)), np.nan, np.float32)
        for (model, label), run in every.items():
            cells = found[model, label][0][wanted]
            if len(there := np.flatnonzero(cells >= 0)):
                where = np.ix_(np.arange(run.members), np.searchsorted(years, run.years), there)
                annual[models.index(model), labels.index(label)][where] = run.annual(cells[there])
        return {"annual": annual}

    cuts = even_cuts(places.shape, int(np.prod(list(leading.values()))))
    result = map_tiles(of_tile, places, {"annual": Output(leading)}, cuts)
    result["annual"].attrs = {
        "long_name": f"annual mean of {first.variable}",
        "units": first.units,
        **({"units_metadata": "temperature: on_scale"} if first.scale else {}),
        **described_like(xr.DataArray(), places),
    }
    behind = [_reference_years(runs[model][MAIN]) for model in models]
    result["years_of_reference"] = ("model", behind, {"units": "1"})
    result = result.assign_coords(
        model=np.array(models, dtype=object),
        label=np.array(labels, dtype=object),
        year=years.astype(np.int32),
    )
    result.attrs = {"variable": "annual", "of": first.variable}
    if cautions := list(dict.fromkeys(line for run in every.values() for line in run.cautions)):
        result.attrs["cautions"] = "\n".join(cautions)
    if strayed := [
        run.called
        for (model, label), run in every.items()
        if found[model, label][1] and cells_for(runs[model][MAIN].places, run.places)[1]
    ]:
        warn(
            result,
            f"The places of {joined(strayed)} are not those of the same model's history, so part of the change is "
            "one of place. Give both the same places.",
        )
    if moved := {model: found[model, MAIN][1] for model in models if found[model, MAIN][1]}:
        warn(
            result,
            f"The models differ in their places. The results are on those of {lender}, with the nearest cell of "
            f"{joined(moved)}, up to {max(moved.values()):,.0f} km away. For a smoother map, regrid them first.",
        )
    return result if first.placed else result.isel(site=0, drop=True)


def _check_alike(first: Run, runs: list[Run]) -> None:
    for run in runs:
        if (run.variable, run.units) != (first.variable, first.units):
            raise InputError(
                f"{first.called} holds {first.variable} in '{first.units}', but {run.called} {run.variable} in "
                f"'{run.units}'. Give all runs the same variable and units."
            )
        if run.placed != first.placed:
            raise InputError(
                f"only one of {first.called} and {run.called} has places. Give each kind an ensemble of its own."
            )
    if first.variable == POWER and first.units != "kW":
        raise InputError(
            f"{first.called} is in '{first.units}', but a plant's power is needed in kW. Convert it."
        )


def _reference_years(run: Run) -> float:
    """The years of measurement that a run typically rests on, or NaN."""
    known = np.array([]) if run.reference_years is None else run.reference_years[run.reference_years > 0]
    return float(np.median(known)) if len(known) else np.nan
