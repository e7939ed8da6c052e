"""Ingest from end to end. docs/data.md is the manual.

readers -> pieces -> timeline and layout -> series -> blocks of daily or hourly means -> checks -> tiles -> joining
"""

import math
import numbers
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sunwind.core import units
from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.core.kind import HOUR
from sunwind.core.progress import Progress
from sunwind.core.variables import VARIABLES, cf_attributes
from sunwind.inputs.ingest import blocks, daily, retile, timeline
from sunwind.inputs.ingest.checks import LIMITS, Checker
from sunwind.inputs.ingest.gather import gather, wind_height
from sunwind.inputs.ingest.hourly import HourlyMeans
from sunwind.inputs.ingest.joining import Frame, on_frame, shared_frame
from sunwind.inputs.ingest.layout import lay_out
from sunwind.inputs.ingest.losses import Losses
from sunwind.inputs.ingest.overlapping import overlapped
from sunwind.inputs.ingest.piece import DAY, LEADING, Piece, listed
from sunwind.inputs.ingest.series import Series, Source, Window, fill_values_of
from sunwind.inputs.keys.dataset import Dataset, OneVariable
from sunwind.store.hours import with_hour_bounds
from sunwind.store.notes import warn

# Each open NetCDF-4 file keeps a cache of chunks.
OPEN_FILES = 4
HEIGHT_ATTRIBUTES = {"standard_name": "height", "units": "m", "positive": "up"}
OWN_KEYS = " A variable that needs `field` or `units` must be a dataset of its own."


class Outline(NamedTuple):
    """How large a dataset is."""

    places: Places
    days: int
    layers: int  # the values a day, place and member
    members: int


class Opened(NamedTuple):
    """One variable, of which only the coordinates have been read."""

    series: Series
    amounts: bool  # whether its values are totals over an interval
    stuck_days: int
    scratch: Path


def ingest(spec: Dataset, paths: Sequence[Path], scratch: Path) -> xr.Dataset:
    """Daily or hourly series in the store's form. All input is read here, on one thread, as HDF5 demands.

    A large result is lazy, and reads from `scratch`.
    """
    return ingest_variables([(one, paths) for one in spec.each_variable()], scratch)


def ingest_variables(wanted: Sequence[tuple[OneVariable, Sequence[Path]]], scratch: Path) -> xr.Dataset:
    """Like `ingest`, where each variable has keys and files of its own."""
    notes: list[str] = []
    arrays: dict[str, xr.Variable] = {}
    impossible = 0
    with xr.set_options(file_cache_maxsize=OPEN_FILES):
        variables = _open(wanted, scratch, notes)
        frame = shared_frame([opened.series for opened in variables], notes)
        for opened in variables:
            with _speaking_of(opened.series.spec, notes) as own_notes:
                own, count = _read(opened, own_notes)
            arrays |= {name: on_frame(values, opened.series, frame) for name, values in own.items()}
            impossible += count + opened.stuck_days
    result = _dataset([opened.series for opened in variables], frame, arrays)
    result.attrs["impossible_values"] = impossible
    for note in dict.fromkeys(notes):
        warn(result, note)
    return result


def outline(spec: Dataset, paths: Sequence[Path], scratch: Path, notes: list[str]) -> Outline:
    """The size of what `ingest` would give. Of gridded files it reads only the coordinates."""
    with xr.set_options(file_cache_maxsize=OPEN_FILES):
        opened = _open([(one, paths) for one in spec.each_variable()], scratch, notes)
    variables = [one.series for one in opened]
    frame = shared_frame(variables, notes)
    members = variables[0].leading.get("member", 1)
    layers = sum(math.prod(series.leading.values()) for series in variables) // members
    a_day = 24 if spec.step == HOUR else 1
    return Outline(frame.places, max(1, round(len(frame.steps) / a_day)), a_day * layers, members)


@contextmanager
def _speaking_of(spec: OneVariable, notes: list[str]) -> Iterator[list[str]]:
    """Among several variables, notes and errors say which one they are about."""
    if not spec.one_of_several:
        yield notes
        return

    def about(text: str) -> str:
        return f"{spec.variable}: {text}" + OWN_KEYS * ("`field" in text or "`units" in text)

    own: list[str] = []
    try:
        yield own
    except InputError as error:
        raise InputError(f"for {about(str(error))}") from None
    notes += map(about, own)


