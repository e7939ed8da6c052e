"""Put the variables of one dataset on one set of places and times."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.inputs.ingest.layout import Link, lay_out
from sunwind.inputs.ingest.piece import DAY, listed
from sunwind.inputs.ingest.runs import union
from sunwind.inputs.ingest.series import Series
from sunwind.inputs.ingest.timeline import GREGORIAN, date_text
from sunwind.store.tiles import tile_shape

APART = "Make a dataset of each."


class Frame(NamedTuple):
    """All the places and times that any variable has."""

    places: Places
    links: Mapping[str, tuple[Link, ...]]  # from each variable's places to these
    steps: np.ndarray  # as in `Timeline`
    calendar: str


def shared_frame(variables: Sequence[Series], notes: list[str]) -> Frame:
    """Refuses variables that do not belong together, and notes what each lacks of the others' places and times."""
    first, *others = variables
    for other in others:
        _refuse_unlike(first, other)
    places, links = _shared_places(variables)
    steps = union(series.timeline.steps for series in variables)
    for series in variables:
        name, own = series.spec.variable, series.timeline.steps
        if len(own) < len(steps):
            notes.append(
                f"{name} lacks {len(steps) - len(own):,} of the {len(steps):,} {series.spec.step}s that the dataset's "
                f"variables have, and is missing there. It covers {_span(series)}."
            )
        if series.places.size < places.size:
            lacking = places.names(np.setdiff1d(np.arange(places.size), links[name][0].target))
            notes.append(
                f"{name} is missing at {len(lacking):,} site(s) of the others: {listed(lacking, 5)}."
            )
    return Frame(places, links, steps, first.timeline.calendar)


def on_frame(values: xr.Variable, series: Series, frame: Frame) -> xr.Variable:
    """A variable's values with missing ones where only other variables have any. Lazy values stay lazy."""
    own = series.timeline.steps
    links = {"time": Link(np.arange(len(own)), np.searchsorted(frame.steps, own))}
    links |= dict(zip(frame.places.dims, frame.links.get(series.spec.variable, ()), strict=False))
    sizes = {"time": len(frame.steps), **dict(zip(frame.places.dims, frame.places.shape, strict=True))}
    result = values
    for dim, link in links.items():
        index = np.full(sizes[dim], -1)
        index[link.target] = link.source
        if not np.array_equal(index, np.arange(values.sizes[dim])):
            result = result.isel({dim: np.maximum(index, 0)}).where(xr.Variable(dim, index >= 0))
    if result is not values and result.chunks:
        tile = tile_shape(frame.places.shape, result.size // frame.places.size)
        result = result.chunk({"time": -1, **dict(zip(frame.places.dims, tile, strict=True))})
    return xr.Variable(values.dims, result.data, values.attrs)


def _refuse_unlike(one: Series, other: Series) -> None:
    first, second = one.spec.variable, other.spec.variable
    calendars = one.timeline.calendar, other.timeline.calendar
    if calendars[0] != calendars[1] and not set(calendars) <= GREGORIAN:
        raise InputError(f"{first} has the calendar {calendars[0]}, but {second} {calendars[1]}. {APART}")
    if not len(np.intersect1d(one.timeline.steps, other.timeline.steps)):
        raise InputError(f"{first} covers {_span(one)}, but {second} {_span(other)}. {APART}")
    members = [list(series.sources[0].piece.labels.get("member", ())) for series in (one, other)]
    if members[0] != members[1]:
        each = [f"the members {listed(labels)}" if labels else "no members" for labels in members]
        raise InputError(f"{first} has {each[0]}, but {second} has {each[1]}. {APART}")


def _shared_places(variables: Sequence[Series]) -> tuple[Places, Mapping[str, tuple[Link, ...]]]:
    """Stations differ in what they measure, so sites are joined by their ids. Grids must be the same."""
    first, *others = variables
    for other in others:
        if not _fit_together(first.places, other.places):
            raise InputError(
                f"{first.spec.variable} has {first.places.describe()}, but {other.spec.variable} has "
                f"{other.places.describe()}, and a dataset has one set of places. {APART}"
            )
    if not others or first.places.dims != ("site",):
        return first.places, {}
    layout = lay_out({series.spec.variable: series.places for series in variables}, None)
    return first.places if layout.places.size == first.places.size else layout.places, layout.links


def _fit_together(one: Places, other: Places) -> bool:
    if one.dims == other.dims == ("site",):
        return bool(set(one.coords["site"].values) & set(other.coords["site"].values))
    try:
        return one.shape == other.shape == lay_out({"one": one, "other": other}, None).places.shape
    except InputError:
        return False


def _span(series: Series) -> str:
    timeline = series.timeline
    return " to ".join(date_text(second // DAY, timeline.calendar) for second in timeline.steps[[0, -1]])
