"""Whether plants share their weather: from their provenance, and from their values where that cannot tell."""

import json
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr
from scipy.sparse.csgraph import connected_components

from sunwind.core.calendars import calendar_of
from sunwind.core.errors import InputError
from sunwind.stages.common.job import DRIVING
from sunwind.stages.common.members import members_of, one_member
from sunwind.stages.common.plants.steps import Steps
from sunwind.stages.portfolio.kernels.dependence import Link
from sunwind.stages.portfolio.spec import UNLIKE_WEATHER_MEND
from sunwind.store.provenance import caution
from sunwind.store.reading import main_series

NEAR = 0.2  # the least `coherence`, about 300 km, at which one weather is sure to show in both plants
SIGNIFICANCE = 1e-3
IF_UNLIKE = (
    "If they come from two runs or models, the droughts, the curtailment and P90 are false. If they do share their "
    "weather, as all measurements do, set `same_weather` to true."
)
UNLIKE = (
    "The plants do not share their weather. Their mean energy without a grid limit holds, but the droughts, the "
    "curtailment, P90 and the gain from diversity are those of a chance pairing."
)


def refuse_unlike_weather(fit: xr.Dataset, plants: Sequence[xr.Dataset]) -> None:
    """Refuse plants whose provenance rules out one weather, unless the user has said how it stands."""
    if fit.attrs["same_weather"] != "checked":
        return
    marks = {
        "only one has members": lambda power: bool(members_of(power)),
        "they do not come from one synthesis": lambda power: power.attrs.get("synthesis"),
        "only one has a calendar of 360 days": lambda power: calendar_of(power["time"]) == "360_day",
    }
    named = zip(fit["plant"].values, map(main_series, plants), strict=True)
    for (one, first), (other, second) in combinations(named, 2):
        for why, mark in marks.items():
            if mark(first) != mark(second):
                raise InputError(
                    f"'{one}' and '{other}' differ in their weather: {why}. {UNLIKE_WEATHER_MEND}"
                )


def stamp_origin(result: xr.Dataset, fit: xr.Dataset, plants: Sequence[xr.Dataset]) -> xr.Dataset:
    """Note under `same_weather` what is known: `shown` by provenance, `vouched` for, `unlike`, or `unknown`."""
    refuse_unlike_weather(fit, plants)
    state = fit.attrs["same_weather"]
    if state == "checked":
        origins = {_origin(plant) for plant in plants}
        state = "shown" if len(plants) == 1 or (len(origins) == 1 and None not in origins) else "unknown"
    if state == "unlike":
        caution(result, [UNLIKE])
        result["power"].attrs["cautions"] = UNLIKE
    return result.assign_attrs(same_weather=state)


def unshown_weather(fit: xr.Dataset, result: xr.Dataset) -> list[str]:
    """A caution if plants of unknown provenance show no trace of one weather in all members of a result."""
    if result.attrs["same_weather"] != "unknown":
        return []
    steps = Steps(result["power"])
    link = Link(result.sizes["plant"])
    for member in members_of(result) or [None]:
        link.add(
            steps.daily(one_member(result, member)["plant_power"].values.astype(float)), steps.days.month
        )
    chance = link.chance()
    # Plants that are each related to a third share its weather.
    group = connected_components(chance < SIGNIFICANCE, directed=False)[1]
    coherence = fit["coherence"].values
    own = np.sqrt(np.diag(coherence))
    apart = (coherence >= NEAR * np.outer(own, own)) & np.isfinite(chance) & np.not_equal.outer(group, group)
    if not group.any():
        return []
    if not apart.any():
        one, other = result["plant"].values[[0, np.flatnonzero(group)[0]]]
        return [
            f"Nothing shows that '{one}' and '{other}' share their weather: their provenance does not, and they stand "
            f"too far apart, or have too few days, for their values to tell. {IF_UNLIKE}"
        ]
    one, other = result["plant"].values[np.argwhere(apart)[0]]
    return [
        f"'{one}' and '{other}' stand near each other, but their days are no more related than by chance, and their "
        f"provenance does not show one weather. {IF_UNLIKE}"
    ]


def _origin(plant: xr.Dataset) -> str | None:
    """The one synthesis or ingested dataset that a plant's days come from, if its provenance names it."""
    if synthesis := main_series(plant).attrs.get("synthesis"):
        return str(synthesis)
    stores = set(_driving_stores({"inputs": json.loads(plant.attrs.get("inputs", "{}"))}))
    return stores.pop() if len(stores) == 1 else None


def _driving_stores(origin: dict[str, Any]) -> Iterator[str | None]:
    """The stores at the head of a chain, as `store.writing.origins` recorded it."""
    if not (driving := origin.get("inputs", {}).get(DRIVING)):
        yield origin.get("store")
        return
    for source in driving if isinstance(driving, list) else [driving]:
        yield from _driving_stores(source)