def _open(
    wanted: Sequence[tuple[OneVariable, Sequence[Path]]], scratch: Path, notes: list[str]
) -> list[Opened]:
    variables = []
    unused: list[list[str]] = []
    first_note = len(notes)
    for number, (spec, paths) in enumerate(wanted):
        folder = scratch / f"variable{number}" if spec.one_of_several else scratch
        folder.mkdir(parents=True, exist_ok=True)
        with _speaking_of(spec, notes) as own_notes:
            pieces, lacking = gather(spec, paths, folder, own_notes)
            series, amounts = _joined(spec, pieces, own_notes)
        variables.append(Opened(series, amounts, sum(piece.stuck_days for piece in pieces), folder))
        unused.append(lacking)
    by_all = set(unused[0]).intersection(*unused)
    if files := [name for name in unused[0] if name in by_all]:
        names = " or ".join(spec.variable for spec, _ in wanted)
        notes.insert(first_note, f"Left out, because they hold no {names}: {listed(files, 5)}.")
    return variables


def _joined(spec: OneVariable, pieces: Sequence[Piece], notes: list[str]) -> tuple[Series, bool]:
    """The series, and whether its values are amounts over an interval."""
    notes += _notes_of(pieces)
    own_offset = pieces[0].values.attrs.get("utc_offset")
    if isinstance(own_offset, numbers.Real) and own_offset and not spec.utc_offset:
        notes.append(
            f"The data says that its days are those of UTC{own_offset:+g}, but they are taken as UTC's. "
            f"To keep them, set `utc_offset: {own_offset:g}`."
        )
    conversions = [_conversion(spec, piece, pieces[0], notes) for piece in pieces]
    unlabelled = list(dict.fromkeys(piece.source for piece in pieces if not piece.units))
    if unlabelled and not spec.units and len(unlabelled) < len({piece.source for piece in pieces}):
        notes.append(f"Unlike the other files, these give no units: {listed(unlabelled, 5)}.")
    amounts = any(conversion.per_step for conversion in conversions) or pieces[0].accumulated
    return _series(spec, pieces, conversions, amounts, notes), amounts


def _notes_of(pieces: Sequence[Piece]) -> list[str]:
    """Notes that differ only in the file's name become one."""
    sources: dict[tuple[str, ...], dict[str, None]] = {}
    for piece in pieces:
        for note in piece.notes:
            sources.setdefault(tuple(note.split(piece.source)), {})[piece.source] = None
    return [listed(list(names), 3).join(parts) for parts, names in sources.items()]


def _read(opened: Opened, notes: list[str]) -> tuple[dict[str, xr.Variable], int]:
    """The variable and its companions by name, and the count of impossible values."""
    series, spec = opened.series, opened.series.spec
    sizes = {"time": len(series.timeline.steps), **series.leading}
    retile.check_room(math.prod(sizes.values()) * series.places.size, opened.scratch)
    windows = blocks.plan(series)
    restart = _restart(spec, series, windows, opened.amounts, notes)
    checker = Checker(spec.variable, series, spec.units) if spec.variable in VARIABLES else None
    if spec.step == HOUR:
        hours = HourlyMeans(series, restart, checker)
        parts = list(map(hours.window, windows))
        values = retile.retile(parts, _hourly_means(hours, windows), sizes, series.places, opened.scratch)
        if checker:
            checker.conclude([])  # its note counts days
        if not hours.kept.any():
            raise InputError(
                f"every hourly value is missing in the {series.places.describe()}. Check `region`, `period`, "
                "`field` and `completeness`."
            )
        notes += hours.notes()
        impossible = int(hours.impossible.sum())
    else:
        losses = Losses(series, spec.variable, spec.completeness)
        means = _means(spec, series, windows, restart, checker, losses)
        values = retile.retile(windows, means, sizes, series.places, opened.scratch)
        notes += losses.notes()
        if checker:
            checker.conclude(notes)
        impossible = checker.impossible if checker else 0
    if series.fill_values:
        notes.append(
            f"{series.fill_values:,} undeclared fill values, such as -999 or 1e20, are read as missing."
        )
    notes += series.notes_on_repeats()
    if series.timeline.is_daily and series.sources[0].piece.component != "whole":
        notes.append(
            "The speed comes from daily mean components, and so is lower than the daily mean speed. "
            "Prefer sfcWind itself or sub-daily components."
        )
    values.attrs = _attributes(series)
    arrays = {spec.variable: values}
    if spec.keep_spread:
        arrays[f"{spec.variable}_spread"] = _spread(series, windows, values, opened.scratch / "spread")
    return arrays, impossible


def _hourly_means(hours: HourlyMeans, windows: Sequence[Window]) -> Iterator[np.ndarray]:
    progress = Progress("reading", len(windows))
    for window in windows:
        yield hours.of_block(window)
        progress.advance()


