"""Generates weather from a sequence of circulation types, lazily and member by member."""

import numpy as np
import xarray as xr

from sunwind.core.calendars import days_of
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import places_of
from sunwind.core.seeding import stream
from sunwind.stages.synthesis.circulation.generators import drawing_from, layout_of
from sunwind.stages.synthesis.circulation.kernels import chain
from sunwind.stages.synthesis.circulation.kernels.types import UNKNOWN
from sunwind.stages.synthesis.circulation.projection import mean_changes, model_types
from sunwind.stages.synthesis.ensemble import synthetic_axis, weather_ensemble
from sunwind.stages.synthesis.fits import require_fit_of
from sunwind.stages.synthesis.inheritance import identity, inherit
from sunwind.store.notes import warn


def apply(
    fit: xr.Dataset,
    data: xr.DataArray | None = None,
    baseline: xr.DataArray | None = None,
    period: tuple[int, int] | None = None,
    sequence: str | None = None,
    members: int = 1,
    seed: int = 0,
    task: str = "",
) -> xr.Dataset:
    """Generate weather, driven by a model's fields `data`, a Markov chain over `period`, or the observed types.

    The model's fields are standardised by those of `baseline`, its historical run, or else by their own climate.
    """
    require_fit_of("circulation", fit)
    changes: dict[str, float] = {}
    types = None
    years = period or tuple(fit.attrs["train"])
    if data is not None:
        time = data["time"]
        types, before = model_types(fit, data, baseline)
        if before is not None:
            changes = mean_changes(fit, types, days_of(time), before)
    elif (sequence or ("markov" if period else "observed")) == "markov":
        time = synthetic_axis(years)
    else:
        known = days_of(fit["time"])
        if years[0] < known.year[0] or years[1] > known.year[-1]:
            raise InputError(
                f"the observed types cover {known.year[0]}-{known.year[-1]}. Move `period`, or use `sequence: markov`."
            )
        time = fit["time"][known.within(years)]
        types = fit["sequence"].values[known.within(years)]
    days = days_of(time)
    draw = drawing_from(fit, "markov" if types is None else "given", of_model=data is not None)
    transition = fit["transition"].values

    def generate(member: int) -> np.ndarray:
        random = stream(seed, task, member, int(days.number[0]))
        return draw(chain.sequence(transition, days, random) if types is None else types, days, random)

    result = weather_ensemble(
        generate, members, time, days, places_of(fit), layout_of(fit), fit.attrs.get("tas_units")
    )
    if types is not None:
        result.attrs["type_frequency"] = chain.frequencies(types, days, fit.sizes["type"]).ravel().tolist()
        if unknown := int((types == UNKNOWN).sum()):
            warn(result, f"{unknown:,} day(s) have no circulation, and are drawn from all types together.")
    name = identity(seed, task, days.number, types, fit["quantiles"].values, fit["root"].values)
    return inherit(result, fit, fit.attrs["train"], name).assign_attrs(changes, method="circulation")
