"""Collect the pieces of all files, and keep those that make up one series."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from sunwind.core.errors import InputError
from sunwind.core.geometry.places import Places
from sunwind.core.progress import Progress
from sunwind.inputs.ingest import clocks
from sunwind.inputs.ingest.fields import STANDARD_HEIGHT, NoSuchField, nearest_height
from sunwind.inputs.ingest.piece import DAY, Piece, listed
from sunwind.inputs.ingest.readers import pieces_of
from sunwind.inputs.ingest.spilled import Shelf
from sunwind.inputs.ingest.table_sites import Sites
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.archives import unpack

MOST_FILES = 200_000


def gather(
    spec: OneVariable, paths: Sequence[Path], scratch: Path, notes: list[str]
) -> tuple[list[Piece], list[str]]:
    """The pieces, and the names of the files that lack the variable.

    Pieces on the same places share one `Places`, so that many files cost little memory.
    """
    paths = list(dict.fromkeys(map(Path, paths)))
    if not 0 < len(paths) <= MOST_FILES:
        raise InputError(
            f"`path` names {len(paths):,} files; a dataset takes 1 to {MOST_FILES:,}. Change it."
        )
    pieces = []
    misses: dict[str, InputError] = {}
    grids: dict[bytes, Places] = {}
    alike = len({path.name for path in paths}) < len(paths)
    progress = Progress("opening files", len(paths))
    sites = Sites(spec.sites) if spec.sites else None
    shelf = Shelf(scratch)
    for path in paths:
        if spec.sites and len(paths) > 1 and path.resolve() == Path(spec.sites).expanduser().resolve():
            continue  # a glob caught it
        for member in unpack(path, scratch):
            if alike:
                member = member._replace(name=str(path.parent / member.name))
            for piece in pieces_of(spec, member, sites, shelf, misses):
                places = grids.setdefault(_fingerprint(piece.places), piece.places)
                pieces.append(replace(piece, places=places))
        progress.advance()
    if not pieces:
        telling = sorted(misses.values(), key=lambda miss: not isinstance(miss, NoSuchField))
        raise next(iter(telling), InputError(f"{paths[0]} has no time steps. Get the file again."))
    if spec.variable == "sfcWind":
        pieces = _one_wind(spec, pieces, notes)
    _refuse_other_levels(pieces)
    return clocks.in_utc(spec, pieces, notes), list(misses)


def _refuse_other_levels(pieces: list[Piece]) -> None:
    """Name the files that differ from most."""
    pressures = Counter(round(piece.pressure) for piece in pieces if piece.pressure)
    usual = pressures.most_common(1)[0][0] if pressures else 0
    kinds: dict[str, list[str]] = {}
    for piece in pieces:
        parts = [f"{dim} {listed(labels, len(labels))}" for dim, labels in sorted(piece.labels.items())]
        if pressures:
            own = piece.pressure if piece.pressure and abs(piece.pressure - usual) > 1 else usual
            parts.append(f"{own / 100:g} hPa")
        kinds.setdefault(" and ".join(parts) or "a single series", []).append(piece.source)
    if len(kinds) > 1:
        (odd, few), *_, (common, many) = sorted(kinds.items(), key=lambda entry: len(entry[1]))
        raise InputError(
            f"the files hold different levels or members: {odd} in {listed(few, 3)}, but {common} in "
            f"{listed(many, 1)}. Narrow `path`, or use `select`."
        )


def wind_height(spec: OneVariable, pieces: Sequence[Piece]) -> float:
    return spec.height or next((piece.height for piece in pieces if piece.height), STANDARD_HEIGHT)


def _fingerprint(places: Places) -> bytes:
    ids = places.coords["site"].values.tolist() if "site" in places.coords else None
    axes = [places.axis(dim) for dim in places.dims] if places.is_regular else [places.lat, places.lon]
    text = repr((places.dims, places.shape, ids)).encode()
    return hashlib.sha256(b"".join([text, *(axis.tobytes() for axis in axes)])).digest()


def _are_the_odd_ones(kept: list[Piece], every: list[Piece]) -> bool:
    """Whether most files would be left out, and for other places or times than theirs."""
    sources = {piece.source for piece in kept}
    others = [piece for piece in every if piece.source not in sources]
    if len({piece.source for piece in others}) <= len(sources):
        return False
    starts = {(id(piece.places), int(np.min(np.asarray(piece.stamps))) // DAY) for piece in others}
    for piece in kept:
        days = np.asarray(piece.stamps) // DAY
        first, last = days.min(), days.max()
        if any(places == id(piece.places) and first <= day <= last for places, day in starts):
            return False
    return True


def _files_by_height(pieces: list[Piece]) -> str:
    """The end of a sentence, where the files differ."""
    files: dict[str, dict[str, None]] = {}
    for piece in pieces:
        files.setdefault(f"{piece.height:g} m" if piece.height else "no stated height", {})[piece.source] = (
            None
        )
    if len({frozenset(names) for names in files.values()}) == 1:
        return ""
    rarest_first = sorted(files.items(), key=lambda entry: len(entry[1]))
    return f" ({'; '.join(f'{height} in {listed(list(names), 2)}' for height, names in rarest_first)})"


def _one_wind(spec: OneVariable, pieces: list[Piece], notes: list[str]) -> list[Piece]:
    """One height, and the speed itself rather than its components."""
    heights = sorted({round(piece.height or STANDARD_HEIGHT, 4) for piece in pieces})
    if len(heights) > 1:
        wanted = spec.height or STANDARD_HEIGHT
        sources, nearest = {piece.source for piece in pieces}, nearest_height(heights, wanted)
        every = pieces
        pieces = [piece for piece in every if round(piece.height or STANDARD_HEIGHT, 4) == nearest]
        if spec.height is None and _are_the_odd_ones(pieces, every):
            pieces = []
        if unused := sorted(sources - {piece.source for piece in pieces}):
            notes.append(f"Left out, because they name no wind at {wanted:g} m: {listed(unused, 5)}.")
        if not pieces:
            raise InputError(
                f"the files hold wind at {listed(heights)} m{_files_by_height(every)}. "
                "Choose one of these with `height`."
            )
    elif spec.height and pieces[0].height and not nearest_height([pieces[0].height], spec.height):
        notes.append(
            f"The file puts the wind at {pieces[0].height:g} m. It is recorded at `height` "
            f"{spec.height:g} m, with its values unchanged."
        )
    if spec.height is None and not any(piece.height or "height" in piece.labels for piece in pieces):
        notes.append(
            f"The file gives no height for its wind, so {STANDARD_HEIGHT:g} m is assumed. "
            "Set `height` to confirm or correct that."
        )
    if speeds := [piece for piece in pieces if piece.component == "whole"]:
        if unused := sorted({piece.source for piece in pieces} - {piece.source for piece in speeds}):
            notes.append(f"Left out, because other files hold the speed itself: {listed(unused, 5)}.")
        return speeds
    if len({piece.component for piece in pieces}) == 1:
        raise InputError(
            f"{pieces[0].source} holds only the {pieces[0].component} wind, and a speed needs both "
            "components. Add the other one's file to `path`."
        )
    return pieces