def _conversion(spec: OneVariable, piece: Piece, first: Piece, notes: list[str]) -> units.Conversion:
    stated = spec.units or piece.units
    if spec.variable not in VARIABLES:
        if stated != (spec.units or first.units):
            raise InputError(
                f"{first.source} is in '{first.units}' but {piece.source} in '{piece.units}', and "
                f"'{spec.variable}' is not converted. If they are the same, set `units`."
            )
        return units.Conversion(1.0)
    if stated is None:
        stated = VARIABLES[spec.variable].units
        notes.append(
            f"The file gives no units, so {stated} is assumed. Set `units` to confirm or correct that."
        )
    try:
        return units.conversion(stated, spec.variable)
    except InputError as error:
        raise InputError(f"in {piece.source}, {error}") from None


def _series(
    spec: OneVariable,
    pieces: Sequence[Piece],
    conversions: list[units.Conversion],
    amounts: bool,
    notes: list[str],
) -> Series:
    line = timeline.build(spec, pieces, amounts, notes)
    in_period = [entry for entry in zip(pieces, conversions, line.links, strict=True) if len(entry[2].target)]
    names: dict[int, str] = {}
    grids: dict[str, Places] = {}
    for piece, *_ in in_period:
        if id(piece.places) not in names:
            name = piece.source if piece.source not in grids else f"{piece.source} (part {len(grids) + 1})"
            names[id(piece.places)], grids[name] = name, piece.places
    files = Counter(names[id(piece.places)] for piece, *_ in in_period)
    layout = lay_out(grids, spec.region, files)
    sources = [
        Source(
            piece,
            conversion,
            (time, *layout.links[names[id(piece.places)]]),
            fill_values_of(spec.variable, conversion),
        )
        for piece, conversion, time in in_period
    ]
    sources = [source for source in sources if all(len(link.target) for link in source.links)]
    if not sources:
        raise InputError("no file has a place in the region. Widen or move `region`.")
    _note_holes(sources, len(line.start), layout.places.size, notes)
    _note_sites_left_out(pieces, [piece for piece, *_ in in_period], layout.places, notes)
    labels = pieces[0].labels
    return Series(
        spec, sources, line, layout.places, {dim: len(labels[dim]) for dim in LEADING if dim in labels}
    )


def _note_sites_left_out(
    pieces: Sequence[Piece], in_period: Sequence[Piece], kept: Places, notes: list[str]
) -> None:
    if kept.dims != ("site",):
        return

    def ids(grids: Iterable[Places]) -> set[str]:
        distinct = {id(places): places for places in grids if "site" in places.coords}
        return {str(site) for places in distinct.values() for site in places.coords["site"].values}

    dated = ids(piece.places for piece in in_period)
    for sites, why in (
        (ids(piece.places for piece in pieces) - dated, "have no day in `period`"),
        (dated - ids([kept]), "lie outside `region`"),
    ):
        if sites:
            notes.append(f"{len(sites):,} site(s) {why} and are left out: {listed(sorted(sites), 5)}.")


def _note_holes(sources: Sequence[Source], records: int, cells: int, notes: list[str]) -> None:
    """Stations come and go, but a hole in a grid, or in one wind component, means a forgotten file."""
    if sources[0].piece.places.dims == ("site",):
        return
    for component in sorted({source.piece.component for source in sources}):
        own = (source for source in sources if source.piece.component == component)
        share = sum(math.prod(len(link.target) for link in source.links) for source in own) / (
            records * cells
        )
        if share < 1:
            what = "the files" if component == "whole" else f"the files of the {component} wind"
            notes.append(
                f"Together, {what} cover {100 * share:.4g} % of the cells and times. The rest is missing."
                + _odd_grids(sources)
            )


def _odd_grids(sources: Sequence[Source]) -> str:
    """A sentence on the files that lie elsewhere, if most share one grid."""
    usual, count = Counter(id(source.piece.places) for source in sources).most_common(1)[0]
    odd = list(dict.fromkeys(source.piece.source for source in sources if id(source.piece.places) != usual))
    return (
        f" Other cells than in most files are in: {listed(odd, 3)}."
        if odd and 2 * count > len(sources)
        else ""
    )


def _restart(
    spec: OneVariable, series: Series, windows: Sequence[Window], amounts: bool, notes: list[str]
) -> int | None:
    step = int((series.timeline.end - series.timeline.start).max())
    declared = spec.stamps == "running"
    if series.timeline.is_daily or not (amounts or declared):
        return None
    restart = None
    if declared or spec.stamps is None or step <= daily.LONGEST_TELLING_STEP:
        restart = daily.find_restart(series, windows, declared)
    first = series.sources[0]
    if restart is None and first.conversion.per_step and first.piece.stamps_end and 3600 < step < DAY:
        raise InputError(
            f"{first.piece.source} has a total every {step / 3600:g} hours, and does not say over how long. "
            f"Set `units: J m-2 h-1` for hours picked from ERA5, or `units: J m-2 / ({step / 3600:g} h)`."
        )
    if restart is not None and not declared:
        when = {DAY: "at 00 UTC", DAY // 2: "at 00 and 12 UTC", daily.NEVER: "never"}[restart]
        if restart == daily.NEVER and len(series.run_openings) > 1:
            when = "with each run"
        notes.append(f"The values are read as running totals that restart {when}.")
    return restart


def _means(
    spec: OneVariable,
    series: Series,
    windows: Sequence[Window],
    restart: int | None,
    checker: Checker | None,
    losses: Losses,
) -> Iterator[np.ndarray]:
    progress = Progress("reading", len(windows))
    anything = False

    def screened(window: Window, means: daily.Means) -> np.ndarray:
        nonlocal anything
        anything = anything or not np.isnan(means.values).all()
        if checker:
            checker.screen(window, daily.record_window(series, window), *means)
        return means.values

    limits = checker.limits if checker else None
    read = (daily.daily_means(spec, series, window, restart, limits, losses) for window in windows)
    for values in overlapped(screened, zip(windows, read, strict=True), lambda means: means.values.size):
        yield values
        progress.advance()
    if not anything and any(source.piece.stuck_days for source in series.sources):
        raise InputError("no day has a value, as a sensor is stuck at one number. Name another with `field`.")
    if not anything and losses.short.any():
        raise InputError(
            f"every daily value is missing, as no day has enough of its steps. "
            f"A day needs values at night too. {losses.advice()}"
        )
    if not anything:
        raise InputError(
            f"every daily value is missing in the {series.places.describe()}. Check `region`, `period` and "
            "`field`, and that sub-daily data has values at night too."
        )


def _spread(series: Series, windows: Sequence[Window], means: xr.Variable, scratch: Path) -> xr.Variable:
    if series.timeline.is_daily:
        raise InputError("`keep_spread` needs several values a day, but the data is daily. Remove it.")
    scratch.mkdir(parents=True, exist_ok=True)
    sizes = {"time": len(series.timeline.days), **series.leading}
    retile.check_room(means.size, scratch)
    deviations = (daily.daily_deviations(series, window, LIMITS["sfcWind"]) for window in windows)
    spread = retile.retile(windows, deviations, sizes, series.places, scratch).where(means.notnull())
    spread.attrs = {
        **means.attrs,
        "long_name": "spread within the day",
        "cell_methods": "time: standard_deviation",
    }
    return spread


def _attributes(series: Series) -> dict[str, Any]:
    """A variable bears its offset and its hours itself, so that they travel when it leaves its dataset."""
    spec, piece = series.spec, series.sources[0].piece
    attrs: dict[str, Any]
    if spec.variable in VARIABLES:
        attrs = cf_attributes(spec.variable)
    else:
        own = {**piece.values.attrs, "units": spec.units or piece.units}
        if not series.timeline.is_daily:
            own["cell_methods"] = "time: mean"
        kept = ("units", "standard_name", "long_name", "cell_methods")
        attrs = {key: str(own[key]) for key in kept if own.get(key) not in (None, "unknown")}
    for name, coord in series.places.coords.items():
        if "grid_mapping_name" in coord.attrs:
            attrs["grid_mapping"] = name
    return attrs | {"utc_offset": spec.utc_offset} | ({"step": HOUR} if spec.step == HOUR else {})


def _dataset(variables: Sequence[Series], frame: Frame, arrays: dict[str, xr.Variable]) -> xr.Dataset:
    coords: dict[str, Any] = {"time": timeline.stamps_of(frame.steps, frame.calendar), **frame.places.coords}
    for series in variables:
        pieces = [source.piece for source in series.sources]
        coords |= pieces[0].labels
        if "height" in pieces[0].labels:
            coords["height"] = ("height", pieces[0].labels["height"], HEIGHT_ATTRIBUTES)
        elif series.spec.variable == "sfcWind":
            coords["height"] = ((), wind_height(series.spec, pieces), HEIGHT_ATTRIBUTES)
    spec, names = variables[0].spec, [series.spec.variable for series in variables]
    for name in coords.keys() & names:
        raise InputError(f"'{name}' is the name of a coordinate. Choose another `variable`.")
    attrs = {"variable": names[0], "variables": names, "step": spec.step, "utc_offset": spec.utc_offset}
    result = xr.Dataset(arrays, coords=coords, attrs=attrs)
    return with_hour_bounds(result) if spec.step == HOUR else result
